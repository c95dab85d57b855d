"""Checking a solve's stored outcome again: its balance, the figures that go with it, and what it claims."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from pipeline.analysis.claims import is_below
from pipeline.line import Assignment, Balance, InvalidBalance, Layout, Line, check
from pipeline.line.workload import shortest_cycle
from pipeline.study.design.plan import PlannedInstance
from pipeline.study.jobs.solve import SolveJob
from pipeline.study.record.journal import Outcome


def balance_faults(line: Line, instance: PlannedInstance, layout: Layout, outcome: Outcome) -> Iterator[str]:
    """Where a solve's balance breaks a rule, or does not have the figures that are stored with it."""
    if not outcome.get("assignments"):
        if outcome.get("cost") is not None or outcome["status"] in ("optimal", "feasible"):
            yield f"it is stored as {outcome['status']} with the cost {outcome.get('cost')}, and has no balance"
        return
    try:
        balance = Balance(tuple(Assignment(**values) for values in outcome["assignments"]))
        figures: dict[str, Any] = {"stations": balance.stations}
        if instance.objective == "cycle_time":
            figures["cycle_time"] = longest = shortest_cycle(line, balance)
            line = replace(line, cycle_time=longest or 1)  # type: ignore[arg-type]
            if balance.workplaces > (line.number_of_stations or 0):
                yield f"its balance has {balance.workplaces} workplaces, and the problem has {line.number_of_stations}"
        figures["cost"] = check(line, balance, layout)
    except (InvalidBalance, LookupError, TypeError) as error:
        yield f"its balance is invalid: {error}"
        return
    for name, true in figures.items():
        stored = outcome.get(name)
        if not isinstance(stored, int | float) or is_below(stored, true) or is_below(true, stored):
            yield f"its {name} is stored as {stored}, and that of its balance is {float(true):.12g}"


def claim_faults(job: SolveJob, outcome: Outcome) -> Iterator[str]:
    """Where its status, value and bound do not go together."""
    value, bound, status = job.value_of(outcome), outcome.get("bound"), outcome["status"]
    if value is None:
        return
    if status not in ("optimal", "feasible"):
        yield f"it is stored as {status}, and has a balance"
    if bound is not None and is_below(value, bound):
        yield f"its bound {bound} is above its own value {value}"
    if status == "optimal" and (bound is None or is_below(bound, value)):
        yield f"it is stored as optimal at {value}, and its bound is {bound}"
