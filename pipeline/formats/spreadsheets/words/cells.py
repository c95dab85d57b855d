"""What people write in a cell: numbers and times. A doubtful cell raises ValueError with the reason."""

import re
from collections.abc import Iterable
from decimal import Decimal

from pipeline.formats.spreadsheets.grids.grid import (
    DATE,
    HOURS_AND_MINUTES,
    NUMBER,
    PERCENT,
    SECONDS,
    TEXT,
    UNUSABLE,
    Cell,
)
from pipeline.formats.spreadsheets.words.vocabulary import is_word
from pipeline.line.plant import FASTEST_PACE
from pipeline.line.units import SECONDS_IN

_CLOCK = re.compile(r"(?:(\d+):)?(\d+):([0-5]?\d(?:[.,]\d+)?)")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
LOOKS_LIKE_A_DATE = re.compile(
    r"\d{1,4}[-./]\d{1,2}[-./]\d{4}|\d\d?/\d\d?/\d\d|\d{4}-\d\d-\d\d|\d{1,2}[-. ]+[^\W\d]{3,4}\.?|[^\W\d]{3}[- ]\d\d"
)
_TIME = re.compile(r"[-+]?[.,]?\d[\d.,:' ]*(?:[eE][-+]?\d+)? ?([^\W\d]*)\.?\??")
SCALED_UNIT = r"(?:/|\bper) ?10+\b"  # as in 1/100 min, or min per 100 pieces
YES, NO = {"yes", "y", "true", "1", "x", "ja", "oui", "sí", "sim"}, {"no", "n", "false", "0", "", "-", "nein"}
_UNITS = {
    "s": r"mm:ss|s|se[ckg]s?|se(cond|kund|gund)\w*|sn|saniye|detik|giây|сек|(?<=[ (\[])с(?!\w)|วินาที|秒|초",
    # SAM and SMV are standard minutes.
    "min": r"mins?|minut\w*|(?<=[(\[])m(?=[)\]])|sam|smv|dk|dakika|menit|phút|мин|(?<!วิ)นาที|分钟?|(?<=[(\[])분",
    "h": r"h|hrs?|hours?|stunden?|horas?|heures?",
    "tmu": r"tmus?",
}


def decimal_mark(cells: Iterable[Cell], delimiter: str) -> str | None:
    """The decimal mark that a column shows beyond doubt, if any."""
    marks = set()
    for cell in cells:
        if cell.kind == NUMBER or cell.is_typed or _THOUSANDS.fullmatch(cell.text):
            continue
        if found := re.search(r"\d([.,])\d+\D*$", cell.text):
            marks.add(found[1])
    if len(marks) == 1:
        return marks.pop()
    return "." if not marks and delimiter == "," else None


def number(cell: Cell, mark: str | None) -> str:
    """The cell's number, written with a decimal point."""
    if cell.kind == UNUSABLE:
        raise ValueError(cell.text)
    if cell.kind == DATE:
        raise ValueError(f"Excel has turned this number into the date {cell.text}")
    if cell.kind == NUMBER:
        return cell.text
    text = re.sub(r"(?<=\d)[ '\u202f](?=\d{3})", "", cell.text).replace("−", "-")
    if re.fullmatch(r"\d{1,3}((,\d{3})+\.|(\.\d{3})+,)\d+", text):
        text = text.replace("," if text.rindex(",") < text.rindex(".") else ".", "")
    elif cell.is_typed and _THOUSANDS.fullmatch(text):
        if (mark or ".") not in text:
            decimal = re.sub("[.,]", mark or ".", text)
            raise ValueError(f"does {text} mean {decimal} or {re.sub('[.,]', '', text)}? Type one of these")
    elif _THOUSANDS.fullmatch(text) and (mark is None or mark not in text):
        whole = re.sub("[.,]", "", text)
        if mark is None or mark == ".":
            raise ValueError(f"{text} may be a decimal or {whole}; write it another way, or give --decimal")
        text = whole
    text = text.replace(",", ".")
    if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text):
        raise ValueError(f"{cell.text[:40]!r} is not a number")
    return text


def pace(cell: Cell) -> str:
    """1.1, 110% or 110. No pace is above 10, so such a number is a percentage."""
    value = Decimal(number(cell._replace(text=cell.text.removesuffix("%").strip().replace(",", ".")), "."))
    if value.adjusted() > 3:
        raise ValueError(f"{cell.text[:40]!r} is no pace, such as 1.1 or 110%")
    return str(value / 100 if cell.text.endswith("%") or value > FASTEST_PACE else value)


def is_blank(cell: Cell) -> bool:
    return cell.text.casefold() in ("", "-", "–", "—", "n/a", "nan", "none")


def is_clock(cell: Cell) -> bool:
    return cell.kind in (SECONDS, HOURS_AND_MINUTES) or bool(_CLOCK.fullmatch(cell.text))


def day_seconds(cell: Cell) -> float | None:
    """The length of a working day that is written as hours and minutes, such as 7:30."""
    if cell.kind == HOURS_AND_MINUTES:
        return float(cell.text)
    clock = re.fullmatch(r"([01]?\d|2[0-4]):([0-5]\d)", cell.text)
    return 3600.0 * int(clock[1]) + 60 * int(clock[2]) if clock else None


