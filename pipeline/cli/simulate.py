"""`linelab staff` and `linelab simulate`."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pipeline.cli.common import AsJson, CycleTime, File, Reader, Report, Seed, naming, reads_a_line
from pipeline.cli.terminal import number, say, show_table, tell
from pipeline.line import InputError, Layout, Line, Variability

if TYPE_CHECKING:
    from pipeline.simulation.results import Estimate, Simulation
    from pipeline.staffing.hybrid import Staffing

_FORMS = "stations, unrestricted, adjacent, opposing, mixed, one-piece, listed or best"
_SEQUENCE_SOLVERS = {"level": "auto", "paper": "paper"}
LayoutOption = Annotated[Layout | None, typer.Option(help="Balance for this. Without it: in line, then folded to a U.")]
BalanceFile = Annotated[Path | None, typer.Option(metavar="FILE", help="Take the stations from a result of `solve`.")]
Launches = Annotated[
    str | None,
    typer.Option(metavar="level|paper|FILE", help="Launch the models in this order; FILE is from `sequence --json`."),
]
Operators = Annotated[int | None, typer.Option(help="Head count; by default as many as the cycle time needs.")]
Walking = Annotated[bool, typer.Option(help="Whether walks take time.")]
Buffer = Annotated[int | None, typer.Option(help="Replaces the file's buffer places between stations.")]
Distribution = Annotated[str | None, typer.Option(help="fixed, normal, lognormal, gamma or exponential times.")]
Cv = Annotated[float | None, typer.Option(help="Their standard deviation, as a share of the mean.")]
Dispatching = Annotated[str, typer.Option(help="longest-waiting, downstream, upstream or nearest.")]
Replications = Annotated[int, typer.Option(help="Independent runs.")]
Horizon = Annotated[float | None, typer.Option(help="Time measured in each run; by default a day or 500 cycles.")]
WarmUp = Annotated[float | None, typer.Option(help="Time before that; by default enough to fill the line.")]
TimeLimit = Annotated[float, typer.Option(help="Seconds for balancing, and again for sequencing.")]


def register(app: typer.Typer) -> None:
    app.command()(reads_a_line(staff))
    app.command()(reads_a_line(simulate))


def staff(
    file: File,
    staffing: Annotated[list[str] | None, typer.Option(metavar="FORM", help=f"{_FORMS}; may be repeated.")] = None,
    layout: LayoutOption = None,
    balance: BalanceFile = None,
    cycle_time: CycleTime = None,
    operators: Operators = None,
    walking: Walking = True,
    buffer: Buffer = None,
    distribution: Distribution = None,
    cv: Cv = None,
    dispatching: Dispatching = "longest-waiting",
    replications: Replications = 20,
    horizon: Horizon = None,
    warm_up: WarmUp = None,
    time_limit: TimeLimit = 60,
    seed: Seed = 0,
    as_json: AsJson = False,
    report: Report = None,
    *,
    reader: Reader,
) -> None:
    """Count workplaces and operators, and compare the ways of assigning them."""
    with _prepared(locals()) as (line, options):
        from pipeline.staffing import hybrid

        result = hybrid.staff(line, staffing or (), **options)
    print(json.dumps(result.to_dict())) if as_json else _show_staffing(result)
    for reason in result.ruled_out.values():
        tell(f"{file}: {reason}")
    if report:
        from pipeline.report.lines.staffing import write_staffing_report

        write_staffing_report(result, report)
    _end_on_deadlock(file, [form.simulation for form in result.forms.values()])


def simulate(
    file: File,
    staffing: Annotated[str | None, typer.Option(metavar="FORM", help=f"{_FORMS}.")] = None,
    scenario: Annotated[str | None, typer.Option(metavar="NAME", help="Staff it as `flex` does this scenario.")] = None,
    sequence: Launches = None,
    layout: LayoutOption = None,
    balance: BalanceFile = None,
    cycle_time: CycleTime = None,
    operators: Operators = None,
    walking: Walking = True,
    buffer: Buffer = None,
    distribution: Distribution = None,
    cv: Cv = None,
    dispatching: Dispatching = "longest-waiting",
    replications: Replications = 20,
    horizon: Horizon = None,
    warm_up: WarmUp = None,
    time_limit: TimeLimit = 60,
    seed: Seed = 0,
    as_json: AsJson = False,
    report: Report = None,
    *,
    reader: Reader,
) -> None:
    """Simulate a line: by default with its listed operators, or else one at each station."""
    with _prepared(locals()) as (line, options):
        from pipeline.staffing import hybrid

        result = hybrid.simulate(line, staffing, scenario=scenario, **options)
        print(json.dumps(result.to_dict())) if as_json else _show_simulation(result)
        if report:
            from pipeline.report.lines.staffing import write_staffing_report

            write_staffing_report(hybrid.with_other_forms(result, operators, seed), report, chosen=result.staffing)
    _end_on_deadlock(file, [result])


@contextmanager
def _prepared(given: dict[str, Any]) -> Iterator[tuple[Line, dict[str, Any]]]:
    """The line with the options that change it, and the keywords that both commands pass on. Errors name the file."""
    line = given["reader"].read(given["file"], given["cycle_time"])

    from pipeline.formats.balances import read_balance
    from pipeline.formats.files import require_output
    from pipeline.formats.sequences import read_sequence

    sequence = given.get("sequence")
    if sequence is not None and given["scenario"] is not None:
        raise InputError("a scenario makes one product, so give no --sequence with it")
    saved = None if sequence is None or sequence in _SEQUENCE_SOLVERS else Path(sequence)
    if saved and not saved.exists():
        raise InputError(
            f"--sequence: must be level, paper or a saved `sequence --json`; there is no file {sequence!r}"
        )
    require_output(given["report"], (".html", ".htm"), [given["file"], given["balance"], saved])
    names = (
        "layout",
        "operators",
        "walking",
        "dispatching",
        "replications",
        "horizon",
        "warm_up",
        "time_limit",
        "seed",
    )
    options = {name: given[name] for name in names} | {"trace": given["report"] is not None}
    changes = {} if given["buffer"] is None else {"buffer": given["buffer"]}
    if given["balance"]:
        options["balance"], options["layout"], cycle_time = read_balance(given["balance"], given["layout"], line)
        if cycle_time and given["cycle_time"] is None and given["reader"].demand is None:
            changes["cycle_time"] = cycle_time
    if given["distribution"] or given["cv"] is not None:
        own = line.variability.distribution
        changes["variability"] = Variability(given["distribution"] or own.replace("fixed", "lognormal"), given["cv"])
    if saved:
        changes["sequence"] = read_sequence(saved, line)
    with naming(given["file"]):
        if sequence in _SEQUENCE_SOLVERS:
            changes["sequence"] = _planned_sequence(line, _SEQUENCE_SOLVERS[sequence], given)
        yield replace(line, **changes), options


def _planned_sequence(line: Line, solver: str, given: dict[str, Any]) -> tuple[str, ...]:
    from pipeline.sequencing.planning import sequence

    schedule = sequence(
        replace(line, economics=None), solver=solver, time_limit=given["time_limit"], seed=given["seed"]
    )
    if not schedule.meets_demand:
        tell(f"{given['file']}: the printed rule's sequence misses the demand, so another mix is simulated")
    return tuple(schedule.sequence)


def _end_on_deadlock(file: Path, simulations: list["Simulation"]) -> None:
    for simulation in (stuck := [simulation for simulation in simulations if simulation.deadlock]):
        tell(f"{file}: {simulation.staffing}: {simulation.deadlock}")
    raise typer.Exit(1 if stuck else 0)


def _percent(share: float | None) -> str:
    return "-" if share is None else f"{share:.1%}"


def _interval(value: "Estimate", style: str = ".1f") -> str:
    if value.mean is None:
        return "-"
    return f"{value.mean:{style}}" + ("" if value.high is None else f" ± {value.high - value.mean:{style}}")


def _show_staffing(result: "Staffing") -> None:
    say(f"{result.name}: {result.stations} stations at a cycle time of {number(result.cycle_time)}")
    say(f"{result.workplaces} workplaces at {result.station_utilisation:.1%}")
    work = f"{result.manual_work:g} of manual work a unit"
    say(f"{result.operators} operators at {result.staff_utilisation:.1%}, for {work}")
    say(
        "folded positional weights: "
        + ", ".join(f"{name}: {number(w, 3)}" for name, w in result.weights.items())
        + "\n"
    )
    rows = []
    for name, form in result.forms.items():
        for index, post in enumerate(form.operators):
            served = ", ".join(post.workplaces) + " (in a round)" * post.route
            rows.append(["" if index else name, post.name, served, f"{post.load:.2f}", _percent(post.utilisation)])
    show_table(["staffing", "operator", "workplaces", "load", "utilisation"], rows)
    rows = [
        [
            name,
            str(len(form.operators)),
            _percent(form.staff_utilisation_range),
            _interval(run.output_per_day),
            run.bottleneck,
        ]
        for name, form in result.forms.items()
        for run in [form.simulation]
    ]
    show_table(["staffing", "operators", "planned range", "simulated output a day", "bottleneck"], rows)
    say(_conditions(next(iter(result.forms.values())).simulation))


def _show_simulation(result: "Simulation") -> None:
    rows = [
        ["output a day", _interval(result.output_per_day)],
        ["lead time", _interval(result.lead_time)],
        ["work in process", _interval(result.work_in_process)],
        ["station utilisation", _interval(result.station_utilisation, ".1%")],
        ["staff utilisation", _interval(result.staff_utilisation, ".1%")],
        ["range of staff utilisation", _interval(result.staff_utilisation_range, ".1%")],
        ["bottleneck", result.bottleneck],
    ]
    show_table([result.name, result.staffing], rows)
    for kind, resources in (("workplace", result.workplaces), ("operator", result.operators)):
        states = [state for state in next(iter(resources.values()), {}) if (kind, state) != ("workplace", "walking")]
        if states:
            show_table([kind, *states], [[n, *(_percent(t[s].mean) for s in states)] for n, t in resources.items()])
    say(_conditions(result))


def _conditions(result: "Simulation") -> str:
    return (
        f"The plan promises {result.planned_per_day:.1f} in a day of {result.working_time:g}. Simulated "
        f"{'with' if result.walking else 'without'} walking; ± is a 95% interval over {result.replications} runs."
    )
