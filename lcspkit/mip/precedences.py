"""What follows from the orders that every path must keep, as in the sequential ordering problem."""

from collections.abc import Callable
from graphlib import CycleError, TopologicalSorter

import numpy as np

from lcspkit.graph.digraph import Digraph


class Precedences:
    """The transitive closure of pairs (earlier, later) of vertices. A set of vertices is an integer's bits."""

    def __init__(self, pairs: list[tuple[int, int]], check: Callable[[], None]) -> None:
        successors: dict[int, list[int]] = {vertex: [] for pair in pairs for vertex in pair}
        for earlier, later in pairs:
            successors[earlier].append(later)
        self._place = {vertex: place for place, vertex in enumerate(successors)}
        self._later = dict.fromkeys(successors, 0)
        self._far = dict.fromkeys(successors, 0)  # later, and with another vertex between
        self._pairs, self._check = pairs, check
        try:
            last_first, self.possible = list(TopologicalSorter(successors).static_order()), True
        except CycleError:
            last_first, self.possible = [], False
        for vertex in last_first:
            check()
            for successor in successors[vertex]:
                self._far[vertex] |= self._later[successor]
                self._later[vertex] |= self._later[successor] | 1 << self._place[successor]

    def is_indirect(self, earlier: int, later: int) -> bool:
        """Whether a third vertex must come between the two, so that their order follows from others."""
        return later in self._place and bool(self._far.get(earlier, 0) >> self._place[later] & 1)

    def later_than(self, vertex: int) -> list[int]:
        bits = self._later.get(vertex, 0)
        return [other for other, place in self._place.items() if bits >> place & 1]

    def earlier_than(self, vertex: int) -> list[int]:
        place = self._place.get(vertex)
        return [] if place is None else [other for other, bits in self._later.items() if bits >> place & 1]

    def usable(self, graph: Digraph) -> np.ndarray:
        """The arcs that neither run against an order nor skip a vertex that must come between their ends."""
        leads, follows = np.zeros((2, graph.size), np.bool_)
        leads[[earlier for earlier, _ in self._pairs]] = follows[[later for _, later in self._pairs]] = True
        tails, heads, ordered = graph.tails, graph.heads, leads | follows
        usable = ~((tails == 0) & follows[heads]) & ~((heads == graph.size - 1) & leads[tails]) & self.possible
        for arc in (ordered[tails] & ordered[heads]).nonzero()[0].tolist():
            self._check()
            tail, head = int(tails[arc]), int(heads[arc])
            if self.is_indirect(tail, head) or self._later[head] >> self._place[tail] & 1:
                usable[arc] = False
        return usable
