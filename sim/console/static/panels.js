// The operator's tables: the fleet, alarms, passes and events.
import { act } from "./api.js";
import { attempt } from "./forms.js";
import { $, h, render, table } from "./page.js";
import { plotChannel } from "./plot.js";
import { clock, quantity, span } from "./words.js";

const HEADINGS = new Map(Object.entries({
  status: "Status", miss_distance_m: "Miss distance", station_error_m: "Off station", fuel_gauge_kg: "Fuel",
  members_trusted: "Trusts", members_excommunicated: "Ignores", payload: "Payload", storage_used: "Storage", boots: "Boots",
}));
const EVENTS_SHOWN = 200;

// Those that the fleet has reported, the usual ones first.
export function channelsHeard(state) {
  const heard = new Set(state.fleet.flatMap((craft) => craft.values.map(([channel]) => channel)));
  return [...new Set([...[...HEADINGS.keys()].filter((name) => heard.has(name)), ...heard])];
}

// The gravest standing alarm of a spacecraft, or of one of its channels.
export function severity(state, name, source) {
  const own = state.alarms.filter((alarm) => alarm.spacecraft === name && alarm.cleared === null && (!source || alarm.source === source));
  return ["warning", "caution"].find((level) => own.some((alarm) => alarm.severity === level));
}

export function showFleet({ setup, state, channels }) {
  const shown = channelsHeard(state);
  const rows = state.fleet.map((craft) => {
    const values = new Map(craft.values.map(([channel, ...sample]) => [channel, sample]));
    const cells = shown.map((channel) => {
      if (!values.has(channel)) return h("td", { className: "stale" }, "–");
      const [value, t] = values.get(channel);
      const { states, unit } = channels.get(channel) ?? {};
      const text = channel === "storage_used" ? `${(100 * value).toFixed(0)} %` : (states?.[value] ?? quantity(value, unit));
      const className = severity(state, craft.name, channel) ?? (state.t - t > setup.fresh ? "stale" : "");
      return h("td", { className, title: `Taken at ${clock(t)}`, onclick: () => plotChannel(channel) }, text, h("small", {}, span(state.t - t)));
    });
    const live = craft.heard !== null && state.t - craft.heard <= setup.contact;
    const via = craft.path.length > 1 ? `via ${craft.path.at(-2)}` : (craft.path[0] ?? "\u00a0");
    const choose = () => ($("command-target").value = craft.name);
    return h("tr", { className: $("command-target").value === craft.name ? "chosen" : "" },
      h("td", { className: severity(state, craft.name) ?? "", title: "Address commands to it", onclick: choose }, craft.name),
      h("td", { className: severity(state, craft.name, "silence") ?? (live ? "good" : "stale"), title: craft.path.join(" → ") },
        craft.heard === null ? "not yet" : `${span(state.t - craft.heard)} ago`, h("small", {}, via)),
      cells);
  });
  const headings = shown.map((name) => h("th", { title: `${name}: ${channels.get(name)?.summary ?? ""}` }, HEADINGS.get(name) ?? name));
  table($("fleet"), ["Spacecraft", "Heard", ...headings], rows, "");
}

export function showAlarms({ state }) {
  const rank = (alarm) => 2 * (alarm.acknowledged !== null) + (alarm.severity !== "warning");
  const alarms = state.alarms.toSorted((a, b) => rank(a) - rank(b) || b.id - a.id);
  const waiting = alarms.filter((alarm) => alarm.acknowledged === null);
  const acknowledge = (chosen) =>
    attempt($("command-answer"), async () => void (await act("operator/acknowledge", { alarms: chosen.map(({ id }) => id) })));
  const rows = alarms.map((alarm) => {
    const past = alarm.cleared === null ? "standing" : alarm.cleared > alarm.raised ? `cleared ${clock(alarm.cleared)}` : "past";
    return h("li", { className: `${alarm.severity} ${alarm.acknowledged === null ? "new" : ""}` },
      h("div", {},
        h("b", { className: alarm.severity }, `${alarm.severity.toUpperCase()} `), h("b", {}, alarm.spacecraft), ` ${alarm.text}`,
        h("small", {}, `began ${clock(alarm.sampled)} · seen ${clock(alarm.raised)} · ${past}`)),
      alarm.acknowledged === null ? h("button", { title: "Acknowledge", onclick: acknowledge([alarm]) }, "Ack") : h("span", { className: "chip" }, "acked"));
  });
  render($("alarms"), rows.length ? rows : h("li", { className: "empty" }, "No alarms in what has come down."));
  Object.assign($("acknowledge-all"), { disabled: !waiting.length, onclick: acknowledge(waiting) });
  const tone = alarms.some((alarm) => alarm.severity === "warning") ? "warning" : alarms.length ? "caution" : "good";
  $("tally").className = `chip ${tone}`;
  $("tally").textContent = alarms.length ? `${alarms.length} alarm${alarms.length > 1 ? "s" : ""}, ${waiting.length} new` : "No alarms";
}

export function showPasses({ setup, state }) {
  const rows = state.passes.map((pass) => {
    const now = pass.start <= state.t;
    return h("tr", { className: now ? "good" : "" },
      h("td", {}, pass.station), h("td", { className: "time" }, now ? "now" : clock(pass.start)), h("td", { className: "time" }, clock(pass.end)),
      h("td", {}, `${pass.elevation_deg.toFixed(0)}°`), h("td", {}, now ? "" : span(pass.start - state.t)));
  });
  table($("passes"), ["Station", "AOS", "LOS", "Peak", "In"], rows, "None is predicted.");
  const open = state.passes.filter((pass) => pass.start <= state.t).toSorted((a, b) => b.end - a.end)[0];
  const receiving = state.fleet.some((craft) => craft.heard !== null && state.t - craft.heard <= setup.contact);
  const [next] = state.passes;
  $("contact").className = `chip ${open ? (receiving ? "good" : "caution") : ""}`;
  $("contact").textContent = open
    ? `${receiving ? "In contact" : "No signal yet"}: ${open.station} · LOS in ${clock(open.end - state.t)}`
    : `Out of contact${next ? ` · AOS ${next.station} in ${clock(next.start - state.t)}` : ""}`;
}

export function showEvents({ events }) {
  const words = $("event-filter").value.toLowerCase().split(/\s+/);
  const wanted = ({ spacecraft, kind, text }) => words.every((word) => `${spacecraft} ${kind} ${text}`.toLowerCase().includes(word));
  const rows = events.filter(wanted).slice(-EVENTS_SHOWN).reverse().map((event) =>
    h("tr", {},
      h("td", { className: "time" }, clock(event.t)), h("td", { className: "time" }, clock(event.received)), h("td", {}, event.spacecraft),
      h("td", { className: event.kind === "command-failed" ? "warning" : "" }, event.kind), h("td", { className: "wrap soft" }, event.text)));
  table($("events"), ["On board", "Received", "Spacecraft", "Event", "Detail"], rows, "None has come down.");
}
