// Nodes on a circle. Each one-way link is the half of a chord next to its sender, coloured by what got through.
"use strict";

widgets.linkGraph = (place, graph) => {
  const angles = graph.names.map((_, node) => (2 * Math.PI * node) / graph.names.length - Math.PI / 2);
  const [x, y] = [angles.map(Math.sin), angles.map(Math.cos)];
  const grades = ["75 % or more delivered", "less than 75 %", "none delivered", "nothing sent"];
  const nodes = {
    x, y, mode: "markers+text", text: graph.names, hoverinfo: "text", showlegend: false, cliponaxis: false,
    textposition: x.map((across, node) => {
      const row = y[node] > 0.7 ? "top" : y[node] < -0.7 ? "bottom" : "middle";
      return `${row} ${across > 0.05 ? "right" : across < -0.05 ? "left" : "center"}`;
    }),
    textfont: { size: graph.names.length > 24 ? 10 : 12 },
    marker: { size: 11, color: "#172033", symbol: graph.grounded.map((grounded) => (grounded ? "square" : "circle")) },
  };

  function links(period) {
    const width = graph.senders.length > 200 ? 0.7 : 2;
    const lines = grades.map((name, grade) => ({
      name, x: [null], y: [null], mode: "lines", hoverinfo: "skip",
      line: { color: graph.colours[grade], width, dash: grade >= 2 ? "dot" : "solid" },
    }));
    const tips = { x: [], y: [], text: [], mode: "markers", marker: { opacity: 0 }, hoverinfo: "text", showlegend: false };
    graph.senders.forEach((from, link) => {
      const [to, sent, delivered] = [graph.receivers[link], graph.sent[period][link], graph.delivered[period][link]];
      const line = lines[delivered ? (delivered < 0.75 * sent ? 1 : 0) : sent ? 2 : 3];
      const along = (axis, share) => axis[from] + share * (axis[to] - axis[from]);
      line.x.push(x[from], along(x, 0.5), null);
      line.y.push(y[from], along(y, 0.5), null);
      tips.x.push(along(x, 0.3));
      tips.y.push(along(y, 0.3));
      tips.text.push(`${graph.names[from]} → ${graph.names[to]}: ${delivered} of ${sent} delivered`);
    });
    return [...lines, tips];
  }

  const axis = { visible: false, range: [-1.15, 1.15] };
  const area = plot(place, [], {
    ...graph.layout, margin: { l: 0, r: 0, t: 10, b: 10 }, legend: { x: 0, y: 1 },
    xaxis: { ...axis }, yaxis: { ...axis, scaleanchor: "x" },
  });
  const show = (period) => Plotly.react(area, [...links(period), nodes], area.layout);
  player(place, graph.captions, graph.opening, show).refresh();
};
