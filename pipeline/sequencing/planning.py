"""Sequencing a mixed-model line: the level sequence, batch orders, the curve between them, and unit cost."""

import time
from dataclasses import dataclass, field, replace

import numpy as np

from pipeline.line import Balance, InputError, InvalidBalance, Line, NoBalance, check
from pipeline.line.adjusting import with_any_workplaces
from pipeline.sequencing import batches, tradeoff, unit_cost
from pipeline.sequencing.floors import stage_floors
from pipeline.sequencing.greedy import printed_rule
from pipeline.sequencing.mix import Mix, PricedSequence, from_seconds, is_below, mix_of, to_seconds
from pipeline.sequencing.schedule import BatchOrder, CurvePoint, Schedule
from pipeline.sequencing.tradeoff import Effort

__all__ = ["BatchOrder", "CurvePoint", "Schedule", "sequence"]

_WORK_PER_SECOND = 3e6
_MOST_MODELS = 200

Order = tuple[list[int], bool]  # models, and whether no order is better


@dataclass(frozen=True)
class _Answer:
    plan: PricedSequence
    bound: float
    is_proven: bool
    orders: list[Order] = field(default_factory=list)  # once through, and as a cycle
    curve: list[CurvePoint] = field(default_factory=list)


def sequence(
    line: Line,
    *,
    solver: str = "auto",
    max_setup: float | None = None,
    cycle_units: int | None = None,
    balance: Balance | None = None,
    time_limit: float = 10,
    seed: int = 0,
) -> Schedule:
    """Find the order of launch that uses parts most evenly.

    Args:
        line: A line with `models`.
        solver: `auto`, which meets the demand, or `paper` for the printed rules.
        max_setup: The most setup time, once through the cycle.
        cycle_units: The units in the cycle, if not the fewest possible.
        balance: The stations, for the unit costs and the report. By default the line is balanced for those.
        time_limit: The most seconds in all.
        seed: The seed for balancing a line with `economics`.
    """
    began = time.perf_counter()
    _require_options(line, solver, max_setup, time_limit)
    if balance:
        _require_suitable(line, balance)
    mix = mix_of(line, line.cycle_units if cycle_units is None else cycle_units)
    time_limit = min(time_limit, 1e6)
    own_time = time_limit * (0.7 if line.economics else 0.95)
    effort = Effort(_WORK_PER_SECOND * own_time, began + own_time)
    answer = _printed(mix, bool(line.setups), effort) if solver == "paper" else _best(line, mix, max_setup, effort)
    plan, seconds = answer.plan, time.perf_counter() - began
    swept = unit_cost.sweep(line, solver, max(time_limit - seconds, 0.1 * time_limit), seed, balance)
    settings = [row for row in swept if isinstance(row, unit_cost.Setting)]
    counts = dict(zip(mix.names, np.bincount(plan.units, minlength=len(mix.names)).tolist(), strict=True))
    meets_demand = mix.meets_demand(plan.units)
    notes = ["The time limit cut the search short."] if effort.was_cut_short or seconds > own_time else []
    if not meets_demand:
        built, due = ("/".join(map(str, units)) for units in (counts.values(), mix.demand))
        notes.append(f"The printed rule misses demand: it builds {built} where {due} is due.")
    batch_order = batch_cycle_order = None
    if answer.orders:
        once_through, as_cycle = answer.orders
        batch_order = _batch_order(line, mix, once_through, cyclic=False)
        batch_cycle_order = _batch_order(line, mix, as_cycle, cyclic=True)
    return Schedule(
        name=line.name,
        solver=solver,
        sequence=tuple(mix.names[model] for model in plan.units),
        repeats=mix.repeats,
        counts=counts,
        meets_demand=meets_demand,
        objective=plan.objective,
        bound=plan.objective if answer.is_proven else min(answer.bound, plan.objective),
        status=_status(answer.is_proven),
        setup_time=from_seconds(line, plan.setup_time),
        cycle_setup_time=from_seconds(line, mix.setup_time(plan.units, cyclic=True)),
        lost_production=_lost(line, mix, plan.setup_time),
        batch_order=batch_order,
        batch_cycle_order=batch_cycle_order,
        setup_curve=tuple(replace(point, setup_time=from_seconds(line, point.setup_time)) for point in answer.curve),
        unit_costs=tuple(settings),
        unbalanced=tuple(row for row in swept if isinstance(row, unit_cost.Unbalanced)),
        time_unit=line.time_unit,
        most_profitable=unit_cost.most_profitable(settings),
        seconds=seconds,
        note=" ".join(notes),
        _line=line,
        _balance=balance,
    )


