"""The best path, and the next best ones."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Hashable, Iterable, Iterator
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from lcspkit.backends.registry import Spec, parse_spec
from lcspkit.check.paths import Route, follow, weights_along
from lcspkit.errors import InputError
from lcspkit.graph.dijkstra import dijkstra, starting_at
from lcspkit.graph.lookup import Lookup, lookup_of
from lcspkit.logic.rule import RuleLike
from lcspkit.model.roads import roads_of
from lcspkit.problem.adapters.conversion import Weight
from lcspkit.problem.graph_problem import Ends, GraphProblem
from lcspkit.problem.instance import Instance
from lcspkit.problem.result import Result, amended
from lcspkit.runtime.facade import inner
from lcspkit.solving.solver import Backend, proved, solve, solve_spec


def shortest_path(
    graph: Any,
    source: Ends,
    target: Ends,
    weight: Weight = "weight",
    *,
    rules: RuleLike | Iterable[RuleLike] = (),
    backend: Backend = "auto",
    time_limit: float | None = None,
    walk: bool = False,
) -> list[Hashable]:
    """The vertices of the cheapest allowed path. Raises `NoPathError`, or `LimitError` if there is no proof.

    Args:
        graph, source, target, weight, rules, walk: As for `Instance`.
        backend, time_limit: As for `solve`.

    >>> import networkx as nx, lcspkit as lk
    >>> lk.shortest_path(nx.cycle_graph(5), 0, 2, rules="not visits(1)")
    [0, 4, 3, 2]
    """
    from lcspkit.problem.adapters.networkx_graphs import NoPathError

    result = proved(solve(Instance(graph, source, target, rules, weight, walk=walk), backend, time_limit=time_limit))
    if result.path is None:
        advice = result.hint or "lcspkit.explain says why"
        raise NoPathError(f"no allowed path leads from {source!r} to {target!r}; {advice}")
    return result.path


def best_paths(instance: Instance, backend: Backend = "auto", *, time_limit: float | None = None) -> Iterator[Result]:
    """Every allowed path in order of cost, each found only when it is asked for. Parallel arcs count apart.

    Args:
        instance: It must ask for a simple path, not a walk.
        backend: As for `solve`.
        time_limit: In seconds, for each of the solves behind a step. Reaching it raises `LimitError`.

    >>> import networkx as nx, lcspkit as lk
    >>> [result.path for result in lk.best_paths(lk.Instance(nx.cycle_graph(5), 0, 2))]
    [[0, 1, 2], [0, 4, 3, 2]]
    """
    if not isinstance(instance, Instance):
        raise InputError(f"best_paths takes an Instance, not {type(instance).__name__}")
    if instance.walk:
        raise InputError("the next best walks only add needless circles to the best one; rank simple paths instead")
    return _in_order(inner(instance), parse_spec(backend), time_limit)


class _Part(NamedTuple):
    """The paths between two ends that follow `route` for so many steps, and then take none of the `shunned` arcs."""

    route: Route
    target: int
    steps: int
    shunned: tuple[int, ...]


def _in_order(problem: GraphProblem, spec: Spec, time_limit: float | None) -> Iterator[Result]:
    """Lawler's method: the other paths of a part are split by where they first leave its best one.

    A part waits under a lower bound, and most are never solved.
    """
    parts, tickets = _Parts(problem), itertools.count()
    waiting: list[tuple[float, bool, int, _Part, Result | None]] = []  # of equal costs, the solved come first
    for target, source in itertools.product(problem.targets, problem.sources):
        part = _Part(Route([source], [], []), target, 0, ())
        heapq.heappush(waiting, (parts.bound(part, 0), True, next(tickets), part, None))
    while waiting and waiting[0][0] < math.inf:
        floor, _, _, part, result = heapq.heappop(waiting)
        if result is None:
            result = proved(solve_spec(parts.problem(part, floor), spec, time_limit))
            if result.cost is not None:
                heapq.heappush(waiting, (result.cost, False, next(tickets), part, result))
            continue
        route = follow(problem, list(result.arcs or ()), part.route.vertices[0])
        yield amended(result, problem=problem)
        spent = [0, *itertools.accumulate(weights_along(problem, route))]
        for step in range(part.steps, len(route.arcs)):
            other = _Part(route, part.target, step, (*(part.shunned if step == part.steps else ()), route.arcs[step]))
            heapq.heappush(waiting, (max(floor, parts.bound(other, spent[step])), True, next(tickets), other, None))


class _Parts:
    def __init__(self, problem: GraphProblem) -> None:
        self._problem, roads = problem, roads_of(problem.graph)
        self._graph, behind = roads.by_tail
        self._arcs = roads.steps[behind] % max(len(problem.graph), 1)
        self._exact = roads.weights.dtype.kind == "i" and roads.weights.sum() < 2**52
        self._negative, self._remaining = roads.weights.min(initial=0) < 0, cache(self._distances_to)

    def problem(self, part: _Part, floor: float) -> GraphProblem:
        """Closing every other arc at the vertices of the first steps leaves a path no choice but to take them."""
        (first, arcs), route = self._touching, part.route
        beside = {arc for at in route.vertices[: part.steps] for arc in arcs[first[at] : first[at + 1]].tolist()}
        closed = (*beside.difference(route.arcs[: part.steps]), *part.shunned)
        return self._problem.with_ends((route.vertices[0],), (part.target,)).closing(closed, floor)

    def bound(self, part: _Part, spent: float) -> float:
        """By the best next arc, whatever the rules. `spent` is the weight of the first steps."""
        passed = part.route.vertices[: part.steps + 1]
        if self._negative or passed[-1] == part.target:
            return -math.inf
        graph, remaining, least = self._graph, self._remaining(part.target), math.inf
        for arc in range(graph.first_out[passed[-1]], graph.first_out[passed[-1] + 1]):
            cost = graph.costs.item(arc) + remaining.item(head := graph.heads.item(arc))
            if cost < least and self._arcs.item(arc) not in part.shunned and head not in passed:
                least = cost
        return (spent + least) * (1 if self._exact else 1 - 1e-12)

    @cached_property
    def _touching(self) -> Lookup:
        graph = self._problem.graph
        arcs = np.tile(np.arange(len(graph), dtype=np.int32), 2)
        return lookup_of(np.concatenate([graph.tails, graph.heads]), len(graph.vertices), arcs)

    def _distances_to(self, target: int) -> np.ndarray:
        every = np.ones(len(self._arcs), np.bool_)
        return dijkstra(self._graph, every, starting_at(target, self._graph)).distances
