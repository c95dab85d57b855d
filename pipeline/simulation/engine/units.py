"""How units move: into workplaces, through their work, and on through the buffers. Moving takes no time."""

import math

from pipeline.runtime.kernels import inlined, kernel
from pipeline.simulation.engine.draws import exponential, is_needed, model_of, time_factor
from pipeline.simulation.engine.records import (
    BLOCKED,
    CALLED,
    COUNTED,
    DOWN,
    ENTERED,
    EXIT_AFTER,
    EXIT_BEFORE,
    LAST_EXIT,
    LEAD_TIMES,
    LEFT,
    NOBODY,
    NOW,
    PRESENCE,
    STARVED,
    WAITING,
    WARM_UP,
    WORKING,
    Flow,
    Ledger,
    Plant,
    Staff,
    schedule,
    set_state,
)
from pipeline.simulation.engine.teams import team_time


@inlined
def call(flow: Flow, operator: int) -> None:
    if not flow.is_called[operator] and flow.target[operator] == NOBODY:
        flow.is_called[operator], flow.called[flow.counts[CALLED]] = 1, operator
        flow.counts[CALLED] += 1


@inlined
def _change(staff: Staff, flow: Flow, ledger: Ledger, workplace: int, state: int) -> None:
    """Give a workplace a new state, and let its free operators know."""
    set_state(flow, ledger, workplace, state, flow.unit[workplace])
    for at in range(staff.first_server[workplace + 1] - 1, staff.first_server[workplace] - 1, -1):
        call(flow, staff.servers[at])


@inlined
def work(plant: Plant, staff: Staff, flow: Flow, ledger: Ledger, workplace: int) -> None:
    """Go on with the manual part while an operator is there, else the machine's, until it ends or fails."""
    operator = flow.operator[workplace]
    left = flow.machine_left if operator == NOBODY else flow.manual_left
    stretch = min(left[workplace], flow.life_left[workplace])
    left[workplace] -= stretch
    flow.life_left[workplace] -= stretch
    _change(staff, flow, ledger, workplace, WORKING)
    if operator != NOBODY:
        set_state(flow, ledger, len(plant.stage) + operator, WORKING, flow.unit[workplace])
    schedule(flow, ledger, workplace, stretch)


@inlined
def renew(plant: Plant, flow: Flow, workplace: int) -> None:
    uptime = plant.uptime[workplace]
    flow.life_left[workplace] = uptime * exponential(flow.failures[workplace]) if uptime < math.inf else uptime


@inlined
def fail(plant: Plant, staff: Staff, flow: Flow, ledger: Ledger, workplace: int) -> None:
    """An operator at work there waits for the repair."""
    _change(staff, flow, ledger, workplace, DOWN)
    if flow.operator[workplace] != NOBODY:
        set_state(flow, ledger, len(plant.stage) + flow.operator[workplace], DOWN, flow.unit[workplace])
    schedule(flow, ledger, workplace, plant.repair[workplace] * exponential(flow.failures[workplace]))
    renew(plant, flow, workplace)


@inlined
def enter(flow: Flow, ledger: Ledger, slot: int) -> None:
    flow.unit[slot], flow.entered[slot] = flow.counts[ENTERED], ledger.times[NOW]
    flow.counts[ENTERED] += 1


@inlined
def _move(flow: Flow, source: int, slot: int) -> None:
    flow.unit[slot], flow.entered[slot], flow.unit[source] = flow.unit[source], flow.entered[source], NOBODY


