"""No option is ignored in silence: each one does what it says, is refused, or gets a note.

The options come from the application, so a new one fails here until it has a row in `CASES`. A row has a base command
and the words that it adds, starting with the option:

    effect(SOLVE, "--stations 2", cycle_time=13, loads=[6, 13])

Each keyword is a field of the command's JSON, or a property of `Run` in option_runs.py. It must have that value with
the option, and must not have it without. Work the values out from the inputs in option_inputs.py; do not copy them
from the output. The command must exit with 0, unless the row has `exit=`. The other kinds of row are below `Case`.
An option of `Reader` that is for tables needs a row in `FOR_TABLES` instead, which covers all commands.
"""

import re
import shlex
import socket
from importlib.metadata import version
from typing import NamedTuple

import pytest
from pytest import approx
from typer.main import get_command

from pipeline.cli import app
from tests.cli.option_inputs import write_inputs
from tests.cli.option_runs import Matching, Run, containing, having


class Case(NamedTuple):
    kind: str
    base: str
    words: str
    expected: dict

    @property
    def command(self):
        return self.base.partition(" ")[0]

    @property
    def option(self):
        return self.words.split()[0]

    @property
    def whole(self):
        return f"{self.base} {self.words}".strip()


def effect(base, words, **expected):
    return Case("effect", base, words, expected)


def redraws(base, words, field):
    """A seed: it changes the field, and the same seed repeats it."""
    return Case("redraws", base, words, {"field": field})


def refused(base, words):
    """The command exits with 2, and names the option."""
    return Case("refused", base, words, {})


def noted(base, words, *, in_part=False):
    """A note says that the option has no effect, and it has none, unless the note holds only `in_part`."""
    return Case("noted", base, words, {"in_part": in_part})


def about(value):
    """For a simulation of fixed times, which is off only by where its horizon cuts the last cycle."""
    return approx(value, rel=0.002)


SOLVE = "solve chain.yaml --layout straight --json"
CHECK = "check chain.yaml --json"
CONVERT = "convert chain.yaml out.json"
SIMULATE = "simulate chain.yaml --replications 2 --json"
SCENARIO = "simulate flex.yaml --scenario A --no-walking --replications 2 --json"
STAFF = "staff chain.yaml --staffing stations --replications 2 --json"
FLEX = "flex flex.yaml --json"
SEQUENCE = "sequence mix.yaml --json"
RUN = "run study=smoke tracking.uri=null"
COMPARE = "compare study study --solver auto --solver one-each"
READERS = (SOLVE, CHECK, CONVERT, SIMULATE, STAFF, FLEX, SEQUENCE)

# On YAML, every command must say that these have no effect.
FOR_TABLES = [
    effect("convert table.csv out.json", "--column time=Trial", times={"a": 7, "b": 8}),
    effect("convert vague.csv out.json", "--decimal ,", times={"a": 1.25}),
    effect("convert book.xlsx out.json --sheet old", "--sheet new", times={"a": 2}),
    effect("convert table.csv out.json", "--rows 2", times={"a": 1}),
    effect("convert two-tops.csv out.json --header-row 1", "--header-row 2", times={"a": 7}),
    effect("convert loose.csv out.json", "--precedence arcs.csv", arcs=[("a", "b")]),
    effect("convert sectors.alb out.json", "--skip-sections", times={"1": 3}),
]


