"""Files in and out. Each reader turns text into a document; one schema turns a document into a `Line`."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

from pipeline.formats.alb import parse_alb
from pipeline.formats.document import from_document, to_document
from pipeline.formats.files import printable, read_text
from pipeline.formats.syntax import parse_json, parse_yaml
from pipeline.line import InputError, Line

__all__ = ["SUFFIXES", "from_document", "read", "to_document"]

_PARSERS: dict[str, Callable[[str], Any]] = {
    ".json": parse_json,
    ".yaml": parse_yaml,
    ".yml": parse_yaml,
    ".alb": parse_alb,
}
SUFFIXES = tuple(_PARSERS)


def read(path: str | PathLike[str]) -> Line:
    """The line in a file. Raises `InputError` with one fault per line of text, each naming file, place and cause."""
    file = Path(path)
    try:
        parse = _PARSERS.get(file.suffix.lower())
        if parse is None and not file.is_dir():
            raise InputError(f"unknown file type; the name must end in one of {', '.join(SUFFIXES)}")
        text = read_text(file)
        assert parse is not None  # read_text refuses a folder
        return from_document(parse(text), default_name=printable(file.stem))
    except InputError as error:
        faults = str(error).split("\n")
    except RecursionError:
        faults = ["lists or mappings are nested too deeply, or contain themselves"]
    raise InputError("\n".join(printable(f"{file}: {fault}") for fault in faults))
