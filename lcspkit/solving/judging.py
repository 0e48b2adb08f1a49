"""Whether a path that the user brings is allowed."""

from __future__ import annotations

import itertools
import operator
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import partial

from lcspkit.backends.timetables import earliest
from lcspkit.check.paths import Route, Times, arrivals, follow, is_at, possible_starts, timed, weights_along
from lcspkit.check.verdict import NoPath, Verdict
from lcspkit.errors import InputError
from lcspkit.logic.quantities import checked_limit
from lcspkit.model.chains import chain_of, with_all_rules_soft
from lcspkit.model.graph_task import GraphTask
from lcspkit.model.task import task_for
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.problem.problem import Stated, problem_of
from lcspkit.problem.result import Result
from lcspkit.runtime.facade import inner
from lcspkit.runtime.run import Candidate
from lcspkit.solving.solver import unchecked_best


def verify(
    problem: Stated,
    path: Result | Sequence[Hashable] | None = None,
    *,
    arcs: Sequence[int] | None = None,
    variables: Mapping[str, bool] | None = None,
    times: Times | None = None,
) -> Verdict:
    """Whether a path is allowed, what it costs, and which rules it breaks.

    Parallel arcs, free variables and a timetable that are left open are chosen to break as few hard rules as possible,
    and then to cost least.

    Args:
        problem: An `Instance`, or a `Flight` with one of its results.
        path: A result, or a list of vertices.
        arcs: Positions in the instance's `arcs`, with the path or in its place.
        variables: Values of free variables.
        times: With a clock, `(arrives, leaves)` for each vertex of the path.

    >>> import networkx as nx, lcspkit as lk
    >>> lk.verify(lk.Instance(nx.cycle_graph(5), 0, 2, "closed: not visits(1)"), [0, 1, 2]).violated
    ['closed']
    """
    stated, found = problem_of(problem), inner(path).candidate if isinstance(path, Result) else None
    if not isinstance(stated, GraphProblem):
        if found is None:
            raise InputError("this problem is verified by a result with a path; to check a route, pass it to Flight")
        return task_for(stated).verdict(found)
    if isinstance(path, Result):
        variables = path.variables if variables is None else variables
        times = path.times if times is None and stated.clock is not None else times
        return verify(problem, path.path, arcs=path.arcs, variables=variables, times=times)
    if path is None and arcs is None:
        raise InputError("there is no path to verify")
    try:
        arcs = None if arcs is None else [operator.index(arc) for arc in arcs]
    except TypeError:
        raise InputError("arcs must be a list of whole numbers: positions in the instance's arcs") from None
    return completed(stated, list(path) if isinstance(path, Iterator) else path, arcs, variables, times)[1]


def completed(
    stated: GraphProblem,
    path: Sequence[Hashable] | None,
    arcs: Sequence[int] | None,
    variables: Mapping[str, bool] | None,
    times: Times | None = None,
) -> tuple[Candidate | None, Verdict]:
    """The path with what was left open chosen in its favour, unless it is no path; and the verdict on that."""
    task, given, times = GraphTask(stated), dict(variables or {}), _checked_times(stated, times)
    try:
        if arcs is None and (pairs := _there_and_back(stated, path)):
            return min((completed(stated, path, pair, given, times) for pair in pairs), key=lambda own: _harm(own[1]))
        starts = possible_starts(stated, arcs or []) if path is None else []
        start = task.best_reading(arcs or [], given, times)[0].detail if starts else None
        route, options = _followed(stated, path, arcs, start)
        if times is not None:
            route = timed(stated, route._replace(arcs=_in_time(stated, route, options, times)), times)
            route = follow(stated, route.arcs, route.vertices[0])._replace(times=times)
            options = [[arc] for arc in route.arcs]
    except NoPath as fault:
        return None, Verdict(False, None, [], [], str(fault))
    candidate = Candidate(route.arcs, given, 0, route.vertices[0], times)
    names = {meaning[1] for meaning in stated.meanings.values() if meaning[0] == "var"}
    is_untimed = stated.clock is not None and times is None
    if is_untimed or any(len(parallel) > 1 for parallel in options) or not names <= given.keys():
        best = _best_of(chain_of(stated, route, given, options), options)
        candidate = best._replace(variables=best.variables | given, times=times or best.times)
    if is_untimed and (verdict := task.judge(candidate)) and verdict.cost is not None:
        candidate = earliest(task, candidate, verdict.cost, given)
    return candidate, task.judge(candidate)


