"""Random numbers that depend on the seed, the unit and the task alone, so that two layouts meet the same luck."""

import math

from pipeline.line.plant import DISTRIBUTIONS
from pipeline.runtime.arrays import Ints
from pipeline.runtime.kernels import inlined, kernel, random_unit, scramble
from pipeline.simulation.engine.records import Plant

_FIXED, _NORMAL, _LOGNORMAL, _GAMMA, _EXPONENTIAL = range(len(DISTRIBUTIONS))


@inlined
def model_of(plant: Plant, random: Ints, unit: int) -> int:
    if len(plant.sequence):
        return plant.sequence[unit % len(plant.sequence)]
    model = 0
    if len(plant.mix) > 1:
        random[0] = scramble(plant.seed ^ scramble(unit))
        chance = random_unit(random)
        while plant.mix[model] < chance:
            model += 1
    return model


@inlined
def exponential(random: Ints) -> float:
    return -math.log(random_unit(random))


@inlined
def _normal(random: Ints) -> float:
    return math.sqrt(2 * exponential(random)) * math.cos(2 * math.pi * random_unit(random))


@kernel
def _gamma(random: Ints, shape: float) -> float:
    """Marsaglia and Tsang's method."""
    boost = 1.0 if shape >= 1 else random_unit(random) ** (1 / shape)
    offset = shape + (shape < 1) - 1 / 3
    while True:
        normal = _normal(random)
        cube = (1 + normal / math.sqrt(9 * offset)) ** 3
        if cube > 0 and -exponential(random) < normal**2 / 2 + offset * (1 - cube + math.log(cube)):
            return boost * offset * cube


@inlined
def is_needed(plant: Plant, random: Ints, unit: int, step: int) -> bool:
    if plant.frequency[step] == 1:
        return True
    random[0] = scramble(scramble(plant.seed ^ scramble(unit)) ^ -(plant.option[step] + 1))
    return random_unit(random) < plant.frequency[step]


@inlined
def time_factor(plant: Plant, random: Ints, unit: int, step: int) -> float:
    """What a task's mean time is multiplied by for this unit. Its mean is 1."""
    task, cv = plant.step_key[step], plant.cv[step]
    if cv == 0:
        return 1.0
    random[0] = scramble(scramble(plant.seed ^ scramble(unit)) ^ (task + 1))
    if plant.distribution == _NORMAL:
        return min(2.0, max(0.0, 1 + cv * _normal(random)))  # cut at both ends, to keep the mean
    if plant.distribution == _LOGNORMAL:
        variance = math.log1p(cv**2)
        return math.exp(math.sqrt(variance) * _normal(random) - variance / 2)
    if plant.distribution == _GAMMA:
        return _gamma(random, cv**-2) * cv**2
    return exponential(random)
