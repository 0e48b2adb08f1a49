"""The vertices that a simple path between two ends can reach at all, by the blocks of the graph."""

import numpy as np

from lcspkit.runtime.jit import grouped, kernel


def main_block(size: int, tails: np.ndarray, heads: np.ndarray, source: int, target: int) -> np.ndarray:
    """The biconnected component that would hold an edge from source to target, with the arcs taken as edges.

    Every other vertex lies behind a cut vertex, as in a dead end: a path that went there would pass that one twice.
    """
    first, order = grouped(np.concatenate([tails, heads]), size)
    return _block(first, np.concatenate([heads, tails])[order], source, target)


@kernel
def _block(first: np.ndarray, neighbours: np.ndarray, source: int, target: int) -> np.ndarray:
    """Hopcroft and Tarjan's depth-first search, which starts with the imagined edge."""
    size = len(first) - 1
    entered, lowest = np.zeros(size, np.int32), np.zeros(size, np.int32)  # times, from 1
    parents, order, cursor = np.empty(size, np.int32), np.empty(size, np.int32), first[:size].copy()
    entered[source], entered[target], lowest[target], parents[target] = 1, 2, 2, source
    vertex, count = target, 0
    while vertex != source:
        if cursor[vertex] == first[vertex + 1]:
            lowest[parents[vertex]] = min(lowest[parents[vertex]], lowest[vertex])
            vertex = parents[vertex]
            continue
        other = neighbours[cursor[vertex]]
        cursor[vertex] += 1
        if entered[other]:
            lowest[vertex] = min(lowest[vertex], entered[other])
        else:
            entered[other] = lowest[other] = count + 3
            parents[other], order[count] = vertex, other
            vertex, count = other, count + 1
    inside = np.zeros(size, np.bool_)
    inside[source] = inside[target] = True
    for vertex in order[:count]:
        inside[vertex] = inside[parents[vertex]] and lowest[vertex] < entered[parents[vertex]]
    return inside
