// A stack of tasks for each station, against the cycle time. A long line wraps into several rows.

import { element, fill, number, part } from "./dom.js";
import { legsOf, place, stationsOf, task } from "./parts.js";
import { time } from "./state.js";

const LINE = 15; // pixels that a name needs
const [LOWEST, HIGHEST] = [200, 520]; // of the cycle time
const STEP = 40; // so that a move seldom changes the height
const ONE_ROW = 7; // stations, which may then be taller

export function yamazumi(panel) {
  const [cycle, stations] = [panel.cycle_time || 1, stationsOf(panel)];
  const sizes = { cycle, height: cycleHeight(panel, cycle), details: Math.max(...stations.map((own) => own.details.length)) };
  const legs = panel.shape === "u" && [element("i.front"), "front leg", element("i.back"), "back leg"];
  const line = `cycle time ${time(panel.cycle_time)}`;
  return [
    part(line, () => element("p.legend", {}, element("i.cycle"), line, legs)),
    ...stations.map((station) => part([station, sizes], () => column(panel, station, sizes))),
  ];
}

function column(panel, station, { cycle, height, details }) {
  // A parallel station is drawn as each workplace has it. A gross overload is squeezed, to stay on the screen.
  const scale = height / Math.max(cycle, station.load / 2) / station.workplaces;
  const tasks = station.tasks.map((own) => {
    const pixels = Math.max(3, own.time * scale);
    const lines = Math.floor((pixels - 1) / (LINE - 2));
    const node = task(own, { height: `${pixels}px`, "--lines": lines });
    return lines > 0 ? node : fill(node); // no room for text
  });
  const walk = element("div.walk", { title: `Crossing the U, ${time(station.walk)}`, style: { height: `${station.walk * scale}px` } });
  const caption = station.kind === "new" ? element("b", {}, "New") : [element("b", {}, `Station ${station.number}`), element("span.load", {}, number(station.load))];
  return element(`div.station.${station.kind}`, { style: { "--cycle": `${height}px`, "--details": details } },
    element("div.stack", {}, tasks, station.walk > 0 && walk, legsOf(panel).map((side) => place(station.number, side, panel.shape === "u" && side))),
    element("div.caption", {}, caption),
    element("div", {}, station.details.map((text) => element("div.detail", { title: text }, text))),
  );
}

// High enough for the names of four tasks in five.
function cycleHeight(panel, cycle) {
  const times = panel.stations.flatMap((station) => station.tasks.map((task) => task.time / station.workplaces));
  const short = times.sort((a, b) => a - b)[Math.floor(times.length / 5)];
  const [lowest, highest] = panel.stations.length <= ONE_ROW ? [1.5 * LOWEST, HIGHEST] : [LOWEST, 0.6 * HIGHEST];
  const crowded = (LINE * 1.3 * times.length) / panel.stations.length;
  return STEP * Math.ceil(Math.max(lowest, crowded, Math.min(highest, (LINE * cycle) / (short || cycle))) / STEP);
}
