"""How closely costs can be compared, and what keeps "optimal" true beside very large negative weights."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable

import numpy as np

from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.problem.result import Result, amended
from lcspkit.runtime.facade import inner
from lcspkit.runtime.tolerances import EQUAL

HARMLESS = 30  # a negative weight up to this many times a path's own terms takes little from the path's precision


def exceeds(value: float, other: float, scale: float = 0.0) -> bool:
    """Whether one cost is above another by more than "optimal" allows. `scale` is what has cancelled in them."""
    if isinstance(value, int) and isinstance(other, int) and max(abs(value), abs(other), scale) < 2**50:
        return value > other
    return value - other > EQUAL * max(abs(value), abs(other), scale)


def cancelled(*results: Result) -> float:
    """The size of the negative weights on these paths."""
    return sum(
        path.problem.cancelled(path.candidate) for path in map(inner, results) if path.problem and path.candidate
    )


def most_cancelled(result: Result) -> float:
    """The same for a backend's own figures, which start from the shortest path whether the rules allow it or not."""
    problem = inner(result).problem
    return problem.cancelled() if problem else 0.0


def refined(problem: GraphProblem, first: Result, solve: Callable[[GraphProblem, float], Result]) -> Result:
    """Costs are reduced by the shortest path, so a huge negative arc blurs them all, even if the rules forbid it.

    So solve again without such arcs, one order of size after the other. `solve` also gets the seconds spent so far.
    """
    weights, best, latest, seconds = problem.least_weights, first, first, first.seconds
    largest = problem.cancelled()
    exact = weights.dtype.kind == "i" and all(float(rule.penalty or 0).is_integer() for rule in problem.rules)
    while latest.status == "optimal" and not (exact and largest < 2**40):
        assert best.cost is not None
        if largest <= HARMLESS * (abs(best.cost) + cancelled(best)):
            break
        heavy = weights < -largest / HARMLESS
        latest = solve(problem.closing((*problem.closed, *heavy.nonzero()[0].tolist())), seconds)
        largest, seconds = -float(np.min(weights[~heavy], initial=0)), seconds + latest.seconds
        if latest.cost is not None and latest.cost < best.cost:
            best = latest
    if latest.status in ("feasible", "unknown") and latest is not first:
        best = dataclasses.replace(best, status="feasible", bound=None)
    history = best.history if latest is first else [*best.history, (seconds, best.bound, best.cost)]
    best = dataclasses.replace(best, seconds=seconds, history=history)
    return amended(best, problem=problem, interrupted=inner(latest).interrupted)
