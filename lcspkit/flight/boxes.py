"""Splitting the moves along a segment into boxes, on each of which every atom has one value."""

import math

import numpy as np

from lcspkit.flight.altitudes import FL, SLACK
from lcspkit.graph.digraph import Digraph
from lcspkit.support.jit import inlined, kernel

PLACE, ATOM, LOW, HIGH, AIRWAY = range(5)  # the columns of a table of atoms; the place is a vertex or a pair
ANY = -1


@inlined
def _cell_end(table: np.ndarray, first: int, end: int, level: int, top: int) -> int:
    """The highest level, up to `top`, that lies on the same side of each of these bands as `level` does."""
    for i in range(first, end):
        if level < table[i, LOW]:
            top = min(top, table[i, LOW] - 1)
        if level <= table[i, HIGH]:
            top = min(top, table[i, HIGH])
    return top


@inlined
def _overlaps(table: np.ndarray, i: int, start: int, end: int) -> bool:
    return max(start, end) >= table[i, LOW] and min(start, end) <= table[i, HIGH]


@inlined
def _run(bands: np.ndarray, count: int, level: int, height: int) -> tuple[int, int]:
    """The next unbroken run of levels that lie in some band, from `level` on."""
    low = height
    for i in range(count):
        if max(level, bands[i, LOW]) <= bands[i, HIGH]:
            low = min(low, max(level, bands[i, LOW]))
    high, grown = low, low < height
    while grown:
        grown = False
        for i in range(count):
            if bands[i, LOW] <= high + 1 <= bands[i, HIGH]:
                high, grown = bands[i, HIGH], True
    return low, high


@kernel
def split(
    graph: Digraph,
    rows: np.ndarray,
    airways: np.ndarray,
    min_fl: np.ndarray,
    max_fl: np.ndarray,
    first_visit: np.ndarray,
    visits: np.ndarray,
    first_use: np.ndarray,
    uses: np.ndarray,
    spacing: float,
    height: int,
    step_length: float,
    capacity: int,
) -> tuple[int, np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Returns the capacity that was needed, and if it was there: the boxes, the pair of each, the row that each files
    (ANY if no rule cares), and the marks as boxes and atoms."""
    boxes, pairs, filed = np.empty((capacity, 5), np.int16), np.empty(capacity, np.int32), np.empty(capacity, np.int32)
    marked, markers = np.empty(capacity, np.int32), np.empty(capacity, np.int32)
    most, count, marks, target = 1, 0, 0, len(graph.first_out) - 2
    for pair in range(len(rows)):
        most = max(most, rows[pair, 1] - rows[pair, 0])
    bands = np.empty((most, 5), np.int64)
    for pair in range(len(rows)):
        head, own = graph.heads[pair], rows[pair, 1] - rows[pair, 0]
        use, use_end, visit, visit_end = first_use[pair], first_use[pair + 1], first_visit[head], first_visit[head + 1]
        reach, by_airway = min(int(graph.costs[pair] / step_length), height), False
        for i in range(own):
            row = rows[pair, 0] + i
            bands[i, LOW] = math.ceil(min((min_fl[row] * FL - SLACK) / spacing, height))
            bands[i, HIGH] = math.floor(min((max_fl[row] * FL + SLACK) / spacing, height - 1))
            bands[i, AIRWAY] = ANY  # all airways that no rule names are alike
            for j in range(use, use_end):
                if uses[j, AIRWAY] == airways[row]:
                    bands[i, AIRWAY], by_airway = airways[row], True
        dividing = own if by_airway else 0
        low, high = _run(bands, own, 0, height)
        while low < height:
            start, last_start, last_end = low, high if graph.tails[pair] else 0, 0 if head == target else high
            while start <= last_start:
                start_top = _cell_end(bands, 0, dividing, start, _cell_end(uses, use, use_end, start, last_start))
                end = max(low, start - reach)
                while end <= min(last_end, start_top + reach):
                    end_top = _cell_end(bands, 0, dividing, end, _cell_end(uses, use, use_end, end, last_end))
                    end_top = _cell_end(visits, visit, visit_end, end, end_top)
                    for i in range(max(dividing, 1)):
                        is_new = not by_airway or _overlaps(bands, i, start, end)
                        for j in range(i):
                            is_new &= not (bands[j, AIRWAY] == bands[i, AIRWAY] and _overlaps(bands, j, start, end))
                        if not is_new:
                            continue
                        if count < capacity:
                            boxes[count, 0], boxes[count, 1], boxes[count, 2] = start, start_top, end
                            boxes[count, 3], boxes[count, 4] = end_top, reach
                            pairs[count], filed[count] = pair, rows[pair, 0] + i if by_airway else ANY
                        for j in range(use, use_end):
                            if _overlaps(uses, j, start, end) and uses[j, AIRWAY] in (ANY, bands[i, AIRWAY]):
                                if marks < capacity:
                                    marked[marks], markers[marks] = count, uses[j, ATOM]
                                marks += 1
                        for j in range(visit, visit_end):
                            if _overlaps(visits, j, end, end):
                                if marks < capacity:
                                    marked[marks], markers[marks] = count, visits[j, ATOM]
                                marks += 1
                        count += 1
                    end = end_top + 1
                start = start_top + 1
            low, high = _run(bands, own, high + 1, height)
    return max(count, marks), boxes[:count], pairs[:count], filed[:count], marked[:marks], markers[:marks]
