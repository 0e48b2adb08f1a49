"""Whether a path that the user brings is allowed."""

from __future__ import annotations

import itertools
import operator
from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from lcspkit.backends.registry import parse_spec
from lcspkit.check.paths import Route, follow, true_atoms
from lcspkit.check.verdict import NoPath, Verdict
from lcspkit.errors import InputError
from lcspkit.logic.formula import AtomKey
from lcspkit.logic.rule import MAX_NUMBER, Rule
from lcspkit.model.graph_task import GraphTask
from lcspkit.model.task import task_for
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.binding import Meaning
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.problem.problem import Stated, problem_of
from lcspkit.problem.result import Result
from lcspkit.problem.selection import Amounts
from lcspkit.runtime.facade import inner
from lcspkit.runtime.run import Candidate
from lcspkit.solving.solver import proved, solve_spec

ALWAYS, NEVER = ("visits", 0), ("uses_any",)  # as meanings on a chain


def verify(
    problem: Stated,
    path: Result | Sequence[Hashable] | None = None,
    *,
    arcs: Sequence[int] | None = None,
    variables: Mapping[str, bool] | None = None,
) -> Verdict:
    """Whether a path is allowed, what it costs, and which rules it breaks.

    Parallel arcs and free variables that are left open are chosen to break as few hard rules as possible, and then to
    cost least.

    Args:
        problem: An `Instance`, or a `Flight` with one of its results.
        path: A result, or a list of vertices.
        arcs: Positions in the instance's `arcs`, with the path or in its place.
        variables: Values of free variables.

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
        return verify(problem, path.path, arcs=path.arcs, variables=path.variables if variables is None else variables)
    if path is None and arcs is None:
        raise InputError("there is no path to verify")
    try:
        arcs = None if arcs is None else [operator.index(arc) for arc in arcs]
    except TypeError:
        raise InputError("arcs must be a list of whole numbers: positions in the instance's arcs") from None
    return completed(stated, path, arcs, variables)[1]


def completed(
    stated: GraphProblem,
    path: Sequence[Hashable] | None,
    arcs: Sequence[int] | None,
    variables: Mapping[str, bool] | None,
) -> tuple[Candidate | None, Verdict]:
    """The path with what was left open chosen in its favour, unless it is no path; and the verdict on that."""
    task, given = GraphTask(stated), dict(variables or {})
    try:
        start = task.best_reading(arcs or [], given)[0].detail if path is None else None
        route, options = _followed(stated, path, arcs, start)
    except NoPath as fault:
        return None, Verdict(False, None, [], [], str(fault))
    names = {meaning[1] for meaning in stated.meanings.values() if meaning[0] == "var"}
    candidate = Candidate(route.arcs, given, 0, route.vertices[0])
    if any(len(parallel) > 1 for parallel in options) or not names <= given.keys():
        candidate = _best_completion(stated, route, options, given)
    return candidate, task.judge(candidate)


def _followed(
    problem: GraphProblem, path: Sequence[Hashable] | None, arcs: Sequence[int] | None, start: int | None
) -> tuple[Route, list[list[int]]]:
    """One way to take the path, and for each step the arcs that could be meant."""
    graph = problem.graph
    try:
        vertices = [] if path is None else [graph.find(vertex) for vertex in path]
    except (InputError, TypeError) as error:
        raise NoPath(str(error)) from None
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


def _best_completion(
    problem: GraphProblem, route: Route, options: list[list[int]], given: dict[str, bool]
) -> Candidate:
    """Solve a chain with a vertex for each one of the route, on which every rule is soft."""
    graph = problem.graph
    arcs = np.array([arc for parallel in options for arc in parallel], np.intp)
    steps = np.repeat(np.arange(len(options), dtype=np.int32), list(map(len, options)))
    backwards = graph.tails[arcs] != np.array(route.vertices)[steps]

    def on_chain(forward: np.ndarray, backward: np.ndarray | None) -> np.ndarray:
        return forward[arcs] if backward is None else np.where(backwards, backward[arcs], forward[arcs])

    def meaning_on_chain(key: AtomKey, meaning: Meaning) -> Meaning:
        if meaning[0] in ("uses", "uses_any"):
            return "uses_any", *[link for arc in meaning[1:] for link in links.get(arc, ())]
        if meaning[0] == "total" or (meaning[0] == "var" and meaning[1] not in given):
            return meaning
        return ALWAYS if key in true else NEVER

    true, links = true_atoms(problem, route, given), dict[int, list[int]]()
    for link, arc in enumerate(arcs.tolist()):
        links.setdefault(arc, []).append(link)
    weights, places = on_chain(graph.weights, graph.back_weights), range(len(route.vertices))
    soft = sum(rule.penalty or 0 for rule in problem.rules)
    above_all = min(2 * (soft + np.abs(weights).sum().item()), MAX_NUMBER) or 1
    amounts = {key: (on_chain(own.forward, own.backward), own.of_vertices) for key, own in problem.sums.items()}
    chain = GraphProblem(
        problem.name,
        ArcList(places, {place: place for place in places}, steps, steps + 1, weights, {}),
        (places[0],),
        (places[-1],),
        tuple(Rule(rule.formula, None, above_all if rule.penalty is None else rule.penalty) for rule in problem.rules),
        {key: meaning_on_chain(key, meaning) for key, meaning in problem.meanings.items()},
        {key: Amounts(of_arcs, of_arcs, at[route.vertices]) for key, (of_arcs, at) in amounts.items()},
    )
    best = inner(proved(solve_spec(chain, parse_spec("auto"), None))).candidate
    assert best is not None
    return Candidate(arcs[list(best.arcs)].tolist(), best.variables | given, 0, route.vertices[0])
