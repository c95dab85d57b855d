"""What people write in a cell: numbers, times and lists of tasks. A doubtful cell raises ValueError with the reason."""

import contextlib
import json
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from decimal import Decimal

from pipeline.formats.spreadsheets.grids import DATE, HOURS_AND_MINUTES, NUMBER, SECONDS, TEXT, UNUSABLE, Cell
from pipeline.formats.spreadsheets.vocabulary import is_word, words_of
from pipeline.line.plant import FASTEST_PACE
from pipeline.line.units import SECONDS_IN

_NONE = re.compile(
    r"(?i)[-–—−_]*|[/.∅ø]|0([.,]0)?|none|no|nil|null|nan|<na>|set\(\)|n/a|na|n\.a\.|start|end|"
    r"keine?r?|aucune?|ningun[ao]|nenhuma?|nessun[ao]|geen|brak|yok|tidak ada|нет|无|無|なし|없음"
)
_AND = ("and", "und", "et", "y", "ve", "dan", "và", "и")
_CLOCK = re.compile(r"(?:(\d+):)?(\d+):([0-5]?\d(?:[.,]\d+)?)")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_LOOKS_LIKE_A_DATE = re.compile(
    r"\d{1,4}[-./]\d{1,2}[-./]\d{4}|\d\d?/\d\d?/\d\d|\d{4}-\d\d-\d\d|\d{1,2}[-. ]+[^\W\d]{3,4}\.?|[^\W\d]{3}[- ]\d\d"
)
_TIME = re.compile(r"[-+]?[.,]?\d[\d.,:' ]*(?:[eE][-+]?\d+)? ?([^\W\d]*)\.?\??")
SCALED_UNIT = r"(?:/|\bper) ?10+\b"  # as in 1/100 min, or min per 100 pieces
SETTINGS_BESIDE_THE_TABLE = (
    "cycle_time",
    "station_cost",
    "working_time",
    "time_unit",
    "max_workplaces",
    "crossover_time",
)
LIMIT = "station_limits."  # and its name, as a setting's key
YES, NO = {"yes", "y", "true", "1", "x", "ja", "oui", "sí", "sim"}, {"no", "n", "false", "0", "", "-", "nein"}
# A planner's link: a task, a type of link in the main languages, and a lag.
_FINISH_TO_START, _OTHER_LINKS = "FS|EA|FD|FC|TI|FI", "SS|FF|SF|AA|EE|AE|DD|DF|CC|CF|II|TT|IT|IF"
_LINK = re.compile(
    rf"(?P<task>.+?):? ?\(?(?P<type>{_FINISH_TO_START}|{_OTHER_LINKS})\)? ?(?P<lag>[-+] ?\d.*)?"
    r"|(?P<lagging>.+?) ?(?P<bare_lag>[-+] ?\d[\d.]* ?(?:%|e?(?:d|w|h|m|min|mins|days?|hrs?|wks?)))",
    re.IGNORECASE,
)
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
        if cell.kind == NUMBER or _THOUSANDS.fullmatch(cell.text):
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
    suffixed = re.fullmatch(r"([\d.,]+) ?([a-zA-Z]+)\.?\??", cell.text)  # a planner's ? marks an estimate
    unit = unit_of(suffixed[2]) if suffixed else None
    if suffixed and unit:
        value = float(number(Cell(suffixed[1]), mark))
        return repr(value * SECONDS_IN[unit] / per_unit if unit_of(heading) else value)
    return number(cell, mark)


def is_time(cell: Cell) -> bool:
    """Whether the cell could be one, whatever its decimal mark and unit."""
    if cell.kind != TEXT:
        return cell.kind in (NUMBER, SECONDS, HOURS_AND_MINUTES)
    found = _TIME.fullmatch(cell.text)
    return bool(found and (not found[1] or unit_of(found[1])))


def limit_named(text: str) -> str | None:
    """The name in a label such as `Station limit: strain`, as it was typed."""
    found = re.fullmatch(r"(?is)station[ _]?limits? ?[.:]\s*(\S.*)", text)
    return found[1].strip() if found else None


def setting_key(text: str) -> str:
    if name := limit_named(text):
        return LIMIT + name
    if is_word(text, "max_workplaces"):
        return "max_workplaces"
    if is_word(text, "cycle time"):
        return "cycle_time"
    return ".".join(words_of(part).replace(" ", "_") for part in text.split("."))


def setting_in(row: list[Cell]) -> tuple[str, list[Cell]] | None:
    """The key and the cells from its label on, if the row gives a setting: as `Cycle time: 50`, or in two cells."""
    filled = [cell for cell in row if cell.text]
    if len(filled) == 1 and (parts := re.fullmatch(r"(.+?)[:=] *(\d.*|[a-zA-Z]+)", filled[0].text[:200])):
        filled = [Cell(parts[1]), Cell(parts[2])]
    key = setting_key(filled[0].text) if len(filled) >= 2 else ""
    return (key, filled) if key in SETTINGS_BESIDE_THE_TABLE or key.startswith(LIMIT) else None


def setting_among(row: list[Cell]) -> tuple[str, list[Cell]] | None:
    """As `setting_in`, for a form's head, where several labels and values share a row."""
    filled = [cell for cell in row[:50] if cell.text]
    later = (setting_in(filled[k:]) or setting_in([filled[k]]) for k in range(len(filled)))
    return setting_in(row) or next(
        (found for found in later if found and found[0] == "cycle_time" and is_time(found[1][1])), None
    )


def whole_id(text: str) -> str:
    """Excel's 1.0 is 1, and its 1.0E+01 is 10."""
    if re.fullmatch(r"[0-9]\.[0-9]+[eE]\+0[0-9]", text) and float(text).is_integer():
        return str(int(float(text)))
    return re.sub(r"^(\d+)[.,]0$", r"\1", text)


