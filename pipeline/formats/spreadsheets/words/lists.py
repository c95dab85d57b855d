"""Ids, and the lists that name them. A doubtful cell raises ValueError with the reason."""

import contextlib
import json
import re
from collections import Counter
from collections.abc import Iterable, Mapping

from pipeline.formats.spreadsheets.grids.grid import DATE, HOURS_AND_MINUTES, SECONDS, UNUSABLE, Cell
from pipeline.formats.spreadsheets.words.cells import LOOKS_LIKE_A_DATE

_NONE = re.compile(
    r"(?i)[-–—−_]*|[/.∅ø]|0([.,]0)?|none|no|nil|null|nan|<na>|set\(\)|n/a|na|n\.a\.|start|end|"
    r"keine?r?|aucune?|ningun[ao]|nenhuma?|nessun[ao]|geen|brak|yok|tidak ada|нет|无|無|なし|없음"
)
_AND = ("and", "und", "et", "y", "ve", "dan", "và", "и")
# A planner's link: a task, a type of link in the main languages, and a lag.
_FINISH_TO_START, _OTHER_LINKS = "FS|EA|FD|FC|TI|FI", "SS|FF|SF|AA|EE|AE|DD|DF|CC|CF|II|TT|IT|IF"
_LINK = re.compile(
    rf"(?P<task>.+?)[:-]? ?\(?(?P<type>{_FINISH_TO_START}|{_OTHER_LINKS})\)? ?(?P<lag>[-+] ?\d.*|[=>]-?P.*)?"
    r"|(?P<lagging>.+?) ?(?P<bare_lag>[-+] ?\d[\d.]* ?(?:%|e?(?:d|w|h|m|min|mins|days?|hrs?|wks?)))",
    re.IGNORECASE,
)
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)} | {0x3000: ord(" ")}


def narrow(text: str) -> str:
    """The text with the full-width digits, letters and signs of East Asian keyboards in their plain form."""
    return text.translate(_NARROW)


def id_named(text: str, ids: Mapping[str, str]) -> str | None:
    """The task that this text names, also as 10.0, 0010 or in full-width digits."""
    if text in ids:
        return ids[text]
    plain = whole_id(narrow(text))
    return ids.get(plain) or (ids.get(plain.lstrip("0")) if plain.isdigit() else None)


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
    text = cell.text if cell.text in ids or cell.text.startswith("[") else narrow(cell.text)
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


def _is_date(text: str, ids: Mapping[str, str]) -> bool:
    return bool(LOOKS_LIKE_A_DATE.fullmatch(text)) and text not in ids and not all(w in ids for w in text.split())


def _items(text: str, ids: Mapping[str, str]) -> list[str]:
    """The text split at ever weaker separators, but never within a task's name."""
    if id_named(text, ids) or is_none(text):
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
    if id := id_named(item, ids):
        return [id]
    if is_none(item):
        return []
    span = re.fullmatch(r"(\d{1,6})(?:-|–|\.\.)(\d{1,6})", item)
    if span and id_named(span[1], ids) and id_named(span[2], ids) and int(span[1]) < int(span[2]):
        return [ids[str(k)] for k in range(int(span[1]), int(span[2]) + 1) if str(k) in ids]
    if re.fullmatch(r"\d+\.\d+", item):
        raise ValueError(
            f"{item} is no task; Excel may have turned the list {item.replace('.', ',')} into a decimal. "
            "Write it with semicolons"
        )
    return [item]
