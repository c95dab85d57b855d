// The precedence graph, from top to bottom and coloured by station. The server has put the tasks in rows.

import { element, part } from "../dom.js";
import { stationsOf, task } from "./parts.js";
import { state } from "../state.js";

const [PITCH, HEIGHT] = [76, 46]; // pixels
const WIDTH = 0.86; // of a column; long arcs run down the gaps
const LANES = 4; // in a gap
const NARROWEST = 3; // columns

export const precedenceGraph = (panel) => [part([state.view.line, panel.stations, panel.faults, panel.pins], () => drawing(panel))];

function drawing(panel) {
  const rows = state.view.line.graph;
  const columns = rows.reduce((most, row) => Math.max(most, row.length), NARROWEST);
  const spots = new Map(); // x is a percentage, as the chart's width is not known here
  rows.forEach((row, depth) =>
    row.forEach((id, index) => spots.set(id, { x: (100 * (Math.floor((columns - row.length) / 2) + index + 0.5)) / columns, y: depth * PITCH })),
  );
  const seats = new Map((panel.stations ? stationsOf(panel) : []).flatMap((station) => station.tasks.map((own) => [own.id, { ...own, station: station.number }])));
  const width = (100 * WIDTH) / columns;
  const nodes = [...spots].map(([id, { x, y }]) => {
    const seat = seats.get(id);
    const style = { left: `${x - width / 2}%`, top: `${y}px`, width: `${width}%`, height: `${HEIGHT}px` };
    if (!seat) return task({ ...state.tasks.get(id), time: state.tasks.get(id).modes[0].time }, style);
    style.background = `hsl(${(seat.station * 137.5) % 360} 60% 85%)`;
    return task(seat, style, `station ${seat.station}${seat.side === "back" ? ", back" : ""}`);
  });
  const broken = new Set(panel.faults?.map((fault) => JSON.stringify(fault.tasks)));
  const [arcs, heads] = [[], []];
  for (const { id, after } of state.tasks.values()) {
    [...after].sort((a, b) => spots.get(a).x - spots.get(b).x).forEach((before, index) => {
      // Arcs into one task end side by side, so that each head shows.
      const [from, to] = [spots.get(before), spots.get(id)];
      const [x, y, start] = [to.x + width * ((index + 1) / (after.length + 1) - 0.5), to.y - 6, from.y + HEIGHT];
      const [kind, ends] = [broken.has(JSON.stringify([id, before])) ? ".broken" : "", { "data-from": before, "data-to": id }];
      const isLong = to.y - from.y > PITCH;
      const aside = 0.5 + (1 - WIDTH) * (((arcs.length % LANES) + 1) / (LANES + 1) - 0.5);
      const lane = from.x + ((to.x > from.x || from.x < 100 / columns ? 100 : -100) * aside) / columns;
      const course = isLong
        ? `${bend(from.x, start, lane, from.y + PITCH)}V${to.y - PITCH + HEIGHT}${bend(lane, to.y - PITCH + HEIGHT, x, y)}`
        : bend(from.x, start, x, y);
      arcs.push(element(`path${kind}`, { d: `M${from.x} ${start}${course}`, ...ends }));
      heads.push(element(`i.head${kind}`, { style: { left: `${x}%`, top: `${y}px` }, ...ends }));
    });
  }
  const height = rows.length * PITCH;
  const lines = element("svg", { viewBox: `0 0 100 ${height}`, preserveAspectRatio: "none" }, arcs);
  return element("div.drawing", { style: { height: `${height}px` } }, lines, heads, nodes);
}

const bend = (x0, y0, x1, y1) => `C${x0} ${y0 + 16} ${x1} ${y1 - 16} ${x1} ${y1}`;
