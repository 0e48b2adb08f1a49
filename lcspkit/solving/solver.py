"""Solving one problem with one backend, and verifying the answer."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable
from typing import Any, cast

from lcspkit.backends.registry import Spec, parse_spec
from lcspkit.core.graph_problem import GraphProblem
from lcspkit.core.problem import Answered, Outcome, Problem, problem_of
from lcspkit.core.result import PROVED, Provenance, Result, amended
from lcspkit.core.run import Run
from lcspkit.errors import InputError, LimitError, VerificationError
from lcspkit.solving import auto
from lcspkit.solving.precision import exceeds, refined
from lcspkit.solving.race import Race
from lcspkit.support.clock import Stopwatch
from lcspkit.support.facade import Facade, inner

Backend = str | Callable[..., Any]


def solve(
    problem: Facade[Answered[Outcome]], backend: Backend = "auto", *, time_limit: float | None = None, **options: Any
) -> Outcome:
    """The cheapest allowed path, verified against the rules as written.

    `backend` is a SPEC such as "bnb:branching=moms"; its options can be keywords too. At the time limit or on
    Ctrl-C, the result has the best path and bound so far.
    """
    return cast(Outcome, solve_spec(problem_of(problem), parse_spec(backend, **options), time_limit))


def solve_spec(
    problem: Problem, spec: Spec, time_limit: float | None, watch: Callable[[Race], None] | None = None
) -> Result:
    """`watch` is called many times a second while the run lasts."""
    limit = checked_time_limit(time_limit)
    result = _race(problem, spec, limit, watch)
    if isinstance(problem, GraphProblem) and problem.cancelled() and not spec.function:
        return refined(problem, result, lambda part, spent: _race(part, spec, limit - spent, watch))
    return result


def _race(problem: Problem, spec: Spec, limit: float, watch: Callable[[Race], None] | None) -> Result:
    def steer(race: Race) -> None:
        if spec.name == "auto" and not spec.function:
            auto.steer(race)
        elif not race.runs:
            race.enter(spec)
        if watch:
            watch(race)

    race = Race(problem.task(), problem.setup_seconds, lambda race, run: _result(race, spec, run, run.stopwatch))
    result = race.supervise(limit, steer) or _result(race, spec, None, Stopwatch(race.seconds))
    return amended(result, interrupted=True) if race.interrupted else result


def checked_time_limit(seconds: float | None) -> float:
    if seconds is not None and (isinstance(seconds, bool) or not isinstance(seconds, numbers.Real) or not seconds >= 0):
        raise InputError(f"the time limit must be a number of seconds that is not negative, not {seconds!r}")
    return math.inf if seconds is None else float(min(seconds, 1e18))


def _result(race: Race, spec: Spec, prover: Run | None, stopwatch: Stopwatch) -> Result:
    task, standing = race.task, race.standing
    best, bound, cost, broken = standing.best, standing.bound if math.isfinite(standing.bound) else None, None, None
    run = prover or max(race.runs.values(), key=lambda run: run.bound)
    if best:
        verdict, scale = task.judge(best), task.problem.cancelled()
        cost, broken, blamed = verdict.cost, verdict.broken, f"{task.problem.name}: {run.name}"
        if not verdict or cost is None:
            why = verdict.fault or f"it breaks {verdict.violated[0]}"
            raise VerificationError(f"{blamed} returned a path that is not allowed: {why}")
        # A path that was found on the way may have been charged for a rule that it keeps.
        if exceeds(cost, best.cost, scale) or (prover and exceeds(best.cost, cost, scale)):
            raise VerificationError(f"{blamed} put its path at {best.cost}, but it costs {cost}")
        if bound is not None and exceeds(bound, cost, scale):
            raise VerificationError(f"{blamed} claimed the bound {bound}, but has a path that costs {cost}")
        bound = cost if prover else None if bound is None else min(bound, cost)
    elif prover:
        bound = None
    status = ("optimal" if best else "infeasible") if prover else "feasible" if best else "unknown"
    return task.result(
        best,
        instance=task.problem.name,
        backend=spec.text,
        solved_by=run.name,
        status=status,
        cost=cost,
        bound=bound,
        broken=broken,
        seconds=stopwatch.seconds + stopwatch.excused,
        stats=dict(run.stats),
        history=[*standing.history, (stopwatch.seconds, bound, cost)],
        trace=run.trace,
        _inner=Provenance(task.problem, best),
    )


def proved(result: Result) -> Result:
    """For callers that have no use for an open answer."""
    if inner(result).interrupted:
        raise KeyboardInterrupt
    if result.status not in PROVED:
        raise LimitError(f"{result.instance}: no proof within the limits; lcspkit.solve returns the best path so far")
    return result
