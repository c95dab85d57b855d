// The line from above, running down the page. A U comes back up on its right, with the operators between the legs.

import { element } from "./dom.js";
import { brokenStations, legsOf, place, stationDetails, taskDrawer, withNewStation } from "./parts.js";
import { time } from "./state.js";

export function floorPlan(panel) {
  const [drawTask, broken, isU] = [taskDrawer(panel), brokenStations(panel), panel.shape === "u"];
  const rows = withNewStation(panel).map((station) => {
    const [front, back] = legsOf(panel).map((side) =>
      place(station.number, side, station.tasks.filter((task) => task.side === side).map((task) => drawTask(task))),
    );
    const crosses = new Set(station.tasks.map((task) => task.side)).size > 1;
    const operator = element(crosses ? "div.operator.crosses" : "div.operator", {},
      element("b", {}, station.isNew ? "+" : String(station.number)),
      element("span.load", {}, station.isNew ? "new" : time(station.load)),
      stationDetails(station).map((text) => element("span.detail", { title: text }, text)),
    );
    return element(`div.station${broken.has(station.number) ? ".broken" : ""}${station.isNew ? ".new" : ""}`, {}, front, operator, back);
  });
  return element(`div.floor.${panel.shape}`, {},
    element("div.ends", {}, element("span", {}, isU ? "In: front leg" : "In"), isU && [element("span"), element("span", {}, "Out: back leg")]),
    rows,
    isU ? element("div.bend") : element("div.ends", {}, element("span", {}, "Out")),
  );
}
