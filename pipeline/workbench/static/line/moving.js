// Moving a task, by pointer or by keyboard. The server says where it may go.

import { element, find, findAll } from "../dom.js";
import { sections } from "./panels.js";
import { address, ask, change, onChange, panelOf, seatOf, state, togglePin, update, warn } from "../state.js";

const HELP = "Drag a task; or focus it, press Enter, choose a place with the arrow keys, and press Enter. P pins it.";
const LEGEND = "Green is free, amber breaks a rule, and grey breaks precedence. Esc cancels.";
const [SLACK, EDGE, SPEED] = [5, 70, 14]; // pixels before a press is a drag; and of scrolling, near an edge and a frame
let held = null; // {shape, id, targets, over, ghost}
let press = null; // the pointer, while its button is down

function pickUp(shape, id) {
  const seat = seatOf(shape, id);
  if (!seat) return;
  const own = (held = { shape, id, targets: [], over: { station: seat.station.number, side: seat.side } });
  ask(address(`${shape}/targets?task=${encodeURIComponent(id)}`)).then(
    (targets) => ((own.targets = targets), mark()),
    (error) => warn(error.message),
  );
  mark();
}

async function release(isDropped) {
  const { shape, id, over, ghost } = held;
  const seat = seatOf(shape, id);
  const isElsewhere = over && seat && (over.station !== seat.station.number || over.side !== seat.side);
  held = press = null;
  // The marks go when the answer comes, so that the browser paints once.
  if (isDropped && isElsewhere) await change({ kind: "move", shape, task: id, ...over });
  ghost?.remove();
  mark();
}

const placeOf = (node) => node && { station: Number(node.dataset.station), side: node.dataset.side };
const keyOf = (place) => place && `${place.station} ${place.side}`;

function mark() {
  const targets = new Map(held?.targets.map((target) => [keyOf(target), target]));
  for (const [shape, section] of Object.entries(sections)) {
    const isMoving = held?.shape === shape;
    for (const node of findAll(isMoving ? ".place" : ".place[data-verdict]", section)) {
      const key = keyOf(placeOf(node));
      node.classList.toggle("over", isMoving && key === keyOf(held.over));
      if (isMoving) node.dataset.verdict = targets.get(key)?.verdict ?? "";
      else delete node.dataset.verdict;
    }
  }
  const target = targets.get(keyOf(held?.over));
  const where = target && `At station ${target.station}${held.shape === "u" ? `, ${target.side} leg,` : ""}`;
  const hint = target ? `${where} it breaks ${target.reason ? `a rule: ${target.reason}` : "no rule"}.` : held ? LEGEND : HELP;
  if (find("#hint").textContent !== hint) find("#hint").textContent = hint;
}

onChange(mark);

function taskAt(event) {
  const node = event.target.closest?.(".panel .task");
  return node && { node, shape: node.closest(".panel").dataset.shape, id: node.dataset.key };
}

function follow() {
  const node = document.elementFromPoint(press.x, press.y)?.closest(".place[data-verdict]");
  held.ghost.style.transform = `translate(${press.x + 10}px, ${press.y + 10}px)`;
  if (keyOf(placeOf(node)) === keyOf(held.over)) return;
  held.over = placeOf(node);
  mark();
}

function scrollNearEdges() {
  if (!held?.ghost) return;
  const top = find(".head", sections[held.shape]).getBoundingClientRect().bottom;
  const direction = press.y > innerHeight - EDGE ? 1 : press.y < top ? -1 : 0;
  if (direction) {
    scrollBy(0, direction * SPEED);
    follow();
  }
  requestAnimationFrame(scrollNearEdges);
}

document.addEventListener("pointerdown", (event) => {
  if (held) release(false);
  const task = event.button === 0 && taskAt(event);
  if (task) press = { ...task, x: event.clientX, y: event.clientY };
});

document.addEventListener("pointermove", (event) => {
  if (!press || (!held && Math.hypot(event.clientX - press.x, event.clientY - press.y) < SLACK)) return;
  Object.assign(press, { x: event.clientX, y: event.clientY });
  if (!held && state.chart !== "graph") {
    pickUp(press.shape, press.id);
    held.ghost = document.body.appendChild(element("div.ghost", {}, press.node.title));
    scrollNearEdges();
  }
  if (held) follow();
});

for (const name of ["pointerup", "pointercancel"]) {
  document.addEventListener(name, () => {
    if (held?.ghost) release(name === "pointerup");
    press = null;
  });
}

function select(event) {
  const task = taskAt(event);
  if (task && (task.shape !== state.selected?.shape || task.id !== state.selected.id)) update({ selected: { shape: task.shape, id: task.id } });
}
document.addEventListener("focusin", select);
document.addEventListener("pointerdown", select); // Safari gives a button no focus

function steer(key) {
  const stations = state.chart === "floor" ? { ArrowUp: -1, ArrowDown: 1 } : { ArrowLeft: -1, ArrowRight: 1 };
  const station = Math.min(Math.max(held.over.station + (stations[key] ?? 0), 1), panelOf(held.shape).stations.length + 1);
  const side = key in stations || held.shape !== "u" ? held.over.side : ["ArrowUp", "ArrowRight"].includes(key) ? "back" : "front";
  held.over = { station, side };
  mark();
  find(".place.over")?.scrollIntoView({ block: "nearest" });
}

document.addEventListener("keydown", (event) => {
  const task = taskAt(event);
  const meant = task ?? (event.target.matches("body, button") && state.selected); // a link in a message selects too
  const isConfirm = event.key === "Enter" || event.key === " ";
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (held && (event.key === "Escape" || event.key === "Tab")) release(false);
  else if (held && isConfirm) release(true);
  else if (held && !held.ghost && event.key.startsWith("Arrow")) steer(event.key);
  else if (task && isConfirm) pickUp(task.shape, task.id);
  else if (meant && event.key.toLowerCase() === "p" && seatOf(meant.shape, meant.id)) togglePin(meant.shape, meant.id);
  else return;
  event.preventDefault();
});
