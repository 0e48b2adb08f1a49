"""Carrying a vector of costs by level across one box of moves."""

import numpy as np

from lcspkit.graph.levels import FROM_HIGH, FROM_LOW, REACH, TO_HIGH, TO_LOW, Levels, reduced, sources
from lcspkit.runtime.jit import inlined, kernel, span


@inlined
def relax(
    levels: Levels, arc: int, costs: np.ndarray, low: int, high: int, room: float, out: np.ndarray, spare: np.ndarray
) -> tuple[int, int]:
    """Carry the costs of the levels from `low` to `high` across an arc, into `out`. Returns the interval written.

    Costs above `room` need not be exact. The loops have unsigned indices and no branches, so that they vectorise.
    """
    boxes, rates, climbs, length = levels.boxes, levels.rates, levels.climbs, levels.lengths[arc]
    reach = boxes[arc, REACH]
    low, high = max(low, boxes[arc, FROM_LOW]), min(high, boxes[arc, FROM_HIGH])
    while low <= high and costs[low] > room:
        low += 1
    while low <= high and costs[high] > room:
        high -= 1
    bottom, top = max(boxes[arc, TO_LOW], low - reach), min(boxes[arc, TO_HIGH], high + reach)
    if low > high or bottom > top:
        top, low, high = bottom - 1, bottom, bottom - 1
    # Cruise and descent: the minimum over a window of the levels above, which each pass doubles.
    highest, window = min(high, top + reach), 1
    for level in span(bottom, top + 1):
        out[level] = np.inf
    for level in span(max(low, bottom), highest + 1):
        out[level] = costs[level] + length * rates[level]
    for level in span(top + 1, min(low, highest + 1)):
        out[level] = np.inf
    while window <= min(reach, highest - bottom):
        shift = min(window, reach + 1 - window)
        for level in span(bottom, highest + 1 - shift):
            spare[level] = out[level + np.uint64(shift)]
        for level in span(bottom, highest + 1 - shift):
            out[level] = spare[level] if spare[level] < out[level] else out[level]
        window += shift
    # Climb: most starts are beaten by the level just above them, and need no pass of their own.
    for start in span(low, high + 1):
        cost = costs[start]
        if (costs[start + np.uint64(1)] > cost + levels.head_starts[start] or start == high) and cost <= room:
            for level in span(max(np.int64(start) + 1, bottom), min(np.int64(start) + reach, top) + 1):
                climbed = cost + length * rates[level] + climbs[start, level]
                out[level] = climbed if climbed < out[level] else out[level]
    return bottom, top


@kernel
def relax_tabled(
    levels: Levels, arc: int, costs: np.ndarray, low: int, high: int, room: float, out: np.ndarray
) -> tuple[int, int]:
    """As `relax`, where each move has a cost of its own."""
    boxes, tables, pair, reach = levels.boxes, levels.tables, levels.pairs[arc], levels.boxes[arc, REACH]
    bottom, top = max(boxes[arc, TO_LOW], low - reach), min(boxes[arc, TO_HIGH], high + reach)
    for level in range(bottom, top + 1):
        out[level] = np.inf
    for start in range(max(low, boxes[arc, FROM_LOW]), min(high, boxes[arc, FROM_HIGH]) + 1):
        if costs[start] <= room:
            for level in range(max(bottom, start - reach), min(top, start + reach) + 1):
                out[level] = min(out[level], costs[start] + reduced(tables, pair, start, level))
    while bottom <= top and out[bottom] == np.inf:
        bottom += 1
    return bottom, max(top, bottom - 1)


@kernel
def best_source(levels: Levels, arc: int, costs: np.ndarray, low: int, high: int, level: int) -> int:
    """The level from which `relax` reached this one."""
    first, end = sources(levels.boxes, arc, level)
    best, least = -1, np.inf
    for start in range(max(first, low), min(end, high + 1)):
        if len(levels.pairs):
            cost = costs[start] + reduced(levels.tables, levels.pairs[arc], start, level)
        else:
            cost = costs[start] + levels.lengths[arc] * levels.rates[max(start, level)] + levels.climbs[start, level]
        if cost < least:
            best, least = start, cost
    return best
