"""A study that has run to its end, as a paper's module reads it."""

from functools import cached_property
from pathlib import Path

import pandas as pd

from pipeline.line import Assignment, Balance, Line, SolverError
from pipeline.study.design.plan import StudyPlan
from pipeline.study.export import read_study
from pipeline.study.record.folder import StudyFolder
from pipeline.study.record.journal import Journal


class FinishedStudy:
    def __init__(self, path: Path) -> None:
        """Refuses a study with failed or missing jobs, since a verdict on the rest could mislead."""
        self.folder = StudyFolder(path)
        self.plan = StudyPlan.load(self.folder)
        self.tables: dict[str, pd.DataFrame]
        self.tables, _, status = read_study(self.plan, self.folder)
        if status.failures or status.done < status.total:
            raise SolverError(
                f"{path}: {status}. `linelab status {path}` gives the causes, and the same command tries again"
            )
        self._journal = Journal(self.folder.journal)

    @cached_property
    def lines(self) -> dict[str, Line]:
        return {instance.name: instance.line(self.folder) for instance in self.plan.instances}

    def balance(self, key: str) -> Balance:
        outcome = self._journal.get(key) or {}
        return Balance(tuple(Assignment(**values) for values in outcome["assignments"]))
