"""The search: each trial solves the training problems stage by stage, until it has lost or has solved them all."""

import logging
import math
import random
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean

from pipeline.study.design.plan import PlannedInstance
from pipeline.study.execution.scheduler import Backlog
from pipeline.study.record.journal import has_failed
from pipeline.study.tuning.optuna_calls import Proposer, has_lost
from pipeline.study.tuning.problems import Problem, Problems
from pipeline.study.tuning.space import Settings, Space
from pipeline.study.tuning.trials import State, Trial, load_trials, save_trials

_FEWEST_PROBLEMS_A_STAGE, _MOST_STAGES = 5, 12  # the test cannot tell anything from fewer than four


@dataclass
class _Race:
    """A trial that is under way."""

    trial: Trial
    to_come: list[PlannedInstance]
    stage: list[PlannedInstance] = field(default_factory=list)
    awaited: list[PlannedInstance] = field(default_factory=list)  # of the stage
    deviations: dict[Problem, float] = field(default_factory=dict)


class Search:
    """The search for settings, which takes up the trials in `file`.

    The defaults must have solved all training problems before it is made.
    """

    def __init__(self, training: Problems, space: Space, defaults: Settings, most_trials: int, file: Path) -> None:
        self._training, self._most_trials, self._file = training, most_trials, file
        self.trials = load_trials(file) or [_trial_of_the_defaults(training)]
        self.best = min((trial for trial in self.trials if trial.state == "complete"), key=_rank)
        self._best_deviations = training.deviations(self.best.settings)
        self._races: list[_Race] = []
        self._unfinished = [trial for trial in self.trials[:most_trials] if trial.state == "unfinished"]
        self.is_used_up = False
        # With its first seed, a search that resumes would draw its first settings again.
        self._proposer = Proposer(space, training.plan.seed + len(self.trials))
        for trial in self.trials:
            if trial.state == "unfinished":
                self._proposer.note(trial.settings)
            else:
                self._proposer.tell(trial.settings or defaults, trial.score)
        save_trials(file, self.trials)

    @property
    def is_finished(self) -> bool:
        return not (self._races or self._unfinished) and (self.is_used_up or len(self.trials) >= self._most_trials)

    def advance(self, backlog: Backlog, has_room: Callable[[], bool]) -> None:
        """Judge the stages that have ended, and start trials for as long as workers would stand idle."""
        for race in list(self._races):
            self._run_on(race, backlog)
        while has_room() and (trial := self._next_trial()):
            # Each trial has its own order, lest a few problems decide which settings survive.
            instances = self._training.instances
            order = random.Random(f"{self._training.plan.seed} {trial.number}").sample(instances, len(instances))
            self._races.append(race := _Race(trial, order))
            self._start_stage(race, backlog)
            self._run_on(race, backlog)  # the journal may have its solves

    def _next_trial(self) -> Trial | None:
        if self._unfinished:
            return self._unfinished.pop(0)
        if self.is_used_up or len(self.trials) >= self._most_trials:
            return None
        settings = self._proposer.ask()
        if settings is None:
            self.is_used_up = True
            return None
        self.trials.append(Trial(number=len(self.trials), settings=settings))
        save_trials(self._file, self.trials)  # before any solve, so that no stored solve is orphaned by a kill
        return self.trials[-1]

    def _start_stage(self, race: _Race, backlog: Backlog) -> None:
        fewest = _FEWEST_PROBLEMS_A_STAGE / len(self._training.plan.layouts)
        size = math.ceil(max(fewest, len(self._training.instances) / _MOST_STAGES))
        race.stage, race.to_come = race.to_come[:size], race.to_come[size:]
        race.awaited = list(race.stage)
        backlog.add(self._training.jobs(race.trial.settings, race.stage))

    def _run_on(self, race: _Race, backlog: Backlog) -> None:
        while race in self._races and self._has_ended_its_stage(race):
            self._judge(race)
            if race in self._races:
                self._start_stage(race, backlog)

    def _has_ended_its_stage(self, race: _Race) -> bool:
        while race.awaited and self._training.are_solved(race.trial.settings, race.awaited[-1:]):
            race.awaited.pop()
        return not race.awaited

    def _judge(self, race: _Race) -> None:
        trial, is_first_stage = race.trial, not race.deviations
        outcomes = [outcome for _, outcome in self._training.solves(trial.settings, race.stage)]
        errors = [outcome["error"] for outcome in outcomes if has_failed(outcome)]
        trial.error = trial.error or next(iter(errors), None)
        race.deviations |= self._training.deviations(trial.settings, race.stage)
        trial.problems = len(race.deviations)
        behind = [deviation - self._best_deviations[problem] for problem, deviation in race.deviations.items()]
        # Where the best trial has no balance either, the problems may be at fault, and not the settings.
        if is_first_stage and len(errors) == len(outcomes) and any(behind):
            self._end(race, "refused", None)
        elif not race.to_come:
            self._end(race, "complete", fmean(race.deviations.values()))
        elif has_lost(behind):
            self._end(race, "pruned", fmean(self._best_deviations.values()) + fmean(behind))

    def _end(self, race: _Race, state: State, score: float | None) -> None:
        trial = race.trial
        trial.state, trial.score, trial.ended_at = state, score, time.time()
        self._races.remove(race)
        self._proposer.tell(trial.settings, score)
        save_trials(self._file, self.trials)
        if state == "complete" and _rank(trial) < _rank(self.best):
            self.best, self._best_deviations = trial, race.deviations
            logging.getLogger("linelab").info("Trial %d is the best so far, at %.3f%%", trial.number, score)


def _trial_of_the_defaults(training: Problems) -> Trial:
    deviations, outcomes = training.deviations({}), [outcome for _, outcome in training.solves({})]
    return Trial(
        number=0,
        settings={},
        state="complete",
        score=fmean(deviations.values()),
        problems=len(deviations),
        error=next((outcome["error"] for outcome in outcomes if has_failed(outcome)), None),
        started_at=min(outcome["started_at"] for outcome in outcomes),
        ended_at=max(outcome["ended_at"] for outcome in outcomes),
    )


def _rank(trial: Trial) -> tuple[float, int]:
    """The earlier trial wins a tie, so the defaults yield only to something better."""
    return math.inf if trial.score is None else round(trial.score, 7), trial.number
