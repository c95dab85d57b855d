"""A document's faults in the user's terms: line, place and cause."""

import difflib
import re
from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel
from pydantic_core import ErrorDetails

from pipeline.formats.syntax import SourceMapping

Location = tuple[int | str, ...]  # the keys and list indices that lead to a value

_EXPECTED = {
    "model_type": "must be a mapping of keys to values",
    "dict_type": "must be a mapping of names to values",
    "list_type": "must be a list",
    "bool_type": "must be true or false",
    "bool_parsing": "must be true or false",
}
# The start of a fault that `Line` raises: `task 'a'`, `equipment 'press'` or a top-level key.
_LEADING_PLACE = re.compile(r"""\w+( '(\\.|[^'\\])*'| "(\\.|[^"\\])*")?""")


def schema_fault(document: Any, error: ErrorDetails, schema: type[BaseModel]) -> str:
    location = error["loc"]
    if error["type"] == "missing":
        return _fault(document, location, location[:-1], f"{location[-1]!r} is missing")
    if error["type"] == "extra_forbidden":
        key, known = str(location[-1]), _keys_at(schema, location[:-1])
        close = difflib.get_close_matches(key.lower(), known, n=1)
        hint = f"did you mean {close[0]!r}?" if close else f"the keys here are {', '.join(known)}"
        return _fault(document, location, location[:-1], f"unknown key {key!r}; {hint}")
    cause = _EXPECTED.get(error["type"], error["msg"].removeprefix("Value error, "))
    if cause.startswith("must"):
        cause += f", not {_shown(error['input'])}"
    return _fault(document, location, location, cause)


def repeated_key_faults(document: Any) -> Iterator[str]:
    seen = set()

    def visit(value: Any, location: Location) -> Iterator[str]:
        if not isinstance(value, dict | list) or id(value) in seen:
            return
        seen.add(id(value))
        if isinstance(value, SourceMapping):
            for key in value.repeated_keys:
                yield _fault(document, (*location, key), location, f"the key {key!r} is given more than once")
        children = value.items() if isinstance(value, dict) else enumerate(value)
        for step, child in children:
            if isinstance(child, dict | list):
                yield from visit(child, (*location, step))

    return visit(document, ())


def with_line_numbers(document: dict[str, Any], faults: list[str]) -> list[str]:
    """`Line`'s own faults, each led by the line of the task, equipment or key that it names."""
    locations: list[Location] = [(key,) for key in document]
    locations += [("tasks", index) for index in range(len(document["tasks"]))]
    locations += [("equipment", name) for name in document.get("equipment") or ()]
    lines = {place(document, location): _line(document, location) for location in locations}
    inner = {name: _line(document, location) for name, location in _inner_places(document)}
    numbered = []
    for fault in faults:
        start = _LEADING_PLACE.match(fault)
        line = lines.get(start[0], "") if start else ""
        for end in re.finditer("[,:] |$", fault):  # the longest place that is known
            line = inner.get(fault[: end.start()], line)
        numbered.append(line + fault)
    return numbered


def _inner_places(document: dict[str, Any]) -> Iterator[tuple[str, Location]]:
    """Values that stand far from the start of their task or key, by the words in which `Line` names them."""

    def with_keys(name: str, location: Location) -> Iterator[tuple[str, Location]]:
        if (value := value_at(document, location)) is not None:
            yield name, location
            for key in value if isinstance(value, dict) else ():
                yield f"{name}, {key}", (*location, key)

    yield from with_keys("station_limits", ("station_limits",))
    for index in range(len(document["tasks"])):
        task = place(document, ("tasks", index))
        for mode in range(len(value_at(document, ("tasks", index, "modes")) or ())):
            yield from with_keys(f"{task}, loads", ("tasks", index, "modes", mode, "loads"))
        for key in ("allowed_stations", "loads"):
            yield from with_keys(f"{task}, {key}", ("tasks", index, key))
    for index in range(len(document.get("operators") or ())):
        person = f"operators, {value_at(document, ('operators', index, 'name')) or index + 1}"
        yield person, ("operators", index)
        for key in ("pace", "times", "cannot"):
            yield from with_keys(f"{person}, {key}", ("operators", index, key))
        times = value_at(document, ("operators", index, "times"))
        for id in times if isinstance(times, dict) else ():
            yield f"{person}, times: unknown task {id!r}", ("operators", index, "times", id)


def place(document: Any, location: Location) -> str:
    """A location in words, such as `task 'weld', mode 2, time`."""
    words: list[str] = []
    for depth, step in enumerate(location):
        value = value_at(document, location[: depth + 1])
        if isinstance(step, int) and words:
            id = value.get("id") if isinstance(value, dict) else None
            noun = words[-1].removesuffix("s")
            if isinstance(id, str | int | float) and str(id).strip():
                words[-1] = f"{noun} {str(id)!r}"
            else:
                words[-1] = f"{noun} {step + 1}" if noun == "mode" else f"{words[-1]}, entry {step + 1}"
        elif location[:depth] == ("equipment",):
            words[-1] += f" {str(step)!r}"
        else:
            words.append("name" if step == "[key]" else str(step))
    return ", ".join(words)


def value_at(document: Any, location: Location) -> Any:
    """The value at `location`, or None if there is none."""
    for step in location:
        if isinstance(document, list | tuple) and isinstance(step, int):
            document = document[step]
        else:
            document = document.get(step) if isinstance(document, dict) else None
    return document


def _fault(document: Any, location: Location, named: Location, cause: str) -> str:
    return f"{_line(document, location)}{place(document, named) or 'top level'}: {cause}"


def _line(document: Any, location: Location) -> str:
    """`line N: ` for the innermost part of `location` whose line is known."""
    line = None
    for depth in range(len(location) + 1):
        value = value_at(document, location[:depth])
        if isinstance(value, SourceMapping):
            key_line = value.key_lines.get(str(location[depth])) if depth < len(location) else None
            line = key_line or value.line or line
    if isinstance(line, str):  # a place in a table, such as "row 4"
        return f"{line}: "
    return f"line {line}: " if line else ""


def _keys_at(schema: Any, location: Location) -> list[str]:
    for step in location:
        is_entry = isinstance(schema, type) and issubclass(schema, BaseModel)
        schema = schema.model_fields[step].annotation if is_entry else get_args(schema)[-1]
        if type(None) in get_args(schema):
            schema = get_args(schema)[0]
    return list(schema.model_fields)


def _shown(value: Any) -> str:
    if isinstance(value, dict | list):
        return "a mapping" if isinstance(value, dict) else "a list"
    text = "null" if value is None else repr(value)
    return text if len(text) <= 40 else text[:37] + "..."
