"""How soon the rounds of generated cells are proven: python benchmarks/rounds.py [--sizes 30 100] [--floor u|scattered]

Manual times are 4 to 20 s, and every fourth workplace has a machine. The cycle time lets a round hold 3 to 12 of them.
"""

import argparse
import random
import time

from pipeline import Line, Mode, Station, Task
from pipeline.simulation.rounds.planning import Planner
from pipeline.simulation.staffing.cells import build_cell

STOPS_A_ROUND = (3, 4, 6, 8, 12)


def cell_of(size: int, stops: int, seed: int, floor: str) -> Line:
    rng = random.Random(f"{size} {stops} {seed}")
    cycle_time = round(13.8 * stops * rng.uniform(0.9, 1.1), 1)
    manual = [round(rng.uniform(4, 20), 1) for _ in range(size)]
    times = [round(rng.uniform(own, cycle_time), 1) if rng.random() < 0.25 else own for own in manual]
    tasks = tuple(Task(str(k), (Mode(times[k], manual_time=manual[k]),)) for k in range(size))
    side = 1.5 * size**0.5
    spots = {k + 1: Station(position=(rng.uniform(0, side), rng.uniform(0, side))) for k in range(size)}
    return Line(tasks, cycle_time, stations=spots if floor == "scattered" else {})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[30, 100])
    parser.add_argument("--cells", type=int, default=10, help="for each length of round")
    parser.add_argument("--floor", choices=["u", "scattered"], default="u")
    parser.add_argument("--no-crossing", action="store_true")
    parser.add_argument("--time-limit", type=float, default=5)
    options = parser.parse_args()
    print("workplaces  stops a round  operators proven  walking proven  most above the bound  mean s  most s")
    for size in options.sizes:
        for stops in STOPS_A_ROUND:
            answers, seconds = [], []
            for seed in range(options.cells):
                line, began = cell_of(size, stops, seed, options.floor), time.perf_counter()
                cell = build_cell(line, None, None, options.time_limit, 0, one_task_each=True)
                answers.append(Planner(cell, True, not options.no_crossing, 0).fewest_operators(options.time_limit))
                seconds.append(time.perf_counter() - began)
            proven = sum(own.status == "optimal" for own in answers)
            walking = sum(own.status == "optimal" and own.note is None for own in answers)
            gap = max((own.operators or size) - (own.bound or 0) for own in answers)
            times = f"{sum(seconds) / len(seconds):8.2f}{max(seconds):8.2f}"
            print(f"{size:10}{stops:15}{proven:18}{walking:16}{gap:22}{times}", flush=True)


if __name__ == "__main__":
    main()
