"""Negative cycles under a budget, as in the pricing step of vehicle routing.

As wishes, the prizes of all vertices would have to be tracked. But a budget that every cycle draws on keeps walks
finite, so here the weights stay negative. The relaxation tightens where its best routes have cycles, and searches
alternate between the two ends, each pruned by the one before (Martinelli, Pecin and Poggi).
"""

from __future__ import annotations

import itertools
from functools import partial

import numpy as np

from lcspkit.graph.digraph import topological_ranks
from lcspkit.model.graph_model import GraphModel
from lcspkit.model.model import Model
from lcspkit.model.root import Root
from lcspkit.runtime.jit import grouped
from lcspkit.runtime.run import Run
from lcspkit.search.masks import Pools
from lcspkit.search.ng_search import Direction, Routes, bytes_per_label, ng_search

MOST_VERTICES = 1024
BUCKETS = 256
MENDED = 12  # routes of each search whose cycles are ruled out


def settles(model: Model, run: Run, pools: Pools) -> bool:
    """Whether this has proved the answer. It knows one budget, so it gives up if its best path breaks another rule."""
    if not (isinstance(model, GraphModel) and model.wishes and model.limits and model.graph.size <= MOST_VERTICES):
        return False
    root, graph = Root.of(model, run), model.graph
    for limit in sorted(root.budgets, key=lambda own: -own.amounts.sum(dtype=float) / own.need) if root else ():
        loads = np.zeros(len(graph.tails), np.int64)
        loads[limit.arcs] = limit.amounts
        if root and topological_ranks(graph.size, graph.tails, graph.heads, root.alive & (loads == 0)) is not None:
            return _Pricing(root, model, loads, limit.need - 1, pools).solve()
    return False


class _Pricing:
    def __init__(self, root: Root, model: GraphModel, loads: np.ndarray, most_load: int, pools: Pools) -> None:
        assert model.prizes is not None
        self._root, self._pools, self._most_load, graph = root, pools, most_load, model.graph
        prizes = np.append(model.prizes[:-1], 0).astype(np.float64)
        self._all_prizes, costs = float(prizes.sum()), graph.costs - prizes[graph.heads]
        self._bucket, self._ways = most_load // BUCKETS + 1, []
        for tails, heads, ends in (graph.tails, graph.heads, (0, -1)), (graph.heads, graph.tails, (-1, 0)):
            first, arcs = grouped(np.where(root.alive, tails, np.int32(-1)), graph.size)
            start, goal = (end % graph.size for end in ends)
            scale = float(np.abs(costs).max()) or 1.0
            self._ways.append(Direction(first, arcs, heads[arcs], costs[arcs], loads[arcs], start, goal, scale))
        self._neighbours = np.zeros((graph.size, graph.size // 64 + 1), np.int64)

    def solve(self) -> bool:
        root, size = self._root, self._root.model.graph.size
        completions = np.full((size, self._most_load // self._bucket + 1), -np.inf)
        for way in itertools.cycle(self._ways):
            self._offer(way, self._search(way, np.full_like(self._neighbours, -1), completions, greedy=True))
            routes = self._search(way, self._neighbours, completions, greedy=False)
            bound = max(float(routes.costs.min()) + self._all_prizes, 0.0)
            root.prove(bound)
            mended = self._offer(way, routes)
            if root.reaches(bound) or not mended[0]:
                break
            completions = np.minimum.accumulate(routes.reached, axis=1)
        return root.reaches(bound)

    def _search(self, way: Direction, neighbours: np.ndarray, completions: np.ndarray, greedy: bool) -> Routes:
        run, cutoff = self._root.run, self._root.model.cutoff(self._root.run) - self._all_prizes
        search = partial(ng_search, way, neighbours, self._most_load, self._bucket, completions, cutoff, greedy)
        routes = self._pools.fit(partial(search, stop=run.flag), bytes_per_label(neighbours.shape[1]))
        run.count("searches")
        run.count("relaxations", routes.relaxations)
        return routes

    def _offer(self, way: Direction, routes: Routes) -> list[bool]:
        """Offer the best routes, or rule out their cycles. Returns for each whether it had one."""
        cyclic = []
        for vertex in np.argsort(routes.costs)[: min(MENDED, np.isfinite(routes.costs).sum())].tolist():
            label, steps = routes.ends[vertex], []
            while label:
                label, step = routes.links[label].tolist()
                steps.append(step)
            cyclic.append(self._forbid_cycles(way.heads[steps].tolist()))
            if not cyclic[-1]:
                self._root.offer(way.arcs[steps if way.start else steps[::-1]])
        return cyclic

    def _forbid_cycles(self, vertices: list[int]) -> bool:
        last_seen: dict[int, int] = {}
        for at, vertex in enumerate(vertices):
            if vertex in last_seen:
                self._neighbours.view(np.uint64)[vertices[last_seen[vertex] : at], vertex >> 6] |= np.uint64(
                    1 << vertex % 64
                )
            last_seen[vertex] = at
        return len(last_seen) < len(vertices)
