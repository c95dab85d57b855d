// Typing and pasting in the sheet's cells. A cell shows as saved only once the server has it.

import { counted, element, find } from "../dom.js";
import { change, inTurn, onChange, state } from "../state.js";

const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
let sheet = null; // what `sheet.js` offers: grid(), paint(), turnTo() and reload()
let blocks = []; // on their way or failed, oldest first: {id, sheet, row, column, texts, hasFailed}
let editing = null; // {row, column, finish}
let firstColumn = null; // where a run of Tabs began, to which Enter returns

export const attachCells = (own) => (sheet = own);
export const editedRow = () => editing?.row;
const cellAt = (row, column) => find(`#grid td[data-key="${row},${column}"]`);
const placeOf = (cell) => cell.dataset.key.split(",").map(Number);

export function unsavedOn(name) {
  const cells = new Map();
  for (const block of blocks.filter((own) => own.id === state.id && own.sheet === name)) {
    block.texts.forEach((texts, down) =>
      texts.forEach((text, across) => {
        const [row, column] = [block.row + down, block.column + across];
        cells.set(`${row},${column}`, { row, column, text, hasFailed: block.hasFailed });
      }),
    );
  }
  return cells;
}

export function focusCell(row, column) {
  const grid = sheet.grid();
  if (cellAt(row, column)) return cellAt(row, column).focus();
  if (row < 0 || row >= grid.count || cellAt(row, 0)) return;
  document.activeElement.blur(); // keys that come before the other page must land in no cell
  sheet.turnTo(grid.name, row);
  inTurn(() => cellAt(row, column)?.focus());
}

async function save(block) {
  const { row, column, texts } = block;
  const isOneCell = texts.length === 1 && texts[0].length === 1;
  const isTheSameCell = (own) => own.hasFailed && own.sheet === block.sheet && own.row === row && own.column === column;
  blocks = [...blocks.filter((own) => own !== block && !(isTheSameCell(own) && own.texts.flat().length === 1)), block];
  block.hasFailed = false;
  show();
  const what = isOneCell ? { kind: "cell", text: texts[0][0] } : { kind: "block", texts };
  block.hasFailed = !(await change({ ...what, sheet: block.sheet, row, column }));
  if (!block.hasFailed) {
    await sheet.reload();
    blocks = blocks.filter((own) => own !== block);
  }
  show();
}

const put = (row, column, texts) => save({ id: state.id, sheet: sheet.grid().name, row, column, texts });
const failed = () => blocks.filter((own) => own.hasFailed && own.id === state.id);

function show() {
  sheet.paint();
  showUnsaved();
}

function showUnsaved() {
  const count = failed().flatMap((own) => own.texts.flat()).length;
  find("#unsaved").hidden = count === 0;
  find("#unsaved span").textContent = `Not saved, and not part of the line: ${counted(count, "cell")} of the sheet.`;
}

onChange(showUnsaved);
find("#retry").onclick = () => failed().forEach(save);
find("#discard").onclick = () => {
  blocks = blocks.filter((own) => !failed().includes(own));
  show();
};
window.addEventListener("beforeunload", (event) => blocks.length > 0 && event.preventDefault());

// `text` is the key that began the edit, if one did. The arrow keys then leave the cell, as in a spreadsheet.
function edit(cell, text) {
  const [row, column] = placeOf(cell);
  const before = cell.dataset.text.replaceAll("\n", "; "); // an input has one line
  const input = element("input", { "aria-label": `Cell in row ${row + 1}, column ${column + 1}`, size: 1 });
  const finish = (isKept) => {
    editing = input.onblur = null;
    input.remove();
    if (isKept && input.value !== before) put(row, column, [[input.value]]);
    else sheet.paint();
  };
  editing = { row, column, finish };
  input.value = text ?? before;
  input.onblur = () => document.hasFocus() && finish(true);
  input.onkeydown = (event) => {
    const isLeaving = event.key in STEPS && (text !== undefined || STEPS[event.key][0] !== 0);
    if (event.isComposing || !(isLeaving || ["Enter", "Tab", "Escape"].includes(event.key))) return;
    event.preventDefault();
    event.stopPropagation();
    finish(event.key !== "Escape");
    focusCell(row, column);
    moveOn(event, row, column);
  };
  cell.append(input);
  input.focus();
  if (text === undefined) input.select();
}

function moveOn({ key, shiftKey }, row, column) {
  const start = firstColumn ?? column;
  firstColumn = key === "Tab" ? start : null;
  if (key === "Tab") focusCell(row, column + (shiftKey ? -1 : 1));
  else if (key === "Enter") focusCell(row + (shiftKey ? -1 : 1), start);
  else if (key in STEPS) focusCell(row + STEPS[key][0], column + STEPS[key][1]);
}

// On the press, as the row may be drawn anew before the click.
find("#grid").addEventListener("mousedown", (event) => {
  if (!event.target.matches("td") || event.button !== 0) return;
  event.preventDefault();
  const [row, column] = placeOf(event.target);
  editing?.finish(true);
  firstColumn = null;
  edit(cellAt(row, column));
});

find("#grid").addEventListener("keydown", (event) => {
  const isCommand = (event.ctrlKey || event.metaKey) && !event.getModifierState("AltGraph");
  if (!event.target.matches("td") || isCommand) return;
  const [row, column] = placeOf(event.target);
  const isWithinARow = event.key === "Tab" && cellAt(row, column + (event.shiftKey ? -1 : 1));
  const endsARow = event.key === "Enter" && firstColumn !== null;
  if (event.key in STEPS || isWithinARow || endsARow) moveOn(event, row, column);
  else if (event.key === "Enter" || event.key === "F2") edit(event.target);
  else if (event.key === "Delete" || event.key === "Backspace") event.target.dataset.text && put(row, column, [[""]]);
  else if (event.key.length === 1) edit(event.target, event.key);
  else return;
  event.preventDefault();
});

document.addEventListener("paste", (event) => {
  const cell = document.activeElement.closest("#grid td");
  const texts = rowsOf(event.clipboardData.getData("text/plain"));
  if (!cell || texts.length === 0 || (editing && texts.flat().length === 1)) return;
  event.preventDefault();
  const [row, column] = placeOf(cell);
  editing?.finish(false);
  put(row, column, texts);
  focusCell(row, column);
});

// As spreadsheets copy cells: with tabs between them, and quotes around one that has several lines.
function rowsOf(text) {
  const rows = [[]];
  const whole = text.replace(/\r\n?/g, "\n").replace(/\n$/, "");
  for (const [, quoted, plain, end] of whole === "" ? [] : `${whole}\n`.matchAll(/(?:"((?:[^"]|"")*)"|([^\t\n]*))([\t\n])/gy)) {
    rows.at(-1).push(quoted?.replaceAll('""', '"') ?? plain);
    if (end === "\n") rows.push([]);
  }
  return rows.slice(0, -1);
}
