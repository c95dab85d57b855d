"""Tambe: the worked example of chapter 4, by the printed rules and exactly. `tambe_costs` has chapter 5."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pipeline import balancing, printed
from pipeline.balancing.core.problem import Problem
from pipeline.flexible.scenarios import scenario_line
from pipeline.line import Line, Scenario
from pipeline.line.workload import work_by_model
from pipeline.papers import items as parts
from pipeline.papers import tambe_costs
from pipeline.papers.finished import FinishedStudy
from pipeline.papers.items import PAPERS_ERROR, Item, Ours, explained
from pipeline.sequencing.greedy import printed_rule
from pipeline.sequencing.levels import part_levels
from pipeline.sequencing.mix import mix_of
from pipeline.sequencing.planning import Schedule, sequence

TITLE = "Tambe: mixed-model lines"
STUDIES = tambe_costs.STUDIES

_compare = partial(parts.compare, "tambe", truncates=True)
_Item = partial(Item, tolerance=tambe_costs.TOLERANCE)


def items(studies: Mapping[str, FinishedStudy]) -> list[Item]:
    return [*worked_example(), *tambe_costs.items(studies["tambe"])]


def worked_example() -> list[Item]:
    line = replace(printed.line("tambe"), economics=None)
    return [*_balances(line), *_materials(line), _table_15(line), *_sequences(line)]


def _balances(line: Line) -> list[Item]:
    """Tables 6 to 12."""
    causes = {
        "Table 9": f"{PAPERS_ERROR}: task 3 fits station 1, and its rule says to take it.",
        "Table 10": f"{PAPERS_ERROR}: it swaps the times of tasks 5 and 6, and copies task 2's weight from Table 8.",
    }
    found, demand = [], sum(model.demand or 0 for model in line.models.values())
    for index, model in enumerate(line.models):
        alone = scenario_line(line, Scenario(model, demand, model))
        tables: dict[str, Mapping[str, Mapping[str, Any]]] = {
            f"Positional weights of product {model}": _weights(alone),
            f"The balance of product {model}": _stations(alone, "rpw", {model: "Idle time"}),
        }
        for number, (title, ours) in enumerate(tables.items(), start=6 + 2 * index):
            name = f"Table {number}"
            part = _compare(name, ours)
            found.append(_Item(name, title, [explained(part, causes[name]) if name in causes else part]))
    ours = _stations(line, "paper", {model: f"Idle time, product {model}" for model in line.models})
    return [*found, _Item("Table 12", "The balance for all products", [_compare("Table 12", ours)])]


def _weights(alone: Line) -> dict[str, dict[str, float]]:
    problem = Problem(alone, "straight")
    weights = {
        task.id: float(tail * problem.time_unit) for task, tail in zip(problem.tasks, problem.tails, strict=True)
    }
    ranked = sorted(weights, key=lambda task: (-weights[task], task))
    return {task: {"Positional weight": weights[task], "Rank": rank} for rank, task in enumerate(ranked, start=1)}


def _stations(line: Line, heuristic: str, headings: Mapping[str, str]) -> dict[str, dict[str, Ours]]:
    """Each station's tasks and idle times, by the heuristic and by the exact method."""

    def rows(solver: str) -> dict[str, dict[str, Any]]:
        balance = balancing.solve(line, "straight", solver=solver).balance
        assert balance and line.takt
        found: dict[str, dict[str, Any]] = {
            "Tasks": {str(own.number): "-".join(sorted(s.task for s in own.steps)) for own in balance.workstations}
        }
        for model, loads in work_by_model(line, balance).items():
            idle = {str(k): float(line.takt - load) for k, load in enumerate(loads, start=1)}
            found[headings[model or ""]] = idle | {"Total": sum(idle.values())}
        return found

    exact = rows("auto")
    return {
        row: {k: Ours(value, exact[row].get(k)) for k, value in own.items()} for row, own in rows(heuristic).items()
    }


