"""Following a path through an instance's graph, and holding its timetable to the clock."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import numpy as np

from lcspkit.check.verdict import NoPath
from lcspkit.problem.amounts import durations_of
from lcspkit.problem.statement import Statement
from lcspkit.runtime.tolerances import EDGE

Times = Sequence[tuple[float, float]]  # for each vertex of a path, when it arrives and when it leaves


class Route(NamedTuple):
    """A path, loop or walk that has been followed through the instance's graph."""

    vertices: list[int]
    arcs: Sequence[int]
    backwards: list[bool]  # by step: whether it runs against the way in which an undirected arc was given
    times: Times = ()

    def by_step(self, forward: np.ndarray, backward: np.ndarray | None) -> list[float]:
        """Its entries of a table by arc, which may have other entries against an undirected one."""
        arcs = list(self.arcs)
        one_table = backward is None or backward is forward
        return (forward[arcs] if one_table else np.where(self.backwards, backward[arcs], forward[arcs])).tolist()  # type: ignore[index]


def possible_starts(problem: Statement, arcs: Sequence[int]) -> list[int]:
    """The sources at which these arcs may begin. If there is none, one that makes `follow` say why."""
    graph = problem.graph
    if not len(arcs):
        starts = [source for source in problem.sources if source in problem.targets]
    else:
        ends = (graph.tails.item(arcs[0]), graph.heads.item(arcs[0])) if 0 <= arcs[0] < len(graph) else ()
        starts = [end for end in ends[: 1 if graph.directed else 2] if end in problem.sources]
    return starts or [problem.sources[0]]


def follow(problem: Statement, arcs: Sequence[int], start: int) -> Route:
    graph, path, backwards = problem.graph, [start], []
    if start not in problem.sources:
        raise NoPath(f"it does not start at {either(problem, problem.sources)}")
    for arc in arcs:
        if not 0 <= arc < len(graph):
            raise NoPath(f"there is no arc {arc}")
        tail, head = graph.tails.item(arc), graph.heads.item(arc)
        if tail != path[-1] and (graph.directed or head != path[-1]):
            raise NoPath(f"arc {arc} does not leave {graph.vertices[path[-1]]!r}")
        if (problem.walk or problem.loop) and tail == head:
            raise NoPath(f"arc {arc} is a loop")
        backwards.append(tail != path[-1])
        path.append(tail if backwards[-1] else head)
        if graph.shut is not None and graph.shut[int(backwards[-1]), arc]:
            raise NoPath(f"the arc from {graph.vertices[path[-2]]!r} to {graph.vertices[path[-1]]!r} is closed")
    if path[-1] not in problem.targets:
        raise NoPath(f"it ends at {graph.vertices[path[-1]]!r}, not at {either(problem, problem.targets)}")
    if problem.loop and len(set(arcs)) < 2:
        raise NoPath("a loop has two different arcs or more")
    if not problem.walk and len(set(path)) < len(path) - problem.loop:
        counts = Counter(path[problem.loop :])
        raise NoPath(f"it visits {graph.vertices[next(v for v in path if counts[v] > 1)]!r} twice")
    if problem.closed and not set(problem.closed).isdisjoint(arcs):
        raise NoPath("it takes a closed arc")
    return Route(path, arcs, backwards)


def timed(problem: Statement, route: Route, times: Times | None) -> Route:
    """The route with its timetable, which must be one that the clock allows."""
    if problem.clock is None:
        return route
    if times is None or len(times) != len(route.vertices):
        raise NoPath("it needs a time of arrival and of departure for each of its vertices")
    stays, names = durations_of(problem.graph, problem.clock).fixed.of_vertices, problem.graph.vertices
    for at, (vertex, (arrives, leaves)) in enumerate(zip(route.vertices, times, strict=True)):
        due = arrivals(problem, route, at - 1, times[at - 1][1]) if at else [problem.start]
        if not any(is_at(arrives, time) for time in due):
            raise NoPath(f"it arrives at {names[vertex]!r} at {due[0]:.12g}, not at {arrives:.12g}")
        if not by(arrives + stays.item(vertex), leaves) or leaves == math.inf:
            raise NoPath(f"it cannot leave {names[vertex]!r} at {leaves:.12g}, having arrived at {arrives:.12g}")
    return route._replace(times=times)


def arrivals(problem: Statement, route: Route, step: int, left: float) -> list[float]:
    """When a step ends that sets out then. On the edge between two of an arc's durations, there are two answers."""
    assert problem.clock is not None
    (fixed, stepped), arc = durations_of(problem.graph, problem.clock), route.arcs[step]
    if arc not in stepped:
        return [left + (fixed.backward if route.backwards[step] else fixed.forward).item(arc)]
    edges = [-math.inf, *[since for since, _ in stepped[arc][1:]], math.inf]
    return [left + took for i, (_, took) in enumerate(stepped[arc]) if by(edges[i], left) and by(left, edges[i + 1])]


def is_at(time: float, other: float) -> bool:
    return by(time, other) and by(other, time)


def by(time: float, deadline: float) -> bool:
    """Whether one time is no later than another, or on its very edge."""
    return time <= deadline + EDGE or time <= math.nextafter(math.nextafter(deadline, math.inf), math.inf)


def weights_along(problem: Statement, route: Route) -> list[float]:
    return route.by_step(problem.graph.weights, problem.graph.back_weights)


def either(problem: Statement, ends: tuple[int, ...], show: Callable[[Hashable], str] = repr) -> str:
    return " or ".join(show(problem.graph.vertices[end]) for end in ends[:5]) + " or another" * (len(ends) > 5)
