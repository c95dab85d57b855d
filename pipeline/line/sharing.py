"""Which tasks end up in one station, once zoning meets precedence and the cycle time."""

from collections.abc import Iterable, Sequence

from pipeline.line import graph
from pipeline.line.data import LineData
from pipeline.line.zoning import joined


def blocks(line: LineData, together: Iterable[Sequence[str]]) -> list[list[str]]:
    """What shares a station on a straight line: each set with the tasks between, also by way of other sets."""
    order = graph.topological_order(line.predecessors)
    index, after = {task: i for i, task in enumerate(order)}, line.predecessors
    ancestors = graph.reachable([[index[p] for p in after[task]] for task in order], range(len(order)))
    sets = [[index[task] for task in tasks] for tasks in joined(together)]
    # Per set, all that can come no later than it.
    earlier = [sum(1 << i for i in tasks) for tasks in sets]
    masks = list(earlier)
    for k, tasks in enumerate(sets):
        for task in tasks:
            earlier[k] |= ancestors[task]
    for via, mask in enumerate(masks):
        earlier = [bits | earlier[via] if bits & mask else bits for bits in earlier]
    found = []
    for mask, bits in zip(masks, earlier, strict=True):
        later = sum(other for other, own in zip(masks, earlier, strict=True) if own & mask)
        found.append([task for i, task in enumerate(order) if bits >> i & 1 and (ancestors[i] | 1 << i) & later])
    return joined(found)


def shared_stations(line: LineData) -> list[list[str]]:
    """The sets that must share a station: `together`, and each group in turn that a straight line has room for."""
    together: list[Sequence[str]] = list(line.zoning.together)
    for group in line.zoning.groups.values():
        if not group:
            continue
        around_group = [block for block in blocks(line, [*together, group]) if group[0] in block]
        if not any(why_not_one_station(line, block) for block in around_group):
            together.append(group)
    return joined(together)


def why_not_one_station(line: LineData, ids: Sequence[str]) -> str | None:
    wanted = set(ids)
    tasks = [task for task in line.tasks if task.id in wanted]
    if pair := line.zoning.clash(ids):
        return f"{pair[0]!r} and {pair[1]!r} must not share one"
    if len({task.station for task in tasks} - {None}) > 1:
        return "they are fixed to different stations"
    least = [[min(loads) for loads in zip(*map(line.loads_of, task.modes), strict=True)] for task in tasks]
    is_too_much = line.takt is not None and any(sum(loads) > line.takt for loads in zip(*least, strict=True))
    return "together they exceed the cycle time" if is_too_much else None
