"""Listing the loads of the next station. docs/search-plain.md says why each rule is valid."""

import math

import numpy as np

from pipeline.balancing.plain.level import keep
from pipeline.balancing.plain.orders import FITS, NO_ORDER, TOO_LONG, UNKNOWN, Setups, add_task, best_place
from pipeline.balancing.plain.records import COUNT, DROPPED, TRIED, UNFINISHED, Graph, Level, Rule, Scratch, Step
from pipeline.runtime.arrays import Ints, IntTable
from pipeline.runtime.kernels import entry, inlined, kernel, lowest_bit, stopped

_MAXIMAL, _JACKSON, _SUMS, _MEMORY = int(Rule.MAXIMAL), int(Rule.JACKSON), int(Rule.SUMS), int(Rule.MEMORY)
_ORDERS_FOR_A_PROOF, _ORDERS_AT_A_GLANCE, _SETUPS_A_DECISION = 300_000, 60, 8
_FREE = -2  # in place of a twin: the candidate waits for nothing
_TAKEN, _ROOM, _IDLE, _SUPPLY, _PASSED = range(5)  # what a frame saves for the return to its depth


@kernel
def _find_candidates(graph: Graph, step: Step, work: Scratch, left: Ints) -> int:
    """List the moves that fit one station with all that they wait for. -1 if a task is due and does not."""
    size, count = len(graph.times), 0
    for move in step.moves:
        base = size if move >= size else 0
        task = move - base
        if not left[task >> 6] >> (task & 63) & 1:
            continue
        work.number[move] = -1
        twin = work.number[task] if base and step.from_both_ends else -1
        load, waiting = graph.times[task], False
        for arc in range(graph.starts[move], graph.starts[move + 1]):
            other = graph.waits[arc]
            if left[other >> 6] >> (other & 63) & 1:
                waiting = True
                if work.number[base + other] < 0:
                    load = graph.capacity + 1
                    break
        if waiting and load <= graph.capacity:
            for word in range(len(left)):
                bits = graph.behind[move, word] & left[word]
                while bits:
                    load += graph.times[word * 64 + lowest_bit(bits)]
                    bits &= bits - 1
        if load > graph.capacity:
            if step.spans[move] >= step.span:
                return -1
            continue
        if twin >= 0:
            if work.twins[twin] == _FREE:  # the front can always take it
                continue
            work.twins[twin] = count
        work.number[move] = count
        work.moves[count] = move
        work.times[count] = graph.times[task]
        work.twins[count] = -1 if waiting else _FREE
        count += 1
    return count


@inlined
def _add_to_sums(old: Ints, time: int, new: Ints) -> None:
    """`new = old | old << time`. Unsigned indices let the loops use vector instructions."""
    whole, part, one = np.uint64(time >> 6), np.uint64(time & 63), np.uint64(1)
    for word in range(whole):
        new[word] = old[word]
    new[whole] = old[whole] | old[0] << (time & 63)
    for word in range(np.uint64(len(old)) - whole - one):
        carried = np.uint64(old[word]) >> one >> (np.uint64(63) - part)
        new[word + whole + one] = old[word + whole + one] | np.int64(np.uint64(old[word + one]) << part | carried)


@kernel
def _look_ahead(graph: Graph, step: Step, work: Scratch, left: Ints, count: int) -> None:
    """Fill the tables of what the candidates from each one on can do."""
    size, blocks, reach, sums = len(graph.times), work.blocks, work.reach, work.sums
    work.ratios[count] = 1e-300
    for word in range(sums.shape[1]):
        sums[count, word] = word == 0
    for k in range(count - 1, -1, -1):
        move, time = work.moves[k], work.times[k]
        base = size if move >= size else 0
        ratio = step.values[move - base] / (time + 1e-9)
        work.ratios[k] = ratio if ratio > work.ratios[k + 1] else work.ratios[k + 1]
        reach[k] = k >> 6
        blocks[k, k >> 6] = 1 << (k & 63)
        opposite = move + size - 2 * base
        for arc in range(graph.starts[opposite], graph.starts[opposite + 1]):
            other = graph.waits[arc]
            if left[other >> 6] >> (other & 63) & 1 and work.number[base + other] >= 0:
                follower = work.number[base + other]
                while reach[k] < reach[follower]:
                    reach[k] += 1
                    blocks[k, reach[k]] = 0
                for word in range(follower >> 6, reach[follower] + 1):
                    blocks[k, word] |= blocks[follower, word]
        if sums.shape[1]:
            _add_to_sums(sums[k + 1], time, sums[k])


