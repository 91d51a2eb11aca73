// Asks the server for the whole picture, one request at a time, and shows it. The page keeps nothing that matters.
import { Refusal, act, ask } from "./api.js";
import { prepareCommands, showCommands } from "./commanding.js";
import { attempt } from "./forms.js";
import { prepareInstructor, showInstructor } from "./instructor.js";
import { showLinks } from "./links.js";
import { $, h, render } from "./page.js";
import { channelsHeard, showAlarms, showEvents, showFleet, showPasses } from "./panels.js";
import { preparePlot, showPlot } from "./plot.js";
import { prepareSpace, showSpace } from "./space.js";
import { clock } from "./words.js";

const POLL_MS = 500;
const EVENTS_KEPT = 5000;
const desk = { events: [] };

function announce(text, className) {
  Object.assign($("banner"), { textContent: text, className, hidden: !text });
}

async function prepare() {
  const setup = await ask("operator/setup");
  if (setup.role === "instructor") desk.script = await ask("instructor/setup");
  Object.assign(desk, { state: await ask("operator/state"), channels: new Map(setup.channels.map((one) => [one.name, one])), setup });
  document.title = `${setup.name} · ${setup.role} · Volery`;
  $("name").textContent = setup.name;
  Object.assign($("role"), { textContent: setup.role, className: `chip ${desk.script ? "instructor" : "busy"}` });
  [prepareCommands, preparePlot, prepareSpace, ...(desk.script ? [prepareInstructor] : [])].forEach((part) => part(desk));
  $("event-filter").oninput = () => showEvents(desk);
  $("note-form").onsubmit = attempt($("command-answer"), async () => {
    await act("operator/note", { text: $("note").value });
    $("note").value = "";
  });
  const paragraphs = (text) => text.split(/\n\s*\n/).map((part) => h("p", {}, part.replaceAll("`", "")));
  render($("briefing-text"),
    h("h3", {}, "Briefing"), paragraphs(setup.briefing || "This scenario has none."), h("p", {}, `The rehearsal ends at T+ ${clock(setup.duration)}.`),
    setup.criteria.length > 0 && [h("h3", {}, "To pass"), h("ul", {}, setup.criteria.map((line) => h("li", {}, line)))],
    desk.script?.solution && [h("h3", {}, "For the instructor only"), paragraphs(desk.script.solution)]);
  $("show-briefing").onclick = () => $("briefing").showModal();
  if (setup.briefing && sessionStorage.getItem("briefed") !== location.hash) $("briefing").showModal();
  sessionStorage.setItem("briefed", location.hash);
}

function showClock({ setup, state }) {
  $("clock").textContent = `T+ ${clock(state.t)}`;
  $("utc").textContent = `${new Date((setup.epoch_unix_s + state.t) * 1000).toISOString().slice(0, 19).replace("T", " ")} UTC`;
  const [text, tone] =
    state.finished ? ["Ended", ""]
    : state.skipping_to !== null ? [`Skipping to ${clock(state.skipping_to)}`, "busy"]
    : state.paused ? ["Paused", "caution"]
    : state.lag_s > 1 ? [`Behind ${state.speed}×`, "caution"]
    : [`Running ${state.speed}×`, "good"];
  Object.assign($("pace"), { textContent: text, className: `chip ${tone}` });
}

async function refresh() {
  const state = await ask("operator/state");
  if (desk.script) desk.truth = await ask("instructor/truth");
  if (state.rewinds !== desk.state.rewinds) desk.events = [];
  desk.state = state;
  const known = desk.events.at(-1)?.id ?? 0;
  if (state.last_event > known) desk.events = desk.events.concat(await ask(`operator/events?after=${known}`)).slice(-EVENTS_KEPT);
  const picture = JSON.stringify([state, desk.truth, innerWidth, innerHeight, $("command-target").value]);
  if (picture !== desk.picture) {
    for (const show of [showClock, showFleet, showAlarms, showPasses, showCommands, showEvents, showSpace, showLinks]) show(desk);
    if (desk.script) showInstructor(desk);
  }
  desk.picture = picture;
  if (state.passed === null) announce(state.finished ? "The rehearsal is over. The debrief is being written." : "", "");
  else announce(`The rehearsal is over: ${state.passed ? "PASSED" : "FAILED"}. The debrief is debrief.html, in the run's folder.`, state.passed ? "good" : "warning");
  await showPlot(desk, channelsHeard(state));
}

let hurry = () => {};
addEventListener("acted", () => hurry());
addEventListener("hashchange", () => location.reload());
while ((desk.state?.passed ?? null) === null) {
  const rested = new Promise((resolve) => setTimeout((hurry = resolve), POLL_MS));
  try {
    if (!desk.setup) await prepare();
    await refresh();
  } catch (error) {
    announce(error instanceof Refusal ? error.message : `The console does not answer, so what is shown is old. (${error.message})`, "warning");
  }
  await rested;
}
document.querySelectorAll("#instructor :is(button, select), #command-form button").forEach((control) => (control.disabled = true));
