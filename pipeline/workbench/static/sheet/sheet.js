// The file as it was understood, with its reading to correct. `cells.js` has the typing.

import { attachCells, editedRow, focusCell, unsavedOn } from "./cells.js";
import { counted, element, fill, find, part, redraw, refill, select } from "../dom.js";
import { address, ask, change, inTurn, onChange, state, update } from "../state.js";

const FURTHER = "time of a further model";
const USES = [["task", "task"], ["header", "header"], ["passed over", "no task"]];
let place = { id: null }; // the file, and the sheet and row that were turned to
let drawn = null;
let isDrawDue = false;
let grid = null;

const [head, body] = [element("thead"), element("tbody")];
find("#grid").append(element("table", {}, head, body));
attachCells({ grid: () => grid, paint, turnTo, reload });

onChange(() => {
  if (state.tab !== "sheet" || !state.view) return;
  if (place.id !== state.id) place = { id: state.id, sheet: null, row: 0 };
  const wanted = JSON.stringify([place, state.view.reading.version, state.view.goal.kind]);
  if (wanted !== drawn) reload();
  drawn = wanted;
});

// After all edits that are on their way. Says whether it went well.
function reload() {
  isDrawDue = true;
  return inTurn(() => isDrawDue && draw());
}

async function draw() {
  if (!state.view) return;
  const query = new URLSearchParams({ row: place.row, ...(place.sheet !== null && { sheet: place.sheet }) });
  grid = await ask(address(`grid?${query}`));
  isDrawDue = false;
  if (!state.view) return; // another file is being opened
  const reading = state.view.reading;
  const tab = (name) => element("button", { "aria-pressed": String(name === grid.name), onclick: () => turnTo(name, 0) }, name);
  fill(find("#sheets"), reading.sheets.length > 1 && reading.sheets.map(tab));
  fill(find("#pages"), grid && grid.rows.length < grid.count && pager());
  refill(find("#account"), account(reading));
  paint();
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

// The grid with what was typed since. There is always a spare row and a spare column, however far the server lags.
function paint() {
  find("#grid").hidden = !grid;
  if (!grid || !state.view) return;
  const typed = unsavedOn(grid.name);
  const reach = (key, known) => Math.max(known, ...[...typed.values()].map((own) => own[key] + 2));
  const width = Math.min(grid.most_columns, reach("column", grid.columns.length));
  const columns = Array.from({ length: width }, (_, column) => grid.columns[column] ?? { letters: lettersOf(column), key: null });
  const rows = [...grid.rows];
  if (rows.at(-1).row + 1 === grid.count) {
    for (let row = grid.count, end = reach("row", 0); row < end; row++) rows.push({ row, cells: [] });
  }
  const faults = state.view.reading.faults.filter((fault) => fault.sheet === grid.name);
  const edited = new Set(grid.edited.map(String));
  const headings = () => element("tr", {}, element("th"), columns.map((own, column) => element("th", {}, own.letters, columnChoice(own, column))));
  redraw(head, [part([state.id, grid.name, grid.may_have_tasks, grid.keys, columns, state.view.revision], headings)]);
  redraw(body, rows.map((own, index) => {
    const cells = columns.map((column, k) => cellOf(own, column, k, faults, edited, typed));
    const from = [grid.name, grid.may_have_tasks, own.row, own.use, own.number, own.is_hidden, faultAt(faults, own.row, null), cells];
    return own.row === editedRow() ? body.children[index] : part(from, () => rowOf(own, cells, faults));
  }));
}

const lettersOf = (column) => (column >= 26 ? lettersOf(Math.floor(column / 26) - 1) : "") + String.fromCharCode(65 + (column % 26));
const faultAt = (faults, row, column) => faults.filter((fault) => fault.row === row && fault.column === column).map((fault) => fault.text).join("\n");

function cellOf({ row, cells }, { letters, key }, column, faults, edited, typed) {
  const [at, fault] = [`${row},${column}`, faultAt(faults, row, letters)];
  const own = typed.get(at);
  const classes = own ? [own.hasFailed ? "unsaved" : "saving"] : [fault && "fault", edited.has(at) && "edited", grid.has_tasks && !key && "unused"];
  return { at, classes: classes.filter(Boolean), title: own?.hasFailed ? "Not saved" : fault, text: own?.text ?? cells[column] ?? "" };
}

function rowOf({ row, use, number, is_hidden }, cells, faults) {
  const fault = faultAt(faults, row, null);
  const rounded = (text) => (/^-?\d+\.\d{7,}$/.test(text) ? String(Number(Number(text).toPrecision(6))) : text);
  const texts = cells.map(({ at, classes, title, text }) =>
    element(["td", ...classes].join("."), { "data-key": at, "data-text": text, tabindex: at === `${grid.rows[0].row},0` ? 0 : -1, title: title || null }, rounded(text)),
  );
  const label = is_hidden ? element("i", { title: "Hidden or filtered out in your file" }, `${row + 1} (hidden)`) : String(row + 1);
  const heading = element(fault ? "th.fault" : "th", { title: fault || use?.[1] }, label, cells.some((own) => own.text) && rowChoice(row, use?.[0], number));
  return element("tr", { "data-use": use?.[0] }, heading, texts);
}

function columnChoice({ letters, key }, column) {
  if (!grid.may_have_tasks) return key && element("span", {}, key);
  const options = [[null, "not used"], ...[...grid.keys, FURTHER].map((own) => [own, own.replace("_", " ")])];
  const choose = (own) => change({ kind: "column", sheet: grid.name, column, key: own === FURTHER ? "time" : own, further: own === FURTHER });
  return select(`Column ${letters}`, options, key, choose);
}

// Where the tasks have no ids, the choice shows the number by which lists name the task.
function rowChoice(row, use, number) {
  if (!grid.may_have_tasks) return null;
  const uses = USES.map(([own, label]) => [own, own === "task" && number ? `task ${number}` : label]);
  const options = USES.some(([own]) => own === use) ? uses : [[use, use ?? "?"], ...uses];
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
    grid && element("p.muted", {}, "Click a cell to edit it, or paste a block. “No task” beside a row removes its task. Your own file stays as it is."),
    grid && !reading.is_table && element("p.muted", {}, "This file is no table, so it is shown as the workbook that linelab would write."),
    state.view.goal.kind && element("p.message", {}, "The goal that you set for the line replaces this file's cycle time. Empty its field to go back."),
    element("div.choices", {}, choices(reading)),
    list("notes", reading.notes),
  ];
}

