"""The ant colony as a solver. Tasks that zoning keeps together travel as one block."""

import math
from collections.abc import Mapping

import numpy as np

from pipeline.balancing.core.plans import Placement, Plan
from pipeline.balancing.core.problem import Problem
from pipeline.balancing.core.progress import GiveUp, Progress
from pipeline.balancing.heuristics.ants_kernel import Habits, Nest, Terrain, sub_colony
from pipeline.line import InputError, sharing
from pipeline.runtime.kernels import padded, random_state


def solve(
    problem: Problem,
    progress: Progress,
    *,
    sub_colonies: int = 100,
    ants: int = 50,
    pheromone_weight: float = 1,
    heuristic_weight: float = 1,
    evaporation: float = 0.2,
    initial_pheromone: float = 10,
    exploitation: float = 0.6,
    exploration: float = 0.3,
    efficiency_weight: float = 10,
    workstations: Mapping[str, int] | None = None,
) -> None:
    """Run the ant colony. The paper calls the settings alpha, beta, rho, tau 0, r1, r2 and lambda.

    With `workstations`, each task's from a first stage, this is the second stage, whose stations are operators.
    """
    shares = (evaporation, exploitation, exploration, exploitation + exploration)
    if min(sub_colonies, ants) < 1 or not all(0 <= share <= 1 + 1e-9 for share in shares) or initial_pheromone <= 0:
        raise InputError(
            "solver ants: counts and pheromone must be above 0, and evaporation and the chances from 0 to 1"
        )
    blocks = _blocks(problem)
    size = len(blocks)
    progress.limits.require(16 * size**2)
    terrain = _terrain(problem, blocks, workstations)
    appeal = np.arange(size + 1, dtype=float).clip(1) ** heuristic_weight
    habits = Habits(
        int(ants),
        float(pheromone_weight),
        float(evaporation),
        float(exploitation),
        float(exploration),
        float(efficiency_weight),
        appeal,
    )
    nest = Nest(
        pheromone=np.full((size + 1, size), float(initial_pheromone)),
        attraction=np.zeros((size + 1, size)),
        tour=np.zeros((size, 3), dtype=np.int64),
        best=np.zeros((size, 3), dtype=np.int64),
        waiting=np.zeros((2, size), dtype=np.int64),
        available=np.zeros((2 * size, 2), dtype=np.int64),
        chances=np.zeros(2 * size),
        barred_from=np.zeros(size, dtype=np.int64),
        loads=np.zeros(size + 1, dtype=np.int64),
        visitor=np.zeros(terrain.workstation.max(initial=0) + 1, dtype=np.int64),
        random=random_state(progress.limits.seed),
    )
    record = -math.inf
    for _ in range(int(sub_colonies)):  # it goes on after a proof, for the evener load
        new_record = sub_colony(terrain, habits, nest, record, progress.limits.stop)
        if new_record > record:
            record = new_record
            progress.offer(_plan(problem, blocks, nest.best), ties=True)
        if progress.limits.seconds_left == 0:
            return


def _plan(problem: Problem, blocks: list[list[int]], tour: np.ndarray) -> Plan:
    placed = {}
    for block, leg, station in tour.tolist():
        for task in blocks[block]:
            placed[task] = Placement(station, bool(leg), problem.options[task][0])
    return [placed[task] for task in range(problem.size)]


def _blocks(problem: Problem) -> list[list[int]]:
    line, number = problem.line, {task.id: i for i, task in enumerate(problem.tasks)}
    shared = sharing.blocks(line, line.shared_stations) if line.shared_stations else []
    if any(sharing.why_not_one_station(line, block) for block in shared):
        raise GiveUp("this zoning needs both legs of one station, which the ants do not try")
    in_blocks = {id for block in shared for id in block}
    return [[number[id] for id in block] for block in shared] + [[i] for id, i in number.items() if id not in in_blocks]


def _terrain(problem: Problem, blocks: list[list[int]], workstations: Mapping[str, int] | None) -> Terrain:
    block_of = {task: k for k, block in enumerate(blocks) for task in block}
    times = [sum(problem.fastest[task] for task in block) for block in blocks]

    def linked(arcs: list[list[int]]) -> list[list[int]]:
        """Per block, the other blocks that the arcs of its tasks lead to."""
        reached = [{block_of[other] for task in block for other in arcs[task]} for block in blocks]
        return [sorted(others - {k}) for k, others in enumerate(reached)]

    def greatest(values: list[int]) -> list[int]:
        return [max(values[task] for task in block) for block in blocks]

    successors, predecessors = linked(problem.successors), linked(problem.predecessors)
    successor_counts = [len(direct) for direct in successors]
    predecessor_counts = [len(direct) for direct in predecessors]
    descendant_counts = [bits.bit_count() for bits in problem.descendants]
    ancestor_counts = [bits.bit_count() for bits in problem.ancestors]
    priorities = [  # by rule, for the front leg and the back leg
        [greatest(problem.tails), greatest(problem.heads)],  # positional weight
        [times, times],
        [greatest(descendant_counts), greatest(ancestor_counts)],
        [successor_counts, predecessor_counts],
    ]
    rivals: list[list[int]] = [[] for _ in blocks]
    for first, second in problem.apart:
        rivals[block_of[first]].append(block_of[second])
        rivals[block_of[second]].append(block_of[first])
    return Terrain(
        times=np.array(times),
        capacity=problem.capacity,
        cycle_time=float((problem.line.takt or 0) / problem.time_unit),
        legs=len(problem.legs),
        releases=padded(successors + predecessors).reshape(2, len(blocks), -1),
        waits_for=np.array([predecessor_counts, successor_counts]),
        ranks=np.argsort(np.argsort(priorities, kind="stable")) + 1,
        rivals=padded(rivals),
        workstation=np.array(
            [workstations[problem.tasks[b[0]].id] - 1 for b in blocks] if workstations else [], dtype=np.int64
        ),
    )
