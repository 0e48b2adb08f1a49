"""A*, and the two dynamic searches of the paper, LPA* and LPA*-N, over the states (vertex, level)."""

from typing import NamedTuple

import numpy as np

from lcspkit.graph.digraph import Digraph
from lcspkit.graph.heap import put, remove
from lcspkit.graph.levels import FROM_HIGH, FROM_LOW, TO_HIGH, TO_LOW, Levels, destinations, reduced_apart, sources
from lcspkit.runtime.jit import inlined, kernel


class Tree(NamedTuple):
    """What a dynamic search keeps from one graph to the next. State v * levels + l is vertex v at level l."""

    distances: np.ndarray
    lookaheads: np.ndarray  # the paper's rhs: the best that the distances of the predecessors offer
    parent_arcs: np.ndarray  # of the look-ahead
    parent_levels: np.ndarray
    keys: np.ndarray  # the heap of the states whose two labels differ
    items: np.ndarray
    places: np.ndarray
    counts: np.ndarray  # the size of the heap, and the relaxations of this search


class Found(NamedTuple):
    cost: float  # inf if no path costs less than the cutoff
    arcs: np.ndarray
    levels: np.ndarray  # at each vertex
    relaxations: int


class HeapSearch:
    """`method` is astar, lpa or lpa-n. The first search of each is the same."""

    def __init__(self, graph: Digraph, levels: Levels, method: str) -> None:
        self._graph, self._levels, self._method = graph, levels, method
        states = graph.size * len(levels.rates)
        kinds = np.float64, np.float64, np.int32, np.int16, np.float64, np.int32, np.int32
        self._tree = Tree(*[np.empty(states, kind) for kind in kinds], np.zeros(2, np.int64))  # type: ignore[call-arg]
        self._alive: np.ndarray | None = None

    def search(self, alive: np.ndarray, cutoff: float, stop: np.ndarray) -> Found:
        graph, levels, tree = self._graph, self._levels, self._tree
        tree.counts[1] = 0
        if self._alive is None or self._method == "astar":
            _reset(levels, tree)
        else:
            changed = (alive != self._alive).nonzero()[0]
            if self._method == "lpa-n":
                _cut_subtrees(graph, levels, tree, alive, changed)
            _update(graph, levels, tree, alive, changed)
        self._alive = alive
        cost, arcs, path_levels = _search(graph, levels, tree, alive, cutoff, stop)
        return Found(cost, arcs, path_levels, int(tree.counts[1]))


@kernel
def _reset(levels: Levels, tree: Tree) -> None:
    for state in range(len(tree.distances)):
        tree.distances[state] = tree.lookaheads[state] = np.inf
        tree.parent_arcs[state] = tree.places[state] = -1
    tree.lookaheads[0] = 0
    tree.counts[0] = put(tree.keys, tree.items, tree.places, 0, levels.estimates[0], 0)


@inlined
def _requeue(tree: Tree, state: int, estimate: float) -> None:
    distance, lookahead = tree.distances[state], tree.lookaheads[state]
    if distance == lookahead:
        tree.counts[0] = remove(tree.keys, tree.items, tree.places, tree.counts[0], state)
    else:
        key = min(distance, lookahead) + estimate
        tree.counts[0] = put(tree.keys, tree.items, tree.places, tree.counts[0], key, state)


@kernel
def _look_back(graph: Digraph, levels: Levels, tree: Tree, alive: np.ndarray, vertex: int, level: int) -> None:
    """Recompute a look-ahead from all the predecessors that have a distance."""
    boxes = levels.boxes
    rates = levels.rates
    climbs = levels.climbs
    distances = tree.distances
    height = len(levels.rates)
    least, best_arc, best_level, relaxations = np.inf, -1, 0, 0
    for i in range(graph.first_in[vertex], graph.first_in[vertex + 1]):
        arc = graph.in_arcs[i]
        if alive[arc] and boxes[arc, TO_LOW] <= level <= boxes[arc, TO_HIGH]:
            first, end = sources(boxes, arc, level)
            base, length = graph.tails[arc] * height, levels.lengths[arc]
            for start in range(first, end):
                if distances[base + start] == np.inf:
                    continue
                relaxations += 1
                if len(levels.pairs):
                    cost = distances[base + start] + reduced_apart(
                        levels.tables, np.int64(levels.pairs[arc]), start, level
                    )
                else:
                    cost = distances[base + start] + length * rates[max(start, level)] + climbs[start, level]
                if cost < least:
                    least, best_arc, best_level = cost, arc, start
    state = vertex * height + level
    tree.counts[1] += relaxations
    tree.lookaheads[state], tree.parent_arcs[state], tree.parent_levels[state] = least, best_arc, best_level
    _requeue(tree, state, levels.estimates[vertex])