@inlined
def _load(plant: Plant, staff: Staff, flow: Flow, ledger: Ledger, workplace: int) -> None:
    stage, unit = plant.stage[workplace], flow.unit[workplace]
    model, manual, machine = model_of(plant, flow.random, unit), 0.0, 0.0
    if plant.is_team[workplace]:
        manual = team_time(plant, flow, ledger, workplace, model)
    else:
        for step in range(plant.first_step[workplace], plant.first_step[workplace + 1]):
            manual += plant.step_setup[step]
            if is_needed(plant, flow.random, unit, step):
                factor = time_factor(plant, flow.random, unit, step)
                manual += factor * plant.manual_times[step, model]
                factor = factor if plant.machine_varies[step] else 1.0
                machine += factor * (plant.times[step, model] - plant.manual_times[step, model])
    if len(plant.setups):
        last, flow.set_up_for[workplace] = flow.set_up_for[workplace], model
        if last != NOBODY and plant.attended[stage]:
            manual += plant.setups[last, model]
        elif last != NOBODY:  # nobody serves an automatic stage, so it changes over by itself
            machine += plant.setups[last, model]
    flow.manual_left[workplace], flow.machine_left[workplace] = manual, machine
    if plant.attended[stage]:
        _change(staff, flow, ledger, workplace, WAITING)
    else:
        work(plant, staff, flow, ledger, workplace)


@inlined
def _longest_in(plant: Plant, ledger: Ledger, stage: int, state: int) -> int:
    found = NOBODY
    for workplace in range(plant.first_workplace[stage], plant.first_workplace[stage + 1]):
        if ledger.state[workplace] == state and (found == NOBODY or ledger.since[workplace] < ledger.since[found]):
            found = workplace
    return found


@kernel
def _supply(plant: Plant, staff: Staff, flow: Flow, ledger: Ledger, stage: int) -> bool:
    """Fill a stage's workplaces and its buffer. Says whether that freed a workplace of the stage before."""
    first, places = plant.first_place[stage], plant.first_place[stage + 1] - plant.first_place[stage]
    freed = False
    while True:
        empty = _longest_in(plant, ledger, stage, STARVED)
        if empty != NOBODY and stage == 0:
            enter(flow, ledger, empty)
        elif empty != NOBODY and flow.queue_size[stage] > 0:
            _move(flow, first + flow.queue_head[stage], empty)
            flow.queue_head[stage] = (flow.queue_head[stage] + 1) % places
            flow.queue_size[stage] -= 1
        else:
            done = _longest_in(plant, ledger, stage - 1, BLOCKED) if stage > 0 else NOBODY
            if done == NOBODY or (empty == NOBODY and flow.queue_size[stage] == places):
                return freed
            if empty == NOBODY:
                _move(flow, done, first + (flow.queue_head[stage] + flow.queue_size[stage]) % places)
                flow.queue_size[stage] += 1
            else:
                _move(flow, done, empty)
            _change(staff, flow, ledger, done, STARVED)
            freed = True
        if empty != NOBODY:
            _load(plant, staff, flow, ledger, empty)


@inlined
def lay_out(plant: Plant, staff: Staff, flow: Flow, ledger: Ledger, stage: int) -> None:
    """Put a finished unit at a stage that has an empty workplace, and move it on if there is room."""
    workplace = _longest_in(plant, ledger, stage, STARVED)
    if workplace != NOBODY:
        enter(flow, ledger, workplace)
        ledger.state[workplace] = BLOCKED
        _supply(plant, staff, flow, ledger, stage + 1)


@kernel
def pull(plant: Plant, staff: Staff, flow: Flow, ledger: Ledger, stage: int) -> None:
    """Supply a stage, and those before it for as long as that makes room."""
    while _supply(plant, staff, flow, ledger, stage):
        stage -= 1


@inlined
def finish(plant: Plant, staff: Staff, flow: Flow, ledger: Ledger, workplace: int) -> None:
    stage, times = plant.stage[workplace], ledger.times
    is_last = stage == len(plant.attended) - 1
    if is_last:
        flow.counts[LEFT] += 1
        times[LAST_EXIT] = times[NOW]
        if times[NOW] > times[WARM_UP]:
            if flow.counts[COUNTED] == 0:
                times[EXIT_AFTER] = times[NOW]
            flow.counts[COUNTED] += 1
            times[LEAD_TIMES] += times[NOW] - flow.entered[workplace]
            times[PRESENCE] += times[NOW] - max(flow.entered[workplace], times[WARM_UP])
        else:
            times[EXIT_BEFORE] = times[NOW]
        flow.unit[workplace] = NOBODY
    _change(staff, flow, ledger, workplace, STARVED if is_last else BLOCKED)
    pull(plant, staff, flow, ledger, stage if is_last else stage + 1)
