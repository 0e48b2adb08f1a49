"""Routes between two airports in two dimensions, along which generated rules are laid."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, dijkstra

from lcspkit.flight.network.network import Network
from lcspkit.runtime.facade import inner


class Corridor:
    """The acyclic part of a network that a flight may use, with one arc for each pair of joined points.

    Points are numbered as in the network, except in `_graph`.
    """

    def __init__(self, network: Network, origin: int, destination: int, stretch: float) -> None:
        vectors = inner(network).unit_vectors
        flown, left = (np.arccos(np.clip(vectors @ vectors[end], -1, 1)) for end in (origin, destination))
        inside = (flown + left <= stretch * flown[destination]) & ~network.is_airport
        inside[[origin, destination]] = True
        self._points = np.flatnonzero(inside)
        self._ends = self._points.searchsorted([origin, destination]).tolist()
        first, counts = inner(network).first_row[self._points], np.diff(inner(network).first_row)[self._points]
        rows = np.repeat(first - (counts.cumsum() - counts), counts) + np.arange(counts.sum())
        tails, heads, progress = network.tails[rows], network.heads[rows], flown - left
        kept = inside[heads] & (progress[tails] < progress[heads])
        kept[1:] &= (tails[1:] != tails[:-1]) | (heads[1:] != heads[:-1])
        self.tails, self.heads, self.metres = tails[kept], heads[kept], inner(network).lengths[rows[kept]]
        local = (inside.cumsum() - 1).astype(np.int32)
        starts = np.append(self.tails.searchsorted(self._points), len(self.tails)).astype(np.int32)
        self._graph = csr_array((self.metres.copy(), local[self.heads], starts), shape=(len(self._points),) * 2)

    def route(self, lengths: np.ndarray) -> list[int]:
        """The points of the shortest route if the arcs have these lengths; empty if there is none."""
        self._graph.data = lengths
        start, end = self._ends
        previous = dijkstra(self._graph, indices=start, return_predecessors=True)[1]
        path = [end]
        while previous[path[-1]] >= 0:
            path.append(previous[path[-1]])
        return self._points[path[::-1]].tolist() if path[-1] == start else []

    def useful_arcs(self) -> np.ndarray:
        """By arc, whether it lies on some route."""
        reached = breadth_first_order(self._graph, self._ends[0], return_predecessors=False)
        reaching = breadth_first_order(self._graph.T, self._ends[1], return_predecessors=False)
        return np.isin(self.tails, self._points[reached]) & np.isin(self.heads, self._points[reaching])
