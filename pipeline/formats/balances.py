"""Reading a balance back from what `linelab solve --json` prints."""

import json
from pathlib import Path

from pydantic import BaseModel, ValidationError

from pipeline.formats.files import read_text
from pipeline.line import Assignment, Balance, InputError, Layout, Status


class Solved(BaseModel):
    layout: Layout = "u"
    status: Status = "feasible"
    bound: float | None = None
    cycle_time: float | None = None
    assignments: list[Assignment] | None = None


def parse_results(text: str) -> list[Solved]:
    """The results in `text`, which holds one JSON object or several in a row."""
    results, text = [], text.strip()
    try:
        while text:
            values, end = json.JSONDecoder().raw_decode(text)
            results.append(Solved.model_validate(values))
            text = text[end:].lstrip()
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"{', '.join(map(str, fault['loc'])) or 'top level'}: {fault['msg']}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"not a result of `linelab solve --json`: {error}") from None
    return results


def read_balance(path: Path, layout: Layout | None = None) -> tuple[Balance, Layout, float | None]:
    """The balance, its layout and its cycle time. `layout` chooses among several results."""
    try:
        results = parse_results(read_text(path))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    chosen = [result for result in results if layout in (None, result.layout)]
    if len(chosen) != 1:
        held = ", ".join(result.layout for result in results)
        raise InputError(f"{path}: one result is needed, and it holds: {held}; choose with --layout")
    if not chosen[0].assignments:
        raise InputError(f"{path}: assignments: this result has no balance")
    return Balance(tuple(chosen[0].assignments)), chosen[0].layout, chosen[0].cycle_time
