// Spacecraft and their recent paths in three dimensions. Positions come by axis, then spacecraft, then instant.
"use strict";

widgets.motion = (place, view) => {
  const positions = unpack(view.positions);
  const count = view.names.length;
  const instants = view.captions.length;
  const members = [...view.names.keys()];
  const path = (axis, member, from, to) => {
    const start = (axis * count + member) * instants;
    return Array.from(positions.subarray(start + from, start + to + 1));
  };
  const xyz = (along) => ({ x: along(0), y: along(1), z: along(2) });
  const few = count <= 20;

  function trails(from, now) {
    const trail = (group, colour, opacity) => ({
      type: "scatter3d", mode: view.joined ? "lines" : "markers", hoverinfo: "skip", showlegend: false, opacity,
      line: { color: colour, width: 2 }, marker: { color: colour, size: 1.5 }, legendgroup: String(group[0]),
      ...xyz((axis) => group.flatMap((member) => [...path(axis, member, from, now), null])),
    });
    if (few) return members.map((member) => trail([member], view.colours[member], 0.7));
    return [trail(members, "#94a3b8", 0.4)];
  }

  function spacecraft(now) {
    const dots = (group) => ({
      type: "scatter3d", mode: "markers", name: view.names[group[0]], showlegend: few, legendgroup: String(group[0]),
      marker: { size: few ? 5 : count < 300 ? 3.5 : 2, color: group.map((member) => view.colours[member]) },
      text: group.map((member) => view.names[member]),
      hovertemplate: `%{text}${view.axes.map((name, axis) => `<br>${name}: %{${"xyz"[axis]}:.6~g}`).join("")}<extra></extra>`,
      ...xyz((axis) => group.map((member) => path(axis, member, now, now)[0])),
    });
    return few ? members.map((member) => dots([member])) : [dots(members)];
  }

  function origin() {
    const common = { hoverinfo: "skip", showlegend: false };
    if (!view.bodyRadius) {
      const marker = { symbol: "cross", size: 6, color: "#172033" };
      return { type: "scatter3d", mode: "markers", marker, ...xyz(() => [0]), ...common };
    }
    const angles = Array.from({ length: 41 }, (_, step) => (step * Math.PI) / 40);
    const point = (a, b) => [Math.sin(a) * Math.cos(2 * b), Math.sin(a) * Math.sin(2 * b), Math.cos(a)];
    const still = { highlight: false };
    return {
      type: "surface", showscale: false, colorscale: [[0, "#b9c8de"], [1, "#dbe5f3"]], contours: xyz(() => still),
      ...xyz((axis) => angles.map((a) => angles.map((b) => view.bodyRadius * point(a, b)[axis]))), ...common,
    };
  }

  // A box about everything between two instants. To scale, a flat swarm still gets some depth.
  function scene(from, to, toScale) {
    const limits = [0, 1, 2].map((axis) => {
      let [low, high] = [-view.bodyRadius, view.bodyRadius];
      for (const value of members.flatMap((member) => path(axis, member, from, to))) {
        if (value < low) low = value;
        if (value > high) high = value;
      }
      return { middle: (low + high) / 2, size: high - low };
    });
    const longest = Math.max(...limits.map(({ size }) => size)) || 1;
    const sizes = limits.map(({ size }) => 1.08 * Math.max(size, longest * (toScale ? 0.3 : 1e-6)));
    const axis = (n) => ({
      title: { text: view.axes[n] }, range: [limits[n].middle - sizes[n] / 2, limits[n].middle + sizes[n] / 2],
      showbackground: true, backgroundcolor: "#f7f9fc", gridcolor: "#dde3ec", zerolinecolor: "#c5cedb",
      showspikes: false, nticks: 6, exponentformat: "none", tickfont: { size: 11 },
    });
    const volume = Math.cbrt(sizes[0] * sizes[1] * sizes[2]);
    return {
      xaxis: axis(0), yaxis: axis(1), zaxis: axis(2), aspectmode: "manual",
      aspectratio: xyz((n) => (toScale ? sizes[n] / Math.max(volume, longest / 1.7) : 1)),
    };
  }

  const camera = { eye: { x: 1.25, y: -1.65, z: 0.85 }, center: { x: 0, y: 0, z: -0.15 } };
  const area = plot(place, [], { ...view.layout, margin: { l: 0, r: 0, t: 0, b: 0 }, legend: { y: 0.5, tracegroupgap: 0 } });
  // The wheel scrolls the page unless Ctrl is held.
  area.addEventListener("wheel", (event) => event.ctrlKey || event.stopPropagation(), { capture: true });
  // Redrawing would take the camera out of the reader's hand, so the picture holds still during a drag.
  let dragging = false;
  area.addEventListener("pointerdown", () => (dragging = true));
  for (const end of ["pointerup", "pointercancel"]) addEventListener(end, () => (dragging = false));
  const body = origin();
  const { controls, refresh } = player(place, view.captions, instants - 1, (now) => {
    if (dragging) return;
    const from = Math.max(0, now - Math.round(trail.value * (instants - 1)));
    const box = follow.checked ? scene(from, now, toScale.checked) : scene(0, instants - 1, toScale.checked);
    // The public layout learns of a zoom too late, so each frame would snap the camera back.
    const current = area._fullLayout?.scene?._scene?.getCamera?.() ?? area.layout.scene?.camera ?? camera;
    const layout = { ...area.layout, scene: { ...area.layout.scene, ...box, camera: current } };
    const traces = [body, ...trails(from, now), ...spacecraft(now)];
    Plotly.react(area, traces.map((trace, n) => ({ ...trace, visible: area.data[n]?.visible })), layout);
  });
  const trail = add(controls, "select", { ariaLabel: "Trails", onchange: refresh });
  for (const [textContent, value] of [["Whole trails", 1], ["Short trails", 0.08], ["No trails", 0]]) {
    add(trail, "option", { textContent, value, selected: value === (few ? 1 : count < 300 ? 0.08 : 0) });
  }
  const option = (text, checked) => {
    const label = add(controls, "label");
    const box = add(label, "input", { type: "checkbox", checked, onchange: refresh });
    label.append(` ${text}`);
    return box;
  };
  const toScale = option("To scale", true);
  const follow = option("Zoom to fit", false);
  refresh();
};
