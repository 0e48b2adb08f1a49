"""One pass of labels over a flight's points, each label with a vector of costs by level.

Without clauses there is one label at each point, and this is the plain sweep of the branch and bound.

It is a kernel of its own because one label here stands for all levels, and one arc for hundreds of moves. From Paris to
Frankfurt at stretch 1.1, it has 429 arcs where the general search needs 47,816, and building and searching them takes
3 ms of processor time instead of 48.
"""

from typing import NamedTuple

import numpy as np

from lcspkit.flight.model.moves import best_source, relax, relax_tabled
from lcspkit.graph.digraph import Digraph
from lcspkit.graph.levels import Levels
from lcspkit.graph.marks import Marks
from lcspkit.runtime.borrowing import borrowed
from lcspkit.runtime.jit import inlined, kernel, span
from lcspkit.search.masks import FULL, Payments, settle
from lcspkit.search.schedule import CHECKS, Schedule, carry, effect_of

LOW, HIGH, BASE = range(3)  # a label's levels, and where its level 0 would lie in the pool of costs


class LevelPass(NamedTuple):
    cost: float  # with penalties; infinite if no flight is within the threshold, and FULL if out of room or stopped
    relaxations: int  # one for each level reached across an arc
    arcs: np.ndarray
    levels: np.ndarray  # at each point
    mask: np.ndarray  # of the flight's last label


def bytes_per_label(width: int, height: int) -> int:
    return 32 + 8 * width + 16 * height


@inlined
def _find(masks: np.ndarray, first: int, end: int, mask: np.ndarray) -> int:
    found = end
    for label in range(first, end):
        different = 0
        for word in range(len(mask)):
            different |= masks[label, word] ^ mask[word]
        if not different:
            found = label
            break
    return found


@kernel
def _close(
    masks: np.ndarray,
    words: int,
    spans: np.ndarray,
    costs: np.ndarray,
    steps: np.ndarray,
    cheapest: np.ndarray,
    first: int,
    end: int,
    top: int,
    room: float,
) -> tuple[int, int]:
    """Drop what is dominated or costs more than `room`, and pack the rest. Returns the ends of both pools."""
    for label in range(first, end):
        for other in range(first, end):
            only_theirs = np.int64(other == label)
            for word in range(words):
                only_theirs |= masks[other, word] & ~masks[label, word]
            if not only_theirs:
                ours, theirs = np.uint64(spans[label, BASE]), np.uint64(spans[other, BASE])
                low, high = max(spans[label, LOW], spans[other, LOW]), min(spans[label, HIGH], spans[other, HIGH])
                for level in span(low, high + 1):
                    cost = costs[ours + level]
                    costs[ours + level] = np.inf if costs[theirs + level] <= cost else cost
    kept = first
    for label in range(first, end):
        low, high, base = spans[label, LOW], spans[label, HIGH], spans[label, BASE]
        while low <= high and costs[base + low] > room:
            low += 1
        while low <= high and costs[base + high] > room:
            high -= 1
        if low <= high:
            spans[kept, LOW], spans[kept, HIGH], spans[kept, BASE] = low, high, top - low
            for word in range(masks.shape[1]):
                masks[kept, word] = masks[label, word]
            least, moved = np.inf, np.uint64(base + low - top)
            for place in span(top, top + high + 1 - low):
                cost = costs[place + moved]
                costs[place], steps[place], least = cost, steps[place + moved], cost if cost < least else least
            cheapest[kept], top = least, top + high + 1 - low
            kept += 1
    return kept, top


