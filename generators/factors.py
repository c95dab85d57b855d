"""From a config in which lists are factors to the cells of a full factorial design."""

import difflib
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, Field, ValidationError
from pydantic_core import ErrorDetails

from pipeline.formats import limits
from pipeline.line import InputError

Level = int | float | str
Share = Annotated[float, Field(ge=0, le=1)]


@dataclass(frozen=True)
class Cell:
    """`settings` is the config with one level in place of each list; `factors` has those levels by dotted name."""

    settings: dict[str, Any]
    factors: dict[str, Level]


def cells(config: Mapping[str, Any]) -> list[Cell]:
    """Every combination of levels. The last factor varies fastest."""
    factors = {name: _labelled(name, levels) for name, levels in _lists(config)}
    count = math.prod(map(len, factors.values()))
    if count > limits.JOBS:
        raise InputError(f"generator: {count:,} combinations are more than the limit of {limits.JOBS:,} jobs")
    design = []
    for labels in product(*factors.values()):
        chosen = dict(zip(factors, labels, strict=True))
        design.append(Cell(_with_levels(config, {name: factors[name][chosen[name]] for name in chosen}), chosen))
    return design


def tidy(number: float) -> float:
    """30.0 and 30 are one level."""
    return int(number) if isinstance(number, float) and number.is_integer() else number


def file_safe(text: str) -> str:
    """`text` in letters, digits, `-` and `_`. A decimal point becomes `p`."""
    return re.sub(r"[^\w-]+", "_", re.sub(r"(?<=\d)\.(?=\d)", "p", text))


def _lists(config: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, list[Any]]]:
    for key, value in config.items():
        if isinstance(value, list):
            yield f"{prefix}{key}", value
        elif isinstance(value, Mapping):
            yield from _lists(value, f"{prefix}{key}.")


def _with_levels(config: Mapping[str, Any], levels: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    settings = {}
    for key, value in config.items():
        if isinstance(value, Mapping):
            settings[key] = _with_levels(value, levels, f"{prefix}{key}.")
        else:
            settings[key] = levels.get(f"{prefix}{key}", value)
    return settings


def _labelled(name: str, levels: list[Any]) -> dict[Level, Any]:
    """A factor's levels by label. Labels are all numbers or all text, because they share a column of the results."""
    if not levels:
        raise InputError(f"generator.{name}: a factor needs at least one level")
    all_numbers = all(isinstance(level, int | float) for level in levels)
    labelled: dict[Level, Any] = {}
    for level in levels:
        label = tidy(level) if all_numbers else _words(level)
        if label in labelled:
            raise InputError(f"generator.{name}: the level {label} is repeated")
        labelled[label] = level
    return labelled


def _words(level: Any) -> str:
    if not isinstance(level, Mapping):
        return "none" if level is None else str(tidy(level))
    if set(level) == {"low", "high"}:
        return f"{_words(level['low'])}-{_words(level['high'])}"
    return " ".join(f"{key}={_words(value)}" for key, value in level.items())


Checked = TypeVar("Checked", bound=BaseModel)


def validated(parameters: type[Checked], cell: Cell) -> Checked:
    try:
        return parameters.model_validate(cell.settings)
    except ValidationError as error:
        raise InputError("\n".join(_fault(details, cell.settings) for details in error.errors())) from None


def _fault(error: ErrorDetails, settings: dict[str, Any]) -> str:
    place = ".".join(["generator", *map(str, error["loc"])])
    if error["type"] == "extra_forbidden":
        *groups, key = map(str, error["loc"])
        for group in groups:
            settings = settings[group]
        close = difflib.get_close_matches(key, set(settings) - {key}, n=1)
        return f"{place}: unknown key" + (f"; did you mean {close[0]!r}?" if close else "")
    if error["type"] == "missing":
        return f"{place}: this key is missing"
    if error["type"] == "value_error":
        return f"{place}: {error['msg'].removeprefix('Value error, ')}"
    return f"{place}: {error['msg'].replace('Input should', 'must')}, not {error['input']!r}"
