"""All that a tuning has found, for the terminal, the page and MLflow."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pipeline.study.design.plan import StudyPlan
from pipeline.study.tuning.folder import TuningFolder
from pipeline.study.tuning.space import Settings, Space, shown
from pipeline.study.tuning.trials import Trial
from pipeline.study.tuning.verdict import Verdict

VERSION = 1
_ENDINGS = {
    "trials": "It has made all its trials",
    "budget": "The budget ended it, and the same command goes on",
    "space": "It has run out of new settings",
}


@dataclass(frozen=True)
class Answer:
    plan: StudyPlan
    folder: TuningFolder
    space: Space
    defaults: Settings  # those of the space's settings that can be told
    trials: list[Trial]
    best: Trial
    ended_by: str
    training_graphs: list[str]
    verdict: Verdict
    solver_file: Path

    @property
    def label(self) -> str:
        return self.plan.solvers[0].label

    @property
    def title(self) -> str:
        return f"{self.plan.title}: tuning {self.label}"

    @property
    def held_out_graphs(self) -> list[str]:
        return sorted(set(self.verdict.problems["graph"]))

    @property
    def account(self) -> str:
        """The search in a few sentences."""
        states = ", ".join(f"{count} {state}" for state, count in Counter(t.state for t in self.trials).items())
        return (
            f"The search ran on {self.best.problems} problems of {len(self.training_graphs)} graphs. Trials: {states}. "
            f"{_ENDINGS[self.ended_by]}. The best is trial {self.best.number}, with a mean deviation of "
            f"{self.best.score:z.3f}% there; the defaults have {self.trials[0].score:z.3f}%."
        )

    @property
    def warnings(self) -> list[str]:
        errors = [trial.error for trial in self.trials[1:] if trial.state == "refused"]
        if errors and len(errors) == len(self.trials) - 1:
            return [f"The solver refused every setting that was tried: {errors[0]}", *self.verdict.warnings]
        return self.verdict.warnings

    def settings_of(self, trial: Trial) -> Settings:
        return trial.settings or self.defaults

    def setting_rows(self) -> list[list[str]]:
        """Each setting's name, the values searched, the default and the tuned value."""
        both = self.defaults, self.settings_of(self.best)
        return [
            [name, str(values), *(shown(own[name]) if name in own else "" for own in both)]
            for name, values in self.space.items()
        ]

    def to_dict(self) -> dict[str, Any]:
        return {
            "version": VERSION,
            "solver": self.label,
            "settings": self.settings_of(self.best),
            "defaults": self.defaults,
            "verdict": self.verdict.word,
            "warnings": self.warnings,
            "training": {
                "graphs": self.training_graphs,
                "problems": self.best.problems,
                "defaults_deviation": self.trials[0].score,
                "tuned_deviation": self.best.score,
            },
            "held_out": {"graphs": self.held_out_graphs, "problems": len(self.verdict.problems)} | self.verdict.figures,
            "trials": len(self.trials),
            "best_trial": self.best.number,
            "ended_by": self.ended_by,
            "solver_file": str(self.solver_file),
            "report": str(self.folder.report),
        }
