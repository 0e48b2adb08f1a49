"""Plain shortest distances."""

import numpy as np

from lcspkit.graph.digraph import Digraph
from lcspkit.graph.dijkstra import dijkstra, mirrored, starting_at
from lcspkit.runtime.jit import kernel, span

BLOCKED = np.array([np.inf, 0.0])  # by whether an arc is alive; a branch on that would often be mispredicted


def to_target(graph: Digraph, alive: np.ndarray, acyclic: bool) -> np.ndarray:
    return sweep_back(graph, alive) if acyclic else dijkstra(graph, alive, starting_at(-1, graph)).distances


def from_source(graph: Digraph, alive: np.ndarray, acyclic: bool) -> np.ndarray:
    return sweep_forward(graph, alive) if acyclic else dijkstra(mirrored(graph), alive, starting_at(0, graph)).distances


def potentials(graph: Digraph, weights: np.ndarray, acyclic: bool, stop: np.ndarray) -> np.ndarray | None:
    """The distance to the target by these weights, in their own type, so that large integers stay exact.

    None if there is a negative cycle, or if `stop` was set.
    """
    if acyclic:
        return _exact_sweep_back(graph.first_out, graph.heads, weights)
    if weights.min(initial=0) < 0:
        distances = np.zeros(graph.size, weights.dtype)
        return distances if _bellman_ford(graph, weights, distances, stop) else None
    # Rounding in a distance beyond 2^53 would only leave a reduced cost slightly negative, which callers clip.
    distances = to_target(graph._replace(costs=weights.astype(np.float64)), np.ones(len(weights), np.bool_), False)
    return distances.astype(weights.dtype)


@kernel
def _exact_sweep_back(first_out: np.ndarray, heads: np.ndarray, weights: np.ndarray) -> np.ndarray:
    distances = np.zeros(len(first_out) - 1, weights.dtype)
    for vertex in range(len(distances) - 2, -1, -1):
        for arc in range(first_out[vertex], first_out[vertex + 1]):
            if arc == first_out[vertex] or weights[arc] + distances[heads[arc]] < distances[vertex]:
                distances[vertex] = weights[arc] + distances[heads[arc]]
    return distances


@kernel
def _bellman_ford(graph: Digraph, weights: np.ndarray, distances: np.ndarray, stop: np.ndarray) -> bool:
    """Fill in the distances, with a queue. A negative cycle shows as a cycle among the successors, and gives False."""
    size = len(distances)
    successors, queue, waiting = np.full(size, -1, np.int32), np.empty(size, np.int32), np.zeros(size, np.bool_)
    queue[0], taken, count = size - 1, 0, 1
    while count:
        head = queue[taken % size]
        taken, count, waiting[head] = taken + 1, count - 1, False
        for arc in graph.in_arcs[graph.first_in[head] : graph.first_in[head + 1]]:
            tail = graph.tails[arc]
            if successors[tail] < 0 or distances[head] + weights[arc] < distances[tail]:
                distances[tail], successors[tail] = distances[head] + weights[arc], head
                if not waiting[tail]:
                    queue[(taken + count) % size], waiting[tail] = tail, True
                    count += 1
        if not taken % size and (stop[0] or _has_cycle(successors)):
            return False
    return not _has_cycle(successors)


@kernel
def _has_cycle(successors: np.ndarray) -> bool:
    reached_from = np.full(len(successors), -1, np.int32)
    for start in range(len(successors)):
        vertex = start
        while vertex >= 0 and reached_from[vertex] < 0:
            reached_from[vertex], vertex = start, successors[vertex]
        if vertex >= 0 and reached_from[vertex] == start:
            return True
    return False


@kernel
def sweep_back(graph: Digraph, alive: np.ndarray) -> np.ndarray:
    """Distances to the target of an acyclic graph."""
    first_out, heads, costs = graph.first_out, graph.heads, graph.costs
    distances = np.zeros(len(first_out) - 1)
    for vertex in range(len(distances) - 2, -1, -1):
        least = np.inf
        for arc in span(first_out[vertex], first_out[vertex + 1]):
            cost = costs[arc] + distances[np.uint32(heads[arc])] + BLOCKED[np.uint8(alive[arc])]
            least = cost if cost < least else least
        distances[vertex] = least
    return distances


@kernel
def sweep_forward(graph: Digraph, alive: np.ndarray) -> np.ndarray:
    """Distances from the source of an acyclic graph."""
    first_out, heads, costs = graph.first_out, graph.heads, graph.costs
    distances = np.full(len(first_out) - 1, np.inf)
    distances[0] = 0
    for vertex in range(len(distances)):
        here = distances[vertex]
        if here < np.inf:
            for arc in span(first_out[vertex], first_out[vertex + 1]):
                head, cost = np.uint32(heads[arc]), here + costs[arc] + BLOCKED[np.uint8(alive[arc])]
                distances[head] = cost if cost < distances[head] else distances[head]
    return distances


@kernel
def descend(graph: Digraph, alive: np.ndarray, remaining: np.ndarray) -> np.ndarray:
    """A shortest path, given finite distances to the target. It backs up, since arcs of no cost can form cycles."""
    first_out, heads, costs = graph.first_out, graph.heads, graph.costs
    path, seen = np.empty(len(remaining), np.int32), np.zeros(len(remaining), np.bool_)
    length, vertex, arc, seen[0] = 0, 0, first_out[0], True
    while vertex != len(remaining) - 1:
        if arc == first_out[vertex + 1]:
            length -= 1
            vertex, arc = graph.tails[path[length]], path[length] + 1
        elif alive[arc] and not seen[heads[arc]] and remaining[heads[arc]] + costs[arc] <= remaining[vertex]:
            path[length], vertex = arc, heads[arc]
            length, arc, seen[vertex] = length + 1, first_out[vertex], True
        else:
            arc += 1
    return path[:length].copy()
