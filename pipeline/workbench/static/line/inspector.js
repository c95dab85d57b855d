// The selected task in full, with all that can be set for it and its station.

import { element, find, findAll, refill, select } from "../dom.js";
import { sections } from "./panels.js";
import { change, isPinnedHere, onChange, panelOf, seatOf, state, time, togglePin } from "../state.js";
import { markAbsent } from "./tools.js";

onChange(() => {
  const task = state.tasks.get(state.selected?.id);
  const shape = task && state.selected.shape;
  for (const node of findAll(".selected, .related")) node.classList.remove("selected", "related");
  refill(find("#inspector"), task && [about(task), seatOf(shape, task.id) && controls(shape, task)]);
  if (task) Object.values(sections).forEach((section) => highlight(section, task));
});

function highlight(section, task) {
  for (const node of findAll(".task", section)) {
    const id = node.dataset.key;
    if (id === task.id) node.classList.add("selected");
    else if (task.after.includes(id) || state.tasks.get(id)?.after.includes(task.id)) node.classList.add("related");
  }
  for (const arc of findAll("[data-from]", section)) {
    if (arc.dataset.from === task.id || arc.dataset.to === task.id) arc.classList.add("related");
  }
}

function about(task) {
  const successors = [...state.tasks.values()].filter((other) => other.after.includes(task.id)).map((other) => other.id);
  const links = [task.after.length > 0 && `after ${task.after.join(", ")}`, successors.length > 0 && `before ${successors.join(", ")}`];
  return element("span.about", {}, element("b", {}, `${task.id} ${task.name ?? ""} `), element("span.muted", {}, links.filter(Boolean).join("; ")));
}

function controls(shape, task) {
  const { station, side, mode, post } = seatOf(shape, task.id);
  const line = state.view.line;
  const move = (changes) => change({ kind: "move", shape, task: task.id, station: station.number, side, ...changes });
  const man = (changes) =>
    change({ kind: "man", shape, station: station.number, workplaces: station.workplaces, operators: station.operators, ...changes });
  const upTo = (count, label) => Array.from({ length: count }, (_, index) => [index + 1, label(index + 1)]);
  const count = panelOf(shape).stations.length;
  const stations = upTo(count + 1, (number) => (number > count ? "a new station" : `station ${number}`));
  const modes = task.modes.map((own, index) => [index, [time(own.time), own.equipment, own.assistant && "assistant"].filter(Boolean).join(", ")]);
  const workplaces = upTo(Math.max(line.max_workplaces, station.workplaces), (number) => `${number} workplace${number > 1 ? "s" : ""}`);
  const people = [[undefined, "nobody"], ...line.operators.map((name) => [name, name])];
  const operator = (_, index) =>
    select(`Operator ${index + 1}`, people, station.operators[index], (name) => man({ operators: Object.assign([...station.operators], { [index]: name }).filter(Boolean) }));
  return [
    modes.length > 1 ? select("Mode", modes, mode, (own) => move({ mode: own })) : modes[0][1],
    select("Station", stations, station.number, (own) => move({ station: own })),
    task.posts.length > 1 && select("Post", task.posts.map((name) => [name, name]), post, (own) => move({ post: own })),
    shape === "u" && select("Leg", [["front", "front leg"], ["back", "back leg"]], side, (own) => move({ side: own })),
    workplaces.length > 1 && select("Workplaces", workplaces, station.workplaces, (own) => man({ workplaces: own })),
    line.operators.length > 0 && Array.from({ length: station.workplaces }, operator),
    station.operators.map((name) => element("button", { onclick: () => markAbsent(name, true) }, `Mark ${name} absent`)),
    element("button", { "data-key": "pin", onclick: () => togglePin(shape, task.id) }, isPinnedHere(shape, task.id) ? "Unpin" : "Pin"),
  ];
}
