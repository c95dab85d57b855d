"""What a second thread gains: each line, straight and U, on one thread and then on two. Use an idle machine.

python benchmarks/threads.py FILE... [--seeds 1]

Only the problems that one thread proves within the limit, and in more than 5 s, are solved again.
"""

import argparse
import itertools
import statistics

import pipeline
from pipeline.balancing import prepare

parser = argparse.ArgumentParser()
parser.add_argument("files", nargs="+")
parser.add_argument("--seeds", type=int, default=1)
parser.add_argument("--time-limit", type=float, default=60)
options = parser.parse_args()

prepare("auto")
speed_ups = []
for file, layout, seed in itertools.product(options.files, ("straight", "u"), range(options.seeds)):
    line = pipeline.read(file)
    one = pipeline.solve(line, layout, seed=seed, time_limit=options.time_limit)
    if one.status == "optimal" and one.seconds > 5:
        two = pipeline.solve(line, layout, seed=seed, time_limit=options.time_limit, threads=2)
        assert two.status != "optimal" or two.cost == one.cost
        speed_ups.append(one.seconds / two.seconds)
        print(f"{line.name} {layout}, seed {seed}: {one.seconds:.1f} s, and {two.seconds:.1f} s on two ({two.status})")
print(f"Geometric mean of {len(speed_ups)} speed-ups: {statistics.geometric_mean(speed_ups or [1]):.2f}")
