// Building elements. Text only ever becomes a text node or an attribute's value, so users' text stays text.

export const find = (selector, within = document) => within.querySelector(selector);
export const findAll = (selector, within = document) => [...within.querySelectorAll(selector)];

// element("td.edited", {title: "…", onclick: f}, children). Null, undefined and false are left out.
export function element(name, attributes = {}, ...children) {
  const [tag, ...classes] = name.split(".");
  const isSvg = ["svg", "path", "marker"].includes(tag);
  const node = isSvg ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  node.classList.add(...classes.filter(Boolean));
  for (const [key, value] of Object.entries(attributes)) {
    if (!isGiven(value)) continue;
    if (key === "style") Object.entries(value).forEach(([property, own]) => node.style.setProperty(property, own));
    else if (key.startsWith("on")) node.addEventListener(key.slice(2), value);
    else node.setAttribute(key, value === true ? "" : value);
  }
  return fill(node, children);
}

export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter(isGiven));
  return node;
}

// Like `fill`, but the keyboard stays on the element with the same `data-key`.
export const refill = (node, ...children) => keepingFocus(node, () => fill(node, children));

// A child that is drawn again only when `from` differs. On a long line, a move then costs two stations.
export const part = (from, draw) => ({ source: JSON.stringify(from), draw });

export function redraw(node, parts) {
  keepingFocus(node, () => {
    const old = [...node.children];
    parts.forEach(({ source, draw }, index) => {
      if (old[index]?.source === source) return;
      const child = Object.assign(draw(), { source });
      if (old[index]) old[index].replaceWith(child);
      else node.append(child);
    });
    old.slice(parts.length).forEach((child) => child.remove());
  });
}

function keepingFocus(node, action) {
  const key = node.contains(document.activeElement) ? document.activeElement.dataset.key : undefined;
  action();
  if (key === undefined || node.contains(document.activeElement)) return;
  // After all other drawing, since it makes the browser lay out the page.
  queueMicrotask(() => {
    if (!node.contains(document.activeElement)) findAll("[data-key]", node).find((own) => own.dataset.key === key)?.focus({ preventScroll: true });
  });
}

// `options` are pairs of a value, which may be anything, and its label.
export function select(label, options, chosen, onChoice) {
  const onchange = async ({ target }) => {
    const isTaken = await onChoice(options[target.selectedIndex][0]);
    if (isTaken === false) target.selectedIndex = options.findIndex(([value]) => value === chosen);
  };
  const entries = options.map(([value, text]) => element("option", { selected: value === chosen }, text));
  return element("select", { "aria-label": label, "data-key": label, onchange }, entries);
}

const digits = new Intl.NumberFormat("en", { maximumSignificantDigits: 4, maximumFractionDigits: 2, roundingPriority: "morePrecision" });
export const number = (value) => (value === null || value === undefined ? "–" : digits.format(value));
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

const isGiven = (value) => value !== null && value !== undefined && value !== false;
