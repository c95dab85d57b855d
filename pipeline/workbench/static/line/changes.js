// Before and after: the figures of both lines, and a list of what has changed.

import { counted, element, number } from "../dom.js";
import { resourcesOf } from "./parts.js";
import { state, time, update } from "../state.js";

export function figures(panel) {
  const stations = panel.stations.filter((station) => station.tasks.length > 0).length;
  const workplaces = panel.workplaces === stations ? "" : panel.has_teams ? ` with ${panel.workplaces} people` : ` of ${panel.workplaces} workplaces`;
  const cost = panel.cost === panel.workplaces ? "" : `, cost ${number(panel.cost)}`;
  return `${counted(stations, "station")}${workplaces}${cost}, longest load ${time(panel.longest)}`;
}

export function changeList(panel, isEarlier) {
  const { name, before, moves, modes, people, workplaces } = panel.changes;
  const place = (station, side) => `station ${station}${side === "back" ? ", back leg" : ""}`;
  const post = (station) => (station === null ? "no station" : `station ${station}`);
  const task = (id) => element("button.link", { onclick: () => update({ selected: { shape: panel.shape, id } }) }, `${id} ${state.tasks.get(id).name ?? ""}`.trim());
  const entries = [
    ...moves.map((move) => [task(move.task), `: ${place(move.from_station, move.from_side)} → ${place(move.station, move.side)}`]),
    ...modes.map((mode) => [task(mode.task), `: now with ${resourcesOf(mode) || "no equipment or assistant"}`]),
    ...people.map((own) => `${own.name}: ${post(own.from_station)} → ${post(own.station)}`),
    ...workplaces.map((own) => `Station ${own.station}: now ${counted(own.count, "workplace")}`),
  ];
  const otherModes = modes.length > 0 ? `, ${modes.length} in another mode` : "";
  const verdict = (own) => (own.faults.length > 0 ? `, ${counted(own.faults.length, "broken rule")}` : "");
  const flip = (label, shape, isOn) => element("button", { "aria-pressed": String(isOn), "data-key": label, onclick: () => update({ before: shape }) }, label);
  return element("div", {},
    element("p.tabs", {}, flip(name, panel.shape, isEarlier), figures(before) + verdict(before)),
    element("p.tabs", {}, flip("Now", null, !isEarlier), `${figures(panel)}${verdict(panel)}; ${counted(moves.length, "task")} moved${otherModes}`),
    element("ul", {}, entries.map((entry) => element("li", {}, entry))),
  );
}
