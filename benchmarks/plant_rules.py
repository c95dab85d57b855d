"""Each rule of a running plant alone, on generated lines: the time to a first balance, and the gap at the end.

python benchmarks/plant_rules.py [RULE...] [--tasks 100] [--time-limit 60] [--kinds plain resources]

The lines are of Kara's design at a cycle time of 45. A plain one keeps each task's first time and no resources.
A straight line has no crossover, so that rule takes a sided U in its place.
"""

import argparse
import itertools
import random
import statistics
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import yaml

import pipeline
from generators.factorial import generate
from pipeline.balancing import prepare

CASES = (0.25, "straight"), (0.5, "u"), (0.75, "straight"), (0.75, "u")  # flexibility ratio and layout


def generated(kind, tasks, ratio, seed):
    config = yaml.safe_load((Path(__file__).parents[1] / "conf/generator/kara.yaml").read_text())
    del config["_target_"]
    config["equipment"]["stock_grows_above"] = 50
    config |= {"tasks": tasks, "flexibility_ratio": ratio, "cycle_time": 45, "draws": 1, "seed": seed}
    line = next(generate(**config)).line
    if kind == "resources":
        return line
    own = tuple(pipeline.Task(task.id, (pipeline.Mode(task.modes[0].time),), task.after) for task in line.tasks)
    return pipeline.Line(own, cycle_time=line.cycle_time)


def some_balance(line, layout, cycle_time):
    """The same on every machine, as the annealing counts its effort."""
    return pipeline.solve(line, layout, solver="anneal", patience=0, cycle_time=cycle_time).balance


def parallel(line, layout, rng):
    """One task in twenty takes five times as long, which is mostly more than a cycle."""

    def longer(task):
        return replace(task, modes=tuple(replace(mode, time=5 * mode.time) for mode in task.modes))

    tasks = tuple(longer(task) if rng.random() < 0.05 else task for task in line.tasks)
    equipment = {name: replace(own, available=2 * own.available) for name, own in line.equipment.items()}
    return replace(line, tasks=tasks, equipment=equipment, max_workplaces=3), {}


def operators(line, layout, rng):
    """A quarter as many as tasks, at paces from 0.8 to 1.2. Each cannot do one task in ten."""
    people = []
    for number in range(len(line.tasks) // 4):
        cannot = tuple(task.id for task in line.tasks if rng.random() < 0.1)
        people.append(pipeline.Operator(f"P{number}", pace=rng.choice([0.8, 0.9, 1, 1.1, 1.2]), cannot=cannot))
    return replace(line, operators=tuple(people)), {}


def limits(line, layout, rng):
    """Strain fills a station about as soon as time does."""
    tasks = tuple(replace(task, loads={"strain": rng.randint(0, 5)}) for task in line.tasks)
    return replace(line, tasks=tasks, station_limits={"strain": 15}), {}


def allowed(line, layout, rng):
    """One task in five stays within two stations of where some balance has it."""
    at = {a.task: a.station for a in some_balance(line, layout, 43).assignments}
    ranges = {id: tuple(range(max(1, own - 2), own + 3)) for id, own in at.items() if rng.random() < 0.2}
    return replace(line, tasks=tuple(replace(t, allowed_stations=ranges.get(t.id)) for t in line.tasks)), {}


def crossover(line, layout, rng):
    return replace(line, crossover_time=3), {}


def even(line, layout, rng):
    return line, {"even": True}


def changes(line, layout, rng):
    """Today's balance is for a cycle time that is a ninth longer."""
    return line, {"from_balance": some_balance(line, layout, 50)}


RULES = {rule.__name__: rule for rule in (parallel, operators, limits, allowed, crossover, even, changes)}


def measure(rule, kind, ratio, layout, options):
    prepare("auto")
    layout = "u-sided" if rule == "crossover" and layout == "straight" else layout
    rng = random.Random(f"{options.seed} {ratio} {layout}")
    line, wishes = RULES[rule](generated(kind, options.tasks, ratio, options.seed), layout, rng)
    seen = []
    result = pipeline.solve(line, layout, time_limit=options.time_limit, on_progress=seen.append, **wishes)
    first = min((own.seconds for own in [*seen, result] if own.balance), default=float("inf"))
    gap = 100 * (result.cost - result.bound) / result.cost if result.balance else 100
    details = f"cost {result.cost}, bound {result.bound}, {result.seconds:.1f} s"
    if rule == "even":
        details += f", loads {min(result.balance.loads.values())} to {max(result.balance.loads.values())}"
    if rule == "changes":
        details += f", {result.moved} moved"
    print(
        f"  {rule} {kind} {ratio} {layout}: first {first:.1f} s, gap {gap:.1f}%, {result.status}, {details}", flush=True
    )
    return first, gap, result.status == "optimal"


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("rules", nargs="*", default=list(RULES))
    parser.add_argument("--kinds", nargs="+", default=["plain", "resources"])
    parser.add_argument("--tasks", type=int, default=100)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--processes", type=int, default=2)
    options = parser.parse_args()
    with ProcessPoolExecutor(options.processes) as pool:
        groups = itertools.product(options.rules, options.kinds)
        jobs = {group: [pool.submit(measure, *group, *case, options) for case in CASES] for group in groups}
        rows = {group: list(zip(*(job.result() for job in own), strict=True)) for group, own in jobs.items()}
    for (rule, kind), (firsts, gaps, proven) in rows.items():
        figures = f"first balance within {max(firsts):.1f} s, mean gap {statistics.mean(gaps):.1f}%"
        print(f"{rule}, {kind}: {figures}, {sum(proven)} of {len(proven)} proven")


if __name__ == "__main__":
    main()