def simulation_cases(command):
    """The options that `staff` and `simulate` share. A day's output is the working time over the slowest stage."""
    chain, fixed, twins, lamp = (
        f"{command} {name}.yaml --staffing stations --replications 2 --json"
        for name in ("chain", "fixed", "twins", "desk-lamp")
    )
    adjacent = chain.replace("stations", "adjacent")
    rounds = f"{chain.replace('stations', 'rounds')} --cell"
    alone = f"{adjacent} --operators 1"
    long = f"{twins} --horizon 500000"
    # The queue in front of b grows by 1/6 - 1/9 = 1/18 a second, on top of the 19/9 units being worked on.
    filling = f"{chain} --buffer 100"
    early = approx(360 / 2 / 18 + 19 / 9, abs=0.5)
    text = f"{command} twins.yaml --staffing stations --replications 2"
    return [
        effect(f"{chain} --no-walking", "--layout u", head_count=2, output=about(600 / (6 + 4))),
        effect(chain, "--cycle-time 20", planned_per_day=30, head_count=1, output=about(600 / 19)),
        effect(chain, "--demand 30", planned_per_day=30, head_count=1, output=about(600 / 19)),
        effect(chain, "--working-time 900", planned_per_day=90, output=about(900 / 9)),
        effect(f"{chain} --horizon 3h", "--time-unit min", time_unit="min", horizon=180),
        effect(f"{fixed} --cycle-time 4", "--max-workplaces 2", head_count=2 + 2 + 1, output=about(900 / (9 / 2))),
        effect(chain.replace("chain", "packing"), "--max-people 2", workplace_count=1),
        effect(f"{adjacent} --no-walking", "--operators 1", head_count=1, output=about(600 / 19)),
        refused(fixed, "--operators 1"),
        refused(fixed.replace("stations", "unrestricted"), "--operators 1"),
        effect(chain, "--staffing one-piece", staffing="one-piece", head_count=2),  # the fewest for 19 s in 10
        effect(f"{chain} --cycle-time 20", "--balance balance.csv", head_count=3, output=about(600 / 9)),
        effect(alone, "--no-walking", walking=False, share_walked=0, output=about(600 / 19)),
        # One unit at a, five in the buffer, one at b, and one at c for 4 s in 9.
        effect(chain, "--buffer 5", units_in_line=about(1 + 5 + 1 + 4 / 9)),
        noted(fixed, "--buffer 5", in_part=True),
        # The mean of the longer of two times: 1.262 for lognormal ones of cv 0.5, by 2 Φ(√(ln(1 + cv²) / 2)), and 1.5
        # for gamma ones of cv 1, which are exponential.
        effect(long, "--cv 0.5", output=approx(60 / 1.262, rel=0.01)),
        effect(f"{long} --cv 1", "--distribution gamma", output=approx(60 / 1.5, rel=0.01)),
        # The operator takes each unit to the end, so the next one waits at a for b and c.
        effect(f"{alone} --no-walking", "--dispatching downstream", lead_time=having(mean=about(9 + 4 + 19))),
        noted(text, "--dispatching upstream"),
        effect(f"{chain} --cycle-time 20", "--cell", head_count=3, output=about(600 / 9)),
        # Only the workplaces that lie diagonally across the U can share an operator.
        effect(f"{rounds} --no-walking".replace("chain", "zigzag"), "--no-crossing", head_count=3),
        refused(chain, "--no-crossing"),
        # a and c take 10 s together, and 1.645 · √(0.06² + 0.04²) more to be on time.
        effect(f"{rounds} --no-walking --cv 0.01", "--on-time 0.95", head_count=3),
        noted(f"{fixed} --cv 0.01", "--on-time 0.95"),
        effect(chain, "--replications 1", replications=1, output_per_day=having(low=None, high=None)),
        effect(f"{filling} --warm-up 0", "--horizon 360", horizon=360, units_in_line=early),
        effect(f"{filling} --horizon 360", "--warm-up 0", warm_up=0, units_in_line=early),
        effect(lamp, "--time-limit 1e-9", exit=1, err=containing("no balance was found")),
        noted(fixed, "--time-limit 5"),
        redraws(f"{twins} --cv 0.5", "--seed 1", "output"),
        noted(chain, "--seed 1"),
        effect(text, "--json", name="twins", output=about(600 / 10)),
        effect(text, "--report page.html", page="twins: staffing and simulation"),
    ]