@inlined
def _can_sum(sums: IntTable, k: int, low: int, high: int) -> bool:
    word = low >> 6
    bits = sums[k, word] & (-1 << (low & 63))
    while bits == 0 and word < high >> 6:
        word += 1
        bits = sums[k, word]
    return bits != 0 and word * 64 + lowest_bit(bits) <= high


@inlined
def _can_replace(graph: Graph, left: Ints, rival: int, move: int) -> bool:
    """Whether both are moves from one end, and every task left that waits for `move` waits for `rival`."""
    size = len(graph.times)
    if (rival >= size) != (move >= size):
        return False
    shift = -size if move >= size else size
    for arc in range(graph.starts[move + shift], graph.starts[move + shift + 1]):
        other = graph.waits[arc]
        if (left[other >> 6] & ~graph.behind[rival + shift, other >> 6]) >> (other & 63) & 1:
            return False
    return True


@inlined
def _is_heavy_enough(step: Step, work: Scratch, size: int, depth: int) -> bool:
    for measure in range(len(step.most)):
        excess = work.excess[measure]
        if excess > 0:
            for d in range(depth):
                move = work.moves[work.frames[d, _TAKEN]]
                excess -= step.weights[move - size if move >= size else move, measure]
            if excess > 0:
                return False
    return True


@inlined
def _ends_on_time(graph: Graph, mean: int, spread: int) -> bool:
    return mean + graph.margin_step[0] * math.ceil(math.sqrt(spread)) <= graph.capacity


@kernel
def _is_good_with_its_margin(graph: Graph, step: Step, work: Scratch, left: Ints, depth: int, passed: int) -> bool:
    """Whether the load ends on time, and no task that was passed over could join it or take a lesser one's place."""
    size, means, spreads, mean, spread = len(graph.times), graph.means, graph.spreads, 0, 0
    for d in range(depth):
        task = work.moves[work.frames[d, _TAKEN]] % size
        mean, spread = mean + means[task], spread + spreads[task]
    if not _ends_on_time(graph, mean, spread):
        return False
    for p in range(passed):
        rival = work.moves[work.passed[p]]
        more_mean, more_spread = means[rival % size], spreads[rival % size]
        if graph.rules & _MAXIMAL and _ends_on_time(graph, mean + more_mean, spread + more_spread):
            return False
        for d in range(depth if graph.rules & _JACKSON else 0):
            move = work.moves[work.frames[d, _TAKEN]]
            longer, wider = more_mean - means[move % size], more_spread - spreads[move % size]
            is_greater = p < work.frames[d, _PASSED] and longer >= 0 and wider >= 0 and step.spans[move] < step.span
            fits = is_greater and _ends_on_time(graph, mean + longer, spread + wider)
            if fits and _can_replace(graph, left, rival, move):
                return False
    return True


@inlined
def _has_an_order(setups: Setups, step: Step, level: Level, depth: int, task: int) -> bool:
    """Whether the load with this task is worth going on with. Without a proof at stake, little is tried for that."""
    is_proof = step.is_proof and not (level.tally[DROPPED] or level.tally[UNFINISHED])
    verdict = add_task(setups, depth, task, _ORDERS_FOR_A_PROOF if is_proof else _ORDERS_AT_A_GLANCE)
    if verdict == UNKNOWN:
        level.tally[UNFINISHED] = 1
    return verdict == FITS or (is_proof and verdict == TOO_LONG and not setups.all_can_leave)


