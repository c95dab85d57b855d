// The file as it was understood, with its cells to edit and its reading to correct.

import { counted, element, fill, find, refill, select } from "./dom.js";
import { address, ask, change, inTurn, onChange, state, update } from "./state.js";

const FURTHER = "time of a further model";
const USES = [["task", "task"], ["header", "header"], ["passed over", "no task"]];
let place = { id: null }; // the file, and the sheet and row that were turned to
let drawn = null;
let grid = null;

onChange(() => {
  if (state.tab !== "sheet" || !state.view) return;
  if (place.id !== state.id) place = { id: state.id, sheet: null, row: 0 };
  const wanted = JSON.stringify([place, state.view.reading.version, state.view.goal.kind]);
  if (wanted !== drawn) inTurn(draw);
  drawn = wanted;
});

async function draw() {
  if (!state.view) return;
  const query = new URLSearchParams({ row: place.row, ...(place.sheet !== null && { sheet: place.sheet }) });
  grid = await ask(address(`grid?${query}`));
  const reading = state.view.reading;
  const typing = find("#grid input"); // someone who types quickly is in the next cell by now
  const typed = typing && { key: typing.parentNode.dataset.key, text: typing.value };
  if (typing) typing.onblur = null;
  const tab = (name) => element("button", { "aria-pressed": String(name === grid.name), onclick: () => turnTo(name, 0) }, name);
  fill(find("#sheets"), reading.sheets.length > 1 && reading.sheets.map(tab));
  refill(find("#grid"), grid && table(reading.faults.filter((fault) => fault.sheet === grid.name)));
  fill(find("#pages"), grid && grid.rows.length < grid.count && pager());
  refill(find("#account"), account(reading));
  await null; // until `refill` has put the focus back
  if (typed && cellAt(typed.key)) edit(cellAt(typed.key), typed.text);
}

function turnTo(sheet, row) {
  place = { id: state.id, sheet, row };
  update({});
}

function pager() {
  const [first, last] = [grid.rows[0].row, grid.rows.at(-1).row];
  return [
    element("button", { disabled: first === 0, onclick: () => turnTo(grid.name, first - 1) }, "Earlier rows"),
    ` ${first + 1} to ${last + 1} of ${grid.count} `,
    element("button", { disabled: last + 1 === grid.count, onclick: () => turnTo(grid.name, last + 1) }, "Later rows"),
  ];
}

function table(faults) {
  const edited = new Set(grid.edited.map(String));
  const faultAt = (row, column) =>
    faults.filter((fault) => fault.row === row && fault.column === column).map((fault) => fault.text).join("\n");
  const rows = grid.rows.map(({ row, use, cells }) => {
    const texts = grid.columns.map(({ letters, key }, column) => {
      const [at, fault] = [`${row},${column}`, faultAt(row, letters)];
      const classes = [fault && "fault", edited.has(at) && "edited", grid.has_tasks && !key && "unused"].filter(Boolean);
      return element(["td", ...classes].join("."), { "data-key": at, tabindex: at === `${grid.rows[0].row},0` ? 0 : -1, title: fault || null }, cells[column] ?? "");
    });
    const fault = faultAt(row, null);
    const heading = element(fault ? "th.fault" : "th", { title: fault || use?.[1] }, String(row + 1), cells.some(Boolean) && rowChoice(row, use?.[0]));
    return element("tr", { "data-use": use?.[0] }, heading, texts);
  });
  const headings = grid.columns.map((own, column) => element("th", {}, own.letters, columnChoice(own, column)));
  return element("table", {}, element("thead", {}, element("tr", {}, element("th"), headings)), element("tbody", {}, rows));
}

function columnChoice({ letters, key }, column) {
  if (!grid.may_have_tasks) return key && element("span", {}, key);
  const options = [[null, "not used"], ...[...grid.keys, FURTHER].map((own) => [own, own.replace("_", " ")])];
  const choose = (own) => change({ kind: "column", sheet: grid.name, column, key: own === FURTHER ? "time" : own, further: own === FURTHER });
  return select(`Column ${letters}`, options, key, choose);
}

function rowChoice(row, use) {
  if (!grid.may_have_tasks) return null;
  const options = USES.some(([own]) => own === use) ? USES : [[use, use ?? "?"], ...USES];
  return select(`Row ${row + 1}`, options, use, (own) => change({ kind: "row", sheet: grid.name, row, use: own }));
}

