"""Checking a study's record again: every balance and its figures, every proof against the others, and the tables."""

import random
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from pipeline.analysis.claims import contradictions, is_below
from pipeline.line import InputError, SolverError
from pipeline.study.design.plan import PlannedInstance, StudyPlan
from pipeline.study.jobs.checking import balance_faults, claim_faults
from pipeline.study.jobs.listing import first_jobs_on, walk
from pipeline.study.jobs.solve import SolveJob
from pipeline.study.record.folder import StudyFolder
from pipeline.study.record.journal import ALTERED, Journal, Outcome, has_failed


@dataclass
class Verification:
    jobs: int = 0  # that have an outcome
    balances: int = 0
    solved_again: int = 0
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def verify_study(path: str | Path, rerun: int = 0) -> Verification:
    """`rerun` solves so many again, in this process. That runs the code of the study's own solvers."""
    folder, found = StudyFolder(path), Verification()
    plan, journal = StudyPlan.load(folder), Journal(folder.journal)
    sound: list[SolveJob] = []
    for instance in plan.instances:
        try:
            sound += _verify_instance(instance, plan, folder, journal, found)
        except InputError as error:
            found.faults.append(str(error))
        except (LookupError, TypeError, AttributeError, ValueError) as error:  # an outcome lost its form
            found.faults.append(f"{instance.name}: an entry of the journal is damaged ({error!r})")
    _verify_table(plan, folder, journal, found)
    if not found.jobs and not found.faults:
        raise InputError(f"{folder.path}: no job has finished yet")
    for job in random.Random(plan.folder_id).sample(sound, min(rerun, len(sound))):
        _solve_again(job, journal.get(job.key) or {}, folder, found)
    return found


def _verify_instance(
    instance: PlannedInstance, plan: StudyPlan, folder: StudyFolder, journal: Journal, found: Verification
) -> list[SolveJob]:
    """Verify an instance's jobs, and return the solves in which nothing is wrong."""
    line, sound = instance.line(folder), []
    for job, outcome in walk(first_jobs_on(instance, plan), journal):
        if outcome is None:
            continue
        found.jobs += 1
        faults = [ALTERED] if outcome.get("error") == ALTERED else []
        if isinstance(job, SolveJob) and not has_failed(outcome):
            own_line = job.solver.as_seen(line)
            faults += [*balance_faults(own_line, instance, job.layout, outcome), *claim_faults(job, outcome)]
            found.balances += bool(outcome.get("assignments"))
            if not faults:
                sound.append((job, outcome))
        found.faults += [f"{job.title}: {fault}" for fault in faults]
    for position, cause in contradictions([job.claim(outcome) for job, outcome in sound], instance.optima).items():
        found.faults.append(f"{sound[position][0].title}: {cause}")
    for layout, optimum in instance.optima.items():
        values = [job.value_of(own) for job, own in sound if job.layout == layout and not job.solver.ignore_crossover]
        if is_below(lowest := min((value for value in values if value is not None), default=optimum), optimum):
            cause = f"the reference calls {optimum:.12g} optimal, but there is a checked balance at {lowest:.12g}"
            found.faults.append(f"{instance.name} {layout}: {cause}")
    return [job for job, _ in sound]


def _verify_table(plan: StudyPlan, folder: StudyFolder, journal: Journal, found: Verification) -> None:
    """The table may lag behind the journal, but is never ahead of it."""
    import pandas as pd

    from pipeline.study.export import read_study
    from pipeline.study.reporting import is_reported

    if not folder.results.exists():
        return
    columns = ["key", "status", "cost", "bound", "stations", "seconds"]
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        stored = pd.read_parquet(folder.results)
        if lost := sum(journal.get(key) is None for key in stored["key"]):
            found.faults.append(f"{folder.journal}: it has lost {lost:,} of the solves in {folder.results.name}")
        if not is_reported(plan, folder):
            found.notes.append(f"{folder.results} was not compared: the plan or the journal has changed since")
            return
        expected = read_study(plan, folder).tables["results"]
        columns += [name for name in ("value", "deviation") if name in stored and name not in plan.instances[0].factors]
        if stored[columns].astype(expected[columns].dtypes).equals(expected[columns]):
            return
    found.faults.append(f"{folder.results}: it does not hold what the journal does; `linelab report` writes it anew")


def _solve_again(job: SolveJob, stored: Outcome, folder: StudyFolder, found: Verification) -> None:
    from pipeline import balancing
    from pipeline.study.design.saved_code import with_saved_code

    try:
        job = replace(job, solver=with_saved_code(job.solver, folder), granted=stored.get("last_try"))
        balancing.prepare(job.solver.runnable_name())
        is_same_code = bool(job.solver.source) or (
            balancing.solver_version(job.solver.name, job.solver.settings) == job.solver.version
        )
        again = job.work(folder)()
    except (InputError, SolverError) as error:
        found.faults.append(f"{job.title}: it cannot be solved again: {error}")
        return
    found.solved_again += 1
    claims = [job.claim(stored)._replace(solver="the record"), job.claim(again)._replace(solver="the new solve")]
    found.faults += [f"{job.title}: {cause}" for cause in contradictions(claims, {}).values()]
    before, now = (f"{outcome['status']} at {job.value_of(outcome)}" for outcome in (stored, again))
    if before == now:
        return
    difference = f"{job.title}: it was {before}, and is now {now}"
    if stored.get("timed_out") or again["timed_out"] or job.budgeted:
        found.notes.append(f"{difference}; the time limit had a say")
    elif not is_same_code:
        found.notes.append(f"{difference}; the solver's code has changed since")
    else:
        found.faults.append(f"{difference}, with the same code and seed")
