// The 3-D view, on a plain canvas so that it needs no WebGL. Drag turns it, and the wheel zooms.
import { $, surface, tint } from "./page.js";
import { severity } from "./panels.js";
import { clock, quantity } from "./words.js";

const MOST_LABELS = 24;
const camera = { turn: 0.55, tilt: 0.42, zoom: 1 };
const dot3 = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [0, 1, 2].map((k) => a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]);
const length = (vector) => Math.hypot(...vector);
const circle = (point) => Array.from({ length: 97 }, (_, k) => point(Math.cos((k * Math.PI) / 48), Math.sin((k * Math.PI) / 48)));

export function prepareSpace(desk) {
  const canvas = $("space");
  canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
  canvas.onpointermove = (event) => {
    if (!event.buttons) return;
    camera.turn += event.movementX / 120;
    camera.tilt = Math.max(-1.57, Math.min(1.57, camera.tilt + event.movementY / 120));
    showSpace(desk);
  };
  canvas.onwheel = (event) => {
    event.preventDefault();
    camera.zoom = Math.max(0.1, Math.min(1000, camera.zoom * Math.exp(-event.deltaY / 600)));
    showSpace(desk);
  };
  $("space-mode").onchange = $("space-source").onchange = () => {
    camera.zoom = 1;
    showSpace(desk);
  };
  if (Math.max(...desk.state.space.offsets_rtn_m.map(length)) > 3e5 || desk.setup.spacecraft.length === 1) $("space-mode").value = "orbit";
}

export function showSpace(desk) {
  const { space } = $("space-source").value === "truth" ? desk.truth : desk.state;
  const pen = surface($("space"));
  const colours = space.names.map((name, k) => tint(k >= space.offsets_rtn_m.length ? "soft" : (severity(desk.state, name) ?? "accent")));
  ($("space-mode").value === "orbit" ? orbit : formation)(pen, space, colours, desk.setup);
}

// From a point with z up to the canvas, and toward the viewer.
function projection({ width, height }, reach) {
  const scale = (0.42 * Math.min(width, height) * camera.zoom) / reach;
  const [c, s, ct, st] = [Math.cos(camera.turn), Math.sin(camera.turn), Math.cos(camera.tilt), Math.sin(camera.tilt)];
  const project = ([x, y, z]) => {
    const away = s * x + c * y;
    return [width / 2 + scale * (c * x - s * y), height / 2 - scale * (ct * z + st * away), st * z - ct * away];
  };
  return Object.assign(project, { scale });
}

function formation(pen, space, colours) {
  const points = space.offsets_rtn_m.map(([r, t, n]) => [t, n, r]);
  const reach = Math.max(10, ...points.map(length));
  const step = [5, 2, 1].map((factor) => factor * 10 ** Math.floor(Math.log10(reach / 2))).find((size) => size <= reach / 2);
  const cells = Math.ceil(reach / step), edge = cells * step;
  const project = projection(pen, reach);
  for (let k = -cells; k <= cells; k++) {
    pen.line([[k * step, -edge, 0], [k * step, edge, 0]].map(project), "#1f2a3d");
    pen.line([[-edge, k * step, 0], [edge, k * step, 0]].map(project), "#1f2a3d");
  }
  for (const [name, tip] of [["T", [edge, 0, 0]], ["N", [0, edge, 0]], ["R", [0, 0, reach]]]) {
    pen.line([[0, 0, 0], tip].map(project), "#46567a");
    pen.write(name, project(tip)[0] + 4, project(tip)[1], tint("soft"));
  }
  points.forEach(([x, y, z], k) => {
    const place = project([x, y, z]);
    pen.line([place, project([x, y, 0])], "#5aa9ff55", 1, [2, 2]);
    pen.dot(place, points.length > MOST_LABELS ? 2.5 : 4.5, colours[k]);
    if (points.length <= MOST_LABELS) pen.write(space.names[k], place[0] + 8, place[1], tint("ink"));
  });
  pen.write(`as of ${clock(space.formation_t)}`, 8, pen.height - 10, tint("soft"));
  pen.write(`grid ${quantity(step, "m")}`, pen.width - 8, pen.height - 10, tint("soft"), "right");
}

function orbit(pen, space, colours, { body, stations }) {
  const radius = body.radius_m, places = space.states.map((state) => state.slice(0, 3));
  const project = projection(pen, Math.max(1.1 * radius, ...places.map(length)));
  const [cx, cy] = project([0, 0, 0]);
  const hidden = ([x, y, depth]) => depth < 0 && Math.hypot(x - cx, y - cy) < radius * project.scale;
  const curve = (points, colour, isHidden) =>
    points.map(project).forEach((point, k, all) => k && !isHidden(point) && pen.line([all[k - 1], point], colour));
  pen.dot([cx, cy], Math.max(2, radius * project.scale), body.name === "moon" ? "#2a303c" : "#12294a");
  for (const z of [-0.866, -0.5, 0, 0.5, 0.866]) {
    const across = radius * Math.sqrt(1 - z * z);
    curve(circle((c, s) => [across * c, across * s, radius * z]), "#ffffff18", (point) => point[2] < 0);
  }
  if (space.gm) space.states.slice(0, 12).concat(space.states.slice(-1)).forEach((state) => curve(ellipse(state, space.gm), "#3c6ea8", hidden));
  space.sites_m.forEach((site, k) => {
    const far = length(site) > 2 * radius;
    const place = project(far ? site.map((part) => (part * 1.5 * radius) / length(site)) : site);
    if (far && k === 0) pen.line([project(site.map((part) => (part * radius) / length(site))), place], tint("good"), 1, [3, 3]);
    if (far && k > 0) return;
    const colour = tint("good") + (hidden(place) ? "66" : "");
    pen.dot(place, 2.5, colour);
    pen.write(far ? "to Earth" : stations[k], place[0] - 6, place[1], colour, "right");
  });
  const labelled = [];
  places.map(project).forEach((place, k) => {
    pen.dot(place, hidden(place) ? 2 : 4, colours[k]);
    if (labelled.length > MOST_LABELS || labelled.some(([x, y]) => Math.hypot(x - place[0], y - place[1]) < 16)) return;
    labelled.push(place);
    pen.write(space.names[k], place[0] + 8, place[1], tint(hidden(place) ? "soft" : "ink"));
  });
  pen.write("now, in inertial axes", 8, pen.height - 10, tint("soft"));
}

// The osculating orbit of a state, if it is closed.
function ellipse(state, gm) {
  const [position, velocity] = [state.slice(0, 3), state.slice(3)];
  const momentum = cross(position, velocity);
  const [out, along] = [position, cross(momentum, position)].map((vector) => vector.map((part) => part / length(vector)));
  const e = cross(velocity, momentum).map((part, k) => part / gm - out[k]);
  if (!(length(e) < 1)) return [];
  return circle((c, s) => {
    const direction = out.map((part, k) => c * part + s * along[k]);
    return direction.map((part) => (part * dot3(momentum, momentum)) / gm / (1 + dot3(e, direction)));
  });
}
