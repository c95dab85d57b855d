"""No option is ignored in silence: each one changes the outcome, is refused, or gets a note.

The options come from the application, so a new one fails here until it has a case. Add a row to `CASES`: a command
line that works, and the words that the case adds to it, starting with the option. An option of `Reader` needs a row
in `FOR_TABLES` instead, which covers all commands. Every run has a folder of its own, with `FILES` in it.
"""

import json
import re
import shlex
import shutil
import socket
from pathlib import Path
from typing import NamedTuple

import pytest
from openpyxl import Workbook
from typer.main import get_command

from pipeline.cli import app
from pipeline.study.design.loading import load_config
from pipeline.study.jobs.listing import first_jobs
from pipeline.study.prepare import make_plan
from pipeline.study.record.folder import StudyFolder
from pipeline.study.record.journal import Journal

ROOT = Path(__file__).parents[2]
FILES = {
    "fixed.yaml": """
        cycle_time: 10
        working_time: 1000
        stations: {2: {buffer: 2}}
        tasks: [{id: a, time: 9, station: 1}, {id: b, time: 8, station: 2}, {id: c, time: 1, station: 3}]
    """,
    "flex.yaml": """
        working_time: 100
        scenarios: [{name: A, demand: 10}, {name: B, demand: 5}]
        tasks: [{id: a, time: 6}, {id: b, time: 9, after: a}, {id: c, time: 4, after: b}]
    """,
    "mix.yaml": """
        working_time: 60
        models: {A: {demand: 4}, B: {demand: 2}}
        setups: {A: {B: 1}, B: {A: 2}}
        tasks: [{id: a, time: {A: 6, B: 8}, station: 1}, {id: b, time: 9, station: 2}]
    """,
    "crew.yaml": "{operators: [{name: quick, pace: 2}, {name: slow}], tasks: [{id: a, time: 4}, {id: b, time: 2}]}",
    "no-setups.yaml": "{models: {A: {demand: 2}, B: {demand: 1}}, tasks: [{id: a, time: 1}]}",
    "table.csv": "Task,Time,Trial,Predecessors\na,1,7,\nb,2,8,a\n",
    "two-tops.csv": "Task,Time\nTask,Time (min)\na,1\n",
    "arcs.csv": "From,To\na,b\n",
    "loose.csv": "Task,Time\na,1\nb,2\n",
    "sectors.alb": "<task times>\n1 3\n<sectors>\n1\n<end>\n",
    "vague.csv": "Task;Time;Predecessors\na;1,250;\n",
    "balance.csv": "task,station\na,1\nb,2\nc,3\n",
    "store.db": "",
}


class Case(NamedTuple):
    base: str
    words: str
    outcome: str = "effect"

    @property
    def covers(self):
        command = "".join(self.base.split()[:1])
        return command, self.words.split()[0]


def refused(base, words):
    return Case(base, words, "refused")


def noted(base, words):
    return Case(base, words, "noted")


SOLVE = "solve desk-lamp.yaml --layout u"
CHECK = "check desk-lamp.yaml"
CONVERT = "convert desk-lamp.yaml out.json"
SIMULATE = "simulate desk-lamp.yaml --replications 2"
SCENARIO = "simulate flex.yaml --scenario A --replications 2"
STAFF = "staff desk-lamp.yaml --staffing adjacent --replications 2"
FLEX = "flex flex.yaml"
SEQUENCE = "sequence mix.yaml"
RUN = "run study=smoke tracking.uri=null"
COMPARE = "compare study study"
READERS = (SOLVE, CHECK, CONVERT, SIMULATE, STAFF, FLEX, SEQUENCE)

# Each must change how its table is read. On YAML, every command must say that it has no effect.
FOR_TABLES = [
    ("table.csv", "--column time=Trial"),
    ("vague.csv", "--decimal ,"),
    ("book.xlsx --sheet old", "--sheet new"),
    ("table.csv", "--rows 2"),
    ("two-tops.csv --header-row 1", "--header-row 2"),
    ("loose.csv", "--precedence arcs.csv"),
    ("sectors.alb", "--skip-sections"),
]


def simulation_cases(command):
    base = f"{command} desk-lamp.yaml --staffing adjacent --replications 2"
    fixed = f"{command} fixed.yaml --staffing stations --replications 2"
    busy = f"{base} --operators 2 --cv 0.5"
    return [
        Case(base, "--layout u"),
        Case(base, "--cycle-time 80"),
        Case(f"{base} --working-time 6000", "--demand 70"),
        Case(base, "--working-time 6000"),
        Case(base, "--time-unit min"),
        Case(f"{fixed} --cycle-time 4", "--max-workplaces 2"),
        Case(base, "--operators 2"),
        refused(fixed, "--operators 1"),
        refused(f"{command} fixed.yaml --staffing unrestricted --replications 2", "--operators 1"),
        Case(base, "--staffing one-piece"),
        Case(f"{command} flex.yaml --cycle-time 20 --staffing stations --replications 2", "--balance balance.csv"),
        Case(busy, "--no-walking"),
        Case(busy, "--buffer 5"),
        noted(fixed, "--buffer 5"),
        Case(base, "--cv 0.5"),
        Case(busy, "--distribution gamma"),
        Case(busy, "--dispatching upstream"),
        noted(fixed, "--dispatching upstream"),
        Case(base, "--replications 3"),
        Case(busy, "--horizon 5000"),
        Case(busy, "--warm-up 5000"),
        Case(base, "--time-limit 1e-9"),
        noted(fixed, "--time-limit 5"),
        Case(busy, "--seed 1"),
        noted(base, "--seed 1"),
        Case(base, "--json"),
        Case(fixed, "--report page.html"),
    ]


