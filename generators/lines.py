"""Times, modes and resources drawn onto a precedence graph."""

from random import Random

from generators.chance import DISTRIBUTIONS, stream, whole
from generators.parameters import Equipment, Parameters, Times
from pipeline.line import Line, Mode, Resource, Task
from pipeline.line.numbers import exact, plain


def random_line(parameters: Parameters, graph: list[list[int]], *key: object) -> Line:
    """One draw, without a cycle time.

    Each task and equipment type has its own stream, so that levels of a factor differ in that factor alone: dearer
    equipment leaves the times as they were.
    """
    equipment = {
        f"E{number}": _equipment(parameters.equipment, parameters.extra_stock, stream(*key, "equipment", number))
        for number in range(1, parameters.equipment_types + 1)
    }
    types = list(equipment)
    tasks = tuple(
        Task(str(task + 1), _modes(parameters, types, stream(*key, "task", task)), tuple(str(p + 1) for p in after))
        for task, after in enumerate(graph)
    )
    assistants = Resource(plain(exact(parameters.assistants.cost)), parameters.assistants_available)
    return Line(tasks, station_cost=plain(exact(parameters.station_cost)), assistants=assistants, equipment=equipment)


def _equipment(equipment: Equipment, extra_stock: int, random: Random) -> Resource:
    cost, stock = equipment.cost, equipment.stock
    price = round(cost.low + random.random() * (cost.high - cost.low), 2)
    available = whole(random.random(), stock.low, stock.high) + extra_stock if stock else None
    return Resource(plain(exact(min(max(price, cost.low), cost.high))), available)


def _modes(parameters: Parameters, types: list[str], random: Random) -> tuple[Mode, ...]:
    shares, times = parameters.modes, parameters.times
    chance = random.random()  # drawn even without assistants, so that the later draws stay the same
    has_assistants = parameters.assistants_available > 0
    needs_assistant = has_assistants and chance < shares.needs_assistant
    may_use_assistant = has_assistants and chance < shares.needs_assistant + shares.may_use_assistant
    modes = []
    for equipment in _equipment_options(parameters, types, random):
        time, saving = _time(times, random), random.random()
        modes.append(Mode(time, equipment, needs_assistant))
        if may_use_assistant and not needs_assistant and time > times.low:
            modes.append(Mode(whole(saving, times.low, time - 1), equipment, assistant=True))
    return tuple(modes)


def _equipment_options(parameters: Parameters, types: list[str], random: Random) -> list[str | None]:
    """The equipment types that a task can be done with. None stands for by hand."""
    shares = parameters.modes
    chance, second_chance, first_pick, second_pick = (random.random() for _ in range(4))
    if not types or chance >= shares.needs_equipment + shares.may_use_equipment:
        return [None]
    first = whole(first_pick, 0, len(types) - 1)
    options: list[str | None] = [types[first]] if chance < shares.needs_equipment else [None, types[first]]
    if len(types) > 1 and second_chance < shares.second_equipment:
        options.append(types[(first + whole(second_pick, 1, len(types) - 1)) % len(types)])
    return options


def _time(times: Times, random: Random) -> int:
    return whole(DISTRIBUTIONS[times.distribution](random.random()), times.low, times.high)
