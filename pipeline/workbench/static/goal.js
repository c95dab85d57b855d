// The bar above the layouts: what to solve for, and which chart to show.

import { find, findAll } from "./dom.js";
import { act, change, onChange, state, time, update } from "./state.js";

const form = find("#goal");
const fields = form.elements;
let filledFrom = null;
let saved = Promise.resolve(true);

onChange(() => {
  const view = state.view;
  find("#charts").hidden = state.tab !== "line";
  if (!view) return;
  const source = JSON.stringify([view.id, view.goal, view.line?.cycle_time, view.line?.stations, view.line?.max_workplaces]);
  if (source !== filledFrom) fillForm(view);
  filledFrom = source;
  showKind();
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

function fillForm({ goal, line }) {
  fields.kind.value = goal.kind ?? (line?.stations ? "stations" : "cycle_time");
  fields.value.value = goal.kind ? goal.value : (line?.stations ?? line?.cycle_time ?? "");
  fields.working_time.value = goal.working_time || (line?.working_time ?? "");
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
  const [kind, value] = [fields.kind.value, fields.value.value.trim().replace(/^(\d+),(\d\d?)$/, "$1.$2")];
  const isTheFiles = value === "" || (!goal.kind && value === String(line?.[kind]));
  const workplaces = fields.max_workplaces.value === "" ? null : Number(fields.max_workplaces.value);
  return {
    kind: isTheFiles ? null : kind,
    value: isTheFiles ? "" : value,
    working_time: kind === "demand" && !isTheFiles ? fields.working_time.value.trim() : "",
    max_workplaces: goal.max_workplaces === null && workplaces === (line?.max_workplaces ?? 1) ? null : workplaces,
    even: fields.even.checked,
    time_limit: Number(fields.time_limit.value),
  };
}

function save() {
  const goal = goalOfForm();
  if (JSON.stringify(goal) === JSON.stringify(state.view.goal)) return saved.then(() => true);
  return (saved = change({ kind: "goal", goal }));
}

form.onchange = (event) => {
  if (event.target === fields.kind) {
    fields.value.value = "";
    showKind();
    fields.value.focus();
  } else if (fields.kind.value !== "demand" || fields.working_time.value) save();
};

form.onsubmit = async (event) => {
  event.preventDefault();
  if (!(await save())) return;
  fillForm(state.view);
  act(state.widened ? `solve?shape=${state.widened}` : "solve");
};

find("#stop").onclick = () => act("stop");
for (const button of findAll("[data-chart]")) button.onclick = () => update({ chart: button.dataset.chart });