@kernel
def _push(graph: Digraph, levels: Levels, tree: Tree, alive: np.ndarray, first: int, end: int, start: int) -> None:
    """Relax the moves that leave level `start` along a range of arcs with one tail."""
    boxes = levels.boxes
    rates = levels.rates
    climbs = levels.climbs
    lookaheads = tree.lookaheads
    height = len(levels.rates)
    relaxations = 0
    for arc in range(first, end):
        if alive[arc]:
            low, high = destinations(boxes, arc, start)
            distance, head = tree.distances[graph.tails[arc] * height + start], graph.heads[arc]
            base, length = head * height, levels.lengths[arc]
            relaxations += max(high - low, 0)
            for level in range(low, high):
                if len(levels.pairs):
                    cost = distance + reduced_apart(levels.tables, np.int64(levels.pairs[arc]), start, level)
                else:
                    cost = distance + length * rates[max(start, level)] + climbs[start, level]
                if cost < lookaheads[base + level]:
                    lookaheads[base + level] = cost
                    tree.parent_arcs[base + level], tree.parent_levels[base + level] = arc, start
                    _requeue(tree, base + level, levels.estimates[head])
    tree.counts[1] += relaxations


@kernel
def _update(graph: Digraph, levels: Levels, tree: Tree, alive: np.ndarray, changed: np.ndarray) -> None:
    """Bring the look-aheads up to date with the arcs that were deleted or put back."""
    boxes, height = levels.boxes, len(levels.rates)
    for arc in changed:
        head = np.int64(graph.heads[arc])
        if alive[arc]:
            for start in range(np.int64(boxes[arc, FROM_LOW]), boxes[arc, FROM_HIGH] + 1):
                if tree.distances[graph.tails[arc] * height + start] < np.inf:
                    _push(graph, levels, tree, alive, arc, arc + 1, start)
        else:
            for level in range(np.int64(boxes[arc, TO_LOW]), boxes[arc, TO_HIGH] + 1):
                if tree.parent_arcs[head * height + level] == arc:
                    _look_back(graph, levels, tree, alive, head, level)


@kernel
def _cut_subtrees(graph: Digraph, levels: Levels, tree: Tree, alive: np.ndarray, changed: np.ndarray) -> None:
    """LPA*-N: forget every distance below a deleted tree arc, so that no state is ever underconsistent.

    In topological order a state's predecessors are final when its turn comes, so it looks back only once.
    """
    height, suspect = len(levels.rates), np.zeros(len(graph.first_out), np.bool_)
    for arc in changed:
        suspect[graph.heads[arc]] |= not alive[arc]
    for vertex in range(len(suspect)):
        if suspect[vertex]:
            forgot = False
            for level in range(height):
                state = vertex * height + level
                arc = tree.parent_arcs[state]
                if arc >= 0 and (
                    not alive[arc] or tree.distances[graph.tails[arc] * height + tree.parent_levels[state]] == np.inf
                ):
                    forgot |= tree.distances[state] < np.inf
                    tree.distances[state] = np.inf
                    _look_back(graph, levels, tree, alive, vertex, level)
            if forgot:
                for arc in range(graph.first_out[vertex], graph.first_out[vertex + 1]):
                    suspect[graph.heads[arc]] = True


@kernel
def _search(
    graph: Digraph, levels: Levels, tree: Tree, alive: np.ndarray, cutoff: float, stop: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray]:
    """Equal keys go in topological order, so the target is last among its ties, even across arcs that cost nothing."""
    distances, lookaheads, height, size = tree.distances, tree.lookaheads, len(levels.rates), len(graph.first_out) - 1
    target = (size - 1) * height
    while tree.counts[0] and tree.keys[0] < cutoff and not stop[0]:
        if distances[target] == lookaheads[target] and tree.keys[0] > distances[target]:
            break
        state = np.int64(tree.items[0])
        vertex, start = state // height, state % height
        first, end = np.int64(graph.first_out[vertex]), np.int64(graph.first_out[vertex + 1])
        overconsistent = distances[state] > lookaheads[state]
        distances[state] = lookaheads[state] if overconsistent else np.inf
        _requeue(tree, state, levels.estimates[vertex])
        if overconsistent:
            _push(graph, levels, tree, alive, first, end, start)
            continue
        for arc in range(first, end):
            low, high = destinations(levels.boxes, arc, start)
            for level in range(low, high):
                child = graph.heads[arc] * height + level
                if tree.parent_arcs[child] == arc and tree.parent_levels[child] == start:
                    _look_back(graph, levels, tree, alive, np.int64(graph.heads[arc]), np.int64(level))
    arcs, path_levels, at, state = np.empty(size, np.int32), np.zeros(size + 1, np.int32), size, np.int64(target)
    found = distances[target] == lookaheads[target] and distances[target] < cutoff and not stop[0]
    while found and state:
        at -= 1
        arcs[at], path_levels[at] = tree.parent_arcs[state], tree.parent_levels[state]
        state = graph.tails[arcs[at]] * height + path_levels[at]
    return distances[target] if found else np.inf, arcs[at:].copy(), path_levels[at:].copy()