def unit_of(heading: str) -> str | None:
    """The unit of time that a heading or a value names. One in brackets goes first, as in `SAM (s)`."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold()
    if re.search(SCALED_UNIT, text):
        return None
    for part in [*re.findall(r"[(\[（].*?[)\]）]", text), text]:
        found = {
            match.start(): unit
            for unit, words in _UNITS.items()
            if (match := re.search(rf"(?<![a-z'])(?:{words})(?![a-z:])", part))
        }
        if found:
            return found[max(found)]
    return None


def is_unit(text: str) -> bool:
    """Whether the text is only a unit of time, such as `[s]`, `in min` or `min/pc`."""
    return is_word(re.sub(r"(?i)\bin |[()\[\]]|/.*", " ", text), "unit")


def duration(cell: Cell, mark: str | None, heading: str) -> str:
    """The time in the heading's unit; `mm:ss` is in seconds if the heading has none."""
    per_unit = float(SECONDS_IN[unit_of(heading) or "s"])
    if cell.kind == HOURS_AND_MINUTES and "mm:ss" not in heading.casefold():
        minutes = int(float(cell.text)) // 60
        raise ValueError(
            f"Excel holds {minutes // 60}:{minutes % 60:02} as hours and minutes; if minutes and seconds "
            f"are meant, put mm:ss in the heading"
        )
    if cell.kind in (SECONDS, HOURS_AND_MINUTES):
        return repr(float(cell.text) / (60 if cell.kind == HOURS_AND_MINUTES else 1) / per_unit)
    if clock := _CLOCK.fullmatch(cell.text):
        hours, minutes_, seconds = (float((part or "0").replace(",", ".")) for part in clock.groups())
        return repr(round(3600 * hours + 60 * minutes_ + seconds, 6) / per_unit)
    suffixed = re.fullmatch(r"([\d.,]+) ?[a-zA-Z]+\.?\??", cell.text)  # a planner's ? marks an estimate
    if (unit := own_unit(cell)) is None:
        return number(cell, mark)
    value = float(number(cell._replace(text=suffixed[1]) if suffixed else cell, mark))
    return repr(value * SECONDS_IN[unit] / per_unit if unit_of(heading) not in (None, unit) else value)


def own_unit(cell: Cell) -> str | None:
    """The unit of time that follows the cell's number, in its text or by its format."""
    if is_clock(cell) or not re.match(r"[.,]?\d", cell.text):
        return None
    return unit_of(f"({cell.unit})") if cell.unit else unit_of(cell.text) if cell.kind == TEXT else None


def percentage(cell: Cell) -> float | None:
    """The cell's value as a share, if it shows a percent sign."""
    if cell.unit == PERCENT:
        return float(cell.text)
    found = re.fullmatch(r"(\d+(?:[.,]\d+)?) ?%", cell.text)
    return float(found[1].replace(",", ".")) / 100 if found else None


def share(cell: Cell, heading: str) -> float:
    """A number such as 0.3, 30% or 1/20; or 30 under a heading with a percent sign."""
    if (percent := percentage(cell)) is not None:
        return round(percent, 12)
    if ratio := re.fullmatch(r"(\d+) ?(?:/|in|of) ?0*([1-9]\d*)", cell.text if cell.kind == TEXT else ""):
        return int(ratio[1]) / int(ratio[2])
    if cell.kind == DATE:
        raise ValueError(f"Excel has turned this share into the date {cell.text}; write it as a percentage")
    value = float(number(cell._replace(text=cell.text.replace(",", ".")), "."))
    return round(value / 100, 12) if "%" in heading else value


def shown(cell: Cell) -> str:
    """The cell as people see it in their spreadsheet, and as they could type it."""
    if cell.kind in (SECONDS, HOURS_AND_MINUTES):
        return as_clock(float(cell.text) / (1 if cell.kind == SECONDS else 60))
    if cell.unit == PERCENT:
        return f"{100 * float(cell.text):.10g}%"
    return f"{cell.text} {cell.unit}" if cell.unit and own_unit(cell) else cell.text


def as_clock(seconds: float) -> str:
    minutes, rest = divmod(seconds, 60)
    return f"{minutes:.0f}:{rest:09.6f}".rstrip("0").rstrip(".")


def is_time(cell: Cell) -> bool:
    """Whether the cell could be one, whatever its decimal mark and unit."""
    if cell.kind != TEXT:
        return cell.kind in (NUMBER, SECONDS, HOURS_AND_MINUTES)
    found = _TIME.fullmatch(cell.text)
    return bool(found and (not found[1] or unit_of(found[1])))


def is_date(cell: Cell) -> bool:
    """Whether the cell is a date, as Excel holds one or as it saves one in text."""
    return cell.kind in (DATE, SECONDS, HOURS_AND_MINUTES) or bool(LOOKS_LIKE_A_DATE.fullmatch(cell.text))
