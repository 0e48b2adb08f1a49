"""A path that reaches its quotas, such as a run of 10 km. There a dearer label can be the better one, so labels fail.

It starts from a path that keeps all other rules, and replaces one stretch after another by a detour round the rest.
Two searches price the detour through every vertex at once, so there is mostly one that comes very close to the quota.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from random import Random

import numpy as np

from lcspkit.backends.heuristics.params import HEURISTICS
from lcspkit.graph.digraph import Digraph
from lcspkit.graph.dijkstra import Tree, dijkstra, mirrored, starting_at
from lcspkit.model.root import Root
from lcspkit.runtime.jit import kernel
from lcspkit.runtime.tolerances import SHAVED


def quotas_of(root: Root) -> list[int]:
    """The atoms of the sums that some rule wants a path to reach."""
    wished = np.where(root.values == 0, np.int8(1), root.values)
    return [literal for literal in root.model.binding_limits(wished) if literal > 0]


def lengthenings(root: Root, rng: Random, others: Callable[[Root], list[Iterator[None]]]) -> Iterator[None]:
    """`others` are the heuristics that find a path under the other rules."""
    quotas, values = quotas_of(root), root.values.copy()
    if not root.propagator.propagate(values, np.array(quotas, np.int32)):
        quotas, values = [atom for atom in quotas if root.values[atom] > 0], root.values
    run = root.run.aside()
    relaxed = root._replace(model=root.model.without(quotas), run=run, values=values)
    searches = others(relaxed) if quotas else []
    while searches:
        searches = [search for search in searches if not next(search, StopIteration)]
        yield
        if best := run.standing.best:
            yield from _Lengthener(root, relaxed, quotas, rng).improve(best.in_model)


class _Lengthener:
    def __init__(self, root: Root, relaxed: Root, quotas: list[int], rng: Random) -> None:
        self._root, self._relaxed, self._rng, model = root, relaxed, rng, root.model
        self._graph, self._mirror = model.graph, mirrored(model.graph)
        self._shares = np.zeros((len(model.graph.tails), len(quotas)))  # by arc, its share of each quota
        for column, limit in enumerate(map(model.limit_of.__getitem__, quotas)):
            self._shares[limit.arcs, column] = limit.amounts / limit.need
        weights = model.graph.costs + model.potentials[model.graph.tails] - model.potentials[model.graph.heads]
        usual = np.abs(weights).sum() / np.maximum(self._shares.sum(axis=0), 1e-100) + 1.0  # what each would cost
        self._fines = usual * rng.uniform(*HEURISTICS.fines)

    def improve(self, arcs: np.ndarray) -> Iterator[None]:
        """Each step tries one stretch, until many in a row have brought nothing."""
        score, stalled = math.inf, 0
        while stalled < HEURISTICS.stalled_detours:
            missing = np.maximum(SHAVED - self._shares[arcs].sum(axis=0), 0)
            if not missing.any():
                self._root.offer(arcs)
            other = self._detoured(arcs)
            cost = math.inf if other is None else self._relaxed.offer(other).cost
            stalled += 1
            if other is not None and (new := cost + self._fine(1 - self._shares[other].sum(axis=0))) < score:
                arcs, score, stalled = other, new, 0
            elif stalled % HEURISTICS.patient_detours == 0 and missing.any():
                self._fines, score = 2 * self._fines, math.inf
            yield

    def _fine(self, missing: np.ndarray) -> np.ndarray:
        return np.maximum(missing, 0) @ self._fines

    def _detoured(self, arcs: np.ndarray) -> np.ndarray | None:
        graph, sites, rng = self._graph, self._root.model.sites, self._rng
        first = rng.randrange(len(arcs))
        end = min(first + 1 + int(len(arcs) ** rng.random()), len(arcs))
        start, goal, rest = graph.tails[arcs[first]], graph.heads[arcs[end - 1]], np.delete(arcs, slice(first, end))
        taken = np.zeros(graph.size, np.bool_)
        taken[sites[graph.heads[rest]]] = taken[sites[[0, start, goal]]] = True
        barred = np.where(taken[sites], np.inf, 0.0)
        noise = graph.costs * (1 + rng.random() * np.random.default_rng(rng.getrandbits(30)).random(len(graph.costs)))
        out = dijkstra(self._mirror._replace(costs=noise), self._root.alive, starting_at(start, graph), fees=barred)
        back = dijkstra(graph, self._root.alive, starting_at(goal, graph), fees=barred)
        terms = np.column_stack([graph.costs, self._shares])
        sums = _summed(out, graph.tails, terms) + _summed(back, graph.heads, terms)
        through = np.flatnonzero(out.distances + back.distances < np.inf)
        scores = sums[through, 0] + self._fine(1 - self._shares[rest].sum(axis=0) - sums[through, 1:])
        vertex = _first_apart(graph, sites, out, back, through[scores.argsort()])
        if vertex < 0:
            return None
        return np.concatenate(
            [arcs[:first], out.way_to(vertex, self._mirror), back.way_to(vertex, graph)[::-1], arcs[end:]]
        )


@kernel
def _summed(tree: Tree, roots_side: np.ndarray, terms: np.ndarray) -> np.ndarray:
    """By vertex, what each column of the terms adds up to on its way in the tree."""
    sums = np.zeros((len(tree.parents), terms.shape[1]))
    for vertex in tree.settled[1:]:
        for column in range(terms.shape[1]):
            sums[vertex, column] = sums[roots_side[tree.parents[vertex]], column] + terms[tree.parents[vertex], column]
    return sums


@kernel
def _first_apart(graph: Digraph, sites: np.ndarray, out: Tree, back: Tree, vertices: np.ndarray) -> int:
    """The first vertex whose two ways meet nowhere else, or -1."""
    passed = np.full(len(sites), -1, np.int64)
    for vertex in vertices:
        other = vertex
        while out.parents[other] >= 0:
            passed[sites[other]], other = vertex, np.int64(graph.tails[out.parents[other]])
        other = np.int64(graph.heads[back.parents[vertex]])
        while back.parents[other] >= 0 and passed[sites[other]] != vertex:
            other = np.int64(graph.heads[back.parents[other]])
        if back.parents[other] < 0:
            return int(vertex)
    return -1
