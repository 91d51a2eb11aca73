// Building the page. Text only ever becomes a text node, so nothing that a user wrote can be markup.

export const $ = (id) => document.getElementById(id);

export const h = (tag, properties, ...children) => ({ tag, properties, children });

// Brings `parent` into line with `children`, keeping the elements, so that a click or a selection outlasts a refresh.
export function render(parent, ...children) {
  const wanted = children.flat(Infinity).filter((child) => child || child === 0);
  wanted.forEach((child, place) => {
    let node = parent.childNodes[place];
    if (node?.nodeName !== (child.tag?.toUpperCase() ?? "#text")) {
      const fresh = child.tag ? document.createElement(child.tag) : document.createTextNode("");
      if (node) node.replaceWith(fresh);
      else parent.append(fresh);
      node = fresh;
    }
    if (!child.tag) {
      if (node.data !== String(child)) node.data = child;
      return;
    }
    const blank = { className: "", title: "", onclick: null, ...(child.tag === "td" && { colSpan: 1 }) };
    for (const [key, value] of Object.entries({ ...blank, ...child.properties })) {
      if (node[key] !== value) node[key] = value;
    }
    render(node, child.children);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

export function table(element, headings, rows, emptyText) {
  const none = h("tr", {}, h("td", { className: "empty", colSpan: headings.length }, emptyText));
  const head = headings.map((heading) => (heading.tag ? heading : h("th", {}, heading)));
  render(element, h("thead", {}, h("tr", {}, head)), h("tbody", {}, rows.length ? rows : none));
}

// Fills a menu with names or [value, label] pairs, and keeps the choice.
export function menu(select, entries) {
  const pairs = entries.map((entry) => (Array.isArray(entry) ? entry : [entry, entry]));
  const signature = JSON.stringify(pairs);
  if (select.filledWith === signature) return;
  const chosen = select.value;
  select.filledWith = signature;
  select.replaceChildren(...pairs.map(([value, label]) => new Option(label, value)));
  if (pairs.some(([value]) => String(value) === chosen)) select.value = chosen;
}

export function tell(output, text, className = "") {
  Object.assign(output, { textContent: text }).className = `spring ${className}`;
}

export function confirmed(title, text) {
  $("confirm-title").textContent = title;
  $("confirm-text").textContent = text;
  const dialog = $("confirm");
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue === "yes")));
}

const tints = {};
export const tint = (name) => (tints[name] ??= getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim());

// A cleared canvas at the screen's resolution, to draw on in CSS pixels.
export function surface(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "11px system-ui, sans-serif";
  pen.textBaseline = "middle";
  const line = (points, colour, lineWidth = 1, dash = []) => {
    Object.assign(pen, { strokeStyle: colour, lineWidth }).setLineDash(dash);
    pen.beginPath();
    points.forEach(([x, y]) => pen.lineTo(x, y));
    pen.stroke();
  };
  const dot = ([x, y], radius, fillStyle) => {
    Object.assign(pen, { fillStyle }).beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fill();
  };
  const write = (text, x, y, fillStyle, textAlign = "left") => Object.assign(pen, { fillStyle, textAlign }).fillText(text, x, y);
  return { width, height, line, dot, write };
}
