// The tasks as a U cell: its operators' rounds for each demand, and the way to their sheets.

import { counted, element, fill, find, number } from "../dom.js";
import { act, address, onChange, state } from "../state.js";

const findRounds = () => act(`rounds?crossing=${!find("#no-crossing").checked}`);

find("#find-rounds").onclick = findRounds;
find("#no-crossing").onchange = () => state.view?.rounds && findRounds();

onChange(() => {
  const rounds = state.view?.rounds;
  find("#rounds").hidden = !rounds;
  if (rounds?.cases) find("#no-crossing").checked = !rounds.crossing;
  if (rounds) fill(find("#rounds"), element("h2", {}, "Rounds in a cell"), content(rounds));
});

function content({ is_running, error, cases }) {
  if (is_running) return element("p", {}, "Looking for the rounds…");
  if (error) return element("p", {}, `There are none: ${error}.`);
  const hasSheets = cases.some((own) => own.rounds.length > 0);
  return [element("table", {}, cases.map(row)), hasSheets && element("a", { href: address("rounds"), target: "_blank" }, "The floor plans, and a sheet for each round, to print")];
}

function row({ name, status, operators, cycle_time, rounds, output, note }) {
  const title = element("th", {}, name, name && cycle_time && ", ", cycle_time && `cycle time ${number(cycle_time)}`);
  if (operators === null) return element("tr", {}, title, element("td", { colspan: 3 }, `${status}: ${note}`));
  const routes = rounds.map((own) => `Operator ${own.operator}: ${own.stops.map((stop) => stop.station).join(" → ")}`);
  return element("tr", {},
    title,
    element("td", {}, element("strong", {}, counted(operators, "operator")), `, ${status}`),
    element("td", {}, `${number(Number(output.toPrecision(4)))} a day, simulated`),
    element("td.routes", {}, routes.map((text) => element("span", {}, text)), note && element("span.muted", {}, `Note: ${note}.`)),
  );
}
