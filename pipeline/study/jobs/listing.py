"""Listing a study's jobs: those that its plan names, and those that their outcomes call for."""

from collections.abc import Iterable, Iterator
from typing import cast

from pipeline.analysis.claims import contradictions, voided
from pipeline.line import Layout
from pipeline.study.design.plan import PlannedInstance, PlannedSolver, StudyPlan
from pipeline.study.jobs.command import CommandJob
from pipeline.study.jobs.job import Job
from pipeline.study.jobs.simulation import simulation_jobs
from pipeline.study.jobs.solve import SolveJob
from pipeline.study.record.journal import Journal, Outcome


def first_jobs(plan: StudyPlan) -> Iterator[Job]:
    """The jobs that wait for no other."""
    for instance in plan.instances:
        yield from first_jobs_on(instance, plan)


def first_jobs_on(instance: PlannedInstance, plan: StudyPlan) -> Iterator[Job]:
    if plan.command == "solve" and instance.has_fixed_stations:
        yield from simulation_jobs(instance, None, plan.simulation, plan.seed)
        return
    for solver in plan.solvers:
        if solver.max_tasks is not None and instance.tasks > solver.max_tasks:
            continue
        for seed in range(plan.seed, plan.seed + solver.seeds):
            if plan.command == "solve":
                yield from _first_solves(plan, instance, solver, seed)
            else:
                yield CommandJob(plan.command, instance, solver, seed)


def _first_solves(plan: StudyPlan, instance: PlannedInstance, solver: PlannedSolver, seed: int) -> Iterator[SolveJob]:
    is_chained = solver.start_from_straight and "straight" in plan.layouts
    for layout in ["straight"] if is_chained else plan.layouts:
        yield SolveJob(
            instance,
            solver,
            cast(Layout, layout),
            seed,
            next_layouts=tuple(other for other in plan.layouts if other != "straight") if is_chained else (),
            u_sided_if_shared=solver.u_sided_if_shared and "u-sided" not in plan.layouts,
            simulation=plan.simulation if solver.label in plan.simulation.solvers else None,
            budgeted=plan.budgeted,
        )


def expected_jobs(job: Job) -> int:
    """The job itself, and all that will follow it if it finds a balance."""
    return sum(job.forecast.values())


def walk(jobs: Iterable[Job], journal: Journal) -> Iterator[tuple[Job, Outcome | None]]:
    """Each job with its stored outcome, if any, and then the follow-ups of that outcome."""
    for job in jobs:
        outcome = journal.get(job.key)
        yield job, outcome
        if outcome is not None:
            yield from walk(job.follow_ups(outcome), journal)


def judged(instance: PlannedInstance, plan: StudyPlan, journal: Journal) -> list[tuple[Job, Outcome | None]]:
    """An instance's jobs with their outcomes. A contradicted proof or bound is void, and its outcome says why."""
    jobs = list(walk(first_jobs_on(instance, plan), journal))
    solves = [(job, outcome) for job, outcome in jobs if isinstance(job, SolveJob) and outcome]
    for position, cause in contradictions([job.claim(outcome) for job, outcome in solves], instance.optima).items():
        outcome = solves[position][1]
        outcome |= {"status": voided(outcome["status"]), "bound": None, "contradiction": cause, "note": None}
        if "history" in outcome:
            outcome["history"] = [[seconds, value, None] for seconds, value, _ in outcome["history"]]
    return jobs


def all_judged(plan: StudyPlan, journal: Journal) -> Iterator[tuple[Job, Outcome | None]]:
    """All of a study's jobs, as its tables, its report and MLflow see them."""
    for instance in plan.instances:
        yield from judged(instance, plan, journal)
