// Forms made from the server's declarations of commands and faults.
import { menu, tell } from "./page.js";
import { readNumber } from "./words.js";

const SIZES = { line: "spacing", grid: "spacing", ring: "radius", ellipse: "radius", cloud: "radius", list: "points" };

// Fills `place` with the fields, and returns a function that reads those that are filled in.
export function build(place, fields, members) {
  const made = fields.map((field) => ({ field, ...control(field, members) }));
  place.replaceChildren(...made.map(({ label }) => label));
  const shape = made.find(({ field }) => field.name === "shape")?.inputs[0];
  if (shape) {
    shape.onchange = () => {
      for (const { field, label } of made) {
        if (Object.values(SIZES).includes(field.name)) label.hidden = SIZES[shape.value] !== field.name;
      }
    };
    shape.onchange();
  }
  const filled = ({ label, inputs }) => !label.hidden && inputs.some((input) => input.value.trim());
  return () => Object.fromEntries(made.filter(filled).map(({ field, inputs }) => [field.name, read(field, inputs)]));
}

function control(field, members) {
  const label = document.createElement("label");
  label.title = field.help;
  label.append(field.name.replaceAll("_", " ") + (field.unit && field.unit !== "rad" ? ` (${field.unit})` : ""));
  const choices = field.name === "member" ? members : field.kind === "switch" ? ["true", "false"] : field.choices;
  const inputs = Array.from({ length: field.size || 1 }, (_, part) => {
    const input = label.appendChild(document.createElement(choices.length ? "select" : "input"));
    const usual = field.size ? field.default?.[part] : field.default;
    input.name = field.name;
    if (field.size === 3) input.title = ["Radial, or x", "Along the track, or y", "Normal, or z"][part];
    if (choices.length) {
      menu(input, choices);
      input.value = String(usual ?? choices[0]);
    } else {
      input.placeholder = field.unit === "rad" ? `${+((usual * 180) / Math.PI).toFixed(3)} deg` : (usual ?? (field.size ? 0 : ""));
      Object.assign(input, { required: field.required && !field.size, autocomplete: "off" });
      if (field.name === "name") input.setAttribute("list", "settings");
    }
    return input;
  });
  if (field.size || field.kind === "json") label.className = "wide";
  return { label, inputs };
}

function read({ kind }, inputs) {
  const text = inputs[0].value;
  if (kind === "vector") return inputs.map((input) => readNumber(input.value.trim() || input.placeholder));
  if (kind === "names") return text.split(",").map((name) => name.trim());
  if (kind === "switch" || kind === "json") return JSON.parse(text);
  return kind === "number" ? readNumber(text) : text;
}

// A handler that does `work` once at a time, and shows its answer, or why it was refused.
export function attempt(output, work) {
  let busy = false;
  return async (event) => {
    event?.preventDefault();
    if (busy) return;
    busy = true;
    try {
      tell(output, (await work()) ?? "", "good");
    } catch (error) {
      tell(output, error.message, "warning");
    }
    busy = false;
  };
}