CASES = [
    effect("", "--version", out=f"{version('linelab')}\n"),
    # solve
    effect("solve chain.yaml --json", "--layout u", layouts=["u"], loads=[6 + 4, 9]),
    effect("solve packing.yaml --layout straight --json", "--solver rpw", solver="rpw", loads=[3 + 3, 2 + 2 + 2, 2]),
    effect(SOLVE, "--cycle-time 13", cycle_time=13, loads=[6, 9 + 4]),
    effect(SOLVE, "--stations 2", cycle_time=13, loads=[6, 9 + 4]),
    # b needs two workplaces, and 19 s of work need three.
    effect(f"{SOLVE} --cycle-time 8", "--max-workplaces 2", status="optimal", workplaces=3),
    effect("solve packing.yaml --layout straight --json", "--max-people 2", stations=1),
    effect("solve crew.yaml --stations 2 --layout u --json", "--absent quick", at_work={"slow"}, cycle_time=4 + 2),
    effect("solve packing.yaml --layout straight --cycle-time 10 --json", "--even", loads=[7, 7]),
    # Of the two balances with two stations, this one moves only c.
    effect(f"{SOLVE} --cycle-time 15", "--from balance.csv", moved=1, loads=[6, 9 + 4]),
    effect(f"{SOLVE} --cycle-time 15 --from balance.csv", "--max-moves 0", moved=0, loads=[6, 9, 4]),
    refused(SOLVE, "--max-moves 1"),
    effect(f"{SOLVE} --cycle-time 15 --from balance.csv", "--repair", moved=0, loads=[6, 9, 4]),
    effect(f"{SOLVE} --from shifted.csv", "--insert-stations", moved=0),
    # b and c take 13 s together, and 1.645 · √(0.9² + 0.4²) = 1.62 more; a and b take 15 s.
    effect(f"{SOLVE} --cycle-time 14.6 --cv 0.1", "--on-time 0.95", loads=[6, 9, 4]),
    effect(f"{SOLVE} --cycle-time 14.6 --on-time 0.95", "--cv 0.09", loads=[6, 9 + 4]),
    noted(SOLVE, "--cv 0.1"),
    effect(SOLVE, "--demand 30", cycle_time=600 / 30, loads=[19]),
    effect(f"{SOLVE} --demand 30", "--working-time 390", cycle_time=390 / 30, loads=[6, 9 + 4]),
    noted(SOLVE, "--working-time 6000"),
    noted(f"{SOLVE} --stations 2", "--working-time 6000"),
    effect(f"{SOLVE} --cycle-time 13min", "--time-unit min", time_unit="min", cycle_time=13),
    effect("solve desk-lamp.yaml --layout u --json", "--time-limit 1e-9", exit=1, status="unknown"),
    effect("solve gearbox.yaml --layout u --json", "--memory-limit 1e-9", status="feasible", note=containing("memory")),
    noted(f"{SOLVE} --solver rpw", "--memory-limit 1"),
    redraws("solve flexible-u.yaml --cycle-time 17 --layout u --solver ants --json", "--seed 1", "assignments"),
    noted(SOLVE, "--seed 1"),
    noted("solve gearbox.yaml --layout u --solver rpw", "--seed 1"),
    refused(SOLVE, "--threads 0"),
    refused(f"{SOLVE} --solver rpw", "--threads 2"),
    effect("solve chain.yaml --layout u", "--json", name="chain", loads=[6 + 4, 9]),
    effect(SOLVE, "--report page.html", page="chain"),
    effect("solve chain.yaml --layout u", "--output out.csv", table={"a": 1, "b": 2, "c": 1}),
    # check
    effect(CHECK, "--balance balance.csv", balance=having(valid=True, stations=3, efficiency=approx(19 / 30))),
    effect(f"{CHECK} --balance balance.csv", "--layout u", balance=having(layout="u", best=having(stations=2))),
    noted(CHECK, "--layout u"),
    effect(f"{CHECK} --balance balance.csv --cv 0.1", "--on-time 0.95", exit=1, balance=having(valid=False)),
    effect(f"{CHECK} --balance balance.csv --on-time 0.95", "--cv 0.05", balance=having(valid=True)),
    effect(
        f"{CHECK} --balance balance.csv --cycle-time 20",
        "--time-limit 1e-9",
        balance=having(best=having(status="feasible")),
    ),
    noted(CHECK, "--time-limit 5"),
    effect(CHECK, "--cycle-time 20", cycle_time=20, bounds=having(u=having(stations=1))),
    effect("check packing.yaml --json", "--max-people 2", bounds=having(straight=having(stations=1))),
    effect(f"{CHECK} --cycle-time 8", "--max-workplaces 2", bounds=having(u=having(obstacle=None, cost=3))),
    effect(CHECK, "--demand 30", cycle_time=600 / 30),
    effect("check mix.yaml --json", "--working-time 90", cycle_time=90 / (4 + 2)),
    noted(CHECK, "--working-time 6000"),
    effect(f"{CHECK} --cycle-time 13min", "--time-unit min", time_unit="min", cycle_time=13),
    effect("check chain.yaml", "--json", tasks=3, work_content=19, longest_task=9),
    # convert
    effect(CONVERT, "--cycle-time 80", cycle_time=80),
    effect(CONVERT, "--demand 30", cycle_time=600 / 30),
    effect(CONVERT, "--working-time 2h", working_time=7200),
    effect(f"{CONVERT} --working-time 2h", "--time-unit min", time_unit="min", working_time=120),
    effect("convert chain.yaml out.lp", "--layout u", model_variables=containing("do_c_s1_back_m1")),
    effect("convert chain.yaml out.lp", "--solver milp-paper", model_variables=containing("at_a_s1_front")),
    refused(CONVERT, "--layout u"),
    refused(CONVERT, "--solver milp"),
    # staff
    *simulation_cases("staff"),
    noted("staff chain.yaml --staffing stations --staffing adjacent --replications 2", "--operators 2", in_part=True),
    # simulate
    *simulation_cases("simulate"),
    refused(SIMULATE, "--operators 1"),
    effect(SCENARIO, "--scenario B", planned_per_day=5, head_count=1, output=about(100 / 19)),
    effect(f"{SCENARIO} --horizon 3h", "--time-unit min", time_unit="min", horizon=180),
    refused(SCENARIO, "--operators 5"),
    refused(SCENARIO, "--cycle-time 20"),
    refused(SCENARIO, "--demand 5"),
    refused(SCENARIO, "--sequence level"),
    # At b, the three units of a cycle take 9 s each, and both setups.
    effect("simulate mix.yaml --replications 2 --json", "--sequence level", output=about(60 * 3 / (27 + 1 + 2))),
    # flex
    effect(FLEX, "--solver ants", solver="ants"),
    effect(FLEX, "--time-limit 1e-9", exit=1, err=containing("no balance was found")),
    redraws("flex flexible-u.yaml --solver ants --json", "--seed 1", "assignments"),
    refused(FLEX, "--demand 1000"),
    effect(FLEX, "--working-time 200", cycle_times=[200 / 10, 200 / 5], stations=1, expected_operators=1),
    effect(f"{FLEX} --working-time 2h", "--time-unit min", time_unit="min", cycle_times=[120 / 10, 120 / 5]),
    effect("flex flex.yaml", "--json", cycle_times=[10, 20], expected_operators=(2 + 1) / 2),
    effect(FLEX, "--report page.html", page="flex: a flexible U"),
    # sequence
    effect(SEQUENCE, "--solver paper", solver="paper", status="feasible"),  # the printed rule proves nothing
    effect(SEQUENCE, "--max-setup 1", sequence=["A", "A", "B"], setup_time=1),
    refused("sequence no-setups.yaml", "--max-setup 1"),
    refused(f"{SEQUENCE} --solver paper", "--max-setup 1"),
    effect("sequence no-setups.yaml", "--balance one.csv", out=containing("model A")),
    effect(SEQUENCE, "--cycle-units 6", counts={"A": 4, "B": 2}, repeats=1),
    effect(SEQUENCE, "--time-limit 1e-9", status="feasible", note=containing("time limit")),
    noted(SEQUENCE, "--seed 1"),
    # The units lost are the setups of all repeats, over the cycle time.
    effect(SEQUENCE, "--demand 12", repeats=4, lost_production=approx(3 * 4 / (60 / 12))),
    effect(SEQUENCE, "--working-time 120", lost_production=approx(3 * 2 / (120 / 6))),
    noted("sequence no-setups.yaml", "--working-time 120"),
    effect(f"{SEQUENCE} --max-setup 1min", "--time-unit min", time_unit="min", setup_time=1),
    effect("sequence mix.yaml", "--json", sequence=["A", "B", "A"], repeats=2),
    effect(SEQUENCE, "--report page.html", page="mix: a mixed-model sequence"),
    # run. These stop before Ray starts: the base is refused, or only prints.
    effect(
        f"{RUN} solver=[first-fit] --cfg job",
        "--config-dir own-solvers",
        config=having(solver={"first-fit": having(name="first_fit.py:solve")}),
    ),
    effect(f"{RUN} seed=0,1 --cfg job", "--multirun", configs=[having(seed=0), having(seed=1)]),
    effect(f"{RUN} seed=7 --cfg job", "--resolve", config=having(generator=having(seed=7))),
    refused(RUN, "--resolve"),
    effect(f"{RUN} seed=7 --resolve", "--cfg job", config=having(name="smoke", seed=7)),
    # Two flexibility ratios, drawn twice. The folder cannot be made, so this works only if nothing is written.
    effect(f"{RUN} output_dir=store.db/study", "--dry-run", out=containing("Instances: 4 ")),
    refused(f"{RUN} --cfg job", "--dry-run"),
    # report, ui and open
    effect("report study", "--tracking-uri sqlite:///other.db", tracked=containing("smoke")),
    refused("ui store.db", "--port {busy_port}"),
    refused("open table.csv", "--port {busy_port}"),
    # compare. A station for every task loses on both lines, in both layouts.
    effect("compare study study --solver auto", "--solver one-each", out=containing("B wins 0, ties 0 and loses 4")),
    effect(COMPARE, "--report page.html", page="smoke: one-each against smoke: auto", files=["page.html"]),
    effect(COMPARE, "--fail-on-regression", exit=1),
    effect(COMPARE, "--json", a="smoke: auto", b="smoke: one-each", pairs=4, losses=4),
    effect("rank study", "--json", problems=4, left_out=0),
    effect("rank study --json", "--by graph", classes=having(graph=Matching("a row at least", len))),
    effect(
        "rank study --json", "--output out", files=Matching("a page in out", lambda files: "out/report.html" in files)
    ),
    effect("verify study", "--json", faults=[]),
    effect("verify study --json", "--rerun 3", solved_again=3),
    # tune. These stop before Ray starts; tests/study/tuning has what the options do.
    refused("tune solver=[ants]", "--vary evaporation=1..0"),
    refused("tune solver=[ants]", "--trials 1"),
    refused("tune solver=[ants]", "--held-out 1"),
    # Every command that reads a line
    *FOR_TABLES,
    *(noted(base, case.words) for base in READERS for case in FOR_TABLES),
    *(effect(re.sub(r"\S+\.yaml", "polish.yaml", base), "--encoding cp1250", name="Łódź") for base in READERS),
]

