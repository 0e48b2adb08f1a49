"""Dijkstra's algorithm that looks no further than it must, for one query on a large graph."""

import numpy as np

from lcspkit.graph.digraph import Digraph
from lcspkit.graph.heap import put, remove
from lcspkit.runtime.jit import kernel


class Ball:
    """The distances to the nearest of some targets. They are exact up to `radius`, and above it beyond."""

    def __init__(self, graph: Digraph, targets: np.ndarray) -> None:
        self._graph, self.radius, size = graph, -1.0, graph.size
        self.distances = np.full(size, np.inf)
        self._heap = np.zeros(size), np.empty(size, np.int32), np.full(size, -1, np.int32)
        self._waiting = count = len(targets := np.sort(targets))
        self.distances[targets], self._heap[1][:count], self._heap[2][targets] = 0, targets, np.arange(count)

    def reach(self, sources: np.ndarray) -> float:
        """Grow as far as the nearest of these, and return its distance."""
        wanted = np.zeros(self._graph.size, np.bool_)
        wanted[sources] = True
        self._grow(self.distances[sources].min(), wanted)
        return float(self.distances[sources].min())

    def grow(self, radius: float) -> None:
        if radius > self.radius:
            self._grow(radius, np.zeros(self._graph.size, np.bool_))

    def _grow(self, radius: float, wanted: np.ndarray) -> None:
        self._waiting, radius = _grow(self._graph, self.distances, *self._heap, self._waiting, radius, wanted)
        self.radius = max(self.radius, radius)


@kernel
def _grow(
    graph: Digraph,
    distances: np.ndarray,
    keys: np.ndarray,
    items: np.ndarray,
    places: np.ndarray,
    size: int,
    radius: float,
    wanted: np.ndarray,
) -> tuple[int, float]:
    """Settle all within the radius, which shrinks to the first wanted vertex. Returns the heap's size and radius."""
    first_in, in_arcs, tails, costs = graph.first_in, graph.in_arcs, graph.tails, graph.costs
    while size and keys[0] <= radius:
        head = items[0]
        size = remove(keys, items, places, size, head)
        if wanted[head]:
            radius = distances[head]
        for i in range(first_in[head], first_in[head + 1]):
            arc = in_arcs[i]
            if distances[head] + costs[arc] < distances[tails[arc]]:
                distances[tails[arc]] = distances[head] + costs[arc]
                size = put(keys, items, places, size, distances[tails[arc]], tails[arc])
    return size, radius


@kernel
def arcs_within(
    graph: Digraph, alive: np.ndarray, sources: np.ndarray, remaining: np.ndarray, ceiling: float
) -> np.ndarray:
    """The arcs of all walks from the sources that cost `ceiling` at most, by A* with `remaining` as its heuristic."""
    count, heads, costs = len(remaining), graph.heads, graph.costs
    keys, items, places, size = np.empty(count), np.empty(count, np.int32), np.full(count, -1, np.int32), 0
    reached, taken, arcs, found = (
        np.full(count, np.inf),
        np.zeros(len(heads), np.bool_),
        np.empty(len(heads), np.int32),
        0,
    )
    for source in sources:
        reached[source] = 0
        size = put(keys, items, places, size, remaining[source], source)
    while size:
        tail = items[0]
        size = remove(keys, items, places, size, tail)
        for arc in range(graph.first_out[tail], graph.first_out[tail + 1]):
            head, cost = heads[arc], reached[tail] + costs[arc]
            if alive[arc] and cost + remaining[head] <= ceiling:
                if not taken[arc]:
                    taken[arc], arcs[found] = True, arc
                    found += 1
                if cost < reached[head]:
                    reached[head] = cost
                    size = put(keys, items, places, size, cost + remaining[head], head)
    return arcs[:found].copy()
