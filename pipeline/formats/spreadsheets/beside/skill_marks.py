"""What the cells of a skill matrix mean. A number may be a time, a mark or a level, and only evidence decides."""

import contextlib
import json
import re
from collections.abc import Mapping
from typing import Any

from pipeline.formats.fields import CANNOT
from pipeline.formats.reading import Reading
from pipeline.formats.settled import SKILLS
from pipeline.formats.spreadsheets.beside.skill_matrix import OUR_CORNER, Matrix, Unclear, is_ours
from pipeline.formats.spreadsheets.grids.grid import UNUSABLE, Cell
from pipeline.formats.spreadsheets.words import cells
from pipeline.formats.spreadsheets.words.lists import whole_id
from pipeline.formats.spreadsheets.words.vocabulary import pattern, words_of
from pipeline.line.plant import FASTEST_PACE, SLOWEST_PACE

CAN = "can"  # at their own pace
_CROSSES, _TICKS = {"x", "×"}, {"✓", "✔", "✔️", "☑", "✅", "√"}
_CAN = (cells.YES - {"1"}) | _CROSSES | _TICKS | {CAN, "ok", "+", "•", "si", "wahr"}
_CANNOT = (cells.NO - {"0"}) | {
    CANNOT,
    "can't",
    "–",
    "—",
    "inf",
    "∞",
    "n/a",
    "na",
    "nan",
    "non",
    "falsch",
    "✗",
    "✘",
    "❌",
}
_LEVELS = {sign: level for level, signs in enumerate(["○", "i◔", "l◑", "u◕", "o●"]) for sign in signs}
Standard = float | dict[str, float]  # a task's own time, or one for each product model
_EFFICIENCIES = "efficiencies, so that a time is the task's own over that share, to five digits"
_HIGHEST_LEVEL = 5
_QUARTERS = {0, 25, 50, 75, 100}
_WAYS_OUT = "for levels, add a row such as 'Minimum level | 3'; or put 'Times' or 'Efficiency' in its title"