def numbers_in(ids: Iterable[str]) -> dict[str, str]:
    """Where most ids are one word and a number, as `Task 3` is, lists may give the number alone."""
    parts = {id: re.fullmatch(r"(\D+?)0*([1-9][0-9]*)", id) for id in ids}
    words = Counter(found[1] for found in parts.values() if found)
    return {id: found[2] for id, found in parts.items() if found and words[found[1]] > len(parts) / 2}


def listed(text: str) -> list[str]:
    """A list whose items need no lookup: JSON, or separated by semicolons or else commas."""
    with contextlib.suppress(ValueError, RecursionError):
        items = json.loads(text) if text.startswith("[") else None
        if isinstance(items, list):
            return items
    return [item.strip() for item in text.split(";" if ";" in text else ",") if item.strip()]


def is_none(text: str) -> bool:
    return bool(_NONE.fullmatch(text))


def task_list(cell: Cell, ids: Mapping[str, str]) -> list[str]:
    """The tasks that a cell names. `ids` maps each way to name a task to its id; unknown ones are passed on."""
    text = cell.text
    if cell.kind == UNUSABLE:
        raise ValueError(text)
    if cell.kind in (DATE, SECONDS, HOURS_AND_MINUTES) or _is_date(text, ids):
        raise ValueError(
            f"Excel seems to have turned this list into a date ({text}); format the column as text, and type it again"
        )
    if text not in ids and re.fullmatch(
        r"""[\[({]? *('[^']*'|"[^"]*")( *(?:, *)?('[^']*'|"[^"]*"))*,? *[\])}]?""", text
    ):
        items = [single or double for single, double in re.findall(r"""'([^']*)'|"([^"]*)\"""", text)]
    elif text.startswith('["') and text not in ids:
        items = [str(item) for item in listed(text)]
    else:
        items = _items(_without_link_types(text, ids), ids)
    return [id for item in items for id in _tasks_named(item, ids)]


def is_other_link(text: str) -> bool:
    """Whether it names a type of link, and not finish to start."""
    return bool(re.fullmatch(rf"(?:PR_)?(?:{_OTHER_LINKS})|START.TO.\w+|FINISH.TO.FINISH", text.upper()))


def _without_link_types(text: str, ids: Mapping[str, str]) -> str:
    """A planner's `2FS` is task 2. Any other link means something that a line cannot hold."""

    def plain(part: re.Match[str]) -> str:
        link = _LINK.fullmatch(part[0].strip()) if len(part[0]) < 200 else None
        task = link and (link["task"] or link["lagging"])
        if link is None or task not in ids or link[0] in ids:
            return part[0]
        if link["type"] and link["type"].upper() not in _FINISH_TO_START.split("|"):
            raise ValueError(f"the link {link[0]!r} is not finish to start, the only kind that a line has")
        if re.search("[1-9]", link["lag"] or link["bare_lag"] or ""):
            raise ValueError(f"the link {link[0]!r} has a lag, which a line cannot hold; remove it, or make it a task")
        return str(task)

    return text if text in ids else re.sub(r"[^;,\n]+", plain, text)


def is_date(cell: Cell) -> bool:
    """As Excel holds one, or as it saves one in text."""
    return cell.kind in (DATE, SECONDS, HOURS_AND_MINUTES) or bool(_LOOKS_LIKE_A_DATE.fullmatch(cell.text))


def _is_date(text: str, ids: Mapping[str, str]) -> bool:
    return bool(_LOOKS_LIKE_A_DATE.fullmatch(text)) and text not in ids and not all(w in ids for w in text.split())


def _items(text: str, ids: Mapping[str, str]) -> list[str]:
    """The text split at ever weaker separators, but never within a task's name."""
    if text in ids or whole_id(text) in ids or is_none(text):
        return [text]
    items: list[str] = []
    for group in re.split(r"[;|\n]", text.strip("()[]{}")):
        parts = group.split(",")
        while parts:
            joined = (count for count in range(min(len(parts), 4), 1, -1) if ",".join(parts[:count]).strip() in ids)
            count = next(joined, 1)
            part, parts = ",".join(parts[:count]).strip(), parts[count:]
            items += [part] if part in ids or is_none(part) else _pieces(part, ids)
    return items


def _pieces(part: str, ids: Mapping[str, str]) -> list[str]:
    """The part split at weaker separators, if that gives tasks; a misspelt name stays whole."""
    joining = "|".join(["[&+/、，；]", *(rf"\b{word}\b" for word in _AND if word not in ids)])
    for separators in (rf"\s*(?:{joining})\s*", rf"(?:\s|{joining})+"):
        pieces = [piece for piece in re.split(separators, part) if piece]
        if all(piece in ids for piece in pieces):
            return pieces
    return pieces if any(piece in ids or piece[0].isdigit() for piece in pieces) else [part]


def _tasks_named(item: str, ids: Mapping[str, str]) -> list[str]:
    """One task, a range such as 3-5, or none."""
    if item in ids or whole_id(item) in ids:
        return [ids.get(item) or ids[whole_id(item)]]
    if is_none(item):
        return []
    span = re.fullmatch(r"(\d{1,6})(?:-|–|\.\.)(\d{1,6})", item)
    if span and span[1] in ids and span[2] in ids and int(span[1]) < int(span[2]):
        return [ids[str(k)] for k in range(int(span[1]), int(span[2]) + 1) if str(k) in ids]
    if re.fullmatch(r"\d+\.\d+", item):
        raise ValueError(
            f"{item} is no task; Excel may have turned the list {item.replace('.', ',')} into a decimal. "
            "Write it with semicolons"
        )
    return [item]
