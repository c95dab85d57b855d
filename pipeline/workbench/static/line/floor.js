// The line from above, running down the page. A U comes back up on its right, with the operators between the legs.

import { element, part } from "../dom.js";
import { legsOf, place, stationsOf, task } from "./parts.js";
import { time } from "../state.js";

export function floorPlan(panel) {
  const ends = (...texts) => element("div.ends", {}, texts.map((text) => element("span", {}, text)));
  const isU = panel.shape === "u";
  return [
    part("start", () => (isU ? ends("In: front leg", "", "Out: back leg") : ends("In"))),
    ...stationsOf(panel).map((station) => part(station, () => row(panel, station))),
    part("end", () => (isU ? element("div.bend") : ends("Out"))),
  ];
}

function row(panel, station) {
  const [front, back] = legsOf(panel).map((side) =>
    place(station.number, side, station.tasks.filter((own) => own.side === side).map((own) => task(own))),
  );
  const [isNew, crosses] = [station.kind === "new", new Set(station.tasks.map((own) => own.side)).size > 1];
  const operator = element(crosses ? "div.operator.crosses" : "div.operator", {},
    element("b", {}, isNew ? "+" : String(station.number)),
    element("span.load", {}, isNew ? "new" : time(station.load)),
    station.details.map((text) => element("span.detail", { title: text }, text)),
  );
  return element(`div.station.${station.kind}`, {}, front, operator, back);
}