class Marks:
    """What the marks of a skill matrix mean. Raises `Unclear` where numbers could be levels as well as times."""

    def __init__(self, matrix: Matrix, standard: Mapping[str, Standard], unit: str | None, reading: Reading) -> None:
        """`standard` has each task's own time, in `unit`."""
        self._matrix, self._standard, self._unit = matrix, standard, unit or "s"
        self._is_ours = is_ours(matrix.grid)
        self._cells = [(id, matrix.cell(row, k)) for row, id in matrix.tasks.items() for k in matrix.people]
        self._mark = reading.decimal or cells.decimal_mark((cell for _, cell in self._cells), "")
        captions = [] if self._is_ours else matrix.captions()
        units = (cells.unit_of(part) for text in captions for part in re.findall(r"[(\[].*?[)\]]", text))
        self._own_unit = next(filter(None, units), None)
        self._captions = " ".join(map(words_of, captions))
        self._least_level: float | None = None
        self.is_guessed = False
        settled, sheet = reading.settled.setdefault(SKILLS, {}), str(matrix.grid.sheet)
        if sheet in settled and not self._stated_level():
            self.meaning, self._least_level, self.is_guessed = settled[sheet]
        else:
            self.meaning = "times and marks" if self._is_ours else self._settle()
            settled[sheet] = [self.meaning, self._least_level, self.is_guessed]

    def skill(self, task: str, cell: Cell) -> Any:
        """CAN, CANNOT or a time. Raises ValueError for anything else."""
        text = cell.text.casefold()
        if text in _CAN or text in _CANNOT:
            return CAN if text in _CAN else CANNOT
        if self._least_level is not None:
            return CAN if _level(cell) >= self._least_level else CANNOT
        if self.meaning == _EFFICIENCIES:
            return _at_efficiency(self._standard[task], cell)
        if self.meaning == "marks":
            raise ValueError(f"{cell.text[:40]!r} is no mark such as x or cannot")
        if text.startswith("{"):  # a time for each product model
            with contextlib.suppress(ValueError, RecursionError):
                return json.loads(cell.text)
        if cell.kind != UNUSABLE and not cells.is_time(cell) and not cells.is_date(cell):
            raise ValueError(f"{cell.text[:40]!r} is neither a time nor a mark such as x or cannot")
        time = self._time(cell)
        return CANNOT if time == 0 and _longest(self._standard[task]) and not self._is_ours else time

    def _time(self, cell: Cell) -> float:
        time = cells.duration(cell, self._mark, f"({self._own_unit or self._unit})")
        if self._own_unit not in (None, self._unit):
            time = cells.duration(Cell(f"{float(time):f} {self._own_unit}"), ".", f"({self._unit})")
        return float(time)

    def _settle(self) -> str:
        texts = {cell.text.casefold() for _, cell in self._cells}
        others = texts - _CAN - _CANNOT
        if texts <= _CANNOT:
            raise Unclear("it marks nobody as able to do a task")
        if texts & _CROSSES and texts & _TICKS and texts <= _CROSSES | _TICKS:
            raise Unclear("beside ticks, x may mean cannot; write yes and no")
        if not others:
            return "marks"
        if stated := self._stated_level():
            self._least_level = _level(stated)
            return f"levels, of which {stated.text} and above can do a task"
        if others & _LEVELS.keys():
            raise Unclear("it holds skill levels; add a row such as 'Minimum level | U' to say who can do a task")
        if self._holds_efficiencies():
            return _EFFICIENCIES
        if set(map(whole_id, others)) <= {"0", "1"}:
            self._least_level = 1
            return "marks, where 1 is can and 0 is cannot"
        return self._settle_numbers()

    def _holds_efficiencies(self) -> bool:
        """Percentages are, unless they are the quarters of a scale of skill. Bare numbers need a title that says so."""
        given = [cell for _, cell in self._cells if cell.text.casefold() not in _CAN | _CANNOT]
        if self._says("level"):
            return False
        if self._says("pace") and not self._says("time"):
            return all(cells.percentage(cell) is not None or cells.is_time(cell) for cell in given)
        shares = [cells.percentage(cell) for cell in given]
        return None not in shares and not {round(100 * (share or 0), 6) for share in shares} <= _QUARTERS

    def _settle_numbers(self) -> str:
        numbers, near = [], []
        for task, cell in self._cells:
            with contextlib.suppress(ValueError):  # it is reported with its place when it is read
                if time := self._time(cell):
                    numbers.append(float(cells.duration(cell, self._mark, "")))
                    near.append(_longest(self._standard[task]) / 2 <= time <= 2 * _longest(self._standard[task]))
        is_near = sum(near) >= 0.8 * len(near)
        is_a_scale = all(n.is_integer() and n <= _HIGHEST_LEVEL for n in numbers) or set(numbers) <= _QUARTERS
        says_times = bool(self._own_unit) or self._says("time")
        says_levels = self._says("level", "pace")
        if not numbers or (says_times and (is_near or not (is_a_scale or says_levels))):
            return "times, where 0 is cannot"
        if says_times:
            advice = f"for levels, add a row such as 'Minimum level | 3'; for times, head the ids {OUR_CORNER!r}"
            raise Unclear(f"its title says times, but its numbers look like skill levels; {advice}")
        if _may_be_ratings(numbers) or says_levels or not is_near:
            raise Unclear(f"its numbers may be skill levels or times; {_WAYS_OUT}")
        self.is_guessed = True
        return "times, as they are near the tasks' own"

    def _says(self, *kinds: str) -> bool:
        return bool(re.search(rf"\b{pattern(*kinds)}\b", self._captions))

    def _stated_level(self) -> Cell | None:
        """The level in a row such as `Minimum level | 3`, in one cell or two."""
        for row in self._matrix.grid.rows:
            texts = [cell.text for cell in row if cell.text]
            parts = re.split(r" *[:=] *", texts[0]) if len(texts) == 1 else texts
            label = rf"{pattern('least')} ?(?:skill )?{pattern('level')}"
            if len(parts) == 2 and re.fullmatch(label, words_of(parts[0])):
                try:
                    _level(Cell(parts[1]))
                except ValueError as error:
                    raise Unclear(f"its minimum level: {error}") from None
                return Cell(parts[1])
        return None


def _longest(standard: Standard) -> float:
    return max(standard.values()) if isinstance(standard, dict) else standard


def _at_efficiency(standard: Standard, cell: Cell) -> Any:
    """A time at an efficiency: at 80%, a task takes a quarter longer.

    Five digits keep the times from having no common unit.
    """
    share = cells.percentage(cell)
    share = float(cells.pace(cell)) if share is None else share
    if not share:
        return CANNOT
    if not SLOWEST_PACE <= share <= FASTEST_PACE:
        raise ValueError(f"{cells.shown(cell)[:40]!r} is no efficiency, such as 85%")
    if isinstance(standard, dict):
        return {model: float(f"{time / share:.5g}") for model, time in standard.items()}
    return float(f"{standard / share:.5g}")


def _may_be_ratings(numbers: list[float]) -> bool:
    """Marks out of ten, paces or percentages. They can be near the tasks' times by chance."""
    are_round_shares = all(number % 5 == 0 and number <= 100 for number in numbers)
    return max(numbers) <= 10 or are_round_shares or all(50 <= number <= 150 for number in numbers)


def _level(cell: Cell) -> float:
    if cell.text.casefold() in _LEVELS:
        return _LEVELS[cell.text.casefold()]
    if cell.text.endswith("%"):
        return float(cells.number(Cell(cell.text[:-1].strip()), None)) / 100
    return float(cells.number(cell, None))
