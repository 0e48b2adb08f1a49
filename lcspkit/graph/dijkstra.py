"""Dijkstra's algorithm and A*, and two uses of them that look at no more of a large graph than they must."""

from typing import NamedTuple

import numpy as np

from lcspkit.graph.digraph import Digraph
from lcspkit.graph.heap import pop, push
from lcspkit.runtime.jit import kernel, span

GOAL, SETTLED = 1, 2
_NO_NUMBERS, _NO_GOALS = np.empty(0), np.empty(0, np.int32)


class Tree(NamedTuple):
    distances: np.ndarray  # exact for the vertices that are settled, and no lower than the truth for the others
    parents: np.ndarray  # by vertex, the arc that gave it its distance, or -1
    settled: np.ndarray  # in order

    def way_to(self, vertex: int, graph: Digraph) -> np.ndarray:
        """The arcs from the root to a settled vertex. `graph` is the one that was searched."""
        return _way(self.parents, graph.heads, vertex)


def dijkstra(
    graph: Digraph,
    alive: np.ndarray,
    distances: np.ndarray,
    *,
    radius: float = np.inf,
    goals: np.ndarray = _NO_GOALS,
    estimates: np.ndarray = _NO_NUMBERS,
    fees: np.ndarray = _NO_NUMBERS,
    settled_below: float = -np.inf,
) -> Tree:
    """Search against the arcs from every vertex with a finite distance, in place; to go along them, see `mirrored`.

    It ends beyond the radius, or at the first of the goals. By vertex, `estimates` make A* of it, and `fees` are paid
    on reaching one. `settled_below` resumes a search that had that radius.
    """
    found = _search(graph, alive, distances, float(radius), goals, estimates, fees, float(settled_below))
    return Tree(distances, *found)


def starting_at(vertices: np.ndarray | int, graph: Digraph) -> np.ndarray:
    """The distances with which a search from these vertices begins."""
    distances = np.full(graph.size, np.inf)
    distances[vertices] = 0
    return distances


def mirrored(graph: Digraph) -> Digraph:
    """Every arc turned round under its own number, for `dijkstra` alone: the arcs are no longer sorted by tail."""
    every_arc = np.arange(len(graph.tails), dtype=np.int32)
    return Digraph(graph.first_in, graph.heads, graph.tails, graph.first_out, every_arc, graph.costs)


class Ball:
    """The distances to the nearest of some targets, as far out as they were asked for."""

    def __init__(self, graph: Digraph, targets: np.ndarray) -> None:
        self._graph, self._mirror, self._every = graph, mirrored(graph), np.ones(len(graph.tails), np.bool_)
        self.distances, self._radius = starting_at(targets, graph), -np.inf

    def reach(self, sources: np.ndarray) -> float:
        """Grow as far as the nearest of these, and return its distance."""
        if self.distances[sources].min() > self._radius:
            dijkstra(self._graph, self._every, self.distances, goals=sources, settled_below=self._radius)
            self._radius = self.distances[sources].min()
        return float(self.distances[sources].min())

    def arcs_within(self, alive: np.ndarray, sources: np.ndarray, ceiling: float) -> np.ndarray:
        """The arcs of all walks from the sources to the targets that cost `ceiling` at most."""
        graph, remaining = self._graph, self.distances
        if ceiling >= self._radius:
            dijkstra(graph, self._every, remaining, radius=ceiling, settled_below=self._radius)
            self._radius = ceiling
        tree = dijkstra(self._mirror, alive, starting_at(sources, graph), radius=ceiling, estimates=remaining)
        return _leaving_within(graph, alive, tree, remaining, float(ceiling))


@kernel
def _search(
    graph: Digraph,
    alive: np.ndarray,
    distances: np.ndarray,
    radius: float,
    goals: np.ndarray,
    estimates: np.ndarray,
    fees: np.ndarray,
    settled_below: float,
) -> tuple[np.ndarray, np.ndarray]:
    """A vertex whose key falls goes into the heap again. Estimates must be consistent, up to rounding."""
    first_in, in_arcs, tails, costs, count = graph.first_in, graph.in_arcs, graph.tails, graph.costs, len(distances)
    keys, items, size = np.empty(count + len(tails)), np.empty(count + len(tails), np.int32), 0
    parents, settled, done = np.full(count, -1, np.int32), np.empty(count, np.int32), 0
    states, is_plain = np.zeros(count, np.uint8), not len(estimates) and not len(fees)
    for goal in goals:
        states[goal] = GOAL
    for vertex in range(count):
        if settled_below <= distances[vertex] < np.inf:
            size = push(keys, items, size, distances[vertex] + (estimates[vertex] if len(estimates) else 0.0), vertex)
    while size and keys[0] <= radius:
        head = np.uint32(items[0])
        size = pop(keys, items, size)
        if states[head] == SETTLED:
            continue
        settled[done], done, here = head, done + 1, distances[head]
        if states[head] == GOAL:
            break
        states[head] = SETTLED
        for i in span(first_in[head], first_in[head + 1]):
            arc = np.uint32(in_arcs[i])
            tail = np.uint32(tails[arc])
            key = distance = here + costs[arc]
            if distance < distances[tail] and alive[arc]:
                if not is_plain:
                    distance += fees[tail] if len(fees) else 0.0
                    key = distance + (estimates[tail] if len(estimates) else 0.0)
                    if distance >= distances[tail] or key == np.inf or states[tail] == SETTLED:
                        continue
                distances[tail], parents[tail] = distance, arc
                size = push(keys, items, size, key, tail)
    return parents, settled[:done]


@kernel
def _way(parents: np.ndarray, roots_side: np.ndarray, vertex: int) -> np.ndarray:
    arcs, at = np.empty(len(parents), np.int32), len(parents)
    while parents[vertex] >= 0:
        at -= 1
        arcs[at], vertex = parents[vertex], int(roots_side[parents[vertex]])
    return arcs[at:].copy()


@kernel
def _leaving_within(graph: Digraph, alive: np.ndarray, tree: Tree, remaining: np.ndarray, ceiling: float) -> np.ndarray:
    arcs, found = np.empty(len(alive), np.int32), 0
    for tail in tree.settled:
        for arc in range(graph.first_out[tail], graph.first_out[tail + 1]):
            if alive[arc] and tree.distances[tail] + graph.costs[arc] + remaining[graph.heads[arc]] <= ceiling:
                arcs[found], found = arc, found + 1
    return arcs[:found].copy()
