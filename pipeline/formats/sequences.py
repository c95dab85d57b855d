"""Reading a sequence back from what `linelab sequence --json` prints."""

from pathlib import Path

from pydantic import BaseModel, ValidationError

from pipeline.formats.files import read_text
from pipeline.line import InputError, Line


class _Sequenced(BaseModel):
    sequence: tuple[str, ...]


def read_sequence(path: Path, line: Line) -> tuple[str, ...]:
    """The names of `line`'s models, in the order of launch."""
    try:
        sequence = _Sequenced.model_validate_json(read_text(path)).sequence
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except ValidationError as error:
        fault = error.errors()[0]
        place = ", ".join(map(str, fault["loc"])) or "top level"
        raise InputError(f"{path}: not a result of `linelab sequence --json`: {place}: {fault['msg']}") from None
    if not sequence:
        raise InputError(f"{path}: sequence: this result has no sequence")
    if unknown := [name for name in sequence if name not in line.models]:
        raise InputError(f"{path}: sequence: the line has no model {unknown[0]!r}")
    return sequence
