// One channel against time, from what has come down.
import { ask } from "./api.js";
import { $, menu, tint } from "./page.js";

const MOST_LINES = 8;
const COLOURS = ["#5aa9ff", "#43d18f", "#f59e57", "#c792ea", "#4dd4e0", "#f48fb1", "#d4d96a", "#a3b1c9"];
const STEP_MS = 2000;
let drawn, drawnAt = -Infinity, chosen = false;

// Plotly reads tags in its labels.
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

export function preparePlot({ setup }) {
  const all = setup.spacecraft.length > MOST_LINES ? `First ${MOST_LINES}` : "All spacecraft";
  menu($("plot-target"), [["", all], ...setup.spacecraft]);
  $("plot-target").onchange = $("plot-channel").onchange = () => plotChannel($("plot-channel").value);
}

export function plotChannel(channel) {
  $("plot-channel").value = channel;
  [drawnAt, chosen] = [-Infinity, true];
  dispatchEvent(new Event("acted"));
}

export async function showPlot({ setup, state, channels }, heard) {
  menu($("plot-channel"), heard.length ? heard : ["fuel_gauge_kg"]);
  if (!chosen) $("plot-channel").value = ["miss_distance_m", "station_error_m"].find((name) => heard.includes(name)) ?? "fuel_gauge_kg";
  const channel = $("plot-channel").value;
  const names = $("plot-target").value ? [$("plot-target").value] : setup.spacecraft.slice(0, MOST_LINES);
  const signature = JSON.stringify([channel, names, state.rewinds, state.fleet.map(({ heard }) => heard), Math.floor(state.t / 30)]);
  if (!window.Plotly || signature === drawn || performance.now() < drawnAt + STEP_MS) return;
  [drawn, drawnAt] = [signature, performance.now()];
  const lines = await ask(`operator/history?${new URLSearchParams([["channel", channel], ...names.map((name) => ["spacecraft", name])])}`);
  const { unit, states = [] } = channels.get(channel) ?? {};
  const across = ([level, y]) => ({ type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line: { color: tint(level), width: 1, dash: "dash" } });
  const axis = { gridcolor: "#1f2a3d", zeroline: false, automargin: true };
  const layout = {
    paper_bgcolor: "#0000", plot_bgcolor: "#0000", colorway: COLOURS, font: { color: tint("soft"), size: 11 },
    margin: { l: 56, r: 14, t: 10, b: 28 }, uirevision: channel, showlegend: true, hovermode: "closest",
    xaxis: { ...axis, type: "date", tickformat: state.t > 86400 ? "day %-j %H:%M" : "%H:%M", hoverformat: "%H:%M:%S", range: [date(0), date(Math.max(state.t, 600))] },
    yaxis: { ...axis, title: { text: plain(unit ?? "") }, ...(states.length && { tickvals: [...states.keys()], ticktext: states }) },
    shapes: states.length ? [] : (lines[0]?.limits ?? []).map(across),
  };
  const traces = lines.map(({ name, t, values }) => ({ name: plain(name), ...broken(t, values), mode: t.length > 1 ? "lines" : "markers", line: { width: 1.5, shape: states.length ? "hv" : "linear" } }));
  await Plotly.react($("plot"), traces, layout, { responsive: true, displayModeBar: false });
}

const date = (seconds) => new Date(seconds * 1000).toISOString();

// No line is drawn across a gap in the data.
function broken(t, values) {
  const steps = t.slice(1).map((time, k) => time - t[k]).sort((a, b) => a - b);
  const longest = Math.max(5 * steps[Math.floor(0.9 * steps.length)], 660);
  const [x, y] = [[], []];
  t.forEach((time, k) => {
    if (time - t[k - 1] > longest) x.push(date(time)), y.push(null);
    x.push(date(time)), y.push(values[k]);
  });
  return { x, y };
}
