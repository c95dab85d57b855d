"""The verdicts. Quick tests take the items that need no study, and one paper through Ray and MLflow."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

import pipeline
from generators import papers as lines
from pipeline import printed
from pipeline.papers import kara, simaria, tambe, zulch
from pipeline.papers.items import UNEXPLAINED, Item, Ours, compare, drawn
from pipeline.papers.pages import paper_page
from tests.study.tracking.kit import runs_in

ITEMS = {
    "kara": "Figure 4, Figure 5, Figure 6, Table 3, Table 4, Table 5, Table 6, Table 7",
    "zulch": "Table 1, Table 2, Figure 2, Table 3, Figure 4, Figure 5",
    "simaria": "Table 3, Table 5, Table 7, Figure 3, Figure 4",
    "tambe": ", ".join(
        [*(f"Table {k}" for k in (*range(6, 17), 18, 20, 21, 22)), *(f"Figure {k}" for k in range(8, 15))]
    ),
}


@pytest.fixture
def misprint(tmp_path, monkeypatch):
    def change(paper, old, new):
        folder = shutil.copytree(printed.FOLDER, tmp_path / "printed")
        text = (folder / f"{paper}.yaml").read_text("utf-8")
        assert old in text
        (folder / f"{paper}.yaml").write_text(text.replace(old, new, 1), "utf-8")
        monkeypatch.setattr(printed, "FOLDER", folder)

    return change


def differences(item):
    return {(cell.row, cell.column) for cell in item.differing}


def test_a_changed_printed_value_turns_the_verdict(misprint):
    assert kara.example("Figure 4").verdict == "reproduced"
    misprint("kara", "[690, ", "[691, ")
    item = kara.example("Figure 4")
    assert (item.verdict, differences(item), item.causes) == ("differs", {("Optimum", "Cost")}, [UNEXPLAINED])
    assert paper_page("", [item], {}).to_html().count('class="number differs"') == 1


def test_karas_three_optima():
    assert [kara.example(f"Figure {k}").verdict for k in (4, 5, 6)] == ["reproduced"] * 3


def test_tambes_example_differs_just_where_the_thesis_errs():
    items = {item.name: item for item in tambe.worked_example()}
    assert [name for name, item in items.items() if item.verdict != "reproduced"] == ["Table 9", "Table 10", "Table 16"]
    assert differences(items["Table 16"]) == {("1,1,0,0", "Sequence")}
    assert all(UNEXPLAINED not in item.causes for item in items.values())
    (objective,) = [
        cell.ours for cell in items["Table 16"].cells if (cell.row, cell.column) == ("1,1,1,1", "Objective")
    ]
    assert (round(objective.value, 2), round(objective.exact, 2)) == (275.06, 219.55)


def test_simarias_bounds_need_a_time_for_the_lost_task(misprint):
    line = next(own.line for own in lines.generate("simaria", 0))
    assert simaria.table_3(line).verdict == "reproduced"
    misprint("simaria", "[32.0, 5]", "[32.0, 7]")
    assert differences(simaria.table_3(line)) == {("D", "Lower bound")}


@pytest.mark.parametrize(
    ("ours", "truncates", "verdict"),
    [
        (3.14, False, "reproduced"),
        (3.16, False, "differs"),
        (3.19, True, "reproduced"),
        (3.2, True, "differs"),
        (Ours(3.3, tolerance=0.2), False, "reproduced"),
        (float("nan"), False, "differs"),
        (None, False, "differs"),
        (drawn([9, 11]), False, "own instances"),
    ],
)
def test_the_printed_digits_set_the_tolerance(ours, truncates, verdict):
    part = compare("zulch", "Figure 4", {"Walk (s)": {"Shortest": ours, "Longest": 6.4}}, truncates=truncates)
    assert Item("", "", [part]).verdict == verdict


def test_no_printed_cell_can_be_left_out():
    with pytest.raises(KeyError, match="Longest"):
        compare("zulch", "Figure 4", {"Walk (s)": {"Shortest": 3.1}})


@pytest.mark.parametrize(("paper", "example"), [("kara", "resources"), ("zulch", "hybrid-u"), ("tambe", "mixed-model")])
def test_the_examples_are_the_papers_own(paper, example, examples):
    assert pipeline.read(examples / f"{example}.yaml") == printed.line(paper)


def test_karas_example_is_the_benchmarks(shared):
    assert printed.line("kara") == pipeline.read(shared / "data/kara-example.json")


def test_the_drawn_lines_keep_what_the_papers_print():
    problems = [own.line for own in lines.generate("simaria", 0) if own.factors["use"] == "problem"]
    assert [(len(line.tasks), len(line.scenarios)) for line in problems] == [
        (tasks, scenarios) for scenarios in (4, 6) for tasks in (25, 30, 35, 45, 70)
    ]
    drawn_lines = [own.line for own in lines.generate("tambe", 0)]
    assert len({str(line.predecessors) for line in drawn_lines}) == 5
    assert {sum(sum(task.modes[0].time.values()) for task in line.tasks) for line in drawn_lines} == {1184}


@pytest.mark.parametrize(
    ("words", "message"),
    [(["karra"], "no paper 'karra'; choose from kara"), (["kara", "seed=3"], "only cluster and tracking")],
)
def test_bad_requests(words, message, linelab, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, _, err = linelab("reproduce", *words)
    assert (status, message in err, list(tmp_path.iterdir())) == (2, True, [])


@pytest.mark.long
def test_a_paper_reuses_a_finished_study_and_is_tracked(linelab, ray_cluster, tmp_path, monkeypatch):
    small = ["generator.tasks=[10,12]", "generator.cycle_time=[30,45]", "generator.draws=2", "simulation=none"]
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(kara, "STUDIES", {"kara": [*kara.STUDIES["kara"], *small]})
    monkeypatch.setattr(kara, "items", lambda studies: [kara.example("Figure 5"), *kara.experiment(studies["kara"])])
    assert linelab("run", *small, "solver=[auto]", "tracking.uri=null")[0] == 0
    lent = Path("outputs/default/journal.jsonl").read_text()
    status, out, _ = linelab("reproduce", "kara", "--json", "--output", "here")
    items = json.loads(out)["items"]
    assert (status, [item["verdict"] for item in items]) == (0, ["reproduced", *["own instances"] * 4])
    assert sorted(Path("here/studies/kara/journal.jsonl").read_text().splitlines()) == sorted(lent.splitlines())
    assert Path("outputs/default/journal.jsonl").read_text() == lent
    assert 'href="kara/report.html#section-2"' in Path("here/index.html").read_text()
    assert {"table4_mean_pi_proven.csv", "table4_mean_pi_proven.tex"} <= {
        f.name for f in Path("here/kara/tables").iterdir()
    }
    client, studies, _ = runs_in("sqlite:///outputs/mlflow.db")
    (run,) = client.search_runs([studies["papers-kara"].info.experiment_id], "attributes.run_name = 'Paper: kara'")
    assert (run.data.metrics["reproduced"], run.data.tags["Table 4"]) == (1, "own instances")


def test_zulchs_static_plan_differs_in_one_sum():
    plan = pipeline.staff(printed.line("zulch"), zulch.FORMS, replications=1)
    table_1, table_2, figure_2 = zulch.static_plan(plan)
    assert (table_1.verdict, figure_2.verdict) == ("reproduced", "reproduced")
    assert differences(table_2) == {("Sum of weights", "3")}


@pytest.mark.long
@pytest.mark.pdfs
@pytest.mark.timeout(1200)
def test_every_item_gets_a_verdict(linelab, ray_cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, out, err = linelab("reproduce", "--json", "tracking.uri=null")
    assert status == 0, err
    items = json.loads(out)["items"]
    assert {paper: ", ".join(item["item"] for item in items if item["paper"] == paper) for paper in ITEMS} == ITEMS
    for item in items:
        assert item["cells"]
        assert UNEXPLAINED not in item["causes"], item["item"]
        assert item["conclusions"] or item["verdict"] != "own instances"
    assert all(file.read_bytes().startswith(b"%PDF") for file in Path("outputs/papers").glob("*/charts/*.pdf"))
    assert json.loads(linelab("reproduce", "--json", "tracking.uri=null")[1])["items"] == items
    if shutil.which("pdflatex"):
        tables = "\n\n".join(rf"\input{{{file}}}" for file in Path("outputs/papers").glob("*/tables/*.tex"))
        Path("all.tex").write_text(
            rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{tables}\end{{document}}"
        )
        subprocess.run(["pdflatex", "-halt-on-error", "all.tex"], stdin=subprocess.DEVNULL, check=True)
