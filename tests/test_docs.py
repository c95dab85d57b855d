"""The manual's commands, examples and links, taken from the Markdown itself.

Every `linelab` command of the README and the tutorials runs, but for `ui` and `open`, which never end, and `run`, which
starts Ray. Of the studies the plain smoke study and the tutorial's on Scholl's set run, without MLflow; the others must
have a valid config.
"""

import ast
import json
import re
import shlex
import shutil
from pathlib import Path

import pytest

import pipeline
from pipeline.study.design.loading import load_config

ROOT = Path(__file__).parent.parent
PAGES = ["README.md", *sorted(f"docs/{page.name}" for page in ROOT.glob("docs/*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def blocks(page, language):
    return [code for kind, code in FENCED.findall((ROOT / page).read_text("utf-8")) if kind == language]


def commands(page):
    """The words after `linelab` of each command."""
    lines = [line for block in blocks(page, "sh") for line in block.replace("\\\n", "").splitlines()]
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("linelab ")]


def succeed(linelab, command, *arguments):
    status, out, err = linelab(command, *arguments, *(["tracking.uri=null"] if command == "run" else []))
    assert status == 0, f"{command} {arguments}\n{out}\n{err}"
    return out


def prose(path):
    return FENCED.sub("", path.read_text("utf-8"))


def anchors(path):
    headings = re.findall(r"^#+ (.*)", prose(path), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.fixture
def fresh_folder(examples, tmp_path, monkeypatch):
    shutil.copytree(examples, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        pytest.param("docs/variation.md", marks=pytest.mark.long),
        pytest.param("docs/tutorial-engineer.md", marks=pytest.mark.long),
        pytest.param("docs/tutorial-researcher.md", marks=pytest.mark.long),
    ],
)
def test_the_commands_work(page, linelab, fresh_folder, ray_cluster):
    assert commands(page)
    for command, *arguments in commands(page):
        if command == "run" and arguments != ["study=smoke"]:
            folders = [Path(arguments[1])] if arguments[0] == "--config-dir" else []
            load_config(arguments[2 * len(folders) :], *folders)
        elif command not in ("ui", "open") and "outputs/scholl" not in arguments:
            succeed(linelab, command, *arguments)


@pytest.mark.long
@pytest.mark.timeout(900)
@pytest.mark.pdfs
def test_the_tutorial_goes_from_a_heuristic_to_the_table_and_chart(linelab, shared, fresh_folder, ray_cluster):
    Path("scholl").mkdir()
    lines = sorted((shared / "data/scholl").glob("*.alb"))
    for file in [*lines, shared / "data/scholl/reference.csv"]:
        shutil.copy(file, "scholl")
    page = "docs/tutorial-researcher.md"
    for words in commands(page):
        if any("scholl" in word for word in words):
            succeed(linelab, *words)
    table, chart = (Path(name).read_bytes() for name in re.findall(r"`(outputs/scholl/\S+)`", prose(ROOT / page)))
    assert all(word in table for word in (rb"\toprule", b"random-fill", b"rpw", b"anneal"))
    assert chart.startswith(b"%PDF")
    ranked = json.loads(succeed(linelab, "rank", "outputs/scholl", "--json"))
    assert ranked["problems"] == ranked["with_reference"] == len(lines)
    assert {row["solver"]: row["seeds"] for row in ranked["solvers"]} == {"random-fill": 5, "anneal": 5, "rpw": 1}
    assert ranked["contradictions"] == ranked["records"] == []


@pytest.mark.long
def test_the_cells_tutorial_gives_printed_rounds_that_make_each_demand(linelab, fresh_folder, browser):
    check, staff, simulate = commands("docs/cells.md")
    assert linelab(*check)[2].count("the outlier") == 2
    result = json.loads(linelab(*staff, "--json")[1])
    assert [(own["operators"], own["status"]) for own in result["scenarios"]] == [(k, "optimal") for k in (2, 3, 4, 4)]
    assert all(own["simulation"]["output_per_day"]["low"] > own["demand"] for own in result["scenarios"])
    assert [int(own["demand"]) for own in result["head_counts"]] == [162, 316, 457, 581]
    assert json.loads(linelab(*simulate, "--json")[1])["output_per_day"]["mean"] > 560
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto(Path("rounds.html").resolve().as_uri())
        sheets = page.locator("section:has([id^=chart-combination]):has([id^=chart-path])")
        assert sheets.count() == 2 + 3 + 4 + 4
        assert "Unload/load press" in sheets.first.inner_text()


def test_the_u_saves_the_tutorials_fan_a_station(examples):
    fan = pipeline.read(examples / "tasks.csv")
    assert [pipeline.solve(fan, layout).cost for layout in ("straight", "u")] == [6, 5]


def test_the_python_examples_work(fresh_folder, ray_cluster):
    examples = blocks("docs/python.md", "python")
    assert examples
    for code in examples:
        exec(code, {})


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")])
def test_what_the_manual_uses_of_pipeline_is_public(page):
    nodes = [node for code in blocks(page, "python") for node in ast.walk(ast.parse(code))]
    imports = [node for node in nodes if isinstance(node, ast.ImportFrom) and node.module.startswith("pipeline")]
    assert {node.module for node in imports} <= {"pipeline"}
    used = {alias.name for node in imports for alias in node.names}
    used |= {node.attr for node in nodes if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "pipeline"}
    assert used, "no example on this page uses linelab"
    assert used <= set(pipeline.__all__)
    assert all(getattr(pipeline, name) for name in used)


def test_the_files_that_the_manual_names_exist():
    pattern = r"`((?:pipeline|tests|generators|benchmarks)/[\w./-]*)`"
    paths = {path for page in PAGES for path in re.findall(pattern, prose(ROOT / page))}
    assert paths
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_python_page_names_every_export():
    named = set(re.findall(r"`(\w+)[`(]", prose(ROOT / "docs/python.md")))
    assert set(pipeline.__all__) - named == set()


@pytest.mark.parametrize("page", PAGES)
def test_relative_links_resolve(page):
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose(ROOT / page)):
        name, _, anchor = link.partition("#")
        target = (ROOT / page).parent / name if name else ROOT / page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