COMMANDS = get_command(app)
TESTED_ELSEWHERE = {("open", "--browser")}  # in tests/workbench, as the command does not end by itself
TESTED_ELSEWHERE |= {("tune", "--json"), ("tune", "--config-dir")}  # in tests/study/tuning, as they need Ray
TESTED_ELSEWHERE |= {("reproduce", "--json"), ("reproduce", "--output")}  # likewise in tests/papers


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("options")
    write_inputs(folder)
    return folder


@pytest.fixture(scope="module")
def busy_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield server.getsockname()[1]


@pytest.fixture(scope="module")
def earlier_runs():
    return {}


@pytest.fixture
def run(linelab, inputs, busy_port, earlier_runs, tmp_path_factory, monkeypatch):
    """Runs a command line among the inputs, once for all cases. What it makes is moved away, so no other sees it."""
    monkeypatch.chdir(inputs)
    monkeypatch.setattr("typer.main.get_command", lambda _: COMMANDS)  # building them is half of most runs

    def run(text, *, again=False):
        if again or text not in earlier_runs:
            before, own = set(inputs.rglob("*")), tmp_path_factory.mktemp("run")
            try:
                earlier_runs[text] = Run(*linelab(*shlex.split(text.format(busy_port=busy_port))), own)
            finally:
                made = set(inputs.rglob("*")) - before
                for path in (path for path in made if path.parent not in made):
                    target = own / path.relative_to(inputs)
                    target.parent.mkdir(parents=True, exist_ok=True)
                    path.rename(target)
        return earlier_runs[text]

    return run


