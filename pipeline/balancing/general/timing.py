"""Posts, starts and setups in the exact model. `line/timetable.py` has their counterparts."""

from collections.abc import Callable
from typing import Any

from pipeline.balancing.core.plans import Slot
from pipeline.balancing.general.model import Decisions, Literal, Sum, weighted


class Timetable:
    """Adds itself to the model. A *person* is a post of a station."""

    def __init__(self, model: Decisions) -> None:
        problem, cp = model.problem, model.cp
        self._model, self._cycle = model, problem.loads.cycle
        self._posts = range(max(1, len(problem.line.post_names)))
        self._post = [dict(zip(own, model.one_of(len(own)), strict=True)) for own in problem.posts]
        self._time = [
            model.equal_to(weighted(list(zip(ways, times, strict=True))), min(times), max(times))
            for ways, times in zip(model.way, ([o.time for o in own] for own in problem.options), strict=True)
        ]
        self._start = [cp.new_int_var(0, self._cycle, "") for _ in problem.tasks]
        self._end = [
            model.equal_to(start + time, 0, self._cycle) for start, time in zip(self._start, self._time, strict=True)
        ]
        last = len(model.stations) - 1
        self._station = [model.equal_to(weighted([(lit, s) for s, lit in own.items()]), 0, last) for own in model.here]
        self._next: list[tuple[int, int, Literal]] = []
        self.people: Sum = sum(literal for station in model.stations for literal in self._staff(station))
        self._wait_for_predecessors()
        self._set_up_between_tasks() if problem.line.has_task_setups else self._do_one_task_at_a_time()

    def _staff(self, station: int) -> list[Literal]:
        """By post, whether someone works there."""
        model, cp, staffed = self._model, self._model.cp, []
        for post in self._posts:
            jobs = []
            for task in (task for task in model.tasks_at(station) if post in self._post[task]):
                does = model.here[task][station]
                if len(self._post[task]) > 1:
                    does, both = model.flag(), [does, self._post[task][post]]
                    cp.add_min_equality(does, both)
                jobs.append((does, model.problem.fastest[task]))
            staffed.append(model.flag())
            cp.add_max_equality(staffed[-1], [0, *(does for does, _ in jobs)])
            cp.add(weighted(jobs) <= self._cycle * staffed[-1])
            if post and not model.problem.line.posts:  # people without named posts are alike
                cp.add_implication(staffed[-1], staffed[-2])
        cp.add(sum(staffed) <= model.problem.line.team_size * model.opens[station][0])
        cp.add(sum(staffed) >= model.opens[station][0])
        return staffed

    def _wait_for_predecessors(self) -> None:
        model, station = self._model, self._station
        for task, predecessors in enumerate(model.problem.predecessors):
            for other in predecessors:
                if model.problem.is_u:
                    apart = model.flag()
                    model.cp.add(station[task] != station[other]).only_enforce_if(apart)
                    model.cp.add(self._start[task] >= self._end[other]).only_enforce_if(~apart)
                else:
                    model.cp.add(self._start[task] + self._cycle * (station[task] - station[other]) >= self._end[other])

    def _do_one_task_at_a_time(self) -> None:
        """The stations' cycles lie one after another on one clock, with a gap that keeps tasks of no time apart."""
        model, length = self._model, self._cycle + 1
        busy: list[list[Any]] = [[] for _ in self._posts]
        for task, posts in enumerate(self._post):
            offset, most = length * self._station[task], length * len(model.stations)
            start, end = (model.equal_to(offset + own[task], 0, most) for own in (self._start, self._end))
            for post, is_there in posts.items():
                busy[post].append(model.cp.new_optional_interval_var(start, self._time[task], end, is_there, ""))
        for intervals in busy:
            model.cp.add_no_overlap(intervals)

    def _set_up_between_tasks(self) -> None:
        """Each person's tasks are a route, and its last task is tied back to its first."""
        model, cp, problem = self._model, self._model.cp, self._model.problem
        tasks, (forward, backward) = range(problem.size), problem.loads.setups.tolist()
        person = [
            self._station[k] * len(self._posts) + weighted([(lit, p) for p, lit in self._post[k].items()])
            for k in tasks
        ]
        is_first, is_last = ([model.flag() for _ in tasks] for _ in range(2))
        backs: dict[tuple[int, int], Literal] = {}
        for one in tasks:
            for other in (k for k in tasks if self._may_share(one, k)):
                if one != other and not self._must_follow(one, other):
                    self._next.append((one, other, follows := model.flag()))
                    cp.add(person[one] == person[other]).only_enforce_if(follows)
                    cp.add(self._start[other] >= self._end[one] + forward[one][other]).only_enforce_if(follows)
                if not self._must_follow(other, one):
                    backs[one, other] = returns = model.flag()
                    cp.add(person[one] == person[other]).only_enforce_if(returns)
                    ready = self._end[one] + backward[one][other]
                    cp.add(self._start[other] + self._cycle >= ready).only_enforce_if(returns)
        for task in tasks:
            cp.add(sum(backs.get((task, other), 0) for other in tasks) == is_last[task])
            cp.add(sum(backs.get((other, task), 0) for other in tasks) == is_first[task])
        ends = [arc for k in tasks for arc in ((0, k + 1, is_first[k]), (k + 1, 0, is_last[k]))]
        cp.add_multiple_circuit([*ends, *((one + 1, other + 1, literal) for one, other, literal in self._next)])
        cp.add(sum(is_first) == self.people)
        setups = [(literal, forward[one][other]) for one, other, literal in self._next]
        setups += [(literal, backward[one][other]) for (one, other), literal in backs.items()]
        cp.add(sum(self._time) + weighted(setups) <= self._cycle * self.people)  # it follows, but bounds far sooner

    def _may_share(self, one: int, other: int) -> bool:
        here, posts, fastest = self._model.here, self._post, self._model.problem.fastest
        has_room = one == other or fastest[one] + fastest[other] <= self._cycle
        return has_room and bool(here[one].keys() & here[other].keys() and posts[one].keys() & posts[other].keys())

    def _must_follow(self, task: int, other: int) -> bool:
        """Whether the task starts later than the other. One of no time may slip in at the same instant."""
        problem = self._model.problem
        waits = other in problem.predecessors[task] if problem.is_u else problem.ancestors[task] >> other & 1
        return bool(waits) and problem.fastest[task] + problem.fastest[other] > 0

    def slots(self, value: Callable[[Any], int]) -> list[Slot]:
        following = {one: other for one, other, literal in self._next if value(literal)}
        rank = dict.fromkeys(range(len(self._start)), 0)
        for task in rank.keys() - following.values():
            while task in following:
                rank[following[task]], task = rank[task] + 1, following[task]
        posts = [next(post for post, literal in own.items() if value(literal)) for own in self._post]
        return [
            Slot(post, value(start), rank[task])
            for task, (post, start) in enumerate(zip(posts, self._start, strict=True))
        ]
