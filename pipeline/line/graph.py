"""Precedence graphs, given as a mapping from each task to its direct predecessors."""

import hashlib
import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

Predecessors = Mapping[str, Sequence[str]]


def topological_order(after: Predecessors) -> list[str]:
    """The tasks with predecessors first, otherwise in the order given. Tasks on or behind a cycle are left out."""
    ids = list(after)
    index = {task: i for i, task in enumerate(ids)}
    waiting = [len(after[task]) for task in ids]
    successors: list[list[int]] = [[] for _ in ids]
    for task, predecessors in after.items():
        for predecessor in predecessors:
            successors[index[predecessor]].append(index[task])
    ready = [i for i, count in enumerate(waiting) if count == 0]
    order = []
    while ready:
        i = heapq.heappop(ready)
        order.append(ids[i])
        for successor in successors[i]:
            waiting[successor] -= 1
            if waiting[successor] == 0:
                heapq.heappush(ready, successor)
    return order


def find_cycle(after: Predecessors) -> list[str]:
    """One precedence cycle, its first task repeated at the end; empty when there is none."""
    ordered = set(topological_order(after))
    task = next((task for task in after if task not in ordered), None)
    if task is None:
        return []
    seen: dict[str, int] = {}
    while task not in seen:
        seen[task] = len(seen)
        task = next(predecessor for predecessor in after[task] if predecessor not in ordered)
    return [task, *reversed(list(seen)[seen[task] :])]


def reachable(neighbours: Sequence[Iterable[int]], order: Iterable[int]) -> list[int]:
    """Per task, the bit set of all that it reaches through `neighbours`. `order` visits neighbours first."""
    reached = [0] * len(neighbours)
    for task in order:
        for neighbour in neighbours[task]:
            reached[task] |= reached[neighbour] | 1 << neighbour
    return reached


def flexibility_ratio(after: Predecessors) -> float:
    """The share of task pairs that precedence leaves unordered: 0 for a chain, 1 for no arcs."""
    order = topological_order(after)
    if len(order) < 2:
        return 1.0
    index = {task: i for i, task in enumerate(order)}
    ancestors = reachable([[index[p] for p in after[task]] for task in order], range(len(order)))
    return 1 - sum(bits.bit_count() for bits in ancestors) / (len(order) * (len(order) - 1) / 2)


def shape_of(after: Predecessors) -> str:
    """A hash that is the same for the same ids and arcs."""
    return hashlib.sha256(repr(sorted((task, sorted(before)) for task, before in after.items())).encode()).hexdigest()


def rows_by_depth(after: Predecessors, most: int) -> list[list[str]]:
    """The tasks in rows for drawing, each near its predecessors.

    A depth with more than `most` tasks takes several rows.
    """
    depth: dict[str, int] = {}
    across: dict[str, float] = {}
    layers = defaultdict(list)
    for task in topological_order(after):
        depth[task] = 1 + max((depth[other] for other in after[task]), default=0)
        layers[depth[task]].append(task)
    rows = []
    for _, layer in sorted(layers.items()):
        layer.sort(key=lambda task: sum(across[other] for other in after[task]) / max(1, len(after[task])))
        parts = math.ceil(len(layer) / most)
        for part in range(parts):
            rows.append(layer[part::parts])
            across |= {task: place - len(rows[-1]) / 2 for place, task in enumerate(rows[-1])}
    return rows
