// The precedence graph, from top to bottom and coloured by station. The server has put the tasks in rows.

import { element } from "./dom.js";
import { taskDrawer } from "./parts.js";
import { state } from "./state.js";

const [PITCH, HEIGHT] = [76, 46]; // pixels
const WIDTH = 0.92; // of a column
const NARROWEST = 4; // columns

export function precedenceGraph(panel) {
  const rows = state.view.line.graph;
  const columns = rows.reduce((most, row) => Math.max(most, row.length), NARROWEST);
  const spots = new Map(); // x is a percentage, as the chart's width is not known here
  rows.forEach((row, depth) =>
    row.forEach((id, index) => spots.set(id, { x: (100 * ((columns - row.length) / 2 + index + 0.5)) / columns, y: depth * PITCH })),
  );
  const seats = new Map(panel.stations?.flatMap((station) => station.tasks.map((task) => [task.id, { ...task, station: station.number }])));
  const [drawTask, width] = [taskDrawer(panel), (100 * WIDTH) / columns];
  const nodes = [...spots].map(([id, { x, y }]) => {
    const seat = seats.get(id);
    const style = { left: `${x - width / 2}%`, top: `${y}px`, width: `${width}%`, height: `${HEIGHT}px` };
    if (!seat) return drawTask({ id, time: state.tasks.get(id).modes[0].time }, style);
    style.background = `hsl(${(seat.station * 137.5) % 360} 60% 85%)`;
    return drawTask(seat, style, `station ${seat.station}${seat.side === "back" ? ", back" : ""}`);
  });
  const broken = new Set(panel.faults?.map((fault) => JSON.stringify(fault.tasks)));
  const [arcs, heads] = [[], []];
  for (const { id, after } of state.tasks.values()) {
    [...after].sort((a, b) => spots.get(a).x - spots.get(b).x).forEach((before, index) => {
      // Arcs into one task end side by side, so that each head shows.
      const [from, to] = [spots.get(before), spots.get(id)];
      const [x, y, start] = [to.x + width * ((index + 1) / (after.length + 1) - 0.5), to.y - 6, from.y + HEIGHT];
      const [kind, ends] = [broken.has(JSON.stringify([id, before])) ? ".broken" : "", { "data-from": before, "data-to": id }];
      arcs.push(element(`path${kind}`, { d: `M${from.x} ${start}C${from.x} ${start + 16} ${x} ${y - 16} ${x} ${y}`, ...ends }));
      heads.push(element(`i.head${kind}`, { style: { left: `${x}%`, top: `${y}px` }, ...ends }));
    });
  }
  const height = rows.length * PITCH;
  const lines = element("svg", { viewBox: `0 0 100 ${height}`, preserveAspectRatio: "none" }, arcs);
  return element("div.graph", { style: { height: `${height}px` } }, lines, heads, nodes);
}
