"""`linelab staff` and `linelab simulate`."""

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pipeline.cli.common import (
    PAGE_SUFFIXES,
    AsJson,
    Cv,
    CycleTime,
    File,
    MaxPeople,
    MaxWorkplaces,
    OnTime,
    Reader,
    Report,
    Seed,
    Variation,
)
from pipeline.cli.durations import Duration, clock_time, line_time
from pipeline.cli.simulation_tables import show_simulation, show_staffing
from pipeline.cli.terminal import tell
from pipeline.cli.unused import SCENARIO, balances_without_chance, note_fields, note_option, runs_without_chance
from pipeline.line import Floor, InputError, Layout, Line
from pipeline.line.adjusting import in_unit_of, say_if_seconds_are_assumed
from pipeline.line.errors import naming
from pipeline.line.plant import DISTRIBUTIONS

if TYPE_CHECKING:
    from pipeline.simulation.engine.results import Simulation

# Spelled out, like the dispatching rules: the modules that list them load NumPy, and `--help` must be quick.
_FORMS = "stations, unrestricted, adjacent, opposing, mixed, one-piece, listed, best or rounds"
_DISTRIBUTIONS = f"{', '.join(DISTRIBUTIONS[:-1])} or {DISTRIBUTIONS[-1]}"
_SEQUENCE_SOLVERS = {"level": "auto", "paper": "paper"}
Launches = Annotated[
    str | None,
    typer.Option(metavar="level|paper|FILE", help="Launch the models in this order; FILE is from `sequence --json`."),
]


@dataclass(frozen=True)
class SimulationOptions:
    """The options that `staff` and `simulate` share."""

    layout: Annotated[
        Layout | None, typer.Option(help="Balance for this. Without it: in line, then folded to a U.")
    ] = None
    balance: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Take the stations from a result of `solve`.")
    ] = None
    cell: Annotated[bool, typer.Option("--cell", help="A workplace for each task, in their order, as a U.")] = False
    cycle_time: CycleTime = None
    max_workplaces: MaxWorkplaces = None
    max_people: MaxPeople = None
    operators: Annotated[int | None, typer.Option(help="Head count, but for stations, unrestricted and listed.")] = None
    crossing: Annotated[bool, typer.Option(help="Whether rounds may cross.")] = True
    on_time: OnTime = None
    walking: Annotated[bool, typer.Option(help="Whether walks take time.")] = True
    buffer: Annotated[int | None, typer.Option(help="Replaces the file's buffer places between stations.")] = None
    distribution: Annotated[str | None, typer.Option(help=f"{_DISTRIBUTIONS} times.")] = None
    cv: Cv = None
    dispatching: Annotated[str, typer.Option(help="longest-waiting, downstream, upstream or nearest.")] = (
        "longest-waiting"
    )
    replications: Annotated[int, typer.Option(help="Independent runs.")] = 20
    horizon: Annotated[Duration | None, line_time("Measured in each run; by default a day or more.")] = None
    warm_up: Annotated[Duration | None, line_time("Before that; by default until the line is steady.")] = None
    time_limit: Annotated[float, clock_time("Seconds for balancing, and again for sequencing or rounds.")] = 60
    seed: Seed = 0
    as_json: AsJson = False
    report: Report = None


def staff(
    context: typer.Context,
    file: File,
    staffing: Annotated[list[str] | None, typer.Option(metavar="FORM", help=f"{_FORMS}; may be repeated.")] = None,
    *,
    options: SimulationOptions,
    reader: Reader,
) -> None:
    """Count workplaces and operators, and compare the ways of assigning them."""
    line, keywords = _prepare(file, reader, options)
    has_rounds = "rounds" in staffing if staffing else options.cell
    if has_rounds and (options.cycle_time is not None or reader.demand is not None):  # they replace the scenarios
        line = replace(line, scenarios=())
    with naming(file):
        from pipeline.simulation.staff import staff as compare_forms

        result = compare_forms(line, staffing or (), **keywords)
    simulations = [form.simulation for form in result.forms.values()]
    note_fields(file, replace(line, scenarios=()) if result.scenarios else line, "staff")
    if simulations:
        _note_options(context, file, line, options, simulations)
    if options.as_json:
        print(json.dumps(result.to_dict()))
    else:
        show_staffing(result)
    for reason in result.ruled_out.values():
        tell(f"{file}: {reason}")
    if options.report:
        from pipeline.report.lines.staffing import write_staffing_report

        write_staffing_report(result, options.report)
    for name, rounds, _ in result.rounds_by_demand():
        if rounds.note:
            tell(f"{file}: {name or 'rounds'}: {rounds.status}: {rounds.note}")
    simulations += [own.simulation for own in result.scenarios if own.simulation]
    _end_with_notes(file, simulations)


