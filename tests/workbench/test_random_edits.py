"""An edit changes only what was edited: random ones on a sheet give the line that the same ones on its line give."""

import random
from dataclasses import dataclass, replace
from functools import cache

import pytest
from openpyxl.utils import column_index_from_string
from pydantic import TypeAdapter

import pipeline
from pipeline.formats.spreadsheets.words.cells import is_clock as is_clock_time
from pipeline.formats.writing import write_line
from pipeline.workbench.drafts.sheet_view import grid_view
from pipeline.workbench.drafts.store import Store
from pipeline.workbench.server.changes import Change
from pipeline.workbench.server.open_file import OpenFile
from tests.effort import cases
from tests.formats.spreadsheets.dressing import dress

CHANGE = TypeAdapter(Change)
EDITS = 8


@dataclass(frozen=True)
class Entry:
    name: str | None
    modes: tuple
    after: frozenset  # the rows of all that must come before, also by way of others


def entries(line, rows):
    """`rows` has each id's row, which stays a task's own whatever is typed in it."""
    tasks = {task.id: task for task in line.tasks}

    @cache
    def before(id):
        return frozenset(row for other in tasks[id].after for row in {rows[other]} | before(other))

    return {rows[id]: Entry(task.name, task.modes, before(id)) for id, task in tasks.items()}


class Engineer:
    """Edits a sheet as the page does, and makes the same edits to `expected`."""

    def __init__(self, bench, draw):
        self.bench, self.draw, self.log = bench, draw, []
        self.cycle_time, self.expected = self.sheet.line.cycle_time, self.found()
        account = self.sheet.reading.account.columns
        self.columns = {key: [column_index_from_string(own) - 1 for own in letters] for key, letters in account.items()}
        self.time = self.columns["time"][0] if len(self.columns.get("time", ())) == 1 else None

    @property
    def sheet(self):
        return self.bench.sheet_of(self.bench.history.draft())

    @property
    def rows(self):
        return {id: row for row, id in reversed(self.sheet.reading.task_ids.items())}

    def found(self):
        assert self.sheet.line, (self.log, self.sheet.reading.faults)
        return entries(self.sheet.line, self.rows)

    def change(self, **change):
        self.log.append(change)
        self.bench.change(CHANGE.validate_python({"sheet": self.sheet.task_grid.sheet, **change}))

    def type(self, row, column, text):
        self.change(kind="cell", row=row, column=column, text=str(text))

    def page(self):
        return grid_view(self.sheet, self.bench.history.draft(), self.sheet.task_grid.sheet, 0)

    def any_task(self):
        return self.draw.choice(sorted(self.expected))

    def tempting_time(self):
        """Often the sum of others, so that a row looks like a total."""
        times = [own.modes[0].time for own in self.expected.values()]
        total = round(sum(times[: self.draw.randint(1, len(times))]))
        return self.draw.choice([max(1, total), self.draw.randint(1, 50)])

    def typed(self, time):
        """Among times such as 0:45, a number is seconds."""
        is_clock = any(map(is_clock_time, (self.sheet.task_grid.cell(row, self.time) for row in self.expected)))
        return 60 * time if is_clock and self.sheet.line.time_unit == "min" else time

    def retime(self):
        row, time = self.any_task(), self.tempting_time()
        self.type(row, self.time, self.typed(time))
        self.expected[row] = replace(self.expected[row], modes=(replace(self.expected[row].modes[0], time=time),))

    def rename(self):
        row, name = self.any_task(), self.draw.choice(["Total", "Sum of all", "Cycle time", "Fit clip"])
        name += "" if "id" in self.columns else f" {chr(97 + len(self.log))}"
        self.type(row, self.columns["name"][0], name)
        self.expected[row] = replace(self.expected[row], name=name)

    def give_a_new_id(self):
        self.type(self.any_task(), self.columns["id"][0], f"N{len(self.log)}")

    def remove(self):
        if len(self.expected) <= 2:
            return
        row = self.any_task()
        self.change(kind="row", row=row, use="passed over")
        self.expected = {k: replace(own, after=own.after - {row}) for k, own in self.expected.items() if k != row}

    def add(self):
        row, time, earlier = self.page()["count"] - 1, self.tempting_time(), self.any_task()
        typed = {"id": f"X{len(self.log)}", "name": f"Extra step {chr(97 + len(self.log))}", "time": self.typed(time)}
        typed["predecessors"] = self.sheet.reading.task_ids[earlier]
        for key in self.draw.sample(sorted(typed), len(typed)):
            if key in self.columns:
                self.type(row, self.columns[key][0], typed[key])
        after = self.expected[earlier].after | {earlier} if "predecessors" in self.columns else frozenset()
        name = typed["name"] if "name" in self.columns else None
        self.expected[row] = Entry(name, (pipeline.Mode(time),), after)

    def undo_and_redo(self):
        if self.log:
            self.bench.go(-1), self.bench.go(1)

    def abilities(self):
        is_plain = self.time is not None and len(self.rows) == len(self.sheet.reading.task_ids)
        is_plain &= not self.sheet.line.crew and not any(own.modes[0].equipment for own in self.expected.values())
        able = {self.retime: is_plain, self.add: is_plain, self.remove: not self.sheet.line.crew}
        able |= {self.rename: "name" in self.columns, self.give_a_new_id: "id" in self.columns}
        return [self.undo_and_redo, *(edit for edit, is_able in able.items() if is_able)]


def try_edits(file, seed, folder):
    """False if the file is refused as it is."""
    bench = OpenFile(Store(folder / "kept").add(file.name, file.read_bytes()))
    if not bench.sheet_of(bench.history.draft()).line:
        return False
    engineer = Engineer(bench, random.Random(seed))
    for edit in engineer.draw.choices(engineer.abilities(), k=EDITS):
        edit()
        assert engineer.found() == engineer.expected, (file.name, seed, engineer.log)
        assert engineer.sheet.line.cycle_time == engineer.cycle_time
    write_line(replace(engineer.sheet.line, cycle_time=10_000), download := folder / "download.xlsx")
    assert entries(pipeline.read(download), engineer.rows) == engineer.expected, (file.name, seed, engineer.log)
    return True


def test_edits_of_dressed_lines(tmp_path):
    tried = [try_edits(dress(seed).save(tmp_path), seed, tmp_path) for seed in range(cases(12))]
    assert sum(tried) >= 0.8 * len(tried)


@pytest.mark.long
@pytest.mark.parametrize("folder", ["plant-sheets", "more-sheets", "faults"])
def test_edits_of_the_plant_sheets(folder, shared, tmp_path):
    files = [file for file in sorted((shared / "data" / folder).iterdir()) if file.stem != "expected"]
    files = [file for file in files if file.suffix != ".json"]
    tried = [try_edits(file, seed, tmp_path) for file in files for seed in range(max(1, cases(25) // 25))]
    assert sum(tried) >= len(tried) / 2
