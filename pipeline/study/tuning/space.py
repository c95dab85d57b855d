"""The settings to search, and the values that each may take."""

import importlib
import inspect
import json
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from pipeline import balancing
from pipeline.line import InputError
from pipeline.study.design.plan import PlannedSolver

Settings = dict[str, Any]

# The ants' two counts are left out: more of them is never worse, and the score does not charge for time.
READY = {
    "ants": (
        "pheromone_weight=0.1..5:log",
        "heuristic_weight=0..8",
        "evaporation=0.01..0.9:log",
        "initial_pheromone=0.1..100:log",
        "exploitation=0..1",
        "exploration=0..1",
        "efficiency_weight=1..100:log",
    ),
    "anneal": ("moves_per_task=20..5000:int:log", "patience=1..10:int"),
}
_FORMS = "give NAME=LOW..HIGH, maybe followed by :int or :log, or NAME=A,B,C"
_DIGITS = 4  # enough to tell settings apart, and few enough to print in a paper
_LARGEST = 1e15  # beyond it, floats skip whole numbers


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    is_whole: bool
    is_log: bool

    def __contains__(self, value: Any) -> bool:
        return _is_number(value) and self.low <= value <= self.high and (not self.is_whole or value == int(value))

    def __str__(self) -> str:
        return f"{self.low:.15g}..{self.high:.15g}" + ":int" * self.is_whole + ":log" * self.is_log

    def tidy(self, value: Any) -> Any:
        """The value without the digits that are tiny beside the range."""
        if self.is_whole:
            return int(value)
        width = min(value, self.high - self.low) if self.is_log else self.high - self.low
        return min(self.high, max(self.low, round(value, _DIGITS - math.ceil(math.log10(width)))))


@dataclass(frozen=True)
class Choices:
    values: tuple[Any, ...]

    def __contains__(self, value: Any) -> bool:
        return value in self.values

    def __str__(self) -> str:
        return ",".join(map(shown, self.values))

    def tidy(self, value: Any) -> Any:
        return value


Space = dict[str, Range | Choices]


def shown(value: Any) -> str:
    """A setting's value as it would be typed."""
    return value if isinstance(value, str) else json.dumps(value, default=repr)


def parse_space(words: Iterable[str]) -> Space:
    space: Space = {}
    for word in words:
        name, equals, values = (part.strip() for part in word.partition("="))
        try:
            if not (name and equals):
                raise ValueError(_FORMS)
            if name in space:
                raise ValueError(f"{name} is given twice")
            space[name] = _range(values) if ".." in values and "," not in values else _choices(values)
        except ValueError as error:
            raise InputError(f"--vary {word}: {error}") from None
    return dict(sorted(space.items()))  # the order of the options must not make another search


def _range(text: str) -> Range:
    ends, *marks = text.split(":")
    low, high = map(_value, ends.split("..", 1))
    if unknown := [mark for mark in marks if mark not in ("int", "log")]:
        raise ValueError(f"a range may be followed by :int and :log, not by :{unknown[0]}")
    if not all(_is_number(end) and abs(end) <= _LARGEST for end in (low, high)):
        raise ValueError(f"the ends of a range must be numbers such as 0.5, of at most {_LARGEST:g}")
    if low >= high:
        raise ValueError("the first end must be below the second")
    if "log" in marks and low <= 0:
        raise ValueError("a range with :log must start above 0")
    if "int" in marks and (low % 1 or high % 1):
        raise ValueError("a range with :int must have whole ends")
    return Range(float(low), float(high), "int" in marks, "log" in marks)


def _choices(text: str) -> Choices:
    words = [word.strip() for word in text.split(",")]
    values = tuple(dict.fromkeys(map(_value, words)))
    if not all(words) or (len(words) > 1 and ".." in text):
        raise ValueError(_FORMS)
    if len(values) < 2:
        raise ValueError(f"{_FORMS}. To hold a setting fixed, give solver.LABEL.settings.NAME=VALUE")
    return Choices(values)


def _value(word: str) -> Any:
    """A number, true, false or null, as Hydra reads them. Anything else, and anything in quotes, is text."""
    word = word.strip()
    if re.fullmatch(r"[+-]?[0-9]{1,30}", word):
        return int(word)
    if re.fullmatch(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?", word) and math.isfinite(float(word)):
        return float(word)
    if quoted := re.fullmatch(r"(['\"])(.*)\1", word):
        return quoted[2]
    return {"true": True, "false": False, "null": None}.get(word.lower(), word)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def defaults_in(space: Space, solver: PlannedSolver) -> Settings:
    """The values that the solver uses untuned, as far as they can be told. A setting that it lacks is refused."""
    parameters = _parameters(solver)
    named = {name: parameter for name, parameter in parameters.items() if parameter.kind != parameter.VAR_KEYWORD}
    for name, values in space.items():
        if name == "threads" or name in inspect.signature(balancing.solve).parameters:
            raise InputError(f"--vary {name}: this is an option of every solve, which cannot be tuned")
        if name not in named and named == parameters:
            raise InputError(f"--vary {name}: {solver.label} has no such setting; it has: {', '.join(named) or 'none'}")
        is_whole = name in named and named[name].annotation in (int, "int")
        if is_whole and isinstance(values, Range) and not values.is_whole:
            raise InputError(f"--vary {name}: this setting is a whole number, so end its range with :int")
    own = {name: parameter.default for name, parameter in named.items()} | solver.settings
    return {name: own[name] for name in space if isinstance(own.get(name, ...), int | float | str | None)}


def _parameters(solver: PlannedSolver) -> dict[str, inspect.Parameter]:
    """The parameters of the solver's function that follow what every solver is given."""
    if solver.name in balancing.SOLVERS:
        function, given = balancing.prepare(solver.name), 2
    else:
        module, _, name = solver.runnable_name().rpartition(":")
        function, given = getattr(importlib.import_module(module), name), 4
    parameters = enumerate(inspect.signature(function).parameters.values())
    return {
        parameter.name: parameter
        for position, parameter in parameters
        if parameter.kind in (parameter.KEYWORD_ONLY, parameter.VAR_KEYWORD)
        or (parameter.kind == parameter.POSITIONAL_OR_KEYWORD and position >= given)
    }
