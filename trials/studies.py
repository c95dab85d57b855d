"""Tiny studies whose pace a trial sets, and what they left behind."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parents[1]


def require(*programs, packages):
    if missing := [program for program in programs if not shutil.which(program)]:
        pytest.fail(f"this trial needs {', '.join(missing)}: apt-get install {packages}", pytrace=False)


class Study:
    def __init__(self, folder, name, jobs=12, pace=0, solver=None):
        self.jobs, self.output, self._notes = jobs, folder / name, folder / f"{name}-notes"
        self._notes.mkdir()
        (self._notes / "solves").touch()
        self.set_pace(pace)
        witness = f"{{name:'{folder}/solvers/witness.py:solve',time_limit:600,settings:{{notes:'{self._notes}'}}}}"
        self.arguments = [
            *([f"solver=[{solver}]"] if solver else ["solver=[]", f"+solver.witness={witness}"]),
            "generator.tasks=8",
            "generator.flexibility_ratio=0.5",
            "generator.cycle_time=40",
            f"generator.draws={jobs}",
            "layouts=[u]",
            "simulation=none",
            "tracking.uri=null",
            f"output_dir={self.output}",
        ]

    def set_pace(self, seconds):
        (self._notes / "pace").write_text(str(seconds))

    def solves(self):
        """The host, process and helper's version of each solve that began."""
        return [tuple(line.split()) for line in (self._notes / "solves").read_text().splitlines()]

    def workers(self):
        return {(host, pid) for host, pid, _ in self.solves()}

    def stored(self):
        """The keys of the jobs that succeeded, in the journal's order."""
        journal = self.output / "journal.jsonl"
        lines = journal.read_text().splitlines() if journal.exists() else []
        entries = [json.loads(line) for line in lines if line.endswith("}}")]
        return [entry["key"] for entry in entries if entry["outcome"]["status"] != "failed"]

    def costs(self):
        results = pd.read_parquet(self.output / "results.parquet")
        return dict(zip(results["instance"], results["cost"], strict=True))

    def assert_complete(self):
        """Every job succeeded, was stored once, and is in the tables."""
        assert len(self.stored()) == len(set(self.stored())) == self.jobs
        assert len(self.costs()) == self.jobs
        assert all(cost > 0 for cost in self.costs().values())
        assert (self.output / "report.html").exists()
