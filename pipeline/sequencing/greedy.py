"""Rules that choose one unit at a time: the thesis's (3.4.7), and its repair that meets demand."""

import numpy as np

from pipeline.runtime.arrays import Floats, FloatTable, Ints
from pipeline.runtime.kernels import entry
from pipeline.sequencing.mix import Mix


def printed_rule(mix: Mix, scores: np.ndarray | None = None) -> np.ndarray:
    """The rule as Table 15 computes it: level 1 is not squared, and nothing stops a model at its demand.

    `scores[stage, model]` is filled for as many stages as it has rows.
    """
    return _run(mix, mix.part_form, mix.model_weight, np.full_like(mix.demand, mix.length), scores)


def greedy_rule(mix: Mix) -> np.ndarray:
    """The cheapest next stage of objective 3.4, among the models that are still due."""
    return _run(mix, mix.form, 0.0, mix.demand, None)


def _run(mix: Mix, form: np.ndarray, weight: float, most: np.ndarray, scores: np.ndarray | None) -> np.ndarray:
    units, models = np.zeros(mix.length, dtype=np.int64), len(mix.names)
    scores = np.zeros((0, models)) if scores is None else scores
    tie = 1e-9 * (form.diagonal().max() + weight)
    _choose_units(form, weight, mix.shares, most, tie, np.zeros_like(most), np.zeros(models), scores, units)
    return units


@entry
def _choose_units(
    form: FloatTable,
    weight: float,
    shares: Floats,
    most: Ints,
    tie: float,
    built: Ints,
    slope: Floats,
    scores: FloatTable,
    units: Ints,
) -> None:
    cost = 0.0
    for stage in range(len(units)):
        chosen, lowest = -1, np.inf
        for model in range(len(built)):
            score = cost + 2 * slope[model] + form[model, model] + weight * (built[model] - (stage + 1) * shares[model])
            if stage < len(scores):
                scores[stage, model] = score
            if built[model] < most[model] and (chosen < 0 or score < lowest - tie):
                chosen, lowest = model, score
        units[stage] = chosen
        built[chosen] += 1
        cost += 2 * slope[chosen] + form[chosen, chosen]
        for model in range(len(built)):
            slope[model] += form[chosen, model]
