"""Searching for the crew with the highest simulated output.

A local search starts from each known form and from a pool in which everyone serves everything. It compares
crews on the same short replication, which flatters its winners. So they are run again, beside the known
forms, on fresh seeds, and one of them is chosen only if it is significantly better there.
"""

import contextlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pipeline.line import InputError
from pipeline.simulation.engine.cell import Cell, Crew, Duty
from pipeline.simulation.engine.replication import Simulator
from pipeline.simulation.engine.results import estimate
from pipeline.simulation.staffing import forms

_EVENTS = 60_000_000  # the search's whole effort, counted and not timed so that it repeats exactly
_MOST_TRIALS = 4000
_SEARCH_CYCLES = 250
_CONFIRMATIONS = 12
_SEARCH_RUN, _FIRST_CONFIRMING_RUN = -1, -1000  # reported replications count from 0, so all three sets differ


def best_crew(simulator: Simulator, operators: int | None, seed: int) -> Crew:
    """The crew with the highest output. By default it has the qualified people, or as many as any of the four forms."""
    cell = simulator.cell
    known = []
    for form in forms.PAPER_FORMS:
        with contextlib.suppress(forms.Unstaffable):
            known.append(forms.crew_for(cell, form, operators))
    pool = _pool(cell, operators or max(map(len, known), default=0))
    if any(person.stations for person in cell.line.operators) and len(cell.line.operators) <= len(pool):
        known.append(forms.crew_for(cell, "listed"))
    if not cell.attended:
        return ()

    horizon = min(simulator.horizon, _SEARCH_CYCLES * float(cell.cycle_time))
    warm_up = min(simulator.warm_up, simulator.settling.filling)  # output settles long before the buffers do
    quick = Simulator(
        cell, horizon=horizon, warm_up=warm_up, walking=simulator.walking, dispatching=simulator.dispatching
    )
    starts = [pool, *(_filled_up(crew, pool) for crew in known)]
    trials = int(min(_MOST_TRIALS, _EVENTS / quick.events) / len(starts))
    generator = np.random.default_rng(seed % 2**63)
    found = [_improve(quick, crew, pool, trials, generator, seed) for crew in starts]
    return _confirmed(simulator, known, list(dict.fromkeys(found)), seed)


def _pool(cell: Cell, operators: int) -> Crew:
    """Everyone, with all that they may serve."""
    if not forms.has_qualifications(cell):
        return forms.numbered([cell.attended] * operators)
    people = cell.line.operators
    if operators > len(people):
        raise forms.Unstaffable(f"operators: {operators} are asked for, and {len(people)} are listed")
    pool = tuple(
        Duty(person.name, tuple(k for k in cell.attended if forms.is_qualified(cell, person, Duty("", (k,)))))
        for person in people
    )
    if unserved := set(cell.attended) - {k for duty in pool for k in duty.workplaces}:
        raise InputError(f"operators: nobody is qualified for workplace {cell.workplaces[min(unserved)].name}")
    return pool


def _filled_up(crew: Crew, pool: Crew) -> Crew:
    """The crew under the pool's names, with those whom it does not use helping everywhere."""
    named = {duty.name: duty for duty in crew}
    if not named.keys() <= {duty.name for duty in pool}:
        named = {place.name: replace(duty, name=place.name) for place, duty in zip(pool, crew, strict=False)}
    return tuple(named.get(duty.name, duty) for duty in pool)


def _improve(
    simulator: Simulator, crew: Crew, pool: Crew, trials: int, generator: np.random.Generator, seed: int
) -> Crew:
    """Threshold accepting: a slightly worse crew is taken early on, and none at the end."""
    cell, scores = simulator.cell, {}

    def score(candidate: Crew) -> float:
        if candidate not in scores:
            run = simulator.run(candidate, seed, _SEARCH_RUN)
            # Between equals, prefer the crew that is simpler to explain.
            scores[candidate] = (
                0 if run.deadlock else run.output_per_day * (1 - 1e-5 * sum(len(d.workplaces) for d in candidate))
            )
        return scores[candidate]

    score(crew)
    for trial in range(trials):
        candidate = _neighbour(cell, crew, pool, generator)
        if candidate and score(candidate) >= score(crew) * (1 - 0.02 * (1 - trial / trials) ** 2):
            crew = candidate
    return max(scores, key=lambda candidate: scores[candidate])


def _neighbour(cell: Cell, crew: Crew, pool: Crew, generator: np.random.Generator) -> Crew | None:
    """Hand a stage over, swap two, share one or stop sharing it; or switch someone between a round and a call."""
    served = [set(duty.workplaces) for duty in crew]
    rounds = [bool(duty.route) for duty in crew]
    giver, taker = generator.integers(len(crew), size=2)

    def some_of(operator: int) -> set[int]:
        workplace = generator.choice(sorted(served[operator])) if served[operator] else -1
        whole_stage = {k for k in served[operator] if cell.workplaces[k].stage == cell.workplaces[workplace].stage}
        return whole_stage if generator.random() < 0.8 else whole_stage & {workplace}

    move = generator.choice(["hand", "swap", "share", "drop", "round"])
    given, returned = some_of(giver), some_of(taker)
    if move == "round":
        rounds[giver] = not rounds[giver]
    if move in ("hand", "swap", "drop"):
        served[giver] -= given
    if move == "swap":
        served[taker] -= returned
        served[giver] |= returned
    if move in ("hand", "swap", "share"):
        served[taker] |= given
    allowed = all(own <= set(duty.workplaces) for own, duty in zip(served, pool, strict=True))
    if not allowed or len(set().union(*served)) < len(cell.attended):
        return None
    duties = []
    for duty, own, goes_round in zip(crew, served, rounds, strict=True):
        route = sorted({cell.workplaces[k].stage for k in own}) if goes_round else []
        duties.append(Duty(duty.name, tuple(sorted(own)), tuple(route)))
    return tuple(duties)


def _confirmed(simulator: Simulator, known: Sequence[Crew], found: Sequence[Crew], seed: int) -> Crew:
    def outputs(crew: Crew) -> np.ndarray:
        runs = [simulator.run(crew, seed, _FIRST_CONFIRMING_RUN - k) for k in range(_CONFIRMATIONS)]
        return np.array([0 if run.deadlock else run.output_per_day for run in runs])

    measured = {crew: outputs(crew) for crew in [*known, *found]}
    challenger = max(found, key=lambda crew: measured[crew].mean())
    champion = max(known, key=lambda crew: measured[crew].mean(), default=challenger)
    gain = estimate(measured[challenger] - measured[champion])
    is_significant = gain.low is not None and gain.low > 0
    return challenger if is_significant else champion