def _materials(line: Line) -> list[Item]:
    """Tables 13 and 14."""
    contents = {name: model.parts for name, model in line.models.items()} | dict(line.parts)
    bills = []
    for name in (f"Table 13, {level}" for level in ("sub-assemblies", "components", "raw materials")):
        quoted = printed.table("tambe", name)
        bills.append(
            _compare(name, {part: {c: contents[c].get(part, 0) for c in quoted.columns} for part in quoted.rows})
        )
    demands = np.array([model.demand for model in line.models.values()]) / 10_000
    ours: dict[str, dict[str, float]] = {"Demand (thousands)": {}, "Ratio": {}}
    for depth, level in enumerate(part_levels(line)):
        needs = demands @ level.usage
        ours["Demand (thousands)"] |= zip(level.names, needs, strict=True)
        ours["Ratio"] |= zip(level.names, needs / needs.sum(), strict=True)
        for model, usage in zip(line.models, level.usage, strict=True) if depth else ():
            ours.setdefault(f"In product {model}", {}).update(zip(level.names, usage, strict=True))
    note = "This table is an input. The test is only that our example holds it."
    return [
        _Item("Table 13", "The bill of materials", bills, note),
        _Item("Table 14", "Demand at each level", [_compare("Table 14", ours)]),
    ]


def _table_15(line: Line) -> Item:
    mix = mix_of(line, line.cycle_units)
    scores = np.zeros((mix.length, len(mix.names)))
    chosen = printed_rule(mix, scores)
    levels = [mix_of(replace(line, level_weights=tuple(own)), line.cycle_units) for own in np.eye(4).tolist()[1:]]
    ours = {}
    for (stage, model), total in np.ndenumerate(scores):
        terms = [level.stage_costs(np.append(chosen[:stage], model))[-1] for level in levels]
        row: dict[str, Any] = {f"Level {k}": term for k, term in enumerate([total - sum(terms), *terms], start=1)}
        row["Total"] = Ours(total, tolerance=0.001)
        ours[f"{stage + 1}: {mix.names[model]}"] = row | {"Scheduled": "yes" if model == chosen[stage] else "no"}
    note = (
        "The text squares the term of level 1 from stage 2 on, and this table never does; ours follows the table. "
        "Totals must agree to 0.001, as their terms do. Table 16 sets this sequence against the exact one."
    )
    return _Item("Table 15", "The level sequence, stage by stage", [_compare("Table 15", ours)], note)


def _builds(schedule: Schedule) -> str:
    return "/".join(map(str, schedule.counts.values()))


def _sequences(line: Line) -> list[Item]:
    """Tables 16 and 18."""
    found: dict[str, list[Schedule]] = {}
    for row in printed.table("tambe", "Table 16").rows:
        weighted = replace(line, level_weights=tuple(map(float, row.split(","))))
        found[row] = [sequence(weighted, solver=solver) for solver in ("paper", "auto")]
    table_16 = {
        row: {
            "Sequence": Ours("".join(by_rule.sequence), "".join(exact.sequence)),
            "Builds": Ours(_builds(by_rule), _builds(exact)),
            "Objective": Ours(by_rule.objective, exact.objective),
        }
        for row, (by_rule, exact) in found.items()
    }
    cause = f"{PAPERS_ERROR}: the row for the weights 1,1,0,0 does not follow from the rule that gives the other six."
    if printed.table("tambe", "Table 16").rows["1,1,0,0"]["Sequence"] == table_16["1,1,0,0"]["Sequence"].exact:
        cause += " It is the optimal sequence instead."
    missed = sum(not by_rule.meets_demand for by_rule, _ in found.values())
    note = (
        f"10/8/6 is due, and the rule misses that in {missed} rows. The exact sequences meet it at the least objective."
    )
    weights = _Item(
        "Table 16",
        "Sequences by the levels' weights",
        [explained(_compare("Table 16", table_16), cause, rows=["1,1,0,0"])],
        note,
    )

    demand = sum(model.demand or 0 for model in line.models.values())
    plans: dict[str, list[Any]] = {row: found[row] for row in ("1,1,1,1", "0,1,1,1")}
    plans["Closest insertion"] = [own.batch_order for own in found["1,1,1,1"]]
    table_18 = {
        row: {
            "Order": Ours("".join(getattr(pair[0], "order", None) or pair[0].sequence)),
            "Setup time": Ours(*(own.setup_time for own in pair)),
            "Units lost": Ours(*(own.lost_production for own in pair)),
            "Loss %": Ours(*(100 * own.lost_production / demand for own in pair)),
        }
        for row, pair in plans.items()
    }
    note = (
        "The exact method gives Table 16's sequences, and the best order of batches. The thesis leaves out the change "
        f"back to the first product; with it, the batches take {plans['Closest insertion'][0].cycle_setup_time:g} s."
    )
    return [weights, _Item("Table 18", "Setups and lost production", [_compare("Table 18", table_18)], note)]
