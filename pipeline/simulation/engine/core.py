"""The event loop, and what operators do."""

import math

from pipeline.runtime.arrays import Ints
from pipeline.runtime.kernels import entry, inlined
from pipeline.simulation.engine.records import (
    BLOCKED,
    CALLED,
    DOWN,
    DOWNSTREAM,
    END,
    EVENTS,
    LEFT,
    LONGEST_WAITING,
    NEAREST,
    NOBODY,
    NOW,
    STARVED,
    WAITING,
    WALKING,
    Flow,
    Ledger,
    Plant,
    Staff,
    next_event,
    schedule,
    set_state,
)
from pipeline.simulation.engine.units import call, enter, fail, finish, lay_out, pull, renew, work

_ON_THE_WAY = -2  # the target of an operator who walks to the next stop of a route


@inlined
def _walk(plant: Plant, staff: Staff, flow: Flow, ledger: Ledger, operator: int, stage: int) -> None:
    resource = len(plant.stage) + operator
    set_state(flow, ledger, resource, WALKING, NOBODY)
    schedule(flow, ledger, resource, staff.walking_times[flow.spot[operator], stage])
    flow.spot[operator] = stage


@inlined
def _look_for_work(plant: Plant, staff: Staff, flow: Flow, ledger: Ledger, operator: int) -> None:
    """Take on the waiting workplace that the rule prefers, ties going downstream; or note why there is none."""
    spot, has_route = flow.spot[operator], staff.first_stop[operator + 1] > staff.first_stop[operator]
    chosen, best, idle_as = NOBODY, math.inf, STARVED
    for at in range(staff.first_duty[operator], staff.first_duty[operator + 1]):
        workplace = staff.duties[at]
        stage, state = plant.stage[workplace], ledger.state[workplace]
        if has_route and stage != spot:
            continue
        if state == WAITING and flow.operator[workplace] == NOBODY:
            if staff.rule == LONGEST_WAITING:
                rank = ledger.since[workplace]
            elif staff.rule == NEAREST:
                rank = staff.walking_times[spot, stage]
            else:
                rank = -stage if staff.rule == DOWNSTREAM else stage
            if rank <= best:
                chosen, best = workplace, rank
        elif state == BLOCKED:
            idle_as = BLOCKED
        elif state != STARVED and idle_as == STARVED:
            idle_as = WAITING
    if chosen != NOBODY:
        flow.target[operator], flow.operator[chosen] = chosen, operator
        _walk(plant, staff, flow, ledger, operator, plant.stage[chosen])
    elif ledger.state[len(plant.stage) + operator] != idle_as:
        set_state(flow, ledger, len(plant.stage) + operator, idle_as, NOBODY)


@inlined
def _release(plant: Plant, staff: Staff, flow: Flow, ledger: Ledger, workplace: int) -> None:
    operator = flow.operator[workplace]
    flow.operator[workplace] = flow.target[operator] = NOBODY
    stops = staff.first_stop[operator + 1] - staff.first_stop[operator]
    if stops:
        flow.stop[operator], flow.target[operator] = (flow.stop[operator] + 1) % stops, _ON_THE_WAY
        _walk(plant, staff, flow, ledger, operator, staff.stops[staff.first_stop[operator] + flow.stop[operator]])
    call(flow, operator)


@inlined
def _handle(plant: Plant, staff: Staff, flow: Flow, ledger: Ledger, resource: int) -> None:
    """An operator arrives, or a workplace ends a repair or a stretch of work."""
    workplace = resource
    if resource >= len(plant.stage):
        operator = resource - len(plant.stage)
        workplace = flow.target[operator]
        if workplace == _ON_THE_WAY:
            flow.target[operator] = NOBODY
            call(flow, operator)
            return
    elif ledger.state[workplace] != DOWN:
        if flow.operator[workplace] != NOBODY and flow.manual_left[workplace] == 0:
            _release(plant, staff, flow, ledger, workplace)
        if flow.operator[workplace] == NOBODY and flow.machine_left[workplace] == 0:
            finish(plant, staff, flow, ledger, workplace)
            return
        if flow.life_left[workplace] == 0:
            fail(plant, staff, flow, ledger, workplace)
            return
    work(plant, staff, flow, ledger, workplace)


@entry
def start(plant: Plant, staff: Staff, flow: Flow, ledger: Ledger, primed: bool, stock: Ints) -> None:
    """Stages begin with their `stock` of finished units. If `primed`, each workplace but the last stage's has one."""
    stages = len(plant.attended)
    for workplace in range(len(plant.stage) - 1, -1, -1):
        renew(plant, flow, workplace)
        if primed and plant.stage[workplace] < stages - 1:
            enter(flow, ledger, workplace)
            ledger.state[workplace] = BLOCKED
    for stage in range(len(stock) - 1, -1, -1):
        for _ in range(stock[stage]):
            lay_out(plant, staff, flow, ledger, stage)
    for stage in range(stages - 1, -1, -1):
        pull(plant, staff, flow, ledger, stage)


@entry
def advance(plant: Plant, staff: Staff, flow: Flow, ledger: Ledger, events: int, exits: int) -> bool:
    """Handle up to so many events. False at the end, once `exits` units have left in all, or in a deadlock."""
    for _ in range(events):
        # Operators choose only when all that happens at this instant has happened.
        if flow.counts[EVENTS] == 0 or ledger.event_time[0] > ledger.times[NOW]:
            while flow.counts[CALLED] > 0:
                flow.counts[CALLED] -= 1
                operator = flow.called[flow.counts[CALLED]]
                flow.is_called[operator] = 0
                _look_for_work(plant, staff, flow, ledger, operator)
        if flow.counts[EVENTS] == 0 or ledger.event_time[0] > ledger.times[END] or flow.counts[LEFT] >= exits:
            return False
        _handle(plant, staff, flow, ledger, next_event(flow, ledger))
    return True


@entry
def close(flow: Flow, ledger: Ledger) -> None:
    ledger.times[NOW] = ledger.times[END]
    for resource in range(len(ledger.state)):
        set_state(flow, ledger, resource, ledger.state[resource], ledger.holding[resource])
