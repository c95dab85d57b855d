"""The one place where bytes become text, and where files are written."""

import codecs
import os
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path

from pipeline.line import InputError

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DOS_END_OF_FILE = "\x1a"


def read_text(path: Path) -> str:
    """A file's text, with `\\n` for every kind of line end. Errors leave it to the caller to name the file."""
    if path.is_dir():
        raise InputError("this is a folder, not a file")
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        raise InputError("no such file") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    text = _decode(data).lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    if text.rstrip().endswith(_DOS_END_OF_FILE):
        text = text.rstrip().rstrip(_DOS_END_OF_FILE)
    if not text.strip():
        raise InputError("the file is empty")
    return text


def _decode(data: bytes) -> str:
    encoding = _encoding(data)
    text = data.decode(encoding, errors="replace")
    if "\0" in text:
        raise InputError("this is a binary file, not text")
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        # A legacy code page does not say which one it is, and a wrong guess would change ids silently.
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(
            f"line {line}: byte {error.object[error.start]:#04x} is not {encoding.upper()} text; save the file as UTF-8"
        ) from None


def _encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero halves of the ASCII that every format starts with.
    zeros = [byte == 0 for byte in data[:4]]
    if zeros == [False, True, False, True]:
        return "utf-16-le"
    return "utf-16-be" if zeros == [True, False, True, False] else "utf-8"


def printable(text: str) -> str:
    """`text` with control characters spelled out, so that it cannot steer a terminal."""
    return "".join(character if character.isprintable() else repr(character)[1:-1] for character in text)


def write_atomically(path: str | PathLike[str], content: str | bytes) -> None:
    """Write a file whole or not at all, creating its folder. Text is written as UTF-8."""
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    temporary = target.with_name(f".{os.urandom(8).hex()}.tmp")
    try:
        with temporary.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def require_output(path: Path | None, suffixes: Sequence[str], inputs: Iterable[Path | None]) -> None:
    """Refuse an output file before the work is done, and never let it replace an input."""
    if path is None:
        return
    if path.exists() and any(source and source.exists() and path.samefile(source) for source in inputs):
        raise InputError(f"{path}: this is an input, and would be overwritten; choose another name")
    if path.suffix.lower() not in suffixes or path.is_dir():
        raise InputError(f"{path}: must be a file whose name ends in {' or '.join(suffixes)}")
