// The two layouts: each one's figures, verdict, chart, downloads and commands.

import { changeList, figures } from "./changes.js";
import { counted, element, fill, find, number, part, redraw } from "../dom.js";
import { floorPlan } from "./floor.js";
import { precedenceGraph } from "./graph.js";
import { act, address, change, onChange, panelOf, request, state, time, update, warn } from "../state.js";
import { yamazumi } from "./yamazumi.js";

const TITLES = { straight: "Straight", u: "U" };
const CHARTS = { yamazumi, floor: floorPlan, graph: precedenceGraph };
const DOWNLOADS = { balance: "The balance, as a workbook", line: "The line with its pins", report: "The offline report", before: "The balance before", draft: "This draft" };
const [MOST_FAULTS, MOST_KINDS] = [50, 3];

export const sections = Object.fromEntries(Object.keys(TITLES).map((shape) => [shape, makeSection(shape)]));

function makeSection(shape) {
  const section = find("#panel").content.firstElementChild.cloneNode(true);
  const onClick = (name, action) => find(name, section).addEventListener("click", action);
  section.dataset.shape = shape;
  find("h2", section).textContent = TITLES[shape];
  onClick(".widen", () => update({ widened: state.widened ? null : shape }));
  onClick(".repair", () => act(`solve?shape=${shape}&way=repair`));
  onClick(".improve", () => act(`solve?shape=${shape}&way=improve`));
  onClick(".free", () => change({ kind: "pin", shape, tasks: panelOf(shape).pins.map((pin) => pin.task), pinned: false }));
  onClick(".simulate", () => {
    const percent = find(".cv", section).value;
    act(`${shape}/simulate${percent === "" ? "" : `?cv=${percent / 100}`}`);
  });
  onClick(".downloads", () => (find(".actions details", section).open = false));
  return find("#panels").appendChild(section);
}

onChange(() => {
  for (const [shape, section] of Object.entries(sections)) {
    const panel = panelOf(shape);
    section.hidden = !panel || (state.widened !== null && state.widened !== shape);
    if (section.hidden || state.tab !== "line") continue;
    showHead(section, panel);
    redraw(find(".commands", section), (panel.commands ?? []).map((own) => part(own, () => command(shape, own))));
    find(".chart", section).className = `chart ${state.chart} ${shape}`;
    find(".chart", section).style.setProperty("--stations", (panel.stations?.length ?? 0) + 1);
    const isEarlier = state.before === shape && Boolean(panel.changes);
    find(".chart", section).classList.toggle("earlier", isEarlier);
    find(".chart", section).inert = isEarlier;
    redraw(find(".changes", section), panel.changes ? [part([panel.changes, figures(panel), panel.faults.length, isEarlier], () => changeList(panel, isEarlier))] : []);
    redraw(find(".chart", section), chart(isEarlier ? { ...panel, ...panel.changes.before } : panel));
  }
  if (state.view) showProgress(state.view.solving);
});

function chart(panel) {
  if (panel.stations || state.chart === "graph") return CHARTS[state.chart](panel);
  return [part("empty", () => element("p.empty", {}, "Solve gives a balance, whose tasks you can then move."))];
}

function showHead(section, panel) {
  const [hasBalance, isValid] = [Boolean(panel.stations), panel.faults?.length === 0];
  find(".figures", section).textContent = hasBalance ? figures(panel) : "";
  find(".widen", section).textContent = state.widened ? "Side by side" : "Widen";
  find(".repair", section).disabled = !hasBalance || isValid;
  find(".improve", section).disabled = find(".simulate", section).disabled = !hasBalance;
  Object.assign(find(".free", section), { hidden: panel.pins.length === 0, textContent: `Free ${counted(panel.pins.length, "pin")}` });
  fill(find(".downloads", section), downloads(panel.shape, isValid));
  const { faults, distance, message } = panel;
  redraw(find(".verdict", section), [part([faults, distance, message, panel.simulation, panel.costs], () => verdict(panel, isValid))]);
}

