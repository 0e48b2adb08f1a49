"""The best path, and the next best ones."""

from __future__ import annotations

import heapq
import itertools
import math
import numbers
from collections.abc import Hashable, Iterable, Iterator
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from lcspkit.backends.registry import Spec, parse_spec
from lcspkit.backends.timetables import earliest
from lcspkit.check.paths import Route, follow, weights_along
from lcspkit.errors import InputError
from lcspkit.graph.dijkstra import dijkstra, starting_at
from lcspkit.graph.lookup import Lookup, lookup_of
from lcspkit.logic.quantities import checked_limit
from lcspkit.logic.rule import RuleLike
from lcspkit.model.costs import Costs
from lcspkit.model.graph_task import GraphTask
from lcspkit.problem.adapters.conversion import Weight
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.graph_problem import Ends, GraphProblem
from lcspkit.problem.instance import Instance
from lcspkit.problem.result import Provenance, Result, amended
from lcspkit.runtime.facade import inner
from lcspkit.runtime.run import Standing
from lcspkit.runtime.tolerances import ROUNDING, SHAVED
from lcspkit.solving.solve import solve
from lcspkit.solving.solver import Backend, Limits, checked_time_limit, proved, raced, solve_spec, verified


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
    """Every allowed path in order of cost, each found only when it is asked for.

    Parallel arcs count apart, and so do the two ways round a loop.

    Args:
        instance: It must ask for a simple path or a loop, not a walk.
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


def paths_below(
    instance: Instance, cost: float, most: int = 1, *, backend: Backend = "auto", time_limit: float | None = None
) -> list[Result]:
    """Some allowed paths below a cost, as soon as there are any. An empty list proves that there is none.

    This is the pricing step of column generation. The cheapest of the list comes first, and need not be the optimum.

    Args:
        instance: For new dual values, see `Instance.with_weights`.
        cost: What the paths must stay below.
        most: How many to return at most.
        backend: As for `solve`.
        time_limit: In seconds. Reaching it without a path raises `LimitError`.

    >>> import networkx as nx, lcspkit as lk
    >>> ring = lk.Instance(nx.cycle_graph(5), 0, 2, "not visits(1)")
    >>> [result.cost for result in lk.paths_below(ring, 4)], lk.paths_below(ring, 3)
    ([3], [])
    """
    if not isinstance(instance, Instance):
        raise InputError(f"paths_below takes an Instance, not {type(instance).__name__}")
    if isinstance(most, bool) or not isinstance(most, numbers.Integral) or most < 1:
        raise InputError(f"most must be a whole number from 1, not {most!r}")
    problem, spec, left = inner(instance), parse_spec(backend), checked_time_limit(time_limit)
    ceiling = cost = math.inf if cost == math.inf else checked_limit(cost, "the cost")
    while True:
        standing = Standing(ceiling=ceiling, wanted=most)
        best = raced(problem, spec, Limits(left, math.inf), None, standing)
        if best.cost is None or inner(best).interrupted:
            proved(best)
            return []
        if best.cost < cost:
            return [best, *_others(best, standing, cost)]
        # Rounding has let in a path that only equals the cost.
        left = max(left - best.seconds, 0)
        ceiling = math.nextafter(ceiling - ROUNDING * (abs(cost) + problem.cancelled()) - (cost - ceiling), -math.inf)


def _others(best: Result, standing: Standing, cost: float) -> list[Result]:
    task, results = GraphTask(inner(best).problem), []
    others = [own for own in standing.found.values() if list(own.arcs) != best.arcs]
    for candidate in sorted(others, key=lambda own: own.cost)[: standing.wanted - 1]:
        candidate = earliest(task, candidate, verified(task, candidate, standing.finder).cost or 0)
        verdict = task.judge(candidate)
        if verdict.cost is not None and verdict.cost < cost:
            own = {"status": "feasible", "cost": verdict.cost, "broken": verdict.broken, "paid": verdict.paid}
            shared = {
                key: getattr(best, key) for key in ("instance", "backend", "solved_by", "bound", "seconds", "stats")
            }
            results.append(task.result(candidate, **own, **shared, _inner=Provenance(task.problem, candidate)))
    return sorted(results, key=lambda result: result.cost or 0)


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


def _one_way(graph: ArcList, exits: Iterable[tuple[int, Iterable[int]]]) -> ArcList:
    """The graph in which each of these vertices cannot be left by these arcs."""
    ways = graph.given_weights(), graph.given_weights(against=True)
    for vertex, arcs in exits:
        for arc in arcs:
            ways[graph.tails.item(arc) != vertex][arc] = math.inf
    return graph.reweighted(ways[0], None if graph.directed else ways[1])


class _Parts:
    def __init__(self, problem: GraphProblem) -> None:
        self._problem, costs = problem, Costs.of(GraphProblem(problem.name, problem.graph, (), ()))
        self._graph, behind = costs.by_tail
        self._arcs = costs.structure.states.steps[behind] % max(len(problem.graph), 1)
        self._exact = costs.weights.dtype.kind == "i" and costs.weights.sum() < 2**52
        self._negative, self._remaining = costs.negative, cache(self._distances_to)

    def problem(self, part: _Part, floor: float) -> GraphProblem:
        """Closing every other arc at the vertices of the first steps leaves a path no choice but to take them."""
        (first, arcs), route = self._touching, part.route
        query = self._problem.with_ends((route.vertices[0],), (part.target,))
        beside = [{*arcs[first[at] : first[at + 1]].tolist()} for at in route.vertices[: part.steps]]
        if query.loop:  # it must be able to come back, so an arc is closed only for leaving
            others = [own - {taken} for own, taken in zip(beside, route.arcs, strict=False)]
            graph = _one_way(query.graph, zip(route.vertices, [*others, part.shunned], strict=False))
            return query.with_graph(graph).closing((), floor)
        return query.closing((*set().union(*beside).difference(route.arcs[: part.steps]), *part.shunned), floor)

    def bound(self, part: _Part, spent: float) -> float:
        """By the best next arc, whatever the rules. `spent` is the weight of the first steps."""
        passed = part.route.vertices[: part.steps + 1]
        if self._negative or passed[-1] == part.target:
            return -math.inf
        passed = passed[self._problem.loop :]  # a loop may enter its source
        graph, remaining, least = self._graph, self._remaining(part.target), math.inf
        for arc in range(graph.first_out[passed[-1]], graph.first_out[passed[-1] + 1]):
            cost = graph.costs.item(arc) + remaining.item(head := graph.heads.item(arc))
            if cost < least and self._arcs.item(arc) not in part.shunned and head not in passed:
                least = cost
        return (spent + least) * (1 if self._exact else SHAVED)

    @cached_property
    def _touching(self) -> Lookup:
        graph = self._problem.graph
        arcs = np.tile(np.arange(len(graph), dtype=np.int32), 2)
        return lookup_of(np.concatenate([graph.tails, graph.heads]), len(graph.vertices), arcs)

    def _distances_to(self, target: int) -> np.ndarray:
        every = np.ones(len(self._arcs), np.bool_)
        return dijkstra(self._graph, every, starting_at(target, self._graph)).distances