@inlined
def _is_full(setups: Setups, graph: Graph, work: Scratch, depth: int, passed: int, room: int) -> bool:
    """Whether the load has an order, into which no task that was passed over would fit."""
    if setups.lengths[depth] == NO_ORDER:
        return False
    for p in range(passed - 1 if graph.rules & _MAXIMAL else -1, -1, -1):
        task = work.moves[work.passed[p]] % len(graph.times)
        if graph.times[task] <= room and setups.can_leave[task] and best_place(setups, depth, task)[1] <= setups.cycle:
            return False
    return True


@kernel
def _list_loads(
    graph: Graph, setups: Setups | None, step: Step, work: Scratch, level: Level, left: Ints, parent: int, count: int,
    idle: int, value: float, effort: int, stop: Ints,
) -> None:  # fmt: skip
    """Take or pass over each candidate in turn. `idle` is the most time that the load may leave unused.

    Passing over a candidate closes all that wait for it, so the first open one is always available.
    """
    size, words = len(graph.times), (count >> 6) + 1
    alive, frames, times = work.alive, work.frames, work.times
    for word in range(words):
        alive[0, word] = -1 if word < count >> 6 else (1 << (count & 63)) - 1
    room, supply, depth, passed, tried, k = graph.capacity, 0, 0, 0, 0, 0
    for candidate in range(count):
        supply += times[candidate]
    work.gains[0] = 0.0
    has_margin = len(graph.means) > 0
    by_idle_time = 0 if has_margin else graph.rules  # for the rules that need the exact times
    if setups is not None:
        by_idle_time, setups.counts[1] = 0, 0
    while True:
        tried += 1
        if tried > effort or stopped(stop):
            level.tally[UNFINISHED] = 1
            break
        first, k = k >> 6, count
        for word in range(first, words):
            if alive[depth, word]:
                k = word * 64 + lowest_bit(alive[depth, word])
                break
        lacking = room - idle
        if level.tally[DROPPED]:  # the level is no proof any more, so only a load that would rank matters
            wanted = (value - work.gains[depth] - level.scores[level.heap[0]]) / work.ratios[k]
            if wanted >= lacking:
                lacking = int(wanted) + 1 if wanted < room else room + 1
        hopeful = idle >= 0 and lacking <= room
        if setups is not None:
            tried, setups.counts[1] = (
                tried + setups.counts[1] // _SETUPS_A_DECISION,
                setups.counts[1] % _SETUPS_A_DECISION,
            )
            if level.tally[DROPPED] and lacking > setups.scale * (setups.cycle - setups.lengths[depth]):
                hopeful = False
        if hopeful and lacking > 0:
            hopeful = k < count
            if hopeful and graph.rules & _SUMS:
                hopeful = lacking <= supply and (work.sums.shape[1] == 0 or _can_sum(work.sums, k, lacking, room))

        fits = hopeful and k < count and times[k] <= room
        if setups is not None:
            fits = fits and _has_an_order(setups, step, level, depth, work.moves[k] % size)
        if fits:
            move, time, twin = work.moves[k], times[k], work.twins[k]
            if twin >= 0 and alive[depth, twin >> 6] >> (twin & 63) & 1:  # taken or not, it is decided here
                alive[depth, twin >> 6] ^= 1 << (twin & 63)
                supply -= time
            frames[depth, _TAKEN] = k
            frames[depth, _ROOM] = room
            frames[depth, _IDLE] = idle
            frames[depth, _SUPPLY] = supply
            frames[depth, _PASSED] = passed
            for word in range(k >> 6, words):
                alive[depth + 1, word] = alive[depth, word]
            depth += 1
            alive[depth, k >> 6] ^= 1 << (k & 63)
            work.gains[depth] = work.gains[depth - 1] + step.values[move - size if move >= size else move]
            room -= time
            supply -= time
            if by_idle_time & _JACKSON and step.spans[move] < step.span:  # a move that is due cannot be put off
                for p in range(passed - 1, -1, -1):
                    longer = times[work.passed[p]] - time
                    if 0 <= longer <= idle and _can_replace(graph, left, work.moves[work.passed[p]], move):
                        idle = longer - 1
            continue

        if not hopeful or k == count:
            hopeful = hopeful and (depth > 0 or step.may_stay_empty) and _is_heavy_enough(step, work, size, depth)
            if setups is not None:
                hopeful = hopeful and _is_full(setups, graph, work, depth, passed, room)
            if hopeful and (not has_margin or _is_good_with_its_margin(graph, step, work, left, depth, passed)):
                for word in range(len(left)):
                    work.child[word] = left[word]
                for d in range(depth):
                    move = work.moves[frames[d, _TAKEN]]
                    task = move - size if move >= size else move
                    work.child[task >> 6] ^= 1 << (task & 63)
                keep(level, work.child, value - work.gains[depth], parent, graph.rules & _MEMORY != 0)
            if depth == 0:
                break
            depth -= 1
            k, room, idle = frames[depth, _TAKEN], frames[depth, _ROOM], frames[depth, _IDLE]
            supply, passed = frames[depth, _SUPPLY], frames[depth, _PASSED] + 1
            work.passed[passed - 1] = k
            if by_idle_time & _MAXIMAL and times[k] <= idle:
                idle = times[k] - 1

        if step.spans[work.moves[k]] >= step.span:
            idle = -1
        for word in range(k >> 6, work.reach[k] + 1):
            bits = alive[depth, word] & work.blocks[k, word]
            alive[depth, word] ^= bits
            while bits:
                supply -= times[word * 64 + lowest_bit(bits)]
                bits &= bits - 1
    level.tally[TRIED] += tried + count + size // 16