function verdict(panel, isValid) {
  return element("div", {},
    panel.faults?.length > 0 && element("ul.faults", {}, panel.faults.slice(0, MOST_FAULTS).map((fault) => element("li", {}, fault.text))),
    panel.distance && !panel.message?.startsWith("No balance exists") && element(isValid ? "p.distance.valid" : "p.distance", {}, panel.distance),
    panel.cost !== panel.workplaces && costs(panel),
    panel.message && element("p.message", {}, panel.message),
    panel.simulation && element("p.simulation", {}, simulation(panel.simulation)),
  );
}

// Many kinds of equipment make one term, which opens to a list.
function costs(panel) {
  const term = ({ name, count, each }) => `${count} × ${number(each)} for ${name.replace(/^equipment '(.*)'$/s, "$1").replace(/^(station|workplace)$/, "$1s")}`;
  const sum = (terms) => `Cost ${number(panel.cost)} = ${terms.join(" + ")}`;
  const equipment = panel.costs.filter((own) => own.name.startsWith("equipment '"));
  if (equipment.length <= MOST_KINDS) return element("p.costs.muted", {}, sum(panel.costs.map(term)));
  const total = (of) => equipment.reduce((before, own) => before + of(own), 0);
  const pieces = `${number(total((own) => own.count * own.each))} for ${total((own) => own.count)} pieces of equipment`;
  const others = panel.costs.filter((own) => !equipment.includes(own));
  return element("details.costs.muted", {}, element("summary", {}, sum([...others.map(term), pieces])), equipment.map(term).join(", "));
}

function simulation({ is_running, error, output, planned, hours, bottleneck, notes, assumptions }) {
  if (is_running) return "Simulating…";
  if (error) return `It cannot be simulated: ${error}`;
  const margin = output.high - output.mean >= 0.05 ? ` ± ${(output.high - output.mean).toFixed(1)}` : "";
  const day = `${number(Number(output.mean.toPrecision(4)))}${margin} units a day of ${number(hours)} h`;
  return [element("strong", {}, day), `, against ${number(Number(planned.toPrecision(4)))} planned. Bottleneck: ${bottleneck}. `, notes.join("; "), element("span.assumptions.muted", {}, `It assumes: ${assumptions.join("; ")}.`)];
}

export function showProgress(solving) {
  for (const [shape, section] of Object.entries(sections)) {
    const now = solving[shape];
    const goal = state.view.line?.stations ? "cycle time" : "cost";
    const parts = now && [
      now.value !== undefined && `${goal} ${number(now.value)}, bound ${number(now.bound)}`,
      Number.isInteger(now.moved) && `${now.moved} moved`,
      `${now.seconds.toFixed(0)} s`,
      now.note,
    ];
    const closed = element("progress", { value: now?.value ? now.bound / now.value : null });
    fill(find(".progress", section), now && [closed, `Solving: ${parts.filter(Boolean).join(", ")}`]);
  }
}

function downloads(shape, isValid) {
  const button = (kind) => element("button.link", { disabled: kind !== "line" && !isValid, onclick: () => save(shape, kind) }, DOWNLOADS[kind]);
  const sheets = "A sheet for each station, to print";
  return [
    ["balance", "line", "report"].map(button),
    isValid
      ? element("a", { href: address(`${shape}/downloads/stations`), target: "_blank" }, sheets)
      : [element("button.link", { disabled: true }, sheets), element("p.muted", {}, "These need a balance that breaks no rule.")],
  ];
}

function command(shape, { text, needs, remark }) {
  const files = needs.map((kind, index) => [index > 0 && " and ", element("button.link", { onclick: () => save(shape, kind) }, DOWNLOADS[kind].toLowerCase())]);
  const remarks = [files.length > 0 && ["It reads ", files, ". "], remark];
  return element("div", {}, element("code", {}, text), element("p.muted", {}, remarks));
}

// Through a request of our own, so that a refusal shows on the page.
async function save(shape, kind) {
  document.body.classList.add("waiting");
  try {
    const response = await request(address(`${shape}/downloads/${kind}`));
    const download = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
    const href = URL.createObjectURL(await response.blob());
    element("a", { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  } catch (error) {
    warn(error.message);
  }
  document.body.classList.remove("waiting");
}