function account(reading) {
  const list = (name, items) => items.length > 0 && element(`ul.${name}`, {}, items.map((item) => element("li", {}, item)));
  const located = (fault) => (fault.row === null ? fault.text : element("button.link", { onclick: () => goTo(fault) }, fault.text));
  return [
    reading.faults.length > 0
      ? element("h2.bad", {}, counted(reading.faults.length, "fault"))
      : [element("h2", {}, `${counted(reading.tasks, "task")}, no faults`), element("button.primary", { onclick: () => update({ tab: "line" }) }, "Go on to the line")],
    list("faults", reading.faults.map(located)),
    list("warnings", reading.warnings),
    grid && element("p.muted", {}, "Click a cell to edit it. Your own file stays as it is."),
    grid && !reading.is_table && element("p.muted", {}, "This file is no table, so it is shown as the workbook that linelab would write."),
    state.view.goal.kind && element("p.message", {}, "The goal that you set for the line replaces this file's cycle time. Empty its field to go back."),
    element("div.choices", {}, choices(reading)),
    list("notes", reading.notes),
  ];
}

function choices({ choices, sheets, is_table, has_stations }) {
  const choose = (changes) => change({ kind: "choose", choices: { ...choices, ...changes } });
  const field = (label, key, values, also = {}) =>
    element("label", {}, label, select(label, [[null, "as found"], ...values.map((value) => [value, value])], choices[key], (value) => choose({ [key]: value, ...also })));
  const named = sheets.filter((name) => name !== null);
  const afresh = { columns: [], rows: null, header_row: null };
  return [
    is_table && named.length > 1 && [field("Tasks on sheet", "sheet", named, afresh), field("Precedence on sheet", "precedence", [...named, "none"])],
    is_table && field("Decimal mark", "decimal", [".", ","]),
    named.length === 0 && field("Encoding", "encoding", ["utf-8", "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "cp949"]),
    has_stations && field("Its stations are", "stations", ["today's balance", "pins"]),
    field("Time unit", "time_unit", ["s", "min", "h", "tmu"]),
    (choices.columns.length > 0 || choices.rows || choices.header_row !== null) && element("button", { onclick: () => choose(afresh) }, "Find rows and columns afresh"),
  ];
}

function goTo(fault) {
  turnTo(fault.sheet, fault.row);
  inTurn(() => {
    const column = Math.max(0, grid.columns.findIndex((own) => own.letters === fault.column));
    cellAt(`${fault.row},${column}`)?.focus();
  });
}

const cellAt = (key) => find(`#grid td[data-key="${key}"]`);

function edit(cell, text = cell.textContent) {
  const [row, column] = cell.dataset.key.split(",").map(Number);
  const [before, sheet] = [cell.textContent, grid.name];
  const input = element("input", { "aria-label": `Cell ${grid.columns[column].letters}${row + 1}`, size: 1 });
  const finish = (isKept) => {
    input.onblur = null;
    cell.textContent = isKept ? input.value : before;
    if (isKept && input.value !== shownBefore) change({ kind: "cell", sheet, row, column, text: input.value });
  };
  input.value = before.replaceAll("\n", "; "); // an input has one line
  const shownBefore = input.value;
  if (text !== before) input.value = text;
  input.onblur = () => finish(true);
  input.onkeydown = (event) => {
    const next = { Enter: [row + 1, column], Tab: [row, column + (event.shiftKey ? -1 : 1)], Escape: [row, column] }[event.key];
    if (!next) return;
    event.preventDefault();
    event.stopPropagation();
    finish(event.key !== "Escape");
    (cellAt(next.join()) ?? cell).focus();
  };
  cell.append(input);
  input.focus();
  if (text === before) input.select();
}

find("#grid").addEventListener("click", (event) => event.target.matches("td") && edit(event.target));
find("#grid").addEventListener("keydown", (event) => {
  if (!event.target.matches("td") || event.ctrlKey || event.metaKey) return;
  const [row, column] = event.target.dataset.key.split(",").map(Number);
  const next = { ArrowUp: [row - 1, column], ArrowDown: [row + 1, column], ArrowLeft: [row, column - 1], ArrowRight: [row, column + 1] }[event.key];
  if (next) cellAt(next.join())?.focus();
  else if (event.key === "Enter" || event.key === "F2") edit(event.target);
  else if (event.key === "Delete" || event.key.length === 1) edit(event.target, event.key === "Delete" ? "" : event.key);
  else return;
  event.preventDefault();
});