def simulate(
    context: typer.Context,
    file: File,
    staffing: Annotated[str | None, typer.Option(metavar="FORM", help=f"{_FORMS}.")] = None,
    scenario: Annotated[str | None, typer.Option(metavar="NAME", help="Staff it as `flex` does this scenario.")] = None,
    sequence: Launches = None,
    *,
    options: SimulationOptions,
    reader: Reader,
) -> None:
    """Simulate a line: by default with its listed operators, or else one at each station."""
    line, keywords = _prepare(file, reader, options, sequence, scenario)
    with naming(file):
        from pipeline.simulation.simulate import simulate as run

        result = run(line, staffing, scenario=scenario, **keywords)
        if scenario is not None and (options.cell or staffing == "rounds"):  # which take only its demand
            line, scenario = replace(line, scenarios=(), cycle_time=None), None
        note_fields(file, line, "simulate" if scenario is None else SCENARIO)
        _note_options(context, file, line, options, [result], sequence, scenario)
        if options.as_json:
            print(json.dumps(result.to_dict()))
        else:
            show_simulation(result)
        if options.report:
            from pipeline.report.lines.staffing import write_staffing_report
            from pipeline.simulation.staff import with_other_forms

            all_forms = with_other_forms(result, options.operators, options.seed)
            write_staffing_report(all_forms, options.report, chosen=result.staffing)
    _end_with_notes(file, [result])


def _prepare(
    file: Path, reader: Reader, options: SimulationOptions, sequence: str | None = None, scenario: str | None = None
) -> tuple[Line, dict[str, Any]]:
    """The line with the options that change it, and the keywords that both commands pass on."""
    for option, value in (("--cycle-time", options.cycle_time), ("--demand", reader.demand)):
        if scenario is not None and value is not None:
            raise InputError(f"{option}: a scenario has its own demand; change it under 'scenarios' in the file")
    variation = Variation(options.distribution, options.cv, options.on_time)
    line = reader.read(file, options.cycle_time, options.max_workplaces, None, variation, options.max_people)
    from pipeline.formats.files import require_output
    from pipeline.formats.sequences import read_sequence

    if sequence is not None and scenario is not None:
        raise InputError("a scenario makes one product, so give no --sequence with it")
    saved = _sequence_file(sequence)
    require_output(options.report, PAGE_SUFFIXES, [file, options.balance, saved])
    keywords: dict[str, Any] = {
        "layout": options.layout,
        "operators": options.operators,
        "max_workplaces": options.max_workplaces,
        "cell": options.cell,
        "crossing": options.crossing,
        "walking": options.walking,
        "dispatching": options.dispatching,
        "replications": options.replications,
        "horizon": in_unit_of(line, options.horizon, file),
        "warm_up": in_unit_of(line, options.warm_up, file),
        "time_limit": options.time_limit,
        "seed": options.seed,
        "trace": options.report is not None,
    }
    assumed = [] if line.working_time else ["the day of 8 hours"]
    if options.walking and line.floor.walking_times is None and line.floor.speed == Floor.speed:
        assumed.append("walking")
    if assumed:
        say_if_seconds_are_assumed(line, file, " and ".join(assumed))
    if options.walking:
        _note_unlikely_speed(file, line)
    changes: dict[str, Any] = {}
    if options.buffer is not None:
        changes["buffer"] = options.buffer
    if options.balance:
        keywords["balance"], keywords["layout"], cycle_time = reader.read_balance(
            options.balance, file, options.layout, line
        )
        if cycle_time and options.cycle_time is None and reader.demand is None:
            changes["cycle_time"] = cycle_time
    if saved:
        changes["sequence"] = read_sequence(saved, line)
    with naming(file):
        if sequence in _SEQUENCE_SOLVERS:
            changes["sequence"] = _planned_sequence(file, line, _SEQUENCE_SOLVERS[sequence], options)
        return replace(line, **changes), keywords


