"""The order of one batch of each model that needs the least setup time."""

import time
from itertools import pairwise

import numpy as np

_MOST_FOR_SUBSETS = 16


def order_time(setups: np.ndarray, order: list[int], cyclic: bool) -> float:
    return float(sum(setups[a, b] for a, b in pairwise(order + order[:1] if cyclic else order)))


def inserted_from(setups: np.ndarray, start: int) -> list[int]:
    """Closest insertion (3.4.2): the model nearest to those placed goes where it adds least to the closed tour."""
    order, distance = [start], setups[start].copy()
    while len(order) < len(setups):
        distance[order] = np.inf
        model, following = int(distance.argmin()), order[1:] + order[:1]
        added = setups[order, model] + setups[model, following] - setups[order, following]
        order.insert(int(added.argmin()) + 1, model)
        distance = np.minimum(distance, setups[model])
    return order


def closest_insertion(setups: np.ndarray, cyclic: bool) -> list[int]:
    orders = (inserted_from(setups, start) for start in range(len(setups)))
    return min(orders, key=lambda order: order_time(setups, order, cyclic))


def best_order(setups: np.ndarray, cyclic: bool, deadline: float) -> tuple[list[int], bool]:
    """The best order found, and whether it is proven."""
    if len(setups) <= _MOST_FOR_SUBSETS:
        return _by_subsets(setups, cyclic), True
    inserted = closest_insertion(setups, cyclic)
    order, is_proven = _by_circuit(setups, cyclic, deadline)
    return min(order or inserted, inserted, key=lambda order: order_time(setups, order, cyclic)), is_proven


def _by_subsets(setups: np.ndarray, cyclic: bool) -> list[int]:
    """Held and Karp's recursion: `least[subset, model]` passes through a subset and ends with that model."""
    models = len(setups)
    subsets, least = np.arange(1 << models), np.full((1 << models, models), np.inf)
    sizes = sum(subsets >> model & 1 for model in range(models))
    for start in range(1 if cyclic else models):
        least[1 << start, start] = 0
    for size in range(2, models + 1):
        layer = subsets[sizes == size]
        for model in range(models):
            own = layer[layer >> model & 1 == 1]
            least[own, model] = (least[own ^ 1 << model] + setups[:, model]).min(axis=1)
    order: list[int] = []
    left = (1 << models) - 1
    onward = setups[:, 0] if cyclic else np.zeros(models)  # only a cycle changes back to its first model
    while left:
        order.insert(0, int((least[left] + onward).argmin()))
        left, onward = left ^ 1 << order[0], setups[:, order[0]]
    return order


def _by_circuit(setups: np.ndarray, cyclic: bool, deadline: float) -> tuple[list[int], bool]:
    if time.perf_counter() > deadline:
        return [], False
    from ortools.sat.python import cp_model

    times = setups if cyclic else np.pad(setups, (0, 1))  # a free extra stop opens the tour
    model, solver, stops = cp_model.CpModel(), cp_model.CpSolver(), range(len(times))
    arcs = [(a, b, model.new_bool_var("")) for a in stops for b in stops if a != b]
    model.add_circuit(arcs)
    model.minimize(sum(float(times[a, b]) * used for a, b, used in arcs))
    solver.parameters.num_workers, solver.parameters.absolute_gap_limit = 1, 0
    solver.parameters.linearization_level, solver.parameters.catch_sigint_signal = 2, False
    solver.parameters.max_time_in_seconds = max(0, deadline - time.perf_counter())
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return [], False
    following, order = {a: b for a, b, used in arcs if solver.value(used)}, [stops[-1]]
    while len(order) < len(setups):
        order.append(following[order[-1]])
    if not cyclic:  # the tour began at the extra stop, which is no model
        order = [*order[1:], following[order[-1]]]
    return order, status == cp_model.OPTIMAL


def least_setup_walk(setups: np.ndarray, order: list[int], is_proven: bool, deadline: float) -> tuple[list[int], bool]:
    """The best `order`, unless changing by way of a third model is quicker: then a walk that may repeat models."""
    shortest, first_step = setups.copy(), np.tile(np.arange(len(setups)), (len(setups), 1))
    for via in range(len(setups)):
        detour = shortest[:, via, None] + shortest[via]
        quicker = detour < shortest * (1 - 1e-12)
        shortest, first_step = np.where(quicker, detour, shortest), np.where(quicker, first_step[:, [via]], first_step)
    if np.array_equal(shortest, setups):
        return order, is_proven
    order, is_proven = best_order(shortest, False, deadline)
    walk = order[:1]
    for target in order[1:]:
        while walk[-1] != target:
            walk.append(int(first_step[walk[-1], target]))
    return walk, is_proven
