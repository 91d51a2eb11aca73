// The instructor's controls, and truth.
import { act } from "./api.js";
import { attempt, build } from "./forms.js";
import { $, confirmed, h, menu, table } from "./page.js";
import { clock, quantity, readNumber, readTime, span } from "./words.js";

const SPEEDS = [0.5, 1, 2, 5, 10, 30, 60, 300, 1000];
const control = (name, given = () => ({})) =>
  attempt($("instructor-answer"), async () => {
    const content = await given();
    if (content) await act(`instructor/${name}`, content);
  });

export function prepareInstructor(desk) {
  const { setup, script } = desk;
  $("instructor").hidden = $("space-source").hidden = false;
  $("speed").onchange = control("speed", () => ({ speed: Number($("speed").value) }));
  $("skip").onclick = control("skip");
  $("skip-form").onsubmit = control("skip", () => ({ to: readTime($("skip-to").value, desk.state.t) }));
  $("bookmark-form").onsubmit = control("bookmark", () => {
    const name = $("bookmark-name").value.trim() || `mark ${desk.truth.bookmarks.length + 1}`;
    $("bookmark-name").value = "";
    return { name };
  });
  $("rewind").onclick = control("rewind", async () => {
    const name = $("bookmarks").value;
    return (await confirmed(`Rewind to ${name}?`, "All that has happened since is undone, and the clock pauses there.")) && { name };
  });
  $("end").onclick = control("end", async () => (await confirmed("End the rehearsal?", "It is judged as it stands, and the debrief is written.")) && {});

  let readKeys;
  menu($("fault-target"), [...setup.nodes, ...setup.groups.map((name) => [name, `all of ${name}`])]);
  menu($("fault-kind"), script.faults.map(({ name }) => name));
  $("fault-kind").onchange = () => {
    const kind = script.faults.find(({ name }) => name === $("fault-kind").value);
    $("fault-summary").textContent = kind.summary.replaceAll("`", "");
    readKeys = build($("fault-fields"), kind.fields, setup.spacecraft);
  };
  $("fault-kind").onchange();
  $("fault-form").onsubmit = attempt($("fault-answer"), async () => {
    const timing = { at: readTime($("fault-at").value, desk.state.t), duration: readNumber($("fault-duration").value) || undefined };
    const fault = { kind: $("fault-kind").value, target: $("fault-target").value, ...timing, ...readKeys() };
    await act("instructor/inject", { fault });
    return `${fault.kind} is set for ${fault.target}.`;
  });
}

export function showInstructor({ state, truth }) {
  Object.assign($("pause"), { textContent: state.paused ? "Resume" : "Pause", onclick: control(state.paused && state.skipping_to === null ? "resume" : "pause") });
  if (state.skipping_to !== null) $("pause").textContent = "Stop";
  menu($("speed"), [...new Set([...SPEEDS, state.speed])].sort((a, b) => a - b).map((speed) => [speed, `${speed}×`]));
  if (document.activeElement !== $("speed")) $("speed").value = state.speed;
  menu($("bookmarks"), truth.bookmarks.length ? truth.bookmarks.map(({ name, t }) => [name, `${name} · ${clock(t)}`]) : [["", "no bookmarks"]]);
  $("rewind").disabled = !truth.bookmarks.length;
  const cell = (text, bad) => h("td", { className: bad ? "warning" : "" }, text);
  const amount = (value, unit) => cell(value === null ? "–" : quantity(value, unit));
  const fleet = truth.fleet.map((craft) =>
    h("tr", {},
      h("td", {}, h("b", {}, craft.name)), cell(craft.computer, craft.computer !== "running"),
      cell(craft.valve_open === null ? "–" : craft.valve_open ? "open" : "shut", craft.valve_open === false),
      amount(craft.station_error_m, "m"), amount(craft.fuel_kg, "kg"), amount(craft.delta_v_m_s, "m/s"), amount(craft.stored_bytes, "B"),
      cell(craft.faults.join(", "), true)));
  table($("truth"), ["Spacecraft", "Computer", "Valve", "Off station", "Fuel", "Δv spent", "Unsent", "Faults"], fleet, "");
  const faults = truth.faults.map(({ index, kind, target, status, at, duration }) =>
    h("tr", {},
      h("td", { className: "wrap" }, `${kind} on ${target}`, h("small", {}, ` ${at === null ? "" : clock(at)}${duration === null ? "" : ` for ${span(duration)}`}`)),
      h("td", {}, h("span", { className: `chip ${{ active: "warning", armed: "caution", over: "" }[status]}` }, status)),
      h("td", {}, status === "active" && h("button", { onclick: control("repair", () => ({ target, index })) }, "Repair"))));
  table($("faults"), ["Fault", "Status", ""], faults, "None is set.");
}
