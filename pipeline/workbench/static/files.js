// Bringing a file, and those that were opened before.

import { counted, element, fill, find } from "./dom.js";
import { ask, inTurn, onChange, state, update, warn } from "./state.js";

function show(id) {
  history.pushState(null, "", `#${id}`);
  window.dispatchEvent(new HashChangeEvent("hashchange"));
}

function upload(file) {
  if (!file) return;
  inTurn(async () => {
    const { id } = await ask(`api/files?name=${encodeURIComponent(file.name)}`, { method: "POST", body: file });
    warn(null);
    show(id);
  });
}

function forget(file) {
  if (!confirm(`Delete the edits of ${file.name}? Your own file stays.`)) return;
  inTurn(async () => {
    await ask(`api/files/${file.id}`, { method: "DELETE" });
    if (file.id === state.id) history.replaceState(null, "", location.pathname);
    update(file.id === state.id ? { id: null, view: null } : {});
  });
}

async function listRecent() {
  const rows = (await ask("api/files")).map((file) =>
    element("tr", {},
      element("td", {}, element("button.link", { onclick: () => show(file.id) }, file.name)),
      element("td", {}, new Date(file.opened * 1000).toLocaleString()),
      element("td", {}, counted(file.steps, "step")),
      element("td", {}, element("button", { onclick: () => forget(file) }, "Forget")),
    ),
  );
  fill(find("#recent"), rows.length > 0 && [element("h2", {}, "Opened before"), element("table", {}, rows)]);
}

onChange(() => state.tab === "files" && inTurn(listRecent));

find("#chooser").onchange = (event) => {
  upload(event.target.files[0]);
  event.target.value = "";
};
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  event.preventDefault();
  upload(event.dataTransfer.files[0]);
});
