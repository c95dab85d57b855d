"""The problems to tune on and those held out, and how well a setting does on each."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean

from pipeline.analysis.claims import percent_above
from pipeline.line import InputError
from pipeline.runtime.versions import digest
from pipeline.study.design.plan import PlannedInstance, StudyPlan
from pipeline.study.jobs.listing import walk
from pipeline.study.jobs.solve import SolveJob
from pipeline.study.record.journal import Journal, Outcome
from pipeline.study.tuning.jobs import TrialJob, trial_jobs
from pipeline.study.tuning.space import Settings

NO_BALANCE = 1000.0  # the deviation, in percent, of a solve that failed or found nothing; none counts as worse
_FEWEST_GRAPHS = 2  # on each side, as an interval over graphs needs two

Problem = tuple[str, str]  # an instance's name, and a layout
Some = Sequence[PlannedInstance] | None  # of the instances; None is all


@dataclass
class Problems:
    """Instances, each in every layout of the plan. Empty settings stand for the defaults."""

    plan: StudyPlan
    journal: Journal
    instances: list[PlannedInstance]

    @property
    def graphs(self) -> list[str]:
        return sorted({instance.graph for instance in self.instances})

    def jobs(self, settings: Settings, some: Some = None) -> list[TrialJob]:
        return list(trial_jobs(self.plan, settings, self.instances if some is None else some))

    def solves(self, settings: Settings, some: Some = None) -> list[tuple[SolveJob, Outcome]]:
        """The solves that have ended, with their outcomes."""
        jobs = walk(self.jobs(settings, some), self.journal)
        return [(job, outcome) for job, outcome in jobs if isinstance(job, SolveJob) and outcome]

    def are_solved(self, settings: Settings, some: Some = None) -> bool:
        return all(outcome for _, outcome in walk(self.jobs(settings, some), self.journal))

    def deviations(self, settings: Settings, some: Some = None) -> dict[Problem, float]:
        """The percent above each problem's reference, as a mean over the seeds."""
        return {
            problem: round(fmean(_deviation(value, self._references[problem]) for value in values), 9)
            for problem, values in self._values(settings, some).items()
        }

    def _values(self, settings: Settings, some: Some = None) -> dict[Problem, list[float | None]]:
        values: dict[Problem, list[float | None]] = defaultdict(list)
        for job, outcome in self.solves(settings, some):
            values[job.instance.name, job.layout].append(job.value_of(outcome))
        return values

    @cached_property
    def best_known(self) -> dict[Problem, float]:
        if self.plan.solvers[0].ignore_crossover:  # it solves another problem than the published one
            return {}
        return {(own.name, layout): best for own in self.instances for layout, best in own.best_known.items()}

    @cached_property
    def _references(self) -> dict[Problem, float | None]:
        """The best known value, or else the defaults'. Ask only once the defaults have solved everything."""
        references = {}
        for problem, values in self._values({}).items():
            found = [value for value in values if value is not None]
            references[problem] = self.best_known.get(problem, fmean(found) if found else None)
        return references


def _deviation(value: float | None, reference: float | None) -> float:
    if value is None:
        return NO_BALANCE
    above = 0.0 if reference is None else percent_above(value, reference)
    return NO_BALANCE if above is None else min(above, NO_BALANCE)


def split(plan: StudyPlan, journal: Journal, share: float) -> tuple[Problems, Problems]:
    """The training problems and the held-out ones. Only the graphs, the seed and the share decide the split."""
    instances = [instance for instance in plan.instances if any(trial_jobs(plan, {}, [instance]))]
    graphs = sorted({instance.graph for instance in instances}, key=lambda graph: digest([plan.seed, graph]))
    if len(graphs) < 2 * _FEWEST_GRAPHS:
        raise InputError(
            f"config, generator: tuning needs {2 * _FEWEST_GRAPHS} precedence graphs or more, to search on some and "
            f"test on others; this design has {len(graphs)}"
        )
    count = min(max(_FEWEST_GRAPHS, round(share * len(graphs))), len(graphs) - _FEWEST_GRAPHS)
    unseen = set(graphs[:count])
    training = [instance for instance in instances if instance.graph not in unseen]
    held_out = [instance for instance in instances if instance.graph in unseen]
    return Problems(plan, journal, training), Problems(plan, journal, held_out)