@kernel
def level_sweep(
    graph: Digraph,
    levels: Levels,
    marks: Marks,
    schedule: Schedule,
    payments: Payments,
    alive: np.ndarray,
    remaining: np.ndarray,
    threshold: float,
    width: int,
    capacity: int,
    stop: np.ndarray,
) -> LevelPass:
    """The best flight under the tracked clauses, if it costs no more than `threshold`.

    As `sweep`, but a point has one label for each mask, and that holds a cost for each level. An arc is a banded
    min-plus product on those costs (`relax`), and dominance is tested level by level once the point is complete.
    """
    graph, levels, marks, schedule = borrowed((graph, levels, marks, schedule))
    size, height, words = len(remaining), len(levels.rates), payments.clears.shape[1]
    masks, spans = np.empty((capacity, width), np.int64), np.empty((capacity, 3), np.int64)
    costs, cheapest = np.empty((capacity + 2) * height), np.empty(capacity)
    steps = np.empty(len(costs), np.int64)  # the label before in the high half, and the arc from it in the low
    effect, owners = np.empty((3, words), np.int64), np.empty(64 * words, np.int32)
    stamps, mask = np.full(len(marks.gaps), -1, np.int32), np.zeros(width, np.int64)
    out, spare, free_of_charge = np.empty(height), np.empty(height), np.zeros(1)
    first, path, path_levels = np.zeros(size + 1, np.int64), np.empty(size, np.int32), np.zeros(size + 1, np.int32)
    for word in range(width):
        masks[0, word] = 0
    spans[0, LOW], spans[0, HIGH], spans[0, BASE], costs[height], cheapest[0] = 0, 0, height, 0, 0
    first[1], end, top, relaxations = 1, 1, height + 1, 0
    for head in range(1, size):
        start, room = end, threshold - remaining[head]
        for i in range(graph.first_in[head], graph.first_in[head + 1]):
            arc = np.int64(graph.in_arcs[i])
            tail, known = graph.tails[arc], False
            for label in range(first[tail], first[tail + 1] if alive[arc] else 0):
                if cheapest[label] + graph.costs[arc] > room:
                    continue
                if not known:
                    effect_of(schedule, marks, arc, tail, head, effect, owners, stamps)
                    known = True
                settled, sums = mask, free_of_charge
                if carry(masks, label, effect, mask):
                    settled, sums = settle(payments, mask, effect[CHECKS], owners, capacity)
                    if not len(sums):
                        continue
                own, own_room = costs[spans[label, BASE] :], room - graph.costs[arc]
                if len(levels.pairs):
                    low, high = relax_tabled(levels, arc, own, spans[label, LOW], spans[label, HIGH], own_room, out)
                else:
                    low, high = relax(levels, arc, own, spans[label, LOW], spans[label, HIGH], own_room, out, spare)
                relaxations += high + 1 - low
                for way in range(len(sums) if low <= high else 0):
                    if end == capacity or sums[way] == FULL or stop[0]:
                        return LevelPass(FULL, relaxations, path, path_levels, mask)
                    for word in range(width):
                        mask[word] = settled[way * width + word]
                    heir = _find(masks, start, end, mask)
                    base = top + (heir - start) * height
                    if heir == end:
                        spans[end, LOW], spans[end, HIGH], spans[end, BASE] = low, high, base
                        for word in range(width):
                            masks[end, word] = mask[word]
                        for place in span(base, base + height):
                            costs[place] = np.inf
                        end += 1
                    spans[heir, LOW], spans[heir, HIGH] = min(spans[heir, LOW], low), max(spans[heir, HIGH], high)
                    charge, step = sums[way], label << 32 | arc
                    for level in span(low, high + 1):
                        place, cost = np.uint64(base) + level, out[level] + charge
                        if cost < costs[place]:
                            costs[place], steps[place] = cost, step
        if end > start:
            end, top = _close(masks, words, spans, costs, steps, cheapest, start, end, top, room)
        first[head + 1] = end
    if first[size - 1] == end:
        return LevelPass(np.inf, relaxations, path, path_levels, mask)
    best, at = end - 1, size  # every arc into the target ends at level 0, where one label dominates all
    label, level = best, 0
    while label:
        at -= 1
        label, arc = steps[spans[label, BASE] + level] >> 32, steps[spans[label, BASE] + level] & 0xFFFFFFFF
        level = best_source(levels, arc, costs[spans[label, BASE] :], spans[label, LOW], spans[label, HIGH], level)
        path[at], path_levels[at] = arc, level
    return LevelPass(cheapest[best], relaxations, path[at:].copy(), path_levels[at:].copy(), masks[best].copy())
