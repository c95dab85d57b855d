"""What the cases of `test_every_option.py` can expect of a command: the attributes of `Run`."""

import csv
import json
import re
import sqlite3
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import yaml


@dataclass
class Run:
    """A command that has ended. Every field of its `answer` is an attribute too.

    What it did not print or write is None or empty, so that any expectation can also be put to a base that failed.
    """

    exit: int
    out: str
    err: str
    folder: Path  # holds the files that it made, and no others

    def __getattr__(self, field):
        return self.answer.get(field)

    @cached_property
    def answer(self):
        """The first line of --json, or the out.json of `convert`. For `staff`, with its last form's simulation."""
        text = self._read("out.json") or self.out.partition("\n")[0]
        answer = json.loads(text) if text.startswith("{") else {}
        if "forms" in answer:
            *_, form = answer["forms"].values()
            answer |= form["simulation"]
        return answer

    @property
    def result(self):
        """The output, without how long it took, and the out.json of `convert`."""
        return re.sub(r'(seconds"?:?) +[\d. e-]+', r"\1", self.out) + self._read("out.json")

    # Balances and lines

    @property
    def layouts(self):
        return [json.loads(line)["layout"] for line in self.out.splitlines()]

    @property
    def loads(self):
        loads = Counter()
        for assignment in self.assignments or ():
            loads[assignment["station"]] += assignment["time"]
        return [loads[station] for station in sorted(loads)]

    @property
    def at_work(self):
        return {assignment["operator"] for assignment in self.assignments or ()}

    @property
    def times(self):
        return {task["id"]: task["time"] for task in self.tasks or ()}

    @property
    def arcs(self):
        return [(before, task["id"]) for task in self.tasks or () for before in task.get("after", ())]

    @property
    def cycle_times(self):
        return [scenario["cycle_time"] for scenario in self.scenarios or ()]

    # Simulations

    @property
    def output(self):
        return self.output_per_day and self.output_per_day["mean"]

    @property
    def units_in_line(self):
        return self.work_in_process and self.work_in_process["mean"]

    @property
    def head_count(self):
        return len(self.operators or ())

    @property
    def workplace_count(self):
        return self.workplaces if isinstance(self.workplaces, int) else len(self.workplaces)

    @property
    def share_walked(self):
        return self.operators and max(shares["walking"]["mean"] for shares in self.operators.values())

    # Studies

    @property
    def configs(self):
        return list(yaml.safe_load_all(self.out))

    @property
    def config(self):
        return next(iter(self.configs), None)

    @property
    def tracked(self):
        """The names of the runs in the MLflow store other.db."""
        if not (self.folder / "other.db").exists():
            return []
        with closing(sqlite3.connect(self.folder / "other.db")) as store:
            return [name for (name,) in store.execute("select name from runs")]

    # Files

    @property
    def files(self):
        return sorted(path.relative_to(self.folder).as_posix() for path in self.folder.rglob("*") if path.is_file())

    @property
    def page(self):
        """The title of page.html, if that is a whole HTML page with a chart."""
        whole = re.fullmatch(r"<!doctype html>.*?<title>(.*?)</title>.*<svg.*</html>", self._read("page.html"), re.S)
        return whole and whole[1]

    @property
    def table(self):
        """The station of each task in out.csv."""
        return {row["task"]: int(row["station"]) for row in csv.DictReader(self._read("out.csv").splitlines())}

    @property
    def model_variables(self):
        """The names of the binary variables in out.lp."""
        return self._read("out.lp").partition("\nBinary\n")[2].split()

    def _read(self, name):
        file = self.folder / name
        return file.read_text("utf-8-sig").strip() if file.exists() else ""


@dataclass
class Matching:
    """Equal to every value that passes the test."""

    description: str
    test: Callable

    def __eq__(self, value):
        return value is not None and bool(self.test(value))

    def __repr__(self):
        return self.description


def having(**fields):
    """A mapping with at least these fields."""
    return Matching(
        f"having({fields})", lambda found: all(key in found and found[key] == fields[key] for key in fields)
    )


def containing(part):
    return Matching(f"containing({part!r})", lambda found: part in found)
