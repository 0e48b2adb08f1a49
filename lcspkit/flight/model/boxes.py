"""Splitting the moves along a segment into boxes, on each of which every atom has one value.

The moves between two points form a square, with the level at the start on one side and the level at the end on the
other. The limits of the airways, and the bands in the rules, cut each side into cells. A box is one cell of each.
"""

import math
from typing import NamedTuple

import numpy as np

from lcspkit.flight.aircraft.altitudes import FL, SLACK
from lcspkit.flight.model.space import Space
from lcspkit.graph.digraph import Digraph
from lcspkit.runtime.jit import inlined, kernel

COLUMNS = 6
PLACE, ATOM, LOW, HIGH, AIRWAY, FROM_OUTSIDE = range(COLUMNS)
ANY = -1
NO_ROWS = np.zeros((0, COLUMNS), np.int32)


class Atoms(NamedTuple):
    """A row says that a move makes ATOM true if it meets the levels from LOW to HIGH at PLACE, a vertex or a pair.

    On a pair the move must also file AIRWAY, unless that is ANY, and with FROM_OUTSIDE start outside those levels.
    """

    first: np.ndarray  # by place, into `rows`
    rows: np.ndarray


class Heights(NamedTuple):
    levels: int
    spacing: float  # metres from one level to the next
    step_length: float  # metres of ground that it takes at least to change by one level


class Split(NamedTuple):
    needed: int  # if this is above the capacity that was given, the arrays are cut short
    boxes: np.ndarray  # as in `Levels`
    pairs: np.ndarray  # by box
    filed: np.ndarray  # by box, the network's row that it files, or ANY if no rule names an airway of its pair
    marked: np.ndarray  # the box `marked[i]` makes the atom `markers[i]` true
    markers: np.ndarray


def boxes_of(space: Space, visits: Atoms, uses: Atoms, altitudes: np.ndarray, step_length: float) -> Split:
    network, heights = space.network, Heights(len(altitudes), altitudes.item(1), step_length)
    given = space.graph, space.rows, network.airway, network.min_fl, network.max_fl, visits, uses, heights
    found = split(*given, capacity := 4 * len(space.rows) + 4 * len(uses.rows) + 64)
    return found if found.needed <= capacity else split(*given, found.needed)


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
def _is_use(uses: np.ndarray, i: int, start: int, end: int, airway: int) -> bool:
    is_inside = uses[i, FROM_OUTSIDE] != 0 and uses[i, LOW] <= start <= uses[i, HIGH]
    return _overlaps(uses, i, start, end) and not is_inside and (uses[i, AIRWAY] == ANY or uses[i, AIRWAY] == airway)


@inlined
def _is_first_to_file(bands: np.ndarray, i: int, start: int, end: int) -> bool:
    """Whether the move can be filed on this row, and on no earlier one that is the same to the rules."""
    is_first = _overlaps(bands, i, start, end)
    for j in range(i):
        is_first &= not (bands[j, AIRWAY] == bands[i, AIRWAY] and _overlaps(bands, j, start, end))
    return is_first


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
    at_vertices: Atoms,
    on_pairs: Atoms,
    heights: Heights,
    capacity: int,
) -> Split:
    """The boxes of all pairs, in the order of the pairs.

    `graph` and `rows` are those of a `Space`, and the next three arrays are its network's. Every move that the airways
    and the climb rate allow lies in exactly one box, or in one for each airway that the rules tell apart. Boxes leave
    the origin and reach the destination at level 0 only. A visit is marked on the boxes that arrive at its vertex.
    `capacity` is the room for boxes, and again for marks.
    """
    (first_visit, visits), (first_use, uses), (height, spacing, step_length) = at_vertices, on_pairs, heights
    boxes, pairs, filed = np.empty((capacity, 5), np.int16), np.empty(capacity, np.int32), np.empty(capacity, np.int32)
    marked, markers = np.empty(capacity, np.int32), np.empty(capacity, np.int32)
    most, count, marks, target = 1, 0, 0, len(graph.first_out) - 2
    for pair in range(len(rows)):
        most = max(most, rows[pair, 1] - rows[pair, 0])
    bands = np.empty((most, COLUMNS), np.int32)  # the levels of each airway of one pair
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
        dividing = own if by_airway else 0  # the airways' own limits cut cells only if it matters which is filed
        low, high = _run(bands, own, 0, height)
        while low < height:  # no move leaves a run, since it would cross a level that no airway offers
            start, last_start, last_end = low, high if graph.tails[pair] else 0, 0 if head == target else high
            while start <= last_start:
                start_top = _cell_end(bands, 0, dividing, start, _cell_end(uses, use, use_end, start, last_start))
                end = max(low, start - reach)
                while end <= min(last_end, start_top + reach):
                    end_top = _cell_end(bands, 0, dividing, end, _cell_end(uses, use, use_end, end, last_end))
                    end_top = _cell_end(visits, visit, visit_end, end, end_top)
                    for i in range(max(dividing, 1)):
                        if by_airway and not _is_first_to_file(bands, i, start, end):
                            continue
                        if count < capacity:
                            boxes[count, 0], boxes[count, 1], boxes[count, 2] = start, start_top, end
                            boxes[count, 3], boxes[count, 4] = end_top, reach
                            pairs[count], filed[count] = pair, rows[pair, 0] + i if by_airway else ANY
                        for j in range(use, use_end):
                            if _is_use(uses, j, start, end, bands[i, AIRWAY]):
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
    return Split(max(count, marks), boxes[:count], pairs[:count], filed[:count], marked[:marks], markers[:marks])
