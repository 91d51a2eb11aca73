// The command form, and the log of what has been sent.
import { act } from "./api.js";
import { attempt, build } from "./forms.js";
import { $, confirmed, h, menu, render, tell } from "./page.js";
import { clock, listed, readTime } from "./words.js";

const TONES = { queued: "", sent: "busy", "on board": "busy", delivered: "busy", executed: "good", failed: "warning", cancelled: "" };

export function prepareCommands(desk) {
  const { setup } = desk;
  let kind, readArguments;
  menu($("command-target"), [["", "choose…"], ...setup.spacecraft, ...setup.groups.map((name) => [name, `all of ${name}`])]);
  menu($("command-name"), setup.commands.map(({ name, hazardous }) => [name, hazardous ? `${name} ⚠` : name]));
  menu($("settings"), setup.settings.map(([name, value]) => [name, `${value} at launch`]));
  $("command-name").onchange = () => {
    kind = setup.commands.find(({ name }) => name === $("command-name").value);
    $("command-summary").textContent = kind.summary + (kind.hazardous ? " Hazardous: it asks for a confirmation." : "");
    readArguments = build($("command-fields"), kind.fields, setup.spacecraft);
    tell($("command-answer"), "");
  };
  $("command-name").value = "safe-mode";
  $("command-name").onchange();
  $("command-form").onsubmit = attempt($("command-answer"), async () => {
    const at = readTime($("command-at").value, desk.state.t);
    const given = { spacecraft: $("command-target").value, name: kind.name, arguments: readArguments(), at };
    if (kind.hazardous) {
      const when = at === undefined ? "It runs on arrival." : `It runs at ${typeof at === "number" ? `T+ ${clock(at)}` : at}.`;
      given.confirm = await confirmed(`Hazardous: ${kind.name} to ${given.spacecraft}`, `${listed(given.arguments)}\n${when}`.trim());
      if (!given.confirm) return "";
    }
    const { commands } = await act("operator/command", given);
    $("command-at").value = "";
    return `Queued as #${commands[0]}${commands.length > 1 ? ` to #${commands.at(-1)}` : ""}.`;
  });
}

export function showCommands({ state }) {
  const rows = state.commands.toReversed().map((command) => {
    const open = ["queued", "sent", "on board"].includes(command.status);
    const stages = Object.entries(command.times).map(([status, t]) => `${status} ${clock(t)}`);
    const cancel = attempt($("command-answer"), async () => void (await act("operator/cancel", { id: command.id })));
    const tag = command.at === null ? "" : `tagged ${clock(command.at)}`;
    return h("li", { title: stages.join("\n") },
      h("div", {},
        h("span", { className: "soft" }, `#${command.id} `), h("b", {}, command.name), ` to ${command.spacecraft}`,
        h("small", {}, [listed(command.arguments), tag, `${command.status} ${clock(command.times[command.status])}`].filter(Boolean).join(" · ")),
        command.reason && h("small", { className: "warning" }, command.reason)),
      open && !command.recalled && h("button", { onclick: cancel }, "Cancel"),
      h("span", { className: `chip ${TONES[command.status]}` }, open && command.recalled ? "recalling" : command.status));
  });
  render($("commands"), rows.length ? rows : h("li", { className: "empty" }, "Nothing has been sent."));
}
