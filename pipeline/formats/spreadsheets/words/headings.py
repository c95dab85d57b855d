"""What a column holds, by its heading."""

import functools
import re

from pipeline.formats.spreadsheets.words.vocabulary import pattern, words_of

KEYS = (
    "id",
    "name",
    "manual_time",
    "machine_time",
    "time",
    "predecessors",
    "successors",
    "equipment",
    "assistant",
    "station",
    "side",
    "posts",
    "position",
    "allowed_stations",
    "sd",
    "frequency",
    "option",
    "observations",
    "rating",
    "allowance",
)
LISTS = ("predecessors", "successors")
OUTLINES = ("outline number", "outline level", "summary")


@functools.cache
def patterns() -> dict[str, list[re.Pattern[str]]]:
    """The patterns of each key's headings, the surest first.

    `task` is the id where there is no better column for it, else the name.
    """
    task, number, name, time, unit = map(pattern, ("task", "number", "name", "time", "unit"))
    of_task = rf"(?: ?(?:of|de|de la|del|da|di|der|des)? ?{task})?"
    qualifier = pattern("task", "kind of time")

    def relation(kind: str) -> str:
        opening, closing = pattern("direct", "task"), pattern("task", "number", "direct", "relation")
        return rf"(?:{opening} ?){{0,2}}{pattern(kind)}(?: ?{closing}){{0,3}}(?: s)?(?: ?\d+)?"

    texts = {
        **{key: [pattern(key)] for key in OUTLINES},
        "id": [rf"(?:{task} ?)?{number}", rf"{number}{of_task}"],
        "task": [task, "item"],
        "name": [rf"(?:{task} ?)?{name}", rf"{name}{of_task}"],
        "manual_time": [pattern("manual_time")],
        "machine_time": [pattern("machine_time")],
        "observations": [rf"{pattern('observation')} ?(?:{number} ?)?\d+"],
        "time": [
            rf"(?:{qualifier} ?){{0,2}}{time}(?: required| operatoire| estandar)?",
            pattern("time, if no other", "unit"),
            rf"(?:{qualifier} ?){{0,2}}{time}(?: ?(?:per|of|de|de la|da|di)? ?{qualifier}){{1,2}}",
            rf"(?:{qualifier} ?){{1,2}}{pattern('time, if no other', 'unit')}",
        ],
        "successors": [relation("successors")],
        "predecessors": [relation("predecessors"), rf"{task} that must precede", rf"{task} must follow .*"],
        **{key: [pattern(key)] for key in ("equipment", "assistant", "station", "side", "allowed_stations")},
    }
    texts["successors"][0] = rf"(?!{task} that must precede){texts['successors'][0]}"
    return {key: [re.compile(rf"(?:{own})(?:(?: in| en)? ?{unit})?") for own in owns] for key, owns in texts.items()}


def key_of(heading: str) -> str | None:
    words = words_of(heading)
    return next((key for key, own in patterns().items() if any(one.fullmatch(words) for one in own)), None)


def names_a_station(heading: str) -> bool:
    """Whether a heading is one such as `Station 2`, `WS2` or `Operator 2`."""
    return bool(
        re.fullmatch(rf"(?:{pattern('station', 'station, in a balance', 'operator')}|st|op) ?\d+", words_of(heading))
    )
