"""The one place where bytes become text, and where files are written."""

import codecs
import os
import re
from collections.abc import Callable, Iterable, Sequence
from os import PathLike
from pathlib import Path

from pipeline.formats import limits
from pipeline.line import InputError

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DOS_END_OF_FILE = "\x1a"


def read_bytes(path: Path) -> bytes:
    """Errors leave it to the caller to name the file."""
    if path.is_dir():
        raise InputError("this is a folder, not a file")
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError("no such file") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if len(data) > limits.FILE_BYTES:
        raise InputError(too_large())
    return data


def too_large() -> str:
    return f"is larger than the limit of {limits.FILE_BYTES // 10**6} MB"


def read_text(path: Path, encoding: str | None = None, note: Callable[[str], None] | None = None) -> str:
    """A file's text, with `\\n` for every kind of line end. A code page is guessed only if `note` can say so."""
    text = _decode(read_bytes(path), encoding, note).lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    if text.rstrip().endswith(_DOS_END_OF_FILE):
        text = text.rstrip().rstrip(_DOS_END_OF_FILE)
    if not text.strip():
        raise InputError("the file is empty")
    return text


def _decode(data: bytes, named: str | None, note: Callable[[str], None] | None) -> str:
    encoding = named or _encoding(data)
    try:
        text = data.decode(encoding, errors="replace")
    except (LookupError, UnicodeError):
        raise InputError(f"unknown encoding {encoding!r}") from None
    if "\0" in text:
        hint = "; is it a workbook?" if data.startswith(b"PK") else ""
        raise InputError(f"this is a binary file, not text{hint}")
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if note and not named and encoding == "utf-8":
            page = _code_page(data)
            note(f"this is not UTF-8, and is read as code page {page}; --encoding names another")
            return data.decode(page, errors="replace")
        line = text.count("\n", 0, max(0, text.find("\ufffd"))) + 1
        byte = f"{error.object[error.start]:#04x}"
        raise InputError(
            f"line {line}: byte {byte} is not {encoding.upper()} text; save the file as UTF-8, or give --encoding"
        ) from None


def _code_page(data: bytes) -> str:
    """Western European, unless the text is clearly something else: a task list has too few letters to say more."""
    from charset_normalizer import from_bytes

    sample = data[:200_000]
    if not re.search(rb"[\x80-\xff]{3}", sample) and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", sample):
        return "cp1252"
    pages = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "cp949"]
    match = from_bytes(sample, cp_isolation=pages).best()
    return match.encoding if match else "cp1252"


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
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(target)) from None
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
