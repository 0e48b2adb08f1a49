"""Functions about single paths: the best, the next best, and whether a given one is allowed."""

from __future__ import annotations

import heapq
import itertools
import operator
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from lcspkit.backends.registry import Spec, parse_spec
from lcspkit.core.conversion import Weight
from lcspkit.core.graph_problem import GraphProblem
from lcspkit.core.instance import Instance
from lcspkit.core.problem import Stated, problem_of
from lcspkit.core.result import PROVED, Result, Verdict, amended
from lcspkit.core.run import Candidate
from lcspkit.core.verification import NoPath, vertices_along
from lcspkit.errors import InputError, LimitError
from lcspkit.logic.formula import Atom, Formula
from lcspkit.logic.rule import MAX_NUMBER, Rule, RuleLike
from lcspkit.solving.solver import Backend, solve, solve_spec
from lcspkit.support.facade import inner


def shortest_path(
    graph: Any,
    source: Hashable,
    target: Hashable,
    weight: Weight = "weight",
    *,
    rules: RuleLike | Iterable[RuleLike] = (),
    backend: Backend = "auto",
    time_limit: float | None = None,
) -> list[Hashable]:
    """The vertices of the cheapest allowed path. Raises `NoPathError`, or `LimitError` if there is no proof."""
    from lcspkit.core.networkx_graphs import NoPathError

    path = _proved(solve(Instance(graph, source, target, rules, weight), backend, time_limit=time_limit)).path
    if path is None:
        raise NoPathError(f"no allowed path leads from {source!r} to {target!r}; lcspkit.explain says why")
    return path


def best_paths(instance: Instance, backend: Backend = "auto", *, time_limit: float | None = None) -> Iterator[Result]:
    """Every allowed path in order of cost, each found only when it is asked for. Parallel arcs count apart.

    `time_limit` is for each of the solves behind a step; reaching it raises `LimitError`.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"best_paths takes an Instance, not {type(instance).__name__}")
    return _in_order(inner(instance), parse_spec(backend), time_limit)


def _in_order(instance: GraphProblem, spec: Spec, time_limit: float | None) -> Iterator[Result]:
    """Lawler's method: the other paths of a part are split by where they first leave its best one."""
    graph, tickets = instance.graph, itertools.count()
    solved: list[tuple[float, int, Result, tuple[int, ...], int]] = []
    parts: Iterable[tuple[tuple[int, ...], int]] = [((), 0)]  # closed arcs, and how many first arcs they fix

    def parts_beside(arcs: list[int], closed: set[int], fixed: int) -> Iterator[tuple[tuple[int, ...], int]]:
        for step, vertex in enumerate(vertices_along(instance, arcs)[:-1]):
            if step >= fixed:
                yield (*closed, arcs[step]), step
                closed.update(
                    set(np.flatnonzero((graph.tails == vertex) | (graph.heads == vertex)).tolist()) - set(arcs)
                )

    while True:
        for closed, fixed in parts:
            result = _proved(solve_spec(instance.closing(closed), spec, time_limit))
            if result.cost is not None:
                heapq.heappush(solved, (result.cost, next(tickets), result, closed, fixed))
        if not solved:
            return
        _, _, result, closed, fixed = heapq.heappop(solved)
        parts = parts_beside(list(result.arcs or ()), set(closed), fixed)
        yield amended(result, problem=instance)


def verify(
    problem: Stated,
    path: Result | Sequence[Hashable] | None = None,
    *,
    arcs: Sequence[int] | None = None,
    variables: Mapping[str, bool] | None = None,
) -> Verdict:
    """Whether a path is allowed, what it costs, and which rules it breaks.

    The path is a result, a list of vertices, or `arcs`. Parallel arcs and free variables that this leaves open are
    chosen to break as few hard rules as possible, and then to cost least.
    """
    stated, found = problem_of(problem), inner(path).candidate if isinstance(path, Result) else None
    if not isinstance(stated, GraphProblem):
        if found is None:
            raise InputError("this problem is verified by a result with a path; to check a route, pass it to Flight")
        return stated.task().judge(found)
    if isinstance(path, Result):
        return verify(problem, path.path, arcs=path.arcs, variables=path.variables if variables is None else variables)
    if path is None and arcs is None:
        raise InputError("there is no path to verify")
    try:
        arcs = None if arcs is None else [operator.index(arc) for arc in arcs]
    except TypeError:
        raise InputError("arcs must be a list of whole numbers: positions in the instance's arcs") from None
    try:
        options = _arcs_by_step(stated, path, arcs)
    except NoPath as fault:
        return Verdict(False, None, [], [], str(fault))
    given = dict(variables or {})
    names = {meaning[1] for meaning in stated.meanings.values() if meaning[0] == "var"}
    candidate = Candidate([parallel[0] for parallel in options], given, 0)
    if any(len(parallel) > 1 for parallel in options) or not names <= given.keys():
        candidate = _best_completion(stated, options, {name: given[name] for name in names & given.keys()})
    return stated.task().judge(candidate)


def _arcs_by_step(
    instance: GraphProblem, path: Sequence[Hashable] | None, arcs: Sequence[int] | None
) -> list[list[int]]:
    graph = instance.graph
    try:
        vertices = None if path is None else [graph.find(vertex) for vertex in path]
    except (InputError, TypeError) as error:
        raise NoPath(str(error)) from None
    if arcs is not None:
        if vertices not in (None, vertices_along(instance, arcs)):
            raise NoPath("its arcs do not match its vertices")
        return [[arc] for arc in arcs]
    if not vertices or vertices[0] != instance.source:
        raise NoPath(f"it does not start at {graph.vertices[instance.source]!r}")
    options = graph.between_each(vertices[:-1], vertices[1:])
    for parallel, (tail, head) in zip(options, itertools.pairwise(vertices), strict=True):
        if not parallel:
            raise NoPath(f"there is no arc from {graph.vertices[tail]!r} to {graph.vertices[head]!r}")
    vertices_along(instance, [parallel[0] for parallel in options])
    return options


def _best_completion(instance: GraphProblem, options: list[list[int]], given: dict[str, bool]) -> Candidate:
    open_arcs = [arc for parallel in options for arc in parallel]
    soft = sum(rule.penalty or 0 for rule in instance.rules)
    above_all = min(2 * (soft + np.abs(instance.graph.weights[open_arcs]).sum().item()), MAX_NUMBER) or 1
    rules = [Rule(rule.formula, None, above_all if rule.penalty is None else rule.penalty) for rule in instance.rules]
    fixed: list[Formula] = [Atom("var", (name,)) if value else ~Atom("var", (name,)) for name, value in given.items()]
    others = tuple(set(range(len(instance.graph))).difference(open_arcs))
    part = instance.with_rules((*rules, *map(Rule, fixed))).closing(others)
    candidate = inner(_proved(solve_spec(part, parse_spec("auto"), None))).candidate
    assert candidate is not None
    return candidate


def _proved(result: Result) -> Result:
    if inner(result).interrupted:
        raise KeyboardInterrupt
    if result.status not in PROVED:
        raise LimitError(f"{result.instance}: no proof within the limits; lcspkit.solve returns the best path so far")
    return result
