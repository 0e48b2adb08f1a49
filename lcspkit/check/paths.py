"""Judging a path by the instance as it was written. Nothing here is shared with a backend."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lcspkit.check.verdict import NoPath
from lcspkit.logic.formula import AtomKey
from lcspkit.problem.binding import SumKey
from lcspkit.problem.graph_problem import GraphProblem


class Route(NamedTuple):
    """A path or walk that has been followed through the instance's graph."""

    vertices: list[int]
    arcs: Sequence[int]
    backwards: list[bool]  # by step: whether it runs against the way in which an undirected arc was given


def possible_starts(problem: GraphProblem, arcs: Sequence[int]) -> list[int]:
    """The sources at which these arcs may begin. If there is none, one that makes `follow` say why."""
    graph = problem.graph
    if not len(arcs):
        starts = [source for source in problem.sources if source in problem.targets]
    else:
        ends = (graph.tails.item(arcs[0]), graph.heads.item(arcs[0])) if 0 <= arcs[0] < len(graph) else ()
        starts = [end for end in ends[: 1 if graph.directed else 2] if end in problem.sources]
    return starts or [problem.sources[0]]


def follow(problem: GraphProblem, arcs: Sequence[int], start: int) -> Route:
    graph, path, backwards = problem.graph, [start], []
    if start not in problem.sources:
        raise NoPath(f"it does not start at {either(problem, problem.sources)}")
    for arc in arcs:
        if not 0 <= arc < len(graph):
            raise NoPath(f"there is no arc {arc}")
        tail, head = graph.tails.item(arc), graph.heads.item(arc)
        if tail != path[-1] and (graph.directed or head != path[-1]):
            raise NoPath(f"arc {arc} does not leave {graph.vertices[path[-1]]!r}")
        if problem.walk and tail == head:
            raise NoPath(f"arc {arc} is a loop")
        backwards.append(tail != path[-1])
        path.append(tail if backwards[-1] else head)
        if graph.shut is not None and graph.shut[int(backwards[-1]), arc]:
            raise NoPath(f"the arc from {graph.vertices[path[-2]]!r} to {graph.vertices[path[-1]]!r} is closed")
    if path[-1] not in problem.targets:
        raise NoPath(f"it ends at {graph.vertices[path[-1]]!r}, not at {either(problem, problem.targets)}")
    if not problem.walk and len(set(path)) < len(path):
        counts = Counter(path)
        raise NoPath(f"it visits {graph.vertices[next(v for v in path if counts[v] > 1)]!r} twice")
    if problem.closed and not set(problem.closed).isdisjoint(arcs):
        raise NoPath("it takes a closed arc")
    return Route(path, arcs, backwards)


def weights_along(problem: GraphProblem, route: Route) -> list[float]:
    graph = problem.graph
    return _by_step(route, graph.weights, graph.weights if graph.back_weights is None else graph.back_weights)


def totals_along(problem: GraphProblem, route: Route) -> dict[SumKey, float]:
    return {
        key: math.fsum([*_by_step(route, amounts.forward, amounts.backward), *amounts.of_vertices[route.vertices]])
        for key, amounts in problem.sums.items()
    }


def true_atoms(problem: GraphProblem, route: Route, variables: Mapping[str, bool]) -> set[AtomKey]:
    """A variable without a value is false."""
    path, taken, totals, true = route.vertices, set(route.arcs), totals_along(problem, route), set()
    visits = defaultdict[int, list[int]](list)
    for step, vertex in enumerate(path):
        visits[vertex].append(step)
    for key, meaning in problem.meanings.items():
        kind = meaning[0]
        if kind == "visits":
            value = meaning[1] in visits
        elif kind == "uses" or kind == "uses_any":
            value = not taken.isdisjoint(meaning[1:])
        elif kind == "visits_any":
            value = not visits.keys().isdisjoint(meaning[1:])
        elif kind == "before":
            value = meaning[1] in visits and meaning[2] in visits and visits[meaning[1]][0] < visits[meaning[2]][0]
        elif kind == "along":
            value = any(tuple(path[at : at + len(meaning) - 1]) == meaning[1:] for at in visits.get(meaning[1], ()))
        elif kind == "via":
            rest = iter(path)
            value = all(vertex in rest for vertex in meaning[1:])
        elif kind == "total":
            value = _compares(totals[meaning[1]], *meaning[2:])
        else:
            value = variables.get(meaning[1], False)
        if value:
            true.add(key)
    return true


def _compares(total: float, comparison: str, limit: float) -> bool:
    if math.isclose(total, limit, rel_tol=1e-9):
        return "=" in comparison
    return (total < limit) == ("<" in comparison)


def _by_step(route: Route, forward: np.ndarray, backward: np.ndarray) -> list[float]:
    arcs = list(route.arcs)
    return (forward[arcs] if backward is forward else np.where(route.backwards, backward[arcs], forward[arcs])).tolist()


def either(problem: GraphProblem, ends: tuple[int, ...], show: Callable[[Hashable], str] = repr) -> str:
    return " or ".join(show(problem.graph.vertices[end]) for end in ends[:5]) + " or another" * (len(ends) > 5)
