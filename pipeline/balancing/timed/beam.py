"""Good balances for any mix of rules: station by station, keeping the best of many that are drawn at random."""

import numpy as np

from pipeline.balancing.core import bounds
from pipeline.balancing.core.aims import Measure
from pipeline.balancing.core.plans import ASSISTANT, Placement, Slot
from pipeline.balancing.core.problem import Problem
from pipeline.balancing.core.progress import NO_PLAN, Progress
from pipeline.balancing.timed.sampling import STATION, Desk, Draws, States, Taste, Work, draw_stations
from pipeline.runtime.kernels import padded, random_state

_DRAWS_A_STATE = 24
_ANY = 2**61


class Beam:
    """It draws straight lines only, which are valid as a U too."""

    def __init__(self, progress: Progress) -> None:
        self._progress, self._problem = progress, progress.problem
        self._generator = np.random.default_rng(abs(int(random_state(progress.limits.seed)[0])))
        self._work = work = _work_of(progress, self._generator)
        size, posts = self._problem.size, np.zeros((3, work.post_count), dtype=np.int64)
        lists, likings = np.zeros((4, size), dtype=np.int64), np.zeros((2, size))
        others = (np.zeros(count, dtype=np.int64) for count in (len(work.price), work.amounts.shape[1], 1))
        self._desk = Desk._make(
            [*lists, *likings, np.zeros((5, size), dtype=np.int64), lists[0].copy(), *posts, *others]
        )

    def search(self, width: int) -> None:
        """One pass, which reports each balance that it completes."""
        problem, progress, work = self._problem, self._progress, self._work
        progress.limits.require(width * (100 * problem.size + 100 * _DRAWS_A_STATE))
        taste, weights = self._taste()
        states = self._new_states(1)
        # By state: its cost, its moves, its work, a key for its tasks, and their value.
        sums, values = np.zeros((4, 1), dtype=np.int64), np.zeros(1)
        for station in range(problem.max_stations):
            count = max(_DRAWS_A_STATE * len(values), min(4 * _DRAWS_A_STATE * width, 400))
            parents = np.sort(np.arange(count) % len(values))
            draws = self._drawn(taste, states, parents, self._generator.integers(_ANY, size=count), station)
            cost, moves, done = sums[:3, parents] + [draws.cost, draws.moves, draws.work]
            keys, value = sums[3, parents] ^ draws.key, values[parents] + draws.value
            score = weights[0] * cost + weights[1] * moves - weights[2] * value
            useful = np.flatnonzero((draws.people > 0) & self._may_improve(cost, moves, done, station + 1))
            useful = useful[np.argsort(score[useful], kind="stable")]
            firsts = np.unique(keys[useful] ^ (moves[useful] * 7919), return_index=True)[1]
            best = useful[np.sort(firsts)]
            is_whole = keys[best] == np.bitwise_xor.reduce(work.keys)
            chosen = np.sort(np.concatenate([best[is_whole][:1], best[~is_whole][:width]]))
            kept = self._new_states(len(chosen))
            self._drawn(taste, states, parents[chosen], draws.seed[chosen], station, kept)
            progress.limits.require()
            is_open = (kept.tasks[:, STATION] < 0).any(axis=1)
            for whole in kept.tasks[~is_open]:
                self._offer(whole)
            if progress.finished or not is_open.any():
                return
            states, chosen = States(kept.tasks[is_open], kept.bought[is_open]), chosen[is_open]
            sums, values = np.array([cost, moves, done, keys])[:, chosen], value[chosen]

    def _new_states(self, count: int) -> States:
        tasks = np.full((count, 5, self._problem.size), -1, dtype=np.int64)
        return States(tasks, np.zeros((count, len(self._work.price)), dtype=np.int64))

    def _drawn(
        self,
        taste: Taste,
        states: States,
        parents: np.ndarray,
        seeds: np.ndarray,
        station: int,
        kept: States | None = None,
    ) -> Draws:
        draws = Draws._make([parents, seeds, *np.zeros((5, len(seeds)), dtype=np.int64), np.zeros(len(seeds))])
        kept = kept or self._new_states(0)
        draw_stations(self._work, taste, self._desk, states, draws, station, kept, self._progress.limits.stop)
        return draws

    def _may_improve(self, cost: np.ndarray, moves: np.ndarray, done: np.ndarray, stations: int) -> np.ndarray:
        problem, progress, work = self._problem, self._progress, self._work
        people = -((done - work.fastest.sum()) // max(1, work.cycle))
        least = {Measure.COST: cost + people * work.station_cost, Measure.MOVES: moves}
        least[Measure.STATIONS] = stations - (-people // work.team_size)
        caps = {Measure.STATIONS: problem.max_stations} | dict(progress.aim.caps)
        caps[progress.aim.measure] = min(progress.cost - 1, caps.get(progress.aim.measure, NO_PLAN))
        return np.logical_and.reduce([least[measure] <= cap for measure, cap in caps.items()])

    def _taste(self) -> tuple[Taste, tuple[float, float, float]]:
        """A new taste, and what a state's cost, moves and value weigh under it."""
        problem, aim, work, uniform = self._problem, self._progress.aim, self._work, self._generator.uniform
        shares, tails = work.fastest / max(1, work.cycle), np.array(problem.tails) / max(1, *problem.tails)
        urge = uniform(0.2, 1) * tails + uniform(0, 1) * shares / max(shares.max(), 1e-9)
        is_bound = np.array([len(posts) < work.post_count for posts in problem.posts])
        # Long tasks, tasks with few posts and those that much waits for should not be left to the end.
        values = shares * (1 + uniform(0, 0.15) * shares + uniform(0, 0.05) * is_bound + uniform(0, 0.1) * tails) + 1e-6
        values *= max(shares.sum(), 1e-6) / values.sum()  # or a full station's bonus would excuse its waits
        # Teams make few stations, but wait for each other. Where only people count, some passes go without them.
        if problem.max_stations < problem.size or not work.station_cost:
            progress, full_teams = uniform(1.05, 1.5), 0.9
        elif aim.minds(Measure.STATIONS):
            progress, full_teams = 1 + 0.5 ** uniform(1, 4.5), 0.8
        else:
            progress, full_teams = (uniform(1, 1.15), 0.7) if uniform() < 0.7 else (uniform(0.92, 1), 0.1)
        money = 1 / (work.station_cost or max(1, work.price.max(initial=0)))
        keeps_today, per_move = (uniform(0.5, 1), uniform(0.02, 0.4)) if aim.minds(Measure.MOVES) else (0.0, 0.0)
        taste = Taste(urge + uniform(0, 0.3) * is_bound, values, money, keeps_today, full_teams)
        return taste, (money, per_move, progress)

    def _offer(self, state: np.ndarray) -> None:
        problem, plan, slots = self._problem, [], []
        for task, (station, post, start, way, rank) in enumerate(state.T.tolist()):
            plan.append(Placement(station, False, problem.options[task][way - problem.first_way[task]]))
            slots.append(Slot(post, start, rank))
        if not problem.line.posts:  # people without named posts count from the first
            used = sorted({(own.station, slot.post) for own, slot in zip(plan, slots, strict=True)})
            first = {station: place for place, (station, _) in reversed(list(enumerate(used)))}
            number = {(station, post): place - first[station] for place, (station, post) in enumerate(used)}
            slots = [slot._replace(post=number[own.station, slot.post]) for own, slot in zip(plan, slots, strict=True)]
        self._progress.offer_balance(problem.balance_of(plan, slots=slots))


def _work_of(progress: Progress, generator: np.random.Generator) -> Work:
    problem, aim = progress.problem, progress.aim.in_numbers_of(progress.balance)
    today = aim.today if aim.minds(Measure.MOVES) else None
    ways = [option for options in problem.options for option in options]
    assistants = len(problem.equipment_cost)
    was = {a.task: a.station - 1 for a in today.assignments} if today else {}
    allowed, latest = _places(problem)
    return Work(
        predecessors=padded(problem.predecessors),
        successors=padded(problem.successors),
        posts=np.array([sum(1 << post for post in posts) for posts in problem.posts]),
        post_count=max(1, len(problem.line.post_names)),
        team_size=problem.line.team_size,
        cycle=problem.loads.cycle,
        setups=problem.loads.setups if problem.line.has_task_setups else np.zeros((0, 0, 0), dtype=np.int64),
        first_way=np.array(problem.first_way),
        time=np.array([option.time for option in ways]),
        needs=padded([[assistants if own == ASSISTANT else own for own in option.resources] for option in ways]),
        amounts=np.array([option.more for option in ways], dtype=np.int64),
        capacity=problem.capacity,
        price=np.array([*problem.equipment_cost, problem.assistant_cost]),
        stock=np.array([*problem.equipment_stock, problem.assistant_stock]),
        station_cost=problem.station_cost,
        bonds=padded(problem.bonds),
        allowed=allowed,
        latest=latest,
        today=np.array([was.get(task.id, -1) for task in problem.tasks]),
        fastest=np.array(problem.fastest),
        keys=generator.integers(_ANY, size=problem.size),
    )


def _places(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """`Work.allowed` and `Work.latest`. A task that is fixed to a back leg is allowed nowhere."""
    latest = np.full(problem.size, _ANY)
    if not any(task.station or task.allowed_stations for task in problem.tasks):
        return np.zeros((0, 0), dtype=np.int64), latest
    allowed = np.ones((problem.size, problem.max_stations), dtype=np.int64)
    for number, task in reversed(list(enumerate(problem.tasks))):
        if task.station or task.allowed_stations:
            allowed[number] = [task.may_be_at(k + 1) and task.side != "back" for k in range(problem.max_stations)]
            latest[number] = np.flatnonzero(allowed[number]).max(initial=0)
        for follower in problem.successors[number]:
            behind = (
                bounds.ceil_div(problem.fastest[number] + problem.fastest[follower], max(1, problem.loads.cycle)) > 1
            )
            latest[number] = min(latest[number], latest[follower] - behind)
    return allowed, latest
