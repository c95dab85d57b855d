// A stack of tasks for each station, against the cycle time. A long line wraps into several rows.

import { element, fill, part } from "../dom.js";
import { legsOf, place, stationsOf, task } from "./parts.js";
import { state, time } from "../state.js";

const LINE = 15; // pixels that a name needs
const [LOWEST, HIGHEST] = [200, 520]; // of the cycle time
const STEP = 40; // so that a move seldom changes the height
const ONE_ROW = 7; // stations, which may then be taller

const beyondName = () => (state.view.line.on_time ? "margin to end on time" : "heaviest model");

export function yamazumi(panel) {
  const [cycle, stations] = [panel.cycle_time || 1, stationsOf(panel)];
  const sizes = { cycle, height: cycleHeight(panel, cycle), details: Math.max(...stations.map((own) => own.details.length)) };
  const legs = panel.shape === "u" && [element("i.front"), "front leg", element("i.back"), "back leg"];
  const line = `cycle time ${time(panel.cycle_time)}`;
  const moved = panel.changes?.moves.length > 0 && [element("i.moved"), "moved"];
  const keys = [["walk", "crossing"], ["beyond", beyondName()]].filter(([key]) => stations.some((own) => own[key] > 0));
  if (stations.some((own) => own.lanes?.some((lane) => lane.setups.length > 0))) keys.push(["walk", "setup or walk"]);
  return [
    part([line, keys, Boolean(moved)], () => element("p.legend", {}, element("i.cycle"), line, legs, moved, keys.map(([key, text]) => [element(`i.${key}`), text]))),
    ...stations.map((station) => part([station, sizes], () => column(panel, station, sizes))),
  ];
}

function column(panel, station, { cycle, height, details }) {
  // A parallel station is drawn as each workplace has it. Beyond two cycles, a stack grows ever more slowly.
  const cycles = station.load / cycle;
  const squeeze = cycles > 2 ? (2 + Math.log(cycles - 1)) / cycles : 1;
  const scale = (squeeze * height) / cycle / station.workplaces;
  const tasks = station.tasks.map((own) => {
    const pixels = Math.max(3, own.time * scale);
    const lines = Math.floor((pixels - 1) / (LINE - 2));
    const node = task(own, { height: `${pixels}px`, "--lines": lines > 3 ? lines - 1 : lines });
    if (station.lanes) node.style.bottom = `${own.start * scale}px`;
    node.classList.toggle("tall", lines > 3); // its time gets a line of its own
    return lines > 0 ? node : fill(node); // no room for text
  });
  const lane = ({ post, setups }) =>
    element("div.lane", { style: { height: `${station.load * scale}px` } },
      tasks.filter((_, index) => station.tasks[index].post === post),
      setups.map((own) => element("div.walk", { title: `Setup or walk, ${time(own.time)}`, style: { bottom: `${own.start * scale}px`, height: `${own.time * scale}px` } })),
    );
  const stacked = station.lanes ? element("div.lanes", {}, station.lanes.map(lane)) : tasks;
  const walk = element("div.walk", { title: `Crossing the U, ${time(station.walk)}`, style: { height: `${station.walk * scale}px` } });
  const caption = station.kind === "new" ? element("b", {}, "New") : [element("b.number", { title: "Station" }, String(station.number)), element("span.load", { title: "Load" }, time(station.load))];
  const beyond = element("div.beyond", { title: `What the ${beyondName()} adds`, style: { height: `${station.beyond * scale}px` } });
  return element(`div.station.${station.kind}`, { style: { "--cycle": `${height}px`, "--details": details } },
    element("div.stack", {}, stacked, station.walk > 0 && walk, station.beyond > 0 && beyond, legsOf(panel).map((side) => place(station.number, side, panel.shape === "u" && side))),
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
