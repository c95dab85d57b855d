"""Finding the header row of a task table, and what its columns hold."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field

from pipeline.formats.spreadsheets.grids import Grid, column_letters

_TASK = (
    "task|operation|op|work element|element|activity|step|job|process|aufgabe|vorgang|arbeitsgang|arbeitsschritt|"
    "tarea|actividad|operacion|tache|tarefa|atividade|attivita|operazione|gorev|islem"
)
_NUMBER = "id|no|nr|num|number|nummer|numero|code|#|n|pos|ref|s no|sr no|sl no"
_TIME = r"time|duration|zeit|dauer|tiempo|duracion|temps|duree|tempo|durata|duracao|sure|suresi|\w+zeit|\w+dauer"
_KIND_OF_TIME = "processing|standard|std|work|performance|assembly|avg|average|mean|est|estimated|normal|observed"
_UNIT = "s|secs?|seconds?|sek|sekunden|seg|m|mins?|minutes?|minuten|h|hrs?|hours?|mm ss|tmu|sn|dk"
_BEFORE = (
    r"pred\w*|prec(?!edes$)e\w*|prec|after|depends (up)?on|dependenc\w+|prerequisites?|requires|follows|"
    r"must follow|previous|prior|vorga\w*nger\w*|oncul\w*|ante[cr]\w*|ip"
)
_BEHIND = r"succ\w*|sucesor\w*|followers?|followed by|precedes|must precede|following|next|nachfolger\w*|ardil\w*"


def _relation(words: str) -> str:
    opening = rf"(immediate(ly)?|imm|direct|direkte|({_TASK})s?|tasks? that must|must be done|must come) "
    closing = rf" ({_TASK}|by|id|no|list|immediat|inmediat[ao]|relation|relationship)s?"
    return rf"({opening})?({words})({closing})*( s)?( \d+)?"


#: Patterns for each key, the surest first. `task` is the id where there is no better column for it, else the name.
_NAMES = {
    "id": [rf"(({_TASK}) ?)?({_NUMBER})"],
    "task": [rf"({_TASK})s?", "item"],
    "name": [rf"(({_TASK}) )?(name|description|desc|title|label|bezeichnung|beschreibung|descripcion|nombre|nom)"],
    "manual_time": ["manual( time)?|operator time"],
    "time": [
        rf"(({_TASK}|{_KIND_OF_TIME}) ?){{0,2}}({_TIME})s?( required| operatoire| estandar)?",
        f"t|ti|{_UNIT}|cycle time|ct|sam|smv",
    ],
    "predecessors": [_relation(_BEFORE)],
    "successors": [_relation(_BEHIND)],
    "equipment": ["equipment"],
    "assistant": ["assistants?|helper"],
    "station": ["(fixed |pinned |work)?station"],
    "side": ["side|leg"],
}
KEYS = tuple(key for key in _NAMES if key != "task")
_SEVERAL = ("predecessors", "successors")
_ROWS_SEARCHED = 100


@dataclass
class Header:
    row: int
    columns: dict[str, list[int]] = field(default_factory=dict)
    by_model: dict[str, dict[str, int]] = field(default_factory=dict)  # for `time` and `manual_time`
    ignored: list[int] = field(default_factory=list)

    def column(self, key: str) -> int | None:
        return self.columns.get(key, [None])[0]

    def rivals(self) -> list[str]:
        """The keys that several columns could stand for."""
        return [key for key, columns in self.columns.items() if len(columns) > 1 and key not in (*_SEVERAL, "name")]

    def score(self, needed: str) -> int:
        has_needed = needed in self.columns or needed in self.by_model
        return len(self.columns) + len(self.by_model) if "id" in self.columns and has_needed else 0


def words_of(text: str) -> str:
    """Lower case, without accents, punctuation or what stands in brackets."""
    letters = unicodedata.normalize("NFKD", text[:200].casefold().replace("ı", "i")).encode("ascii", "ignore").decode()
    return " ".join(re.findall(r"[a-z0-9]+|#", re.sub(r"\(.*?\)|\[.*?\]", " ", letters)))


def find_header(grid: Grid, named: Mapping[str, str], needed: str = "time") -> Header | None:
    """The first row that names an id and the `needed` column best. `named` gives headings or letters by key."""
    rows = [row for row, cells in enumerate(grid.rows) if any(cell.text for cell in cells)][:_ROWS_SEARCHED]
    headers = [_header(grid, row, named) for row in rows]
    best = max(headers, key=lambda header: header.score(needed), default=None)
    return best if best and best.score(needed) else None


def _header(grid: Grid, row: int, named: Mapping[str, str]) -> Header:
    header, headings = Header(row), [cell.text for cell in grid.rows[row][:500]]
    for key, wanted in named.items():
        found = [k for k, heading in enumerate(headings) if heading.casefold() == wanted.casefold()]
        if not found:
            found = [k for k in range(len(headings)) if column_letters(k) == wanted]
        if found:
            header.columns[key] = found[:1]
    free = {k: words_of(text) for k, text in enumerate(headings) if text and [k] not in header.columns.values()}
    for column in list(free):
        if found_model := re.fullmatch(r"(manual[ _])?time ?: ?(.+)", headings[column], re.IGNORECASE):
            header.by_model.setdefault("manual_time" if found_model[1] else "time", {})[found_model[2]] = column
            del free[column]
    for key, patterns in _NAMES.items():
        for pattern in patterns:
            columns = [k for k, words in free.items() if re.fullmatch(rf"(?:{pattern})(( in)? ({_UNIT}))?", words)]
            if columns and key not in header.columns and key not in header.by_model and named.get(key) != "none":
                header.columns[key] = columns
                free = {k: words for k, words in free.items() if k not in columns}
    for key in ("id", "name"):
        if key not in header.columns and "task" in header.columns:
            header.columns[key] = header.columns.pop("task")
    if "id" not in header.columns and "name" in header.columns:
        header.columns["id"] = header.columns.pop("name")
    header.ignored = [*free, *header.columns.pop("task", ())]
    return header
