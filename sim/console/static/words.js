// Times and quantities as a controller reads and types them.

const two = (number) => String(Math.floor(number)).padStart(2, "0");

export function clock(seconds) {
  const days = Math.floor(seconds / 86400);
  return `${days ? `${days}d ` : ""}${two((seconds / 3600) % 24)}:${two((seconds / 60) % 60)}:${two(seconds % 60)}`;
}

export function span(seconds) {
  const s = Math.max(0, Math.floor(seconds));
  if (s < 100) return `${s} s`;
  if (s < 6000) return `${Math.floor(s / 60)} min`;
  return s < 172800 ? `${(s / 3600).toFixed(1)} h` : `${(s / 86400).toFixed(1)} d`;
}

export function quantity(value, unit = "") {
  if (unit === "m" && Math.abs(value) >= 1e4) return quantity(value / 1e3, "km");
  const size = Math.abs(value);
  let digits = size >= 100 ? value.toFixed(0) : value.toPrecision(size >= 1 ? 3 : 4);
  if (size < 1e-3 || size >= 1e9) digits = value.toExponential(2);
  if (unit === "m" && size < 100) digits = value.toFixed(1);
  return `${Number.isInteger(value) && size < 1e9 ? value : digits} ${unit}`.trim();
}

// "01:30:00" and "2d 01:30:00" count from the epoch, and "+10:00" from now. Anything else is the server's to read.
export function readTime(text, now) {
  const match = /^(\+)?(?:T\+ ?)?(?:(\d+) ?d )?(?:(\d+):)?(\d+):([0-5]\d(?:\.\d+)?)$/.exec(text.trim());
  if (!match) {
    if (text.trim().startsWith("+")) throw new Error("Write a time from now as +mm:ss or +hh:mm:ss.");
    return text.trim() ? readNumber(text) : undefined;
  }
  const [, ahead, days = 0, hours, minutes, seconds] = match;
  if (!ahead && hours === undefined) throw new Error("Write a mission time in full, as hh:mm:ss.");
  return (ahead ? Math.floor(now) : 0) + days * 86400 + (hours ?? 0) * 3600 + minutes * 60 + Number(seconds);
}

export const readNumber = (text) => (text.trim() && Number.isFinite(Number(text)) ? Number(text) : text.trim());

export const listed = (given) =>
  Object.entries(given)
    .map(([name, value]) => `${name} = ${typeof value === "string" ? value : JSON.stringify(value)}`)
    .join(", ");
