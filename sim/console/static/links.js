// Who last reported hearing whom, and the way that telemetry is coming down.
import { $, surface, tint } from "./page.js";
import { severity } from "./panels.js";

const MOST_LABELS = 24;

export function showLinks({ setup, state }) {
  const pen = surface($("links"));
  const count = state.fleet.length, radius = Math.min(pen.height / 2 - 24, pen.width / 2 - 100);
  const places = new Map(state.fleet.map(({ name }, k) => {
    const angle = (2 * Math.PI * (k + 0.5)) / count;
    return [name, [radius + 62 + radius * Math.sin(angle), pen.height / 2 - 6 - radius * Math.cos(angle)]];
  }));
  setup.stations.forEach((name, k) => places.set(name, [pen.width - 34, (pen.height * (k + 0.8)) / (setup.stations.length + 1)]));
  const hears = new Map(state.fleet.map((craft) => [craft.name, new Set(craft.hears.map((index) => setup.nodes[index]))]));
  const live = state.fleet.filter((craft) => craft.heard !== null && state.t - craft.heard <= setup.contact);
  for (const [name, others] of hears) {
    for (const other of others) {
      const mutual = hears.get(other)?.has(name);
      if (!places.has(other) || (mutual && other < name)) continue;
      pen.line([places.get(name), places.get(other)], mutual ? "#46567a" : "#f5b94288", count > MOST_LABELS ? 0.3 : 1.2, mutual ? [] : [3, 3]);
    }
  }
  for (const { name, path } of live) pen.line([name, ...path].map((node) => places.get(node)), tint("good"), count > MOST_LABELS ? 0.4 : 1.6);
  for (const craft of state.fleet) {
    const [x, y] = places.get(craft.name), left = x < radius + 61;
    pen.dot([x, y], count > MOST_LABELS ? 2 : 5, tint(severity(state, craft.name) ?? (live.includes(craft) ? "accent" : "soft")));
    if (count <= MOST_LABELS) pen.write(craft.name, x + (left ? -9 : 9), y, tint("ink"), left ? "right" : "left");
  }
  for (const name of setup.stations) {
    const [x, y] = places.get(name), colour = tint(live.some(({ path }) => path.at(-1) === name) ? "good" : "soft");
    pen.line([[x - 6, y + 7], [x, y - 3], [x + 6, y + 7], [x - 6, y + 7]], colour, 2);
    pen.write(name, x, y + 18, colour, "center");
  }
  pen.write("green: telemetry now · dashed: one way", 8, pen.height - 10, tint("soft"));
}
