"""Keeping the best distinct states of a level."""

from pipeline.balancing.plain.records import COUNT, DROPPED, Level
from pipeline.runtime.arrays import Ints
from pipeline.runtime.kernels import kernel, scramble


@kernel
def keep(level: Level, tasks: Ints, score: float, parent: int, remember: bool) -> None:
    """Add a state unless it is there already. A full level drops its worst."""
    sets, scores, heap, chain = level.sets, level.scores, level.heap, level.chain
    home = 0
    for word in range(len(tasks)):
        home = scramble(home + tasks[word])
    home &= len(level.buckets) - 1
    slot = level.buckets[home] if remember else -1
    while slot >= 0:
        difference = 0
        for word in range(len(tasks)):
            difference |= sets[slot, word] ^ tasks[word]
        if difference == 0:
            return
        slot = chain[slot]

    count = level.tally[COUNT]
    if count < len(heap):
        slot = place = count
        level.tally[COUNT] += 1
        while place and scores[heap[(place - 1) >> 1]] < score:
            heap[place] = heap[(place - 1) >> 1]
            place = (place - 1) >> 1
    else:
        level.tally[DROPPED] = 1
        slot, place = heap[0], 0
        if score >= scores[slot]:
            return
        link = level.buckets[level.homes[slot]]
        if link == slot:
            level.buckets[level.homes[slot]] = chain[slot]
        else:
            while chain[link] != slot:
                link = chain[link]
            chain[link] = chain[slot]
        while 2 * place + 1 < count:
            worse = 2 * place + 1
            if worse + 1 < count and scores[heap[worse + 1]] > scores[heap[worse]]:
                worse += 1
            if scores[heap[worse]] <= score:
                break
            heap[place] = heap[worse]
            place = worse
    heap[place] = slot
    scores[slot] = score
    level.parents[slot] = parent
    level.homes[slot] = home
    chain[slot] = level.buckets[home]
    level.buckets[home] = slot
    for word in range(len(tasks)):
        sets[slot, word] = tasks[word]
