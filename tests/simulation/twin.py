"""A plain SimPy model of the same line, to check the core against. Run it to compare their speed:

python -m tests.simulation.twin
"""

import math
import random
import time
from pathlib import Path
from statistics import median

import simpy

import pipeline
from pipeline.simulation.engine.replication import Simulator
from pipeline.simulation.staffing.cells import build_cell
from pipeline.simulation.staffing.forms import crew_for


class Twin:
    """Each workplace has one operator, who serves the longest-waiting one first."""

    def __init__(self, cell, crew, seed, walking=True):
        self.cell, self.env, self.rng, self.walking = cell, simpy.Environment(), random.Random(seed), walking
        self.exits = []  # (time, lead time)
        self.models = range(len(cell.line.models) or 1)
        self.mix = [float(share) for share in cell.line.shares.values()] or [1]
        self.queues = [simpy.Store(self.env) for _ in cell.stages]
        # A unit needs one of these to leave the stage before: a workplace or a buffer place.
        self.room = [simpy.Container(self.env, init=stage.workplaces + stage.buffer) for stage in cell.stages]
        for duty in crew:
            person = simpy.Resource(self.env)
            person.spot = cell.workplaces[duty.workplaces[0]].stage
            for workplace in duty.workplaces:
                self.env.process(self.workplace(cell.workplaces[workplace].stage, person))

    def factor(self):
        variability = self.cell.line.variability
        if variability.distribution == "lognormal":
            variance = math.log(1 + variability.cv**2)
            return self.rng.lognormvariate(-variance / 2, math.sqrt(variance))
        if variability.distribution == "gamma":
            return self.rng.gammavariate(variability.cv**-2, variability.cv**2)
        if variability.distribution == "normal":
            return min(2, max(0, self.rng.gauss(1, variability.cv)))
        return self.rng.expovariate(1) if variability.distribution == "exponential" else 1

    def with_repairs(self, work, breakdowns):
        total = work
        while breakdowns and (work := work - self.rng.expovariate(1 / breakdowns.between)) > 0:
            total += self.rng.expovariate(1 / breakdowns.repair)
        return total

    def workplace(self, number, person):
        env, stage = self.env, self.cell.stages[number]
        while True:
            unit = (
                (yield self.queues[number].get()) if number else (self.rng.choices(self.models, self.mix)[0], env.now)
            )
            factors = [self.factor() for _ in stage.steps]
            whole = sum(f * step.times[unit[0]] for f, step in zip(factors, stage.steps, strict=True))
            manual = sum(f * step.manual_times[unit[0]] for f, step in zip(factors, stage.steps, strict=True))
            yield env.timeout(1e-7 * (len(self.queues) - number))  # of two calls at one instant, downstream wins
            with person.request() as turn:
                yield turn
                walk, person.spot = self.cell.walking_times[person.spot, number] * self.walking, number
                yield env.timeout(walk + self.with_repairs(manual, stage.breakdowns))
            yield env.timeout(self.with_repairs(max(0, whole - manual), stage.breakdowns))
            if number + 1 < len(self.queues):
                yield self.room[number + 1].get(1)
                self.queues[number + 1].put(unit)
            else:
                self.exits.append((env.now, env.now - unit[1]))
            self.room[number].put(1)

    def run(self, warm_up, horizon):
        """Output a day and mean lead time."""
        self.env.run(warm_up + horizon)
        leads = [lead for when, lead in self.exits if when > warm_up]
        return len(leads) / horizon * self.cell.working_time, sum(leads) / len(leads)


def main():
    cell = build_cell(pipeline.read(Path(__file__).parents[2] / "examples/hybrid-u.yaml"), None, None, 1, 0)
    simulator = Simulator(cell, horizon=10 * cell.working_time)
    for form in ("unrestricted", "adjacent", "opposing"):
        crew, seconds = crew_for(cell, form), []
        for seed in range(7):
            began = time.perf_counter()
            ours = simulator.run(crew, seed, 0).output_per_day
            between = time.perf_counter()
            theirs, _ = Twin(cell, crew, seed).run(simulator.warm_up, simulator.horizon)
            seconds.append((between - began, time.perf_counter() - between))
        core, twin = (median(column) for column in zip(*seconds, strict=True))
        print(
            f"{form}: core {core:.4f} s, SimPy {twin:.2f} s, {twin / core:.0f} times; a day {ours:.1f} and {theirs:.1f}"
        )


if __name__ == "__main__":
    main()
