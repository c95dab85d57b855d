"""The arrays that the simulation's kernels work on. Resources are numbered: workplaces first, then operators."""

from typing import NamedTuple

from pipeline.runtime.arrays import FloatCube, Floats, FloatTable, Ints, IntTable
from pipeline.runtime.kernels import inlined

STATES = ("working", "walking", "waiting", "blocked", "starved", "down")
WORKING, WALKING, WAITING, BLOCKED, STARVED, DOWN = range(6)
RULES = ("longest-waiting", "downstream", "upstream", "nearest")
LONGEST_WAITING, DOWNSTREAM, UPSTREAM, NEAREST = range(4)
NOBODY = -1

# Entries of `Flow.counts` and of `Ledger.times`.
ENTERED, LEFT, COUNTED, EVENTS, CALLED, TRACED = range(6)
NOW, WARM_UP, END, TRACE_END, LEAD_TIMES, PRESENCE, EXIT_BEFORE, EXIT_AFTER, LAST_EXIT = range(9)
# EXIT_BEFORE and EXIT_AFTER are the two exits around the end of the warm-up.


class Plant(NamedTuple):
    """The line. `first_x[k]` to `first_x[k + 1]` are stage k's workplaces or places, or workplace k's steps."""

    first_workplace: Ints
    first_place: Ints
    first_step: Ints
    attended: Ints  # by stage
    stage: Ints  # by workplace, as are the next two
    uptime: Floats  # infinite where nothing breaks
    repair: Floats
    step_key: Ints  # by step, as are the next four; see `TaskTimes`
    cv: Floats
    machine_varies: Ints
    frequency: Floats
    option: Ints
    step_setup: Floats  # by step, as are the next two
    member: Ints
    first_wait: Ints
    waits: Ints
    is_team: Ints  # by workplace
    times: FloatTable  # by step and model, as is the next
    manual_times: FloatTable
    mix: Floats  # cumulative shares of the models
    sequence: Ints  # empty for a random one
    setups: FloatTable  # from model, to model; empty if there are none
    distribution: int
    seed: int


class Staff(NamedTuple):
    """Who serves what, as lists in the same `first_x` form: by operator, by workplace, and by operator again."""

    first_duty: Ints
    duties: Ints
    first_server: Ints
    servers: Ints
    first_stop: Ints
    stops: Ints
    walking_times: FloatTable
    rule: int


class Flow(NamedTuple):
    """Where everything is. A slot holds a unit: first the workplaces, then the buffers' places."""

    counts: Ints
    unit: Ints  # by slot, as is the next
    entered: Floats
    queue_head: Ints  # by stage, as is the next
    queue_size: Ints
    manual_left: Floats  # by workplace, as are the next five
    machine_left: Floats
    life_left: Floats  # working time until it fails
    operator: Ints
    set_up_for: Ints  # the model of its last unit
    failures: IntTable  # its own random stream
    members: FloatCube  # by workplace and member of its team; see `teams.py`
    step_end: Floats
    target: Ints  # by operator: the workplace taken on, and then the spot and the stop on the route
    spot: Ints
    stop: Ints
    is_called: Ints
    called: Ints  # the free operators who should look for work
    random: Ints


class Ledger(NamedTuple):
    """The clock, the pending events as a heap, and the account of each resource's time."""

    times: Floats
    event_time: Floats
    event_resource: Ints
    state: Ints  # by resource, as are the next three
    since: Floats
    holding: Ints
    spent: FloatTable
    trace: FloatTable  # rows of (resource, state, start, end, unit)


@inlined
def set_state(flow: Flow, ledger: Ledger, resource: int, state: int, unit: int) -> None:
    """Book the time since the resource's last change, as far as it lies after the warm-up."""
    now, start = ledger.times[NOW], max(ledger.since[resource], ledger.times[WARM_UP])
    if now > start:
        ledger.spent[resource, ledger.state[resource]] += now - start
        if start < ledger.times[TRACE_END] and flow.counts[TRACED] < len(ledger.trace):
            row = flow.counts[TRACED]
            ledger.trace[row, 0], ledger.trace[row, 1] = resource, ledger.state[resource]
            ledger.trace[row, 2], ledger.trace[row, 3] = start, min(now, ledger.times[TRACE_END])
            ledger.trace[row, 4] = ledger.holding[resource]
            flow.counts[TRACED] += 1
    ledger.state[resource], ledger.since[resource], ledger.holding[resource] = state, now, unit


@inlined
def schedule(flow: Flow, ledger: Ledger, resource: int, delay: float) -> None:
    time, place = ledger.times[NOW] + delay, flow.counts[EVENTS]
    flow.counts[EVENTS] += 1
    while place > 0 and ledger.event_time[(place - 1) >> 1] > time:
        parent = (place - 1) >> 1
        ledger.event_time[place], ledger.event_resource[place] = (
            ledger.event_time[parent],
            ledger.event_resource[parent],
        )
        place = parent
    ledger.event_time[place], ledger.event_resource[place] = time, resource


@inlined
def next_event(flow: Flow, ledger: Ledger) -> int:
    """Move the clock to the earliest event, and return its resource."""
    ledger.times[NOW], resource = ledger.event_time[0], ledger.event_resource[0]
    flow.counts[EVENTS] -= 1
    size, place = flow.counts[EVENTS], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += child + 1 < size and ledger.event_time[child + 1] < ledger.event_time[child]
        if ledger.event_time[child] >= ledger.event_time[size]:
            break
        ledger.event_time[place], ledger.event_resource[place] = ledger.event_time[child], ledger.event_resource[child]
        place = child
    ledger.event_time[place], ledger.event_resource[place] = ledger.event_time[size], ledger.event_resource[size]
    return resource
