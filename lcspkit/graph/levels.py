"""A third dimension that is never stored: each vertex exists at every level, and each arc is a box of moves."""

from typing import NamedTuple

import numpy as np

from lcspkit.graph.digraph import Digraph
from lcspkit.runtime.jit import inlined, kernel

FROM_LOW, FROM_HIGH, TO_LOW, TO_HIGH, REACH = range(5)
TAIL, HEAD, CHANGE, CRUISE, BARS = range(5)


class Tables(NamedTuple):
    """Costs of moves that differ from one pair of vertices to the next by more than its length; see `tabled`."""

    pairs: np.ndarray  # a row of five for each: its vertices, and its places in `changes`, in `rates` and in `bars`
    lengths: np.ndarray
    gains: np.ndarray  # by pair and level, the length that a unit of travel covers; 0 if there is no way
    rates: np.ndarray  # by place and level, the cost of that unit
    changes: np.ndarray  # by place and two levels, the cost of going from the one to the other
    travels: np.ndarray  # and the units that this takes
    shares: np.ndarray  # of the gain at the level where it ends, in that of a change upwards and of one downwards
    bars: np.ndarray  # by place and level, infinite if no move may end there and else 0
    to_go: np.ndarray  # by vertex and level, the least cost to the target


NO_PAIRS = np.zeros(0, np.int32)
NO_TABLES = Tables(np.zeros((0, 5), np.int32), *(np.zeros((0,) * axes) for axes in (1, 2, 2, 3, 3, 1, 2, 2)))


class Levels(NamedTuple):
    """An arc allows the moves from one interval of levels to another that change the level by its reach at most.

    A move from level a to level b costs `lengths[arc] * rates[max(a, b)] + climbs[a, b]`. With `pairs`, it has its
    `reduced` cost in the tables instead. A path starts and ends at level 0.
    """

    boxes: np.ndarray  # int16, a row of five for each arc
    lengths: np.ndarray
    rates: np.ndarray
    climbs: np.ndarray  # 0 unless b is above a
    head_starts: np.ndarray  # the least that any climb saves by starting at level a + 1 instead of a
    estimates: np.ndarray  # by vertex, the heuristic of the searches that use a heap
    pairs: np.ndarray = NO_PAIRS  # by arc
    tables: Tables = NO_TABLES

    def cost_of(self, arcs: np.ndarray, levels: np.ndarray) -> float:
        starts, ends = levels[:-1], levels[1:]
        if len(self.pairs):
            moves = zip(self.pairs[arcs].tolist(), starts.tolist(), ends.tolist(), strict=True)
            return sum(reduced_apart(self.tables, *move) for move in moves)
        return float((self.lengths[arcs] * self.rates[np.maximum(starts, ends)] + self.climbs[starts, ends]).sum())


def flat(graph: Digraph) -> Levels:
    """An ordinary graph as one of a single level. Its costs are reduced, so they hold the heuristic already."""
    boxes = np.zeros((len(graph.costs), 5), np.int16)
    return Levels(boxes, graph.costs, np.ones(1), np.zeros((1, 1)), np.zeros(1), np.zeros(graph.size))


@inlined
def sources(boxes: np.ndarray, arc: int, level: int) -> tuple[int, int]:
    """The levels from which the arc leads to this one, as the ends of a range."""
    reach = boxes[arc, REACH]
    return max(boxes[arc, FROM_LOW], level - reach), min(boxes[arc, FROM_HIGH], level + reach) + 1


@inlined
def destinations(boxes: np.ndarray, arc: int, level: int) -> tuple[int, int]:
    if not boxes[arc, FROM_LOW] <= level <= boxes[arc, FROM_HIGH]:
        return 0, 0
    reach = boxes[arc, REACH]
    return max(boxes[arc, TO_LOW], level - reach), min(boxes[arc, TO_HIGH], level + reach) + 1


@inlined
def tabled(tables: Tables, pair: int, start: int, end: int) -> float:
    """A move changes its level with a mean of the two gains, and covers what is left at the higher level."""
    first, last, place = tables.gains[pair, start], tables.gains[pair, end], tables.pairs[pair, CHANGE]
    mean = first + (last - first) * tables.shares[0 if end > start else 1]
    left, cost = tables.lengths[pair] - tables.travels[place, start, end] * mean, np.inf
    change = tables.changes[place, start, end] + tables.bars[tables.pairs[pair, BARS], end]
    rate = tables.rates[tables.pairs[pair, CRUISE], max(start, end)]
    if min(first, last) > 0 and left >= 0:
        cost = change + left * rate / (last if end > start else first)
    return cost


@inlined
def reduced(tables: Tables, pair: int, start: int, end: int) -> float:
    """What the move adds to the least cost of a path from where it starts."""
    before, after = tables.to_go[tables.pairs[pair, TAIL], start], tables.to_go[tables.pairs[pair, HEAD], end]
    cost = tabled(tables, pair, start, end) + after
    return cost - before if before < np.inf else np.inf


@kernel
def reduced_apart(tables: Tables, pair: int, start: int, end: int) -> float:
    """As a real call, for Python and for loops that seldom have tables."""
    return reduced(tables, pair, start, end)
