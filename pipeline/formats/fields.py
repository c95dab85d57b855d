"""The kinds of value in the instance format, and the base of its entries."""

import math
import re
from collections.abc import Mapping
from numbers import Real
from typing import Annotated, Any, ClassVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, model_validator

from pipeline.formats import limits
from pipeline.line.numbers import exact, plain

CANNOT = "cannot"  # in place of an operator's time for a task


def _text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError("must be text")
    if not str(value).strip():
        raise ValueError("must not be blank")
    return str(value)


def _number(value: Any) -> float:
    try:
        number = float(value) if isinstance(value, str | Real) and not isinstance(value, bool) else math.nan
    except (ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        if isinstance(value, str) and "," in value:
            raise ValueError("must be a number with a decimal point and no commas")
        raise ValueError("must be a number")
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _share(value: Any) -> float:
    """A number, or one written as `30%` or `1/20`."""
    above, sign, below = re.split("([%/]|$)", value, maxsplit=1) if isinstance(value, str) else (value, "", "")
    try:
        whole = 100 if sign == "%" and not below.strip() else _number(below) if sign == "/" else 1
        return _number(value) if whole == 1 and sign != "/" else plain(exact(_number(above)) / exact(whole))
    except (ValueError, ZeroDivisionError):
        raise ValueError("must be a share, such as 0.3, 30% or 1/20") from None


def _count(value: Any) -> int:
    number = _number(value)
    if not isinstance(number, int):
        raise ValueError("must be a whole number")
    return number


def _time(value: Any) -> Any:
    if not isinstance(value, Mapping):
        return _number(value)
    times = {}
    for model, time in value.items():
        try:
            times[_text(model)] = _number(time)
        except ValueError as error:
            raise ValueError(f"for model {model!r}, {time!r} is wrong: it {error}") from None
    return times


def _time_or_cannot(value: Any) -> Any:
    if isinstance(value, str) and value.strip().casefold() == CANNOT:
        return CANNOT
    try:
        return _time(value)
    except ValueError as error:
        raise ValueError(f"{error} or {CANNOT!r}" if str(error) == "must be a number" else str(error)) from None


def _one_or_many(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _pairs(value: Any) -> Any:
    """Times from and to. They may come as a list, of `[from, to, time]` or of mappings with those keys."""
    if not isinstance(value, list):
        return value
    table: dict[str, dict[str, Any]] = {}
    for row in value:
        is_a_mapping = isinstance(row, Mapping) and row.keys() == {"from", "to", "time"}
        if not (is_a_mapping or (isinstance(row, list) and len(row) == 3)):
            raise ValueError("must be times from and to, such as {a: {b: 2}} or [[a, b, 2]]")
        start, end, time = (row["from"], row["to"], row["time"]) if is_a_mapping else row
        if table.setdefault(_text(start), {}).setdefault(_text(end), time) != time:
            raise ValueError(f"has two times from {start!r} to {end!r}")
    return table


def _stations(value: Any) -> list[int]:
    """Numbers and ranges, as a list or as text such as `2-4, 7`."""
    stations: list[int] = []
    for item in _one_or_many(value):
        for part in re.split(r"[,;]", item) if isinstance(item, str) else [item]:
            span = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:-|–|\.\.|to)\s*([0-9]{1,9})\s*", str(part))
            try:
                first, last = map(int, span.groups()) if span else (_count(part), _count(part))
            except ValueError:
                raise ValueError("must be station numbers or ranges, such as [2, 3] or 2-5") from None
            if not first <= last <= limits.TASKS:
                raise ValueError(f"must go upwards, and no further than station {limits.TASKS:,}")
            stations += range(first, last + 1)
        stations = sorted(set(stations))
    return stations


Text = Annotated[str, BeforeValidator(_text)]
Number = Annotated[Any, BeforeValidator(_number)]  # Any, because `float` would turn 7 into 7.0
Share = Annotated[Any, BeforeValidator(_share)]
Count = Annotated[int, BeforeValidator(_count)]
Time = Annotated[Any, BeforeValidator(_time)]  # a number, or one for each product model
TimeOrCannot = Annotated[Any, BeforeValidator(_time_or_cannot)]
Counts = Annotated[list[Count], BeforeValidator(_one_or_many)]
Stations = Annotated[list[int], BeforeValidator(_stations)]
Pairs = Annotated[dict[Text, dict[Text, Number]], BeforeValidator(_pairs)]
Ids = Annotated[list[Text], BeforeValidator(_one_or_many)]


class Entry(BaseModel):
    """A mapping in a file. Its keys are the fields of the data class that it `builds`."""

    model_config = ConfigDict(extra="forbid")
    builds: ClassVar[type]

    def build(self) -> Any:
        return self.builds(**self.values())

    def values(self) -> dict[str, Any]:
        return {key: _built(value) for key, value in self}

    @model_validator(mode="before")
    @classmethod
    def _null_means_left_out(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return {} if data is None else data
        return {key: value for key, value in data.items() if value is not None or key not in cls.model_fields}


def _built(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _built(item) for key, item in value.items()}
    if isinstance(value, list):
        return tuple(map(_built, value))
    return value.build() if isinstance(value, Entry) else value
