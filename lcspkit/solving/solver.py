"""Solving one problem with one backend, and verifying the answer."""

from __future__ import annotations

import inspect
import math
import numbers
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, cast

import lcspkit.model.graph_task  # noqa: F401  (which makes instances solvable)
from lcspkit.backends.registry import OPTIONS, Spec, parse_spec
from lcspkit.errors import InputError, LimitError, VerificationError
from lcspkit.logic.polarity import polarities
from lcspkit.model.roads import roads_of
from lcspkit.model.task import task_for
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.problem.problem import Answered, Outcome, Problem, problem_of
from lcspkit.problem.result import PROVED, Provenance, Result, amended
from lcspkit.runtime.clock import Stopwatch
from lcspkit.runtime.facade import Facade, inner
from lcspkit.runtime.files import FilePath
from lcspkit.runtime.run import Run
from lcspkit.solving.auto import Auto
from lcspkit.solving.precision import exceeds, refined
from lcspkit.solving.proofs.certifying import certified
from lcspkit.solving.race import Race

Backend = str | Callable[..., Any]
Watch = Callable[[Race], None]

LOOK_FOR_A_WALK = 1.0  # seconds, or as long as it took to find that there is no simple path
WALK_HINT = "no simple path obeys the rules, but a walk does: allow it to repeat vertices with --walk or walk=True"


class Limits(NamedTuple):
    """When a run stops without a proof."""

    seconds: float = math.inf
    gap: float = 0.0

    @classmethod
    def of(cls, time_limit: float | None, gap: float | None = None) -> Limits:
        if gap is not None and (isinstance(gap, bool) or not isinstance(gap, numbers.Real) or not 0 <= gap < math.inf):
            raise InputError(f"the gap must be a fraction that is not negative, such as 0.01 for 1%, not {gap!r}")
        return cls(checked_time_limit(time_limit), float(gap or 0))


def solve(
    problem: Facade[Answered[Outcome]],
    backend: Backend = "auto",
    *,
    time_limit: float | None = None,
    gap: float | None = None,
    certificate: FilePath | None = None,
    **options: Any,
) -> Outcome:
    """The cheapest allowed path, verified against the rules as written.

    At the time limit, at the gap or on Ctrl-C, the result has the best path and bound so far.

    Args:
        problem: An `Instance` or a `Flight`.
        backend: A SPEC such as "bnb:branching=moms", or a function of your own.
        time_limit: In seconds.
        gap: Stop once no path can be cheaper by more than this share of the cost, such as 0.01.
        certificate: A .vipr file for a proof in exact fractions. The answer counts as proved once that is written.
        options: Of the backend, as in its SPEC.

    >>> import networkx as nx, lcspkit as lk
    >>> result = lk.solve(lk.Instance(nx.cycle_graph(5), 0, 2, "not visits(1)"), time_limit=10)
    >>> result.status, result.cost, result.path
    ('optimal', 3, [0, 4, 3, 2])
    """
    if callable(backend) and gap is not None:  # a function of the user's own gets all keywords that it ever got
        options, gap = options | {"gap": gap}, None
    if callable(backend) and certificate is not None and "certificate" in inspect.signature(backend).parameters:
        options, certificate = options | {"certificate": certificate}, None
    spec = parse_spec(backend, **options)
    return cast(Outcome, answer(problem_of(problem), spec, time_limit, gap, certificate=certificate))


def answer(
    problem: Problem,
    spec: Spec,
    time_limit: float | None,
    gap: float | None = None,
    watch: Watch | None = None,
    certificate: FilePath | None = None,
) -> Result:
    """As `solve_spec`, for a person: where there is no simple path, the result tells if a walk would do."""
    search, limits = partial(solve_spec, problem, spec, time_limit, watch, gap), Limits.of(time_limit, gap)
    result = search() if certificate is None else certified(problem, search, certificate, *limits)
    if result.status == "infeasible" and not inner(result).interrupted:
        left = min(checked_time_limit(time_limit) - result.seconds, max(result.seconds, LOOK_FOR_A_WALK))
        return replace(result, hint=walk_hint(problem, left))
    return result


def walk_hint(problem: Problem, seconds: float = LOOK_FOR_A_WALK) -> str | None:
    if not isinstance(problem, GraphProblem) or problem.walk or seconds <= 0 or not _may_gain_from_repeats(problem):
        return None
    try:
        found = _race(problem.as_walk(), parse_spec("auto"), Limits(seconds, math.inf), None)
    except InputError:  # it cannot be stated as a walk
        return None
    return None if found.path is None else WALK_HINT


def _may_gain_from_repeats(problem: GraphProblem) -> bool:
    """Cutting a cycle out of a walk only makes atoms false, and joins two stretches. Could a rule mind that?"""
    if roads_of(problem.graph).ranks is not None:
        return False
    wishes = {(key[0], wanted) for rule in problem.rules for key, wanted in polarities(rule.formula)}
    return any(op in ("along", "before") or (wanted and op not in ("var", "total")) for op, wanted in wishes)


def solve_spec(
    problem: Problem, spec: Spec, time_limit: float | None, watch: Watch | None = None, gap: float | None = None
) -> Result:
    """`watch` is called many times a second while the run lasts."""
    limits = Limits.of(time_limit, gap)
    result = _race(problem, spec, limits, watch)
    if isinstance(problem, GraphProblem) and problem.cancelled() and not spec.function:
        return refined(problem, result, lambda part, spent: _race(part, spec, Limits(limits.seconds - spent), watch))
    return result


def _race(problem: Problem, spec: Spec, limits: Limits, watch: Watch | None) -> Result:
    auto = Auto() if spec.name == "auto" and not spec.function else None

    def steer(race: Race) -> None:
        if auto:
            auto(race)
        elif not race.runs:
            race.enter(spec)
        if watch:
            watch(race)

    race = Race(task_for(problem), problem.setup_seconds, lambda race, run: _result(race, spec, run, run.stopwatch))
    result = race.supervise(*limits, steer) or _result(race, spec, None, Stopwatch(race.seconds))
    return amended(result, interrupted=True) if race.interrupted else result


def checked_time_limit(seconds: float | None) -> float:
    if seconds is not None and (isinstance(seconds, bool) or not isinstance(seconds, numbers.Real) or not seconds >= 0):
        raise InputError(f"the time limit must be a number of seconds that is not negative, not {seconds!r}")
    return math.inf if seconds is None else float(min(seconds, 1e18))


def _result(race: Race, spec: Spec, prover: Run | None, stopwatch: Stopwatch) -> Result:
    task, standing = race.task, race.standing
    best, bound, cost, broken = standing.best, standing.bound if math.isfinite(standing.bound) else None, None, None
    run = prover or max(
        (run for run in race.runs.values() if run.name in OPTIONS or len(race.runs) == 1), key=lambda run: run.bound
    )
    if not prover and len(race.runs) > 1 and standing.gap == 0:  # one method's path has met the bound of another
        run = prover = max(race.runs.values(), key=lambda run: run.bound)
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
        seconds=(seconds := stopwatch.reported),
        stats=dict(run.stats),
        history=[*[(min(then, seconds), *figures) for then, *figures in standing.history], (seconds, bound, cost)],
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
