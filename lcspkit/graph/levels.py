"""A third dimension that is never stored: each vertex exists at every level, and each arc is a box of moves."""

from typing import NamedTuple

import numpy as np

from lcspkit.graph.digraph import Digraph
from lcspkit.runtime.jit import inlined

FROM_LOW, FROM_HIGH, TO_LOW, TO_HIGH, REACH = range(5)


class Levels(NamedTuple):
    """An arc allows the moves from one interval of levels to another that change the level by its reach at most.

    A move from level a to level b costs `lengths[arc] * rates[max(a, b)] + climbs[a, b]`. A path starts and ends at
    level 0.
    """

    boxes: np.ndarray  # int16, a row of five for each arc
    lengths: np.ndarray
    rates: np.ndarray
    climbs: np.ndarray  # 0 unless b is above a
    head_starts: np.ndarray  # the least that any climb saves by starting at level a + 1 instead of a
    estimates: np.ndarray  # by vertex, the heuristic of the searches that use a heap

    def cost_of(self, arcs: np.ndarray, levels: np.ndarray) -> float:
        starts, ends = levels[:-1], levels[1:]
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