CASES = [
    Case("", "--version"),
    Case(SOLVE, "--layout straight"),
    Case(f"{SOLVE} --json", "--solver rpw"),
    Case(SOLVE, "--cycle-time 80"),
    Case(SOLVE, "--stations 2"),
    Case("solve table.csv --cycle-time 1.5 --layout u", "--max-workplaces 2"),
    Case("solve crew.yaml --stations 2 --layout u", "--absent quick"),
    Case("solve flex.yaml --cycle-time 15 --layout straight", "--even"),
    Case("solve flex.yaml --cycle-time 15 --layout straight", "--from balance.csv"),
    Case("solve flex.yaml --cycle-time 15 --from balance.csv", "--max-moves 0"),
    refused(SOLVE, "--max-moves 1"),
    Case("check table.csv --cycle-time 1.5", "--max-workplaces 2"),
    Case(f"{SOLVE} --working-time 6000", "--demand 70"),
    Case(f"{SOLVE} --demand 70 --working-time 6000", "--working-time 7000"),
    noted(SOLVE, "--working-time 6000"),
    noted(f"{SOLVE} --stations 2", "--working-time 6000"),
    Case(SOLVE, "--time-unit min"),
    Case(SOLVE, "--time-limit 1e-9"),
    Case("solve gearbox.yaml --layout u", "--memory-limit 1e-9"),
    noted(f"{SOLVE} --solver rpw", "--memory-limit 1"),
    Case("solve flexible-u.yaml --cycle-time 17 --layout u --solver ants", "--seed 1"),
    noted(SOLVE, "--seed 1"),
    noted("solve gearbox.yaml --layout u --solver rpw", "--seed 1"),
    refused(SOLVE, "--threads 0"),
    refused(f"{SOLVE} --solver rpw", "--threads 2"),
    Case(SOLVE, "--json"),
    Case(SOLVE, "--report page.html"),
    Case(SOLVE, "--output out.csv"),
    Case("check flex.yaml", "--balance balance.csv"),
    Case("check flex.yaml --balance balance.csv", "--layout u"),
    noted(CHECK, "--layout u"),
    Case("check flex.yaml --balance balance.csv --cycle-time 20", "--time-limit 1e-9"),
    noted(CHECK, "--time-limit 5"),
    Case(CHECK, "--cycle-time 80"),
    Case(f"{CHECK} --working-time 6000", "--demand 70"),
    Case("check mix.yaml", "--working-time 90"),
    noted(CHECK, "--working-time 6000"),
    Case(CHECK, "--time-unit min"),
    Case(CHECK, "--json"),
    Case(CONVERT, "--cycle-time 80"),
    Case(f"{CONVERT} --working-time 6000", "--demand 70"),
    Case(CONVERT, "--working-time 6000"),
    Case(CONVERT, "--time-unit min"),
    *simulation_cases("staff"),
    noted(f"{STAFF} --staffing stations", "--operators 2"),
    *simulation_cases("simulate"),
    refused(SIMULATE, "--operators 1"),
    Case(SCENARIO, "--scenario B"),
    Case(SCENARIO, "--time-unit min"),
    refused(SCENARIO, "--operators 5"),
    refused(SCENARIO, "--cycle-time 20"),
    refused(SCENARIO, "--demand 5"),
    refused(SCENARIO, "--sequence level"),
    Case("simulate mix.yaml --replications 2", "--sequence level"),
    Case(f"{FLEX} --json", "--solver ants"),
    Case(FLEX, "--time-limit 1e-9"),
    Case("flex flexible-u.yaml --solver ants", "--seed 1"),
    refused("flex flexible-u.yaml", "--demand 1000"),
    Case(FLEX, "--working-time 200"),
    Case(f"{FLEX} --json", "--time-unit min"),
    Case(FLEX, "--json"),
    Case(FLEX, "--report page.html"),
    Case(SEQUENCE, "--solver paper"),
    Case(SEQUENCE, "--max-setup 1"),
    refused("sequence no-setups.yaml", "--max-setup 1"),
    refused(f"{SEQUENCE} --solver paper", "--max-setup 1"),
    Case(SEQUENCE, "--cycle-units 6"),
    Case(SEQUENCE, "--time-limit 1e-9"),
    noted(SEQUENCE, "--seed 1"),
    Case(SEQUENCE, "--demand 12"),
    Case(SEQUENCE, "--working-time 120"),
    noted("sequence no-setups.yaml", "--working-time 120"),
    Case(SEQUENCE, "--time-unit min"),
    Case(SEQUENCE, "--json"),
    Case(SEQUENCE, "--report page.html"),
    # These stop before Ray starts: the base is refused, or only prints.
    Case(f"{RUN} solver=[first-fit] --cfg job", "--config-dir own-solvers"),
    Case(f"{RUN} seed=0,1 --cfg job", "--multirun"),
    Case(f"{RUN} --cfg job", "--resolve"),
    refused(RUN, "--resolve"),
    Case(f"{RUN} --resolve", "--cfg job"),
    Case(f"{RUN} output_dir=store.db/study", "--dry-run"),
    refused(f"{RUN} --cfg job", "--dry-run"),
    Case("report study", "--tracking-uri sqlite:///other.db"),
    refused("ui store.db", "--port {busy_port}"),
    refused("open table.csv", "--port {busy_port}"),
    Case(COMPARE, "--solver one-each"),
    Case(COMPARE, "--report page.html"),
    Case(f"{COMPARE} --solver auto --solver one-each", "--fail-on-regression"),
    Case(COMPARE, "--json"),
    *(Case(f"convert {table} out.json", words) for table, words in FOR_TABLES),
    *(noted(base, words) for base in READERS for _, words in FOR_TABLES),
    *(Case(re.sub(r"\S+\.yaml", "latin.yaml", base), "--encoding cp1252") for base in READERS),
]