@kernel
def fill_level(
    graph: Graph, setups: Setups | None, step: Step, work: Scratch, states: IntTable, level: Level, stop: Ints
) -> None:
    """Fill `level` with the best states that one more station makes of `states`.

    With None for `setups`, the compiler drops every branch on them. With them, `graph` has weights in place of times.
    """
    for bucket in range(len(level.buckets)):
        level.buckets[bucket] = -1
    level.tally[COUNT] = level.tally[DROPPED] = level.tally[UNFINISHED] = level.tally[TRIED] = 0
    for parent in range(len(states)):
        if stopped(stop):
            level.tally[UNFINISHED] = 1
            return
        left = states[parent]
        for measure in range(len(step.most)):
            work.excess[measure] = -step.later * step.most[measure]
        time, value = 0, 0.0
        for word in range(len(left)):
            bits = left[word]
            while bits:
                task = word * 64 + lowest_bit(bits)
                bits &= bits - 1
                time += graph.times[task]
                value += step.values[task]
                for measure in range(len(step.most)):
                    work.excess[measure] += step.weights[task, measure]
        idle = graph.capacity
        if step.later <= time // graph.capacity:  # otherwise the product could overflow
            idle = (step.later + 1) * graph.capacity - time
        count = _find_candidates(graph, step, work, left)
        if count >= 0:
            _look_ahead(graph, step, work, left, count)
            # A state may take several even shares of the effort that is left, and always gets half of one.
            effort = step.effort // (2 * len(states)) + count + 1
            if level.tally[TRIED] < step.effort:
                effort += 4 * (step.effort - level.tally[TRIED]) // (len(states) - parent + 3)
            _list_loads(graph, setups, step, work, level, left, parent, count, idle, value, effort, stop)


@entry
def expand(graph: Graph, step: Step, work: Scratch, states: IntTable, level: Level, stop: Ints) -> None:
    fill_level(graph, None, step, work, states, level, stop)
