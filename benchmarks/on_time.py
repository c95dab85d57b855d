"""Balance plain lines for a chance to be on time: python benchmarks/on_time.py FILE... [--most-tasks 70]"""

import argparse
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pipeline
from pipeline import balancing


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--most-tasks", type=int, default=70)
    parser.add_argument("--layout", default="straight")
    parser.add_argument("--cv", type=float, default=0.1)
    parser.add_argument("--on-time", type=float, default=0.95)
    parser.add_argument("--time-limit", type=float, default=10)
    options = parser.parse_args()
    balancing.prepare("auto")
    statuses, seconds = Counter[str](), []
    for file in options.files:
        line = replace(pipeline.read(file), variability=pipeline.Variability("normal", options.cv))
        if len(line.tasks) <= options.most_tasks:
            result = pipeline.solve(line, options.layout, on_time=options.on_time, time_limit=options.time_limit)
            statuses[result.status] += 1
            seconds.append(result.seconds)
            if result.status == "feasible":
                print(f"{file.stem}: open at {result.cost}, bound {result.bound}", flush=True)
    print(f"{dict(statuses)}, {sum(seconds):.1f} s in all, {max(seconds):.2f} s at most")


if __name__ == "__main__":
    main()
