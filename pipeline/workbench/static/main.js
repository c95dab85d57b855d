// Start here: the header, the tabs, and keeping up with the server.

import { counted, find, findAll, number } from "./dom.js";
import "./files.js";
import "./line/goal.js";
import { showProgress } from "./line/panels.js";
import "./line/inspector.js";
import "./line/moving.js";
import "./sheet/sheet.js";
import "./line/tools.js";
import "./line/rounds.js";

import { act, address, ask, inTurn, onChange, state, update, warn } from "./state.js";

const PULSE_MS = 300;

onChange(() => {
  const view = state.view;
  find("#name").textContent = view?.name ?? "";
  find("#totals").textContent = view ? totals(view.reading) : "";
  document.title = view ? `${view.name} – linelab` : "linelab";
  for (const button of findAll("[data-tab]")) {
    const tab = button.dataset.tab;
    button.setAttribute("aria-pressed", tab === state.tab);
    button.disabled = tab !== "files" && !view;
    find(`#${tab}`).hidden = tab !== state.tab;
  }
  find("[data-tab=sheet]").classList.toggle("faulty", Boolean(view?.reading.faults.length));
  for (const direction of ["undo", "redo"]) {
    const button = find(`#${direction}`);
    button.disabled = !view?.[direction];
    button.title = view?.[direction] ? `${button.textContent} ${view[direction]}` : "";
  }
});

function totals({ tasks, work, unit, faults }) {
  return tasks === null ? counted(faults.length, "fault") : `${counted(tasks, "task")}, ${`${number(work)} ${unit ?? ""}`.trim()} of work`;
}

find("#alert").onclick = () => warn(null);
for (const button of findAll("[data-tab]")) button.onclick = () => update({ tab: button.dataset.tab });
for (const direction of ["undo", "redo"]) find(`#${direction}`).onclick = () => act(`history/${direction}`);

document.addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.target.matches("input:not([type=checkbox])")) return;
  const key = event.key.toLowerCase();
  if (key !== "z" && key !== "y") return;
  event.preventDefault();
  find(key === "y" || event.shiftKey ? "#redo" : "#undo").click();
});

// The address names the file after its #, so a reload or a second tab finds it again.
async function openFromAddress() {
  const id = location.hash.slice(1) || (await ask("api/files"))[0]?.id;
  update({ id: null, view: null, selected: null, tab: "files" });
  if (!id) return;
  const view = await ask(`api/files/${encodeURIComponent(id)}/view`);
  history.replaceState(null, "", `#${id}`);
  const isUnderWay = view.panels.some((panel) => panel.stations) || Object.keys(view.solving).length > 0;
  update({ id, view, tab: isUnderWay ? "line" : "sheet" });
}

async function catchUp() {
  if (state.view) update({ view: await ask(address("view")) });
}

// Outside the queue, so that no edit waits for it.
async function keepUp() {
  if (state.view && !document.hidden) {
    const pulse = await ask(address("pulse")).catch(() => null);
    if (state.view && pulse?.revision === state.view.revision) showProgress(pulse.solving);
    else await inTurn(() => (pulse?.revision <= state.view?.revision ? null : catchUp()));
  }
  setTimeout(keepUp, PULSE_MS);
}

window.addEventListener("hashchange", () => inTurn(openFromAddress));
inTurn(openFromAddress).then(keepUp);
