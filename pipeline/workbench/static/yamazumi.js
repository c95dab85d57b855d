// A stack of tasks for each station, against the cycle time. A long line wraps into several rows.

import { element, number } from "./dom.js";
import { brokenStations, legsOf, place, stationDetails, taskDrawer, withNewStation } from "./parts.js";
import { time } from "./state.js";

const LINE = 15; // pixels that a name needs
const [LOWEST, HIGHEST] = [190, 560]; // of the cycle time
const ONE_ROW = 7; // stations, which may then be taller

export function yamazumi(panel) {
  const cycle = panel.cycle_time || 1;
  const height = cycleHeight(panel, cycle);
  const [drawTask, broken] = [taskDrawer(panel), brokenStations(panel)];
  const columns = withNewStation(panel).map((station) => {
    // A parallel station is drawn as each workplace has it. A gross overload is squeezed, to stay on the screen.
    const scale = height / Math.max(cycle, station.load / 2) / station.workplaces;
    const tasks = station.tasks.map((task) => {
      const pixels = Math.max(3, task.time * scale);
      const lines = Math.floor((pixels - 1) / (LINE - 2));
      return drawTask(task, { height: `${pixels}px`, "--lines": Math.max(1, lines), "--text": lines > 0 ? "visible" : "hidden" });
    });
    const walk = station.walk > 0 && element("div.walk", { title: `Crossing the U, ${time(station.walk)}`, style: { height: `${station.walk * scale}px` } });
    const name = station.isNew ? "New" : `Station ${station.number}`;
    return element(`div.station${broken.has(station.number) ? ".broken" : ""}${station.isNew ? ".new" : ""}`, {},
      element("div.stack", {}, tasks, walk, legsOf(panel).map((side) => place(station.number, side, panel.shape === "u" && side))),
      element("div.caption", {}, element("b", {}, name), !station.isNew && element("span.load", {}, number(station.load))),
      element("div", {}, stationDetails(station).map((text) => element("div.detail", { title: text }, text))),
    );
  });
  const style = { "--cycle": `${height}px`, "--details": Math.max(...panel.stations.map((station) => stationDetails(station).length)) };
  const legs = panel.shape === "u" && [element("i.front"), "front leg", element("i.back"), "back leg"];
  return [
    element("p.legend", {}, element("i.cycle"), `cycle time ${time(panel.cycle_time)}`, legs),
    element(`div.yamazumi.${panel.shape}`, { style }, columns),
  ];
}

// High enough for the names of four tasks in five.
function cycleHeight(panel, cycle) {
  const times = panel.stations.flatMap((station) => station.tasks.map((task) => task.time / station.workplaces));
  const short = times.sort((a, b) => a - b)[Math.floor(times.length / 5)];
  const [lowest, highest] = panel.stations.length <= ONE_ROW ? [1.5 * LOWEST, HIGHEST] : [LOWEST, 0.6 * HIGHEST];
  const crowded = (LINE * 1.3 * times.length) / panel.stations.length;
  return Math.round(Math.max(lowest, crowded, Math.min(highest, (LINE * cycle) / short)));
}