function choices({ choices, sheets, is_table, is_settled, has_stations }) {
  const choose = (changes, afresh = false) => change({ kind: "choose", choices: { ...choices, ...changes }, afresh });
  const field = (label, key, values, also = {}) =>
    element("label", {}, label, select(label, [[null, "as found"], ...values.map((value) => [value, value])], choices[key], (value) => choose({ [key]: value, ...also })));
  const named = sheets.filter((name) => name !== null);
  const afresh = { columns: [], rows: null, header_row: null };
  return [
    is_table && named.length > 1 && field("Tasks on sheet", "sheet", named, afresh),
    is_table && field("Precedence on sheet", "precedence", [...(named.length > 1 ? named : []), "none"]),
    is_table && field("Decimal mark", "decimal", [".", ","]),
    named.length === 0 && field("Encoding", "encoding", ["utf-8", "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "cp949"]),
    has_stations && field("Its stations are", "stations", ["today's balance", "pins"]),
    field("Time unit", "time_unit", ["s", "min", "h", "tmu"]),
    is_table && (is_settled || choices.columns.length > 0 || choices.rows || choices.header_row !== null) && element("button", { onclick: () => choose(afresh, true) }, "Find rows and columns afresh"),
  ];
}

function goTo(fault) {
  turnTo(fault.sheet, fault.row);
  inTurn(() => focusCell(fault.row, Math.max(0, grid.columns.findIndex((own) => own.letters === fault.column))));
}
