"""Listing a study's jobs: those that its plan names, and those that their outcomes call for."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from pipeline.study.design.plan import Plan, PlannedInstance, PlannedSolver
from pipeline.study.jobs.command import CommandJob
from pipeline.study.jobs.job import Job
from pipeline.study.jobs.simulation import simulation_jobs
from pipeline.study.jobs.solve import SolveJob
from pipeline.study.record.journal import Journal, Outcome


def first_jobs(plan: Plan) -> Iterator[Job]:
    """The jobs that wait for no other."""
    for instance in plan.instances:
        if plan.command == "solve" and instance.has_fixed_stations:
            yield from simulation_jobs(instance, None, plan.simulation, plan.seed)
            continue
        for solver in plan.solvers:
            if solver.max_tasks is not None and instance.tasks > solver.max_tasks:
                continue
            if plan.command == "solve":
                yield from _first_solves(plan, instance, solver)
            else:
                yield from (CommandJob(plan.command, instance, solver, plan.seed + k) for k in range(solver.seeds))


def _first_solves(plan: Plan, instance: PlannedInstance, solver: PlannedSolver) -> list[SolveJob]:
    straight = SolveJob(
        instance,
        solver,
        "straight",
        plan.seed,
        u_sided_if_shared=solver.u_sided_if_shared and "u-sided" not in plan.layouts,
        simulation=plan.simulation if solver.label in plan.simulation.solvers else None,
        budgeted=plan.budgeted,
    )
    if solver.start_from_straight and "straight" in plan.layouts:
        others = tuple(layout for layout in plan.layouts if layout != "straight")
        return [replace(straight, next_layouts=others)]
    return [replace(straight, layout=layout) for layout in plan.layouts]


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