def _there_and_back(problem: GraphProblem, path: Sequence[Hashable] | None) -> list[tuple[int, ...]]:
    """The ways to take an undirected loop of two steps. Unlike all others, they cannot be chosen step by step."""
    if not problem.loop or problem.graph.directed or path is None or len(path) != 3:
        return []
    return list(itertools.permutations(problem.graph.between(*_numbers(problem, path)[:2]), 2))


def _harm(verdict: Verdict) -> tuple[bool, int, float]:
    return verdict.fault is not None, len(verdict.violated), verdict.cost or 0


def _numbers(problem: GraphProblem, path: Sequence[Hashable]) -> list[int]:
    try:
        return [problem.graph.find(vertex) for vertex in path]
    except (InputError, TypeError) as error:
        raise NoPath(str(error)) from None


def _checked_times(problem: GraphProblem, times: Times | None) -> Times | None:
    if times is None:
        return None
    if problem.clock is None:
        raise InputError("times need an instance with a clock")
    try:
        return [(checked_limit(arrives, "a time"), checked_limit(leaves, "a time")) for arrives, leaves in times]
    except (TypeError, ValueError):
        raise InputError("times must have a pair of numbers for each vertex: when it arrives and leaves") from None


def _in_time(problem: GraphProblem, route: Route, options: list[list[int]], times: Times) -> list[int]:
    """For each step, the lightest of the parallel arcs that takes as long as the timetable says."""
    if len(times) != len(route.vertices):
        return list(route.arcs)

    def fitness(step: int, arc: int) -> tuple[bool, float]:
        backwards = problem.graph.tails.item(arc) != route.vertices[step]
        leg, left = Route(route.vertices[step : step + 2], [arc], [backwards]), times[step][1]
        fits = any(is_at(times[step + 1][0], due) for due in arrivals(problem, leg, 0, left))
        return not fits, weights_along(problem, leg)[0]

    return [min(arcs, key=partial(fitness, step)) for step, arcs in enumerate(options)]


def _followed(
    problem: GraphProblem, path: Sequence[Hashable] | None, arcs: Sequence[int] | None, start: int | None
) -> tuple[Route, list[list[int]]]:
    """One way to take the path, and for each step the arcs that could be meant."""
    graph, vertices = problem.graph, [] if path is None else _numbers(problem, path)
    start = start if start is not None else vertices[0] if vertices else -1
    if arcs is not None:
        route = follow(problem, arcs, start)
        if path is not None and route.vertices != vertices:
            raise NoPath("its arcs do not match its vertices")
        return route, [[arc] for arc in arcs]
    options = graph.between_each(vertices[:-1], vertices[1:]) if start in problem.sources else []
    for parallel, (tail, head) in zip(options, itertools.pairwise(vertices), strict=False):
        if not parallel:
            raise NoPath(f"there is no arc from {graph.vertices[tail]!r} to {graph.vertices[head]!r}")
        if graph.shut is not None:
            parallel[:] = [arc for arc in parallel if not graph.shut[int(graph.tails[arc] != tail), arc]] or parallel
    return follow(problem, [parallel[0] for parallel in options], start), options


def _best_of(chain: GraphProblem, options: list[list[int]]) -> Candidate:
    graph, arcs = chain.graph, [arc for parallel in options for arc in parallel]
    weights = [
        *graph.weights[arcs].tolist(),
        *([] if graph.back_weights is None else graph.back_weights[arcs].tolist()),
    ]
    best = unchecked_best(chain) or unchecked_best(with_all_rules_soft(chain, weights))
    assert best is not None
    return best