def _note_unlikely_speed(file: Path, line: Line) -> None:
    """The default is in metres a second, so people write their own in that too, whatever the line's unit."""
    a_second = line.walking_speed / float(line.unit_seconds)
    if line.time_unit not in (None, "s") and line.floor.walking_times is None and not 0.1 <= a_second <= 10:
        speed = f"{line.floor.speed:g} m/{line.time_unit}"
        tell(f"{file}: note: the floor's speed is in the line's unit: {speed}, which is {a_second:.2g} m/s")


def _note_options(
    context: typer.Context,
    file: Path,
    line: Line,
    options: SimulationOptions,
    simulations: list["Simulation"],
    sequence: str | None = None,
    scenario: str | None = None,
) -> None:
    has_stations = scenario is None and (options.balance is not None or line.has_fixed_stations or options.cell)
    has_rounds = any(simulation.staffing == "rounds" for simulation in simulations)
    for option in ("--cycle-time", "--demand") if has_rounds and options.operators and options.cell else ():
        if len(simulations) == 1 and not options.max_workplaces:
            note_option(context, file, option, "--operators asks for the shortest cycle time")
    if has_stations and not has_rounds:
        note_option(context, file, "--on-time", "the stations are given, and only rounds would use it")
    if has_stations and not has_rounds and sequence not in _SEQUENCE_SOLVERS:
        note_option(context, file, "--time-limit", "the stations are given, so nothing is solved")
    own_buffers = [str(number) for number, station in line.stations.items() if station.buffer is not None]
    if own_buffers and options.buffer is not None:
        tell(f"{file}: note: --buffer has no effect on stations with a buffer of their own: {', '.join(own_buffers)}")
    stages = simulations[0]._cell.stages
    if "1" in own_buffers and all(stage.station != 1 for stage in stages[1:]):  # a back leg has one in front of it
        tell(f"{file}: note: the buffer of station 1 has no effect, as the first station never runs dry")
    if has_rounds or any(simulation.staffing == "best" for simulation in simulations):
        return  # its search is random, and tries crews of all kinds
    same_stations = has_stations or (scenario is None and balances_without_chance(line))
    if same_stations and runs_without_chance(simulations[0]._cell.line):
        note_option(context, file, "--seed", "nothing on this line is random; see --cv")
    duties = [duty for simulation in simulations for duty in simulation._crew]
    if not options.report and all(duty.route or len(duty.workplaces) <= 1 for duty in duties):
        note_option(context, file, "--dispatching", "no operator has a choice of workplaces")


def _sequence_file(sequence: str | None) -> Path | None:
    """The file that `--sequence` names, unless it names a solver."""
    if sequence is None or sequence in _SEQUENCE_SOLVERS:
        return None
    if not Path(sequence).exists():
        raise InputError(
            f"--sequence: must be level, paper or a saved `sequence --json`; there is no file {sequence!r}"
        )
    return Path(sequence)


def _planned_sequence(file: Path, line: Line, solver: str, options: SimulationOptions) -> tuple[str, ...]:
    from pipeline.sequencing.planning import sequence

    schedule = sequence(replace(line, economics=None), solver=solver, time_limit=options.time_limit, seed=options.seed)
    if not schedule.meets_demand:
        tell(f"{file}: the printed rule's sequence misses the demand, so another mix is simulated")
    return tuple(schedule.sequence)


def _end_with_notes(file: Path, simulations: list["Simulation"]) -> None:
    for note in dict.fromkeys(note for simulation in simulations for note in simulation.notes):
        tell(f"{file}: note: {note}")
    stuck = [simulation for simulation in simulations if simulation.deadlock]
    for simulation in stuck:
        tell(f"{file}: {simulation.staffing}: {simulation.deadlock}")
    raise typer.Exit(1 if stuck or not simulations else 0)
