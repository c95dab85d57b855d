"""The solves of a trial. Workers import this module, so it must stay light."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial

from pipeline.line import InputError, SolverError
from pipeline.study.design.plan import PlannedInstance, StudyPlan
from pipeline.study.jobs.listing import first_jobs_on
from pipeline.study.jobs.solve import SolveJob
from pipeline.study.record.folder import StudyFolder
from pipeline.study.record.journal import Outcome, failure


@dataclass(frozen=True)
class TrialJob(SolveJob):
    """A solve whose solver may refuse its settings. That is an answer, so the scheduler does not try it again."""

    def work(self, folder: StudyFolder) -> Callable[[], Outcome]:
        return partial(_failing_once, super().work(folder))


def _failing_once(work: Callable[[], Outcome]) -> Outcome:
    try:
        return work()
    except (InputError, SolverError) as error:
        return failure(str(error))


def trial_jobs(
    plan: StudyPlan, settings: dict[str, object], instances: Iterable[PlannedInstance]
) -> Iterator[TrialJob]:
    """The solves that wait for no other, with `settings` laid over the solver's own."""
    (solver,) = plan.solvers
    solver = solver.model_copy(update={"settings": solver.settings | settings, "u_sided_if_shared": False})
    # All trials must solve the same problems in the same time, so none gets a further layout or a second try.
    plan = plan.model_copy(update={"solvers": [solver], "budgeted": False})
    for instance in instances:
        for job in first_jobs_on(instance, plan):
            if isinstance(job, SolveJob):
                yield TrialJob(instance, solver, job.layout, job.seed, next_layouts=job.next_layouts)
