// The bar above the layouts: what to solve for, and which chart to show.

import { counted, find, findAll } from "../dom.js";
import { act, change, onChange, state, time, update, warn } from "../state.js";

const form = find("#goal");
const fields = form.elements;
let filledFrom = null;
let saved = Promise.resolve(true);

onChange(() => {
  const view = state.view;
  find("#charts").hidden = state.tab !== "line";
  if (!view) return;
  const source = JSON.stringify([view.id, view.goal, view.line?.cycle_time, view.line?.stations, view.line?.max_workplaces, view.line?.working_hours]);
  if (source !== filledFrom) fillForm(view);
  filledFrom = source;
  showKind();
  // A line with posts or setups has no use for these. One that is still set stays, so that it can be cleared.
  const isTimed = Boolean(view.line?.is_timed);
  for (const node of [form.elements.max_workplaces.parentNode, find("#find-rounds"), find("#no-crossing").parentNode]) node.hidden = isTimed;
  form.elements.even.parentNode.hidden = isTimed && !view.goal.even;
  find("#asked").textContent = asked(view);
  find("#stop").disabled = Object.keys(view.solving).length === 0;
  find("#saving").textContent = saving(view);
  Object.assign(find("#problem"), { hidden: !view.problem, textContent: `Nothing to solve yet: ${view.problem}.` });
  for (const button of findAll("[data-chart]")) button.setAttribute("aria-pressed", button.dataset.chart === state.chart);
});

function saving(view) {
  if (view.saving === null) return "";
  const percent = `${Math.abs(view.saving).toFixed(1)}%`;
  if (view.saving === 0) return "Both as shown are equal";
  return view.saving > 0 ? `The U as shown saves ${percent}` : `The U as shown is ${percent} worse`;
}

// What the charts are drawn for, whatever the bar holds meanwhile.
function asked({ line }) {
  if (!line) return "";
  return line.stations ? `Shown for ${counted(line.stations, "station")}, at the shortest cycle time` : `Shown for a cycle time of ${time(line.cycle_time)}`;
}

const rounded = (value) => (value === null || value === undefined ? "" : String(Number(value.toPrecision(6))));
const kindInForce = ({ goal, line }) => goal.kind ?? (line?.stations ? "stations" : "cycle_time");
const filesDay = (line) => (line?.working_hours ? `${rounded(line.working_hours)}h` : "");

function fillForm({ goal, line }) {
  fields.kind.value = kindInForce({ goal, line });
  fields.value.value = goal.kind ? goal.value : rounded(line?.stations ?? line?.cycle_time);
  fields.working_time.value = goal.working_time || filesDay(line);
  fields.max_workplaces.value = goal.max_workplaces ?? line?.max_workplaces ?? 1;
  fields.even.checked = goal.even;
  fields.time_limit.value = goal.time_limit;
}

function showKind() {
  find("#day").hidden = fields.kind.value !== "demand";
  const { goal, line } = state.view;
  find("#takt").textContent = goal.kind === "demand" && line ? `: a cycle time of ${time(line.cycle_time)}` : "";
  find("#unit").textContent = fields.kind.value === "cycle_time" ? (state.view.line?.unit ?? "") : "";
}

// What was left as the file has it stays the file's.
function goalOfForm() {
  const { goal, line } = state.view;
  const [kind, value] = [fields.kind.value, fields.value.value.trim()];
  const day = fields.working_time.value.trim();
  const isTheFiles = value === "" || (!goal.kind && value === rounded(line?.[kind]));
  const workplaces = fields.max_workplaces.value === "" ? null : Number(fields.max_workplaces.value);
  return {
    kind: isTheFiles ? null : kind,
    value: isTheFiles ? "" : value,
    working_time: kind === "demand" && !isTheFiles && (goal.working_time || day !== filesDay(line)) ? day : "",
    max_workplaces: goal.max_workplaces === null && workplaces === (line?.max_workplaces ?? 1) ? null : workplaces,
    even: fields.even.checked,
    absent: goal.absent,
    time_limit: Number(fields.time_limit.value),
  };
}

// A goal that is refused leaves the bar, so that the bar never shows another than the charts.
async function save() {
  const goal = goalOfForm();
  if (JSON.stringify(goal) !== JSON.stringify(state.view.goal)) saved = change({ kind: "goal", goal });
  const [awaited, isSaved] = [saved, await saved];
  if (awaited === saved) saved = Promise.resolve(true);
  if (!isSaved) showGoalInForce();
  return isSaved;
}

function showGoalInForce() {
  fillForm(state.view);
  showKind();
}

// So does one that was left half typed.
form.addEventListener("focusout", async (event) => {
  if (form.contains(event.relatedTarget) || !document.hasFocus()) return;
  await saved;
  if (state.view && !form.contains(document.activeElement)) showGoalInForce();
});

form.onchange = (event) => {
  if (event.target === fields.kind) {
    fields.value.value = "";
    warn(null);
    showKind();
    fields.value.focus();
  } else if (fields.kind.value !== "demand" || (fields.working_time.value && fields.value.value) || kindInForce(state.view) === "demand") save();
};

form.onsubmit = async (event) => {
  event.preventDefault();
  if (fields.value.value.trim() === "" && fields.kind.value !== kindInForce(state.view)) return fields.value.focus();
  const lacksADay = fields.kind.value === "demand" && fields.value.value.trim() !== "" && fields.working_time.value.trim() === "";
  if (lacksADay && document.activeElement === fields.value) return fields.working_time.focus();
  if (!(await save())) return;
  showGoalInForce();
  act(state.widened ? `solve?shape=${state.widened}` : "solve");
};

find("#stop").onclick = () => act("stop");
for (const button of findAll("[data-chart]")) button.onclick = () => update({ chart: button.dataset.chart });
