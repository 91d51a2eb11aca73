// Draws each widget when it scrolls into view, and filters tables. Users' text is only ever set as textContent.
"use strict";

const widgets = {
  chart: (place, figure) => plot(place, figure.data, figure.layout),
};

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function plot(place, data, layout) {
  const axis = {
    gridcolor: "#edf0f5", linecolor: "#c5cedb", zeroline: false, automargin: true,
    exponentformat: "e", minexponent: 5, minorloglabels: "complete", hoverformat: ".6~g", title: { standoff: 8 },
  };
  const style = {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#39455a" },
    margin: { l: 60, r: 16, t: 24, b: 44 },
    hovermode: "closest", hoverlabel: { namelength: -1 }, xaxis: axis, yaxis: axis,
  };
  const config = {
    responsive: true, displaylogo: false, showSendToCloud: false, modeBarButtonsToRemove: ["select2d", "lasso2d"],
  };
  const area = add(place, "div");
  Plotly.newPlot(area, data, { template: { layout: style }, ...layout }, config);
  return area;
}

function unpack({ dtype, bdata }) {
  const bytes = Uint8Array.from(atob(bdata), (character) => character.charCodeAt(0));
  return new (dtype === "f4" ? Float32Array : Float64Array)(bytes.buffer);
}

// A play button and a slider over the captions, which opens at one of them. Calls show(index) at each move.
function player(place, captions, opening, show) {
  const last = captions.length - 1;
  const controls = add(place, "div", { className: "controls" });
  const button = add(controls, "button", { textContent: "Play" });
  const slider = add(controls, "input", { type: "range", min: 0, max: last, value: opening, ariaLabel: "Time" });
  const caption = add(controls, "output");
  const pause = Math.min(400, 20000 / captions.length);
  let timer = null;
  const refresh = () => {
    caption.textContent = captions[slider.value];
    show(slider.valueAsNumber);
  };
  const stop = () => {
    clearTimeout(timer);
    timer = null;
    button.textContent = "Play";
  };
  const playFrom = (index) => {
    slider.value = index;
    refresh();
    if (index < last) timer = setTimeout(playFrom, pause, index + 1);
    else stop();
  };
  button.onclick = () => {
    if (timer !== null) return stop();
    button.textContent = "Pause";
    playFrom(slider.valueAsNumber === last ? 0 : slider.valueAsNumber);
  };
  slider.oninput = () => {
    stop();
    refresh();
  };
  return { controls, refresh };
}

function filterable(controls) {
  const rows = [...controls.parentElement.querySelector("tbody").rows];
  const menus = [...controls.querySelectorAll("select")];
  const search = controls.querySelector("input");
  const cell = (row, menu) => row.cells[menu.dataset.column].textContent;
  for (const menu of menus) {
    const values = [...new Set(rows.map((row) => cell(row, menu)))].filter(Boolean);
    values.sort(new Intl.Collator("en", { numeric: true }).compare);
    for (const value of values) add(menu, "option", { value, textContent: value });
  }
  controls.oninput = () => {
    const words = search.value.toLowerCase().split(/\s+/);
    for (const row of rows) {
      const text = row.textContent.toLowerCase();
      const chosen = menus.every((menu) => !menu.value || menu.value === cell(row, menu));
      row.hidden = !(chosen && words.every((word) => text.includes(word)));
    }
    controls.querySelector("output").textContent = `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows`;
  };
  controls.oninput();
}

addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".table > .controls").forEach(filterable);
  const waiting = new Set(document.querySelectorAll("[data-widget]"));
  const draw = (place) => {
    if (waiting.delete(place)) widgets[place.dataset.widget](place, JSON.parse(place.firstChild.textContent));
  };
  const watcher = new IntersectionObserver(
    (entries) => entries.forEach((entry) => entry.isIntersecting && draw(entry.target)),
    { rootMargin: "600px" },
  );
  waiting.forEach((place) => watcher.observe(place));
  addEventListener("beforeprint", () => waiting.forEach(draw));
});
