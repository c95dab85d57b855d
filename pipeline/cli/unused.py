"""What a command was given and does not use. Each gets a note on stderr, so that nothing is passed over in silence.

These are the harmless cases: the answer is right without them, and a program may pass the same options for many
files. An option that asks for another answer than the one it would get is refused by its command instead.
"""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import typer

from pipeline.cli.terminal import tell
from pipeline.line import Floor, Line
from pipeline.line.concerns import LoadRules, StationRules


class Field(NamedTuple):
    name: str
    is_set: Callable[[Line], object]
    passed_over_by: tuple[str, ...]  # only where a user could expect it to bear on the answer
    hint: str


def _breaks_down(line: Line) -> bool:
    return bool(line.breakdowns) or any(station.breakdowns for station in line.stations.values())


def _has_demands(line: Line) -> bool:
    return any(model.demand is not None for model in line.models.values())


def _has_two_goals(line: Line) -> bool:
    return line.number_of_stations is not None and line.takt is not None


def _limits_models(line: Line) -> bool:
    return line.flexibility_factor is not None or line.load_limit != "weighted"


def _has_equal_operators(line: Line) -> bool:
    return bool(line.operators) and not line.crew


def _only_names_people(line: Line) -> bool:
    return _has_equal_operators(line) and not any(p.stations or p.qualified is not None for p in line.operators)


def _has_only_positions(line: Line) -> bool:
    return any(task.position for task in line.tasks) and not line.position_times


def _has_two_walking_rules(line: Line) -> bool:
    floor = line.floor
    return floor.walking_times is not None and (floor.speed, floor.turning) != (Floor.speed, Floor.turning)


SCENARIO = "simulate --scenario"
_BALANCING = ("solve", "check")
_ON_MEANS = (*_BALANCING, "flex")
_FLEXIBLE = ("flex", SCENARIO)
_SIMULATING = ("staff", "simulate")
_SEE_SIMULATE = "see simulate"
_SEE_ROUNDS = "a machine's running time counts as its operator's; see staff --staffing rounds --cell"
_OWN_DEMAND = "each scenario has its own"
_ONE_MODEL = "a scenario makes one model"

FIELDS = (
    Field("cycle_time", lambda line: line.cycle_time, _FLEXIBLE, _OWN_DEMAND),
    Field("number_of_stations", lambda line: line.number_of_stations, _FLEXIBLE, "see solve"),
    Field("number_of_stations", _has_two_goals, ("solve", *_SIMULATING), "the line has a cycle time"),
    Field("the models' demand", _has_demands, _FLEXIBLE, _OWN_DEMAND),
    Field("flexibility_factor or load_limit", _limits_models, _FLEXIBLE, _ONE_MODEL),
    Field("the file's sequence", lambda line: line.sequence, (SCENARIO,), _ONE_MODEL),
    Field("setups", lambda line: line.setups, _FLEXIBLE, _ONE_MODEL),
    Field("the stations' workplaces", lambda line: line.has_parallel_workplaces, _FLEXIBLE, "see staff"),
    Field("max_workplaces", lambda line: line.max_workplaces > 1, _FLEXIBLE, "see solve"),
    Field("manual_time", lambda line: line.has_machine_time, ("solve", "flex"), _SEE_ROUNDS),
    Field("operators", _has_equal_operators, (*_BALANCING, *_FLEXIBLE), "see staff"),
    Field("scenarios", lambda line: line.scenarios, (*_BALANCING, "sequence"), "see flex"),
    Field("scenarios", lambda line: line.scenarios, _SIMULATING, f"see {SCENARIO}"),
    Field("the file's sequence", lambda line: line.sequence, ("sequence",), _SEE_SIMULATE),
    Field("setups", lambda line: line.setups, _BALANCING, _SEE_SIMULATE),
    Field("variability", lambda line: line.variability.share and not line.on_time, _ON_MEANS, _SEE_SIMULATE),
    Field("sd", lambda line: line.has_sd and not line.on_time, _ON_MEANS, "see solve --on-time"),
    Field("position", _has_only_positions, (*_BALANCING, *_SIMULATING), "the line has no position_times"),
    Field("breakdowns", _breaks_down, (*_BALANCING, "flex"), _SEE_SIMULATE),
    Field("operators", _only_names_people, _SIMULATING, "none has 'stations' or 'qualified'"),
    Field("the floor's speed or turning", _has_two_walking_rules, (*_SIMULATING, SCENARIO), "it has walking_times"),
)


def note_fields(file: Path, line: Line, command: str) -> None:
    """One line for all the fields that the command passes over."""
    by_hint: dict[str, list[str]] = {}
    for field in FIELDS:
        if command in field.passed_over_by and field.is_set(line):
            by_hint.setdefault(field.hint, []).append(field.name)
    if by_hint:
        listed = "; ".join(f"{', '.join(names)} ({hint})" for hint, names in by_hint.items())
        tell(f"{file}: note: {command} does not use {listed}")


def is_given(context: typer.Context, option: str) -> bool:
    """Whether the user wrote the option, even with its default value."""
    names = {spelling: parameter.name for parameter in context.command.params for spelling in parameter.opts}
    source = context.get_parameter_source(names.get(option) or "")
    return source is not None and source.name == "COMMANDLINE"


def note_option(context: typer.Context, file: Path, option: str, reason: str) -> None:
    """Say that the option has no effect here, if it was given."""
    if is_given(context, option):
        tell(f"{file}: note: {option} has no effect, as {reason}")


def note_working_time(context: typer.Context, file: Path, line: Line) -> None:
    """Say if `--working-time` has no effect, for a command that needs it only to derive the cycle time."""
    if is_given(context, "--demand"):
        return
    if is_given(context, "--cycle-time"):
        note_option(context, file, "--working-time", "--cycle-time sets the cycle time")
    elif line.cycle_time is not None or not _has_demands(line):
        note_option(context, file, "--working-time", "it gives the cycle time only with --demand")


def balances_without_chance(line: Line) -> bool:
    """Whether `auto` is sure to need only the search for plain lines, which draws no random numbers."""
    modes = [mode for task in line.tasks for mode in task.modes]
    has_resources = any(mode.equipment or mode.assistant for mode in modes)
    has_pins = any(task.station or task.side or task.allowed_stations for task in line.tasks)
    has_plant_rules = line.crew or line.is_timed or set(line.stated(StationRules, LoadRules)) - {"on_time"}
    has_resources = has_resources or (bool(line.on_time) and len(modes) > len(line.tasks))
    return not (has_resources or has_pins or has_plant_rules or len(line.models) > 1)


def runs_without_chance(line: Line) -> bool:
    """Whether a simulation of the line draws no random numbers."""
    varies = line.times_vary or line.has_occasional_tasks
    draws_models = len(line.built_models) > 1 and not line.sequence
    return not (varies or draws_models or _breaks_down(line))
