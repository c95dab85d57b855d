"""Level sequencing on seeded lines: proofs, large cycles, and the greedy rule. Takes under a minute.

python benchmarks/sequencing.py
"""

import random
import resource
import time
from itertools import pairwise

from pipeline import Line, Mode, Model, Task, sequence
from pipeline.sequencing.greedy import greedy_rule
from pipeline.sequencing.mix import mix_of

CASES = [  # demands, parts
    ([23, 21, 20, 19, 17], 30),
    ([41, 27, 16, 11, 5], 30),
    ([1001, 997, 503], 30),
    ([151, 127, 103, 89, 79, 71, 67, 59, 53, 47, 41, 37, 29, 23, 17, 7], 200),
]


def line_with(demands: list[int], parts: int, has_setups: bool) -> Line:
    """Three levels of parts, each whole made of a few from the level below."""
    draw = random.Random(1)
    sizes = [parts // 5, parts * 3 // 10, parts - parts // 5 - parts * 3 // 10]
    levels = [[f"M{i}" for i in range(len(demands))]]
    levels += [[f"P{level}.{i}" for i in range(size)] for level, size in enumerate(sizes)]
    recipes = {}
    for wholes, below in pairwise(levels):
        for place, whole in enumerate(wholes):
            own = below[place :: len(wholes)] + draw.sample(below, 3)  # so that every part is used
            recipes[whole] = {part: draw.randint(1, 4) for part in own}
    models = {name: Model(demand, recipes.pop(name)) for name, demand in zip(levels[0], demands, strict=True)}
    setups = {a: {b: draw.randint(5, 30) for b in models if a != b} for a in models} if has_setups else {}
    return Line((Task("1", (Mode(1),)),), 10, models=models, parts=recipes, setups=setups)


def main() -> None:
    print("models parts units setups seconds peak_MB status    objective      bound     greedy curve_points(proven)")
    for demands, parts in CASES:
        for has_setups in (False, True):
            line, began = line_with(demands, parts, has_setups), time.perf_counter()
            found = sequence(line)
            seconds, mix = time.perf_counter() - began, mix_of(line)
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            proven = sum(point.status == "optimal" for point in found.setup_curve)
            print(
                f"{len(demands):6} {parts:5} {len(found.sequence):5} {has_setups!s:6} {seconds:7.2f} {peak:7.0f} "
                f"{found.status:8} {found.objective:10.0f} {found.bound:10.0f} "
                f"{mix.plan(greedy_rule(mix)).objective:10.0f} {len(found.setup_curve)}({proven}) {found.note}",
                flush=True,
            )


if __name__ == "__main__":
    main()
