// What this tab shows, and its talk with the server. All that must last is kept there.

import { find, number } from "./dom.js";

export const state = {
  id: null, // of the open file
  view: null,
  tasks: new Map(), // the view's, by id
  tab: "files",
  chart: "yamazumi",
  widened: null, // a shape
  before: null, // the shape whose earlier line is shown
  selected: null, // {shape, id}
};

const GONE = "The server does not answer. Your edits are kept: run `linelab open` again, and use its new link.";
const listeners = [];
let queue = Promise.resolve();

export const onChange = (listener) => listeners.push(listener);
export const address = (path) => `api/files/${state.id}/${path}`;
export const panelOf = (shape) => state.view?.panels.find((panel) => panel.shape === shape);
export const time = (value) => `${number(value)} ${state.view.line.unit ?? ""}`.trim();

export function update(changes) {
  if ("tab" in changes || "chart" in changes) warn(null); // an error belongs to what the user was doing
  if (changes.view && changes.view.revision !== state.view?.revision) state.before = null;
  Object.assign(state, changes);
  if (changes.view) state.tasks = new Map(changes.view.line?.tasks.map((task) => [task.id, task]));
  listeners.forEach((listener) => listener());
}

export function warn(text) {
  Object.assign(find("#alert"), { hidden: !text, textContent: text ?? "" });
}

export async function request(path, options) {
  const response = await fetch(path, options).catch(() => null);
  if (!response || response.status === 403) throw new Error(GONE);
  if (find("#alert").textContent === GONE) warn(null);
  if (response.ok) return response;
  const answer = await response.json().catch(() => ({ error: "the server failed; its terminal says why" }));
  throw new Error(answer.error);
}

export const ask = async (path, options) => (await request(path, options)).json();

// One after another, so that no answer overtakes a later one. Says whether it went well.
export function inTurn(work) {
  queue = queue.then(work).then(() => true, (error) => (warn(error.message), false));
  return queue;
}

// `body` is a file, or values for JSON. Says whether it went well.
export function act(path, body) {
  const target = address(path);
  const content = body instanceof Blob ? { body } : { headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const options = { method: "POST", ...content };
  return inTurn(async () => {
    const view = await ask(target, options);
    warn(null);
    if (view.id === state.id) update({ view });
  });
}

export const change = (body) => act("change", body);

// Where a task stands in a layout, or null.
export function seatOf(shape, id) {
  for (const station of panelOf(shape)?.stations ?? []) {
    const task = station.tasks.find((own) => own.id === id);
    if (task) return { ...task, station };
  }
  return null;
}

export function isPinnedHere(shape, id) {
  const pin = panelOf(shape).pins.find((own) => own.task === id);
  const seat = seatOf(shape, id);
  return Boolean(pin) && (pin.station ?? seat.station.number) === seat.station.number && (pin.side ?? seat.side) === seat.side;
}

export const togglePin = (shape, id) => change({ kind: "pin", shape, tasks: [id], pinned: !isPinnedHere(shape, id) });
