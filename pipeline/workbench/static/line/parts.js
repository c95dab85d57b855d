// What the three charts share: a task that can be moved, a place that it can be moved to, and a station's labels.

import { element, number } from "../dom.js";
import { state, time } from "../state.js";

// The stations with all that a chart shows of them, and one more to drop a task on.
export function stationsOf(panel) {
  const pinned = new Set(panel.pins.map((pin) => pin.task));
  const brokenTasks = new Set(panel.faults.flatMap((fault) => fault.tasks));
  const brokenStations = new Set(panel.faults.map((fault) => fault.station));
  const moved = new Set(panel.changes?.moves.map((move) => move.task));
  const marks = (id) => ({ isPinned: pinned.has(id), isBroken: brokenTasks.has(id), isMoved: moved.has(id) });
  const stations = panel.stations.map((station) => ({
    ...station,
    tasks: station.tasks.map((own) => ({ ...own, name: state.tasks.get(own.id).name, uses: resourcesOf(state.tasks.get(own.id).modes[own.mode]), ...marks(own.id) })),
    details: details(station),
    kind: brokenStations.has(station.number) ? "broken" : "",
    unit: state.view.line.unit,
  }));
  return [...stations, { number: stations.length + 1, tasks: [], details: [], load: 0, walk: 0, beyond: 0, workplaces: 1, kind: "new" }];
}

export function task({ id, name, side, time: taken, post, start, uses, isPinned, isBroken, isMoved }, style, detail = number(taken)) {
  const classes = ["button.task", side, isPinned && "pinned", isBroken && "broken", isMoved && "moved"].filter(Boolean);
  const title = `${id}${name ? ` ${name}` : ""}, ${time(taken)}${Number.isFinite(start) ? `, from ${time(start)}` : ""}${post ? `, ${post}` : ""}${uses ? `, with ${uses}` : ""}${isPinned ? ", pinned" : ""}`;
  return element(classes.join("."), { "data-key": id, title, style },
    element("span.label", {}, element("b", {}, id), name && ` ${name}`, uses && element("i", {}, ` ${uses}`)),
    element("span.time", {}, detail),
  );
}

export function place(station, side, ...children) {
  return element(`div.place.${side}`, { "data-station": station, "data-side": side }, children);
}

export const resourcesOf = ({ equipment, assistant }) => [equipment, assistant && "assistant"].filter(Boolean).join(", ");
export const legsOf = (panel) => (panel.shape === "u" ? ["front", "back"] : ["front"]);

function details(station) {
  const limits = station.limits.map((load, index) => {
    const [name, limit] = state.view.line.limits[index];
    return `${name} ${number(load)} of ${number(limit)}`;
  });
  const mean = station.mean !== null && `mean ${time(station.mean)}`;
  const worst = station.worst > station.load * station.workplaces && `at worst ${time(station.worst)}`;
  const posts = station.lanes?.map((lane) => lane.post).join(" | ");
  return [posts, mean, worst, station.workplaces > 1 && `${station.workplaces} workplaces`, station.operators.join(", "), station.equipment.join(", "), station.has_assistant && "assistant", ...limits].filter(Boolean);
}
