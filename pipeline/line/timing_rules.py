"""What a line with posts, several people or setups between tasks must keep, and what these cannot be mixed with."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations

from pipeline.line.concerns import LoadRules
from pipeline.line.data import LineData
from pipeline.line.errors import InputError
from pipeline.line.numbers import amount_faults

MOST_PEOPLE = 10  # at one station


def timing_faults(line: LineData) -> Iterator[str]:
    yield from _post_faults(line)
    yield from _setup_faults(line)
    yield from _position_faults(line)


def _post_faults(line: LineData) -> Iterator[str]:
    if line.max_people is not None and not (isinstance(line.max_people, int) and 1 <= line.max_people <= MOST_PEOPLE):
        yield f"max_people: must be a whole number from 1 to {MOST_PEOPLE}, not {line.max_people}"
    if len(line.posts) > MOST_PEOPLE:
        yield f"posts: there are {len(line.posts)}, and the limit is {MOST_PEOPLE}"
    yield from (f"posts: {post!r} is repeated" for post, count in Counter(line.posts).items() if count > 1)
    for task in line.tasks:
        if task.posts is not None and not task.posts:
            yield f"task {task.id!r}, posts: is empty; leave it out to allow every post"
        for post in task.posts or ():
            if post not in line.posts:
                yield f"task {task.id!r}, posts: unknown post {post!r}; list it under 'posts'"


def _setup_faults(line: LineData) -> Iterator[str]:
    for way in ("forward", "backward"):
        for before, row in getattr(line.task_setups, way).items():
            place = f"task_setups, {way}, {before}"
            yield from (f"{place}: unknown task {id!r}" for id in (before, *row) if id not in line.tasks_by_id)
            for after, time in row.items():
                if not 0 <= time <= 1e9:  # most are plainly fine, and there may be a million
                    yield from amount_faults(f"{place}, {after}", time)


def _position_faults(line: LineData) -> Iterator[str]:
    for start, row in line.position_times.items():
        for end, time in row.items():
            yield from amount_faults(f"position_times, {start}, {end}", time)
    if line.position_times:
        for task in line.tasks:
            if task.position is None:
                yield f"task {task.id!r}: its position is missing; with position_times, every task needs one"
        for start, end in combinations(dict.fromkeys(task.position for task in line.tasks if task.position), 2):
            if line.walk_along(start, end) is None:
                yield f"position_times: the time between {start!r} and {end!r} is missing; give 0 if there is none"


def mix_faults(line: LineData) -> Iterator[str]:
    """For a line that `is_timed`."""
    others = {
        "parallel workplaces": line.max_workplaces > 1 or line.has_parallel_workplaces,
        "operators who differ": line.crew,
        "a flexibility_factor or the unweighted load_limit": line.flexibility_factor or line.load_limit != "weighted",
        **{name: name != "station_limits" for name in line.stated(LoadRules)},
    }
    yield from (f"{_rule(line)}: they cannot be mixed with {name}" for name, is_there in others.items() if is_there)


def refuse_timing(line: LineData, method: str) -> None:
    if line.is_timed:
        raise InputError(f"{_rule(line)}: {method} cannot honour them; solve and simulate can")


def _rule(line: LineData) -> str:
    return "posts" if line.posts else "max_people" if line.post_names else "task_setups"
