"""The best rounds that do not cross.

Each operator then has a zone: some neighbouring stops on the front leg, some on the back leg, or both. Zones follow
each other from the open end of the U to its bend, so a path through (stops taken at the front, stops taken at the back)
finds the best of them.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from pipeline.balancing.core.progress import Limits
from pipeline.simulation.rounds.stops import Round, Stops

Cut = tuple[int, int]  # the stops that are left: from the first up to the second


class _Path(NamedTuple):
    people: tuple[int, ...]  # by kind
    walk: float
    rounds: tuple[Round, ...]


def best_zones(stops: Stops, bend: int, limits: Limits) -> list[Round] | None:
    """The fewest rounds with the least walking, or None if there are none. The back leg begins at the stop `bend`."""
    size, zones, staff = len(stops.manual), _Zones(stops, bend), stops.staff.tolist()
    paths: dict[Cut, list[_Path]] = defaultdict(list, {(0, size): [_Path((0,) * len(staff), 0, ())]})
    for front in range(bend + 1):
        for back in range(size, bend - 1, -1):
            limits.require()
            here = paths.pop((front, back), [])
            if front == back:
                return list(min(here, key=lambda path: (len(path.rounds), path.walk)).rounds) if here else None
            for cut, able, walk, route in zones.beyond((front, back)) if here else ():
                for kind, path in ((kind, path) for kind in range(len(staff)) if able >> kind & 1 for path in here):
                    if path.people[kind] < staff[kind]:
                        people = (*path.people[:kind], path.people[kind] + 1, *path.people[kind + 1 :])
                        _keep(paths[cut], _Path(people, path.walk + walk, (*path.rounds, Round(kind, route))))
    return None


def _keep(paths: list[_Path], new: _Path) -> None:
    def beats(one: _Path, other: _Path) -> bool:
        if one.people == other.people:
            return one.walk <= other.walk
        return all(own <= theirs for own, theirs in zip(one.people, other.people, strict=True))

    if not any(beats(path, new) for path in paths):
        paths[:] = [*(path for path in paths if not beats(new, path)), new]


class _Run(NamedTuple):
    """Neighbouring stops of one leg."""

    stops: tuple[int, ...]
    manual: float
    spread: float
    onward: float  # the walk from its first stop to its last
    backward: float
    able: int


class _Zones:
    def __init__(self, stops: Stops, bend: int) -> None:
        size, self._stops, self._walks = len(stops.manual), stops, stops.walks.tolist()
        self._fronts = [self._runs(range(first, bend)) for first in range(bend + 1)]
        self._backs = {end: self._runs(range(end - 1, bend - 1, -1)) for end in range(bend, size + 1)}

    def _runs(self, leg: range) -> list[_Run]:
        """The runs that begin where the leg does, from the empty one up, as far as their work fits a cycle."""
        stops, runs = self._stops, [_Run((), 0, 0, 0, 0, -1)]
        for stop in leg:
            own = sorted((*runs[-1].stops, stop))
            manual, spread = float(stops.manual[own].sum()), float(stops.spread[own].sum())
            if manual + spread**0.5 > 1:
                break
            walks = float(stops.walks[own[:-1], own[1:]].sum()), float(stops.walks[own[1:], own[:-1]].sum())
            runs.append(_Run(tuple(own), manual, spread, *walks, runs[-1].able & int(stops.able[stop])))
        return runs

    def beyond(self, cut: Cut) -> Iterator[tuple[Cut, int, float, tuple[int, ...]]]:
        """Each zone that can come next: the cut behind it, who may serve it, its walk, and its route."""
        walks = self._walks
        for front in self._fronts[cut[0]]:
            for back in self._backs[cut[1]]:
                room = 1 - front.manual - back.manual - (front.spread + back.spread) ** 0.5
                if room < 0:
                    break
                if not (route := front.stops + back.stops):
                    continue
                onward = front.onward + back.onward + walks[route[-1]][route[0]]
                backward = front.backward + back.backward + walks[route[0]][route[-1]]
                if front.stops and back.stops:
                    onward += walks[front.stops[-1]][back.stops[0]]
                    backward += walks[back.stops[0]][front.stops[-1]]
                if (walk := min(onward, backward)) <= room:
                    behind = cut[0] + len(front.stops), cut[1] - len(back.stops)
                    yield behind, front.able & back.able, walk, route if walk == onward else route[::-1]
