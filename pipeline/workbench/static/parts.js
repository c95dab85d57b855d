// What the three charts share: a task that can be moved, a place that it can be moved to, and a station's labels.

import { element, number } from "./dom.js";
import { state, time } from "./state.js";

// Gives a function that draws the tasks of this panel.
export function taskDrawer(panel) {
  const pinned = new Set(panel.pins.map((pin) => pin.task));
  const broken = new Set(panel.faults?.flatMap((fault) => fault.tasks));
  return (own, style, detail = number(own.time)) => {
    const { id, name } = state.tasks.get(own.id);
    const classes = ["button.task", own.side, pinned.has(id) && "pinned", broken.has(id) && "broken"].filter(Boolean);
    const title = `${id}${name ? ` ${name}` : ""}, ${time(own.time)}${pinned.has(id) ? ", pinned" : ""}`;
    return element(classes.join("."), { "data-key": id, title, style },
      element("span.label", {}, element("b", {}, id), name && ` ${name}`),
      element("span.time", {}, detail),
    );
  };
}

export function place(station, side, ...children) {
  return element(`div.place.${side}`, { "data-station": station, "data-side": side }, children);
}

export const legsOf = (panel) => (panel.shape === "u" ? ["front", "back"] : ["front"]);
export const brokenStations = (panel) => new Set(panel.faults.map((fault) => fault.station));

// One more than the line has, to drop a task on.
export const withNewStation = (panel) => [
  ...panel.stations,
  { number: panel.stations.length + 1, tasks: [], load: 0, walk: 0, workplaces: 1, operators: [], limits: [], isNew: true },
];

export function stationDetails(station) {
  const limits = station.limits.map((load, index) => {
    const [name, limit] = state.view.line.limits[index];
    return `${name} ${number(load)} of ${number(limit)}`;
  });
  return [station.workplaces > 1 && `${station.workplaces} workplaces`, station.operators.join(", "), ...limits].filter(Boolean);
}