def _require_options(line: Line, solver: str, max_setup: float | None, time_limit: float) -> None:
    if solver not in ("auto", "paper"):
        raise InputError(f"unknown solver {solver!r} for a sequence; choose auto or paper")
    if not time_limit > 0:
        raise InputError(f"the time limit must be above 0, not {time_limit}")
    built = sum(1 for model in line.models.values() if model.demand)
    if built > _MOST_MODELS:
        raise InputError(f"models: {built} have a demand, and at most {_MOST_MODELS} can be sequenced")
    if max_setup is None:
        return
    if not max_setup >= 0:
        raise InputError(f"the setup budget must be 0 or more, not {max_setup}")
    if solver == "paper":
        raise InputError("--max-setup: the printed rule cannot keep to a setup budget; use the solver auto")
    if not line.setups:
        raise InputError(
            "setups: a setup budget needs the times to change between models; add them, or drop --max-setup"
        )


def _require_suitable(line: Line, balance: Balance) -> None:
    """Its loads may exceed the cycle time, as the report is there to show that."""
    rules = with_any_workplaces(line.without_cycle_time())
    try:
        check(rules, balance, "u")
    except InvalidBalance as error:
        raise InputError(f"the stations do not suit the line: {error}") from None


def _printed(mix: Mix, has_setups: bool, effort: Effort) -> _Answer:
    plan, bound = mix.plan(printed_rule(mix)), float(stage_floors(mix, effort.work, effort.deadline).sum())
    if not has_setups:
        return _Answer(plan, bound, False)
    orders = [(batches.closest_insertion(mix.setups, cyclic), False) for cyclic in (False, True)]
    extremes = tradeoff.frontier([tradeoff.in_lots(mix, orders[0][0]), plan])
    return _Answer(plan, bound, False, orders, [CurvePoint(p.setup_time, p.objective, "feasible") for p in extremes])


def _best(line: Line, mix: Mix, max_setup: float | None, effort: Effort) -> _Answer:
    known, has_setups = tradeoff.rule_plans(mix), bool(line.setups)
    with effort.part(10, 0.2) as step:
        floors = stage_floors(mix, step.work, step.deadline)
    with effort.part(1, 0.5 if has_setups else 1) as step:
        level, is_proven = tradeoff.most_level(mix, known, floors, step)
    bound = level.objective if is_proven else float(floors.sum())
    if not has_setups:
        return _Answer(level, bound, is_proven)
    with effort.part(1, 0.6) as step:
        orders = [batches.best_order(mix.setups, cyclic, step.deadline) for cyclic in (False, True)]
        walk, is_shortest = batches.least_setup_walk(mix.setups, *orders[0], step.deadline)
        known += [level, tradeoff.in_lots(mix, walk), tradeoff.in_lots(mix, orders[0][0])]
        known += tradeoff.in_rounds(mix, orders[1][0], step.deadline)
    with effort.part(0.2, 1 if max_setup is None else 0.6) as step:
        plans, is_exact = tradeoff.trade_off(mix, known, floors, step)
    budget = np.inf if max_setup is None else to_seconds(line, max_setup)
    exact_up_to = np.inf if is_exact else -1.0
    if not is_exact and budget < plans[-1].setup_time:
        with effort.part(0.15, 1) as step:
            plans, is_exact = tradeoff.trade_off(mix, plans, floors, step, budget)
        exact_up_to = budget if is_exact else -1.0
    within = [plan for plan in plans if plan.setup_time <= budget]
    if not within:
        least = plans[0].setup_time
        is_least = exact_up_to >= least or (is_shortest and least <= mix.setup_time(np.array(walk)))
        raise NoBalance(
            f"setups: no sequence {'has' if is_least or is_exact else 'was found with'} a setup time of at most "
            f"{max_setup:.12g}; the least {'possible' if is_least else 'found'} is {from_seconds(line, least):.12g}"
        )
    proofs = [plan.setup_time <= exact_up_to or not is_below(bound, plan.objective) for plan in plans]
    curve = [CurvePoint(p.setup_time, p.objective, _status(proof)) for p, proof in zip(plans, proofs, strict=True)]
    return _Answer(within[-1], bound, proofs[len(within) - 1], orders, curve)


def _batch_order(line: Line, mix: Mix, order: Order, cyclic: bool) -> BatchOrder:
    models, is_proven = order
    once, around = mix.setup_time(np.array(models)), mix.setup_time(np.array(models), cyclic=True)
    lost = _lost(line, mix, around if cyclic else once)
    names = tuple(mix.names[model] for model in models)
    return BatchOrder(names, from_seconds(line, once), from_seconds(line, around), lost, _status(is_proven))


def _lost(line: Line, mix: Mix, seconds: float) -> float | None:
    """The units that the setups of all cycles displace, as in Table 18."""
    return seconds * mix.repeats / float(line.takt * line.unit_seconds) if line.takt else None


def _status(is_proven: bool) -> str:
    return "optimal" if is_proven else "feasible"