TESTED_ELSEWHERE = {("open", "--browser")}  # in tests/workbench, as the command does not end by itself


class Outcome(NamedTuple):
    status: int
    out: str
    files: dict[str, str]


def without_timing(text):
    return re.sub(r'(seconds"?:?) +[\d. e-]+', r"\1", text)


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = shutil.copytree(ROOT / "examples", tmp_path_factory.mktemp("options") / "inputs")
    for name, text in FILES.items():
        (folder / name).write_text(text, "utf-8")
    everything = FILES["flex.yaml"] + "    models: {Größe: {demand: 5}}"
    (folder / "latin.yaml").write_text(everything, "cp1252")
    book = Workbook()
    for sheet, time in (("old", 1), ("new", 2)):
        book.create_sheet(sheet)
        for row in (["Task", "Time"], ["a", time]):
            book[sheet].append(row)
    book.save(folder / "book.xlsx")
    # A finished study, whose jobs run here so that it needs no Ray.
    design = ["study=smoke", "simulation=none", "solver=[auto,one-each]", "tracking.uri=null"]
    config = load_config([*design, f"output_dir={folder / 'study'}"], folder / "own-solvers")
    with (study := StudyFolder(config.output_dir)).claimed():
        for job in first_jobs(make_plan(config, study, folder / "own-solvers")):
            Journal(study.journal).append(job.key, job.work(study)())
    return folder


@pytest.fixture(scope="module")
def busy_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield server.getsockname()[1]


@pytest.fixture
def run(linelab, inputs, busy_port, tmp_path_factory, monkeypatch):
    """Runs a command line, and returns its outcome and stderr."""

    def run(text):
        folder = shutil.copytree(inputs, tmp_path_factory.mktemp("run") / "here")
        monkeypatch.chdir(folder)
        before = set(folder.iterdir())
        status, out, err = linelab(*shlex.split(text.format(busy_port=busy_port)))
        # Of the other files only the name counts, as pages and stores hold the time.
        files = {f.name: f.read_text() if f.suffix == ".json" else "" for f in set(folder.iterdir()) - before}
        return Outcome(status, without_timing(out), files), err

    return run


@pytest.fixture(scope="module")
def bases():
    return {}


def test_every_option_has_a_case():
    root = get_command(app)
    covered, missing = {case.covers for case in CASES} | TESTED_ELSEWHERE, []
    for name, command in {"": root, **root.commands}.items():
        for option in command.params:
            spellings = [*option.opts, *option.secondary_opts]
            if option.param_type_name == "option" and not any((name, word) in covered for word in spellings):
                missing.append(f"{name} {spellings[0]}")
    assert missing == []


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.base} + {case.words}")
def test_the_option_is_not_ignored_in_silence(case, run, bases):
    option = case.covers[1]
    outcome, err = run(f"{case.base} {case.words}")
    if case.outcome == "refused":
        assert (outcome.status, option in err.partition("error: ")[2]) == (2, True), err
        return
    if case.base not in bases:
        bases[case.base] = run(case.base)[0]
    remarks = [line for line in err.splitlines() if re.search(f"(note|warning): {option} ", line)]
    if case.outcome == "noted":
        assert (outcome.status, len(remarks)) == (0, 1), err
    else:
        assert outcome != bases[case.base]
        assert remarks == []
        assert outcome.status != 2, err


def test_equal_runs_have_equal_outcomes(run):
    """Or else any option would seem to take effect."""
    for base in (*READERS, f"{SOLVE} --json", f"{FLEX} --json", f"{RUN} --cfg job"):
        assert run(base)[0] == run(base)[0], base


def test_a_head_count_that_the_line_has_is_accepted(run):
    outcome, err = run(f"{SIMULATE} --operators 5 --json")
    assert (len(json.loads(outcome.out)["operators"]), "--operators" in err) == (5, False)
