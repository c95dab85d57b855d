// The bar under the goal: finding a task, marking people absent, and loading today's balance.

import { element, find, findAll, refill } from "../dom.js";
import { sections } from "./panels.js";
import { act, change, onChange, state, update } from "../state.js";

let turn = 0; // among the tasks that were found

const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

function search() {
  const text = plain(find("#search").value.trim());
  const words = text.split(/\s+/);
  const matches = [...state.tasks.values()].filter((task) => words.every((word) => plain(`${task.id} ${task.name ?? ""}`).includes(word)));
  const found = text ? matches.sort((a, b) => (plain(b.id) === text) - (plain(a.id) === text)) : [];
  const task = found[turn % found.length];
  find("#found").textContent = task ? `${(turn % found.length) + 1} of ${found.length}${found.length > 1 ? "; Enter for the next" : ""}` : text && "No such task";
  if (!task) return;
  const shown = Object.values(sections).filter((section) => !section.hidden);
  const node = shown.flatMap((section) => findAll(".chart .task", section)).find((own) => own.dataset.key === task.id);
  update({ selected: { shape: (node?.closest(".panel") ?? shown[0]).dataset.shape, id: task.id } });
  node?.scrollIntoView({ block: "center" });
}

find("#search").oninput = () => ((turn = 0), search());
find("#search").addEventListener("keydown", (event) => event.key === "Enter" && (turn++, search()));

export const markAbsent = (name, is_absent) => change({ kind: "absent", name, is_absent }).then(() => update({}));

onChange(() => {
  if (!state.view || state.tab !== "line") return;
  const { people, goal } = state.view;
  const absent = goal.absent.filter((name) => people.includes(name));
  const box = (name) => element("input", { type: "checkbox", "data-key": name, checked: absent.includes(name), onchange: (event) => markAbsent(name, event.target.checked) });
  find("#absent").hidden = people.length === 0;
  find("#absent summary").textContent = `Absent: ${absent.join(", ") || "nobody"}`;
  if (find("#absent").open) refill(find("#absent .menu"), people.map((name) => element("label", {}, box(name), ` ${name}`)));
});

find("#absent").ontoggle = () => update({});
document.addEventListener("pointerdown", (event) => findAll("details:has(.menu)").forEach((own) => own.contains(event.target) || (own.open = false)));

find("#load-today").onclick = () => find("#today").click();
find("#today").onchange = (event) => {
  const [file] = event.target.files;
  if (file) act(`today?name=${encodeURIComponent(file.name)}`, file);
  event.target.value = "";
};