def each(kind):
    cases = [case for case in CASES if case.kind == kind]
    return pytest.mark.parametrize("case", cases, ids=lambda case: f"{case.base} + {case.words}")


def notes_on(option, run):
    return [line for line in run.err.splitlines() if re.search(f"(note|warning): {option} ", line)]


def test_every_option_has_a_case():
    covered, missing = {(case.command, case.option) for case in CASES} | TESTED_ELSEWHERE, []
    for name, command in {"": COMMANDS, **COMMANDS.commands}.items():
        for option in command.params:
            spellings = [*option.opts, *option.secondary_opts]
            if option.param_type_name == "option" and not any((name, word) in covered for word in spellings):
                missing.append(f"{name} {spellings[0]}")
    assert missing == []


@each("effect")
def test_the_option_does_what_it_says(case, run):
    assert case.expected, "say what the option must do"
    given, base = run(case.whole), run(case.base)
    assert given.exit == case.expected.get("exit", 0), given.err
    assert notes_on(case.option, given) == []
    for field, value in case.expected.items():
        assert getattr(given, field) == value, field
        assert getattr(base, field) != value, f"{field} is the same without the option, so it proves nothing"


@each("redraws")
def test_the_seed_changes_the_draw_and_repeats_it(case, run):
    given, again, base = run(case.whole), run(case.whole, again=True), run(case.base)
    assert (given.exit, base.exit, notes_on(case.option, given)) == (0, 0, []), given.err
    assert getattr(given, case.expected["field"]) != getattr(base, case.expected["field"])
    assert given.result == again.result


@each("refused")
def test_the_option_is_refused_by_name(case, run):
    given = run(case.whole)
    assert (given.exit, case.option in given.err.partition("error: ")[2]) == (2, True), given.err


@each("noted")
def test_the_option_gets_a_note_that_is_true(case, run):
    given, base = run(case.whole), run(case.base)
    assert (given.exit, len(notes_on(case.option, given))) == (0, 1), given.err
    assert notes_on(case.option, base) == []
    if not case.expected["in_part"]:
        assert given.result == base.result


def test_a_head_count_that_the_line_has_is_accepted(run):
    given = run(f"{SIMULATE} --operators 3")
    assert (given.head_count, "--operators" in given.err) == (3, False)
