"""A team works on one unit at one workplace. Each member waits for predecessors, and for their own setups.

The event loop sees one stretch of work for each unit. The members' times are told apart afterwards.
"""

from pipeline.runtime.arrays import Floats
from pipeline.runtime.kernels import kernel
from pipeline.simulation.engine.draws import is_needed, time_factor
from pipeline.simulation.engine.records import (
    BLOCKED,
    NOW,
    STARVED,
    WAITING,
    WALKING,
    WARM_UP,
    WORKING,
    Flow,
    Ledger,
    Plant,
)

FREE_AT, AT_WORK, IN_SETUPS, WITH_A_UNIT = range(4)  # the columns of `Flow.members`


@kernel
def team_time(plant: Plant, flow: Flow, ledger: Ledger, workplace: int, model: int) -> float:
    """How long the unit stays. Everyone keeps the planned order, and starts each task as soon as they can."""
    unit, now, first, whole = flow.unit[workplace], ledger.times[NOW], plant.first_step[workplace], 0.0
    counts = now >= ledger.times[WARM_UP]
    for step in range(first, plant.first_step[workplace + 1]):
        member, time = flow.members[workplace, plant.member[step]], 0.0
        start = max(0.0, member[FREE_AT] - now)
        for at in range(plant.first_wait[step], plant.first_wait[step + 1]):
            start = max(start, flow.step_end[first + plant.waits[at]])
        if is_needed(plant, flow.random, unit, step):
            time = time_factor(plant, flow.random, unit, step) * plant.times[step, model]
        flow.step_end[step], whole = start + time, max(whole, start + time)
        member[FREE_AT] = now + start + time + plant.step_setup[step]
        member[AT_WORK] += counts * time
        member[IN_SETUPS] += counts * plant.step_setup[step]
    for place in range(flow.members.shape[1]):
        flow.members[workplace, place, WITH_A_UNIT] += counts * whole
    return whole


def member_shares(workplace: Floats, member: Floats) -> Floats:
    """A member's shares of the time by state, from those of the workplace and their row of `Flow.members`."""
    shares, scale = workplace.copy(), workplace[WORKING] / (member[WITH_A_UNIT] or 1)
    shares[WORKING], shares[WALKING] = scale * member[AT_WORK], scale * member[IN_SETUPS]
    shares[WAITING] += workplace[WORKING] - shares[WORKING] - shares[WALKING]
    if shares[WAITING] < 0:  # they walk back while no unit is in work
        idle = shares[STARVED] + shares[BLOCKED]
        shares[[STARVED, BLOCKED]] *= max(0.0, 1 + shares[WAITING] / idle) if idle else 0
        shares[WAITING] = 0
    return shares
