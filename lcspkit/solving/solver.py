"""Solving one problem with one backend, and verifying the answer."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from lcspkit.backends.registry import OPTIONS, Spec, parse_spec
from lcspkit.backends.timetables import earliest
from lcspkit.check.verdict import Verdict
from lcspkit.errors import InputError, LimitError, VerificationError
from lcspkit.logic.polarity import polarities
from lcspkit.model.graph_task import GraphTask
from lcspkit.model.states import plain_graph
from lcspkit.model.task import Task, task_for
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.problem.problem import Problem
from lcspkit.problem.result import PROVED, Provenance, Result, amended
from lcspkit.runtime.clock import Stopwatch
from lcspkit.runtime.facade import inner
from lcspkit.runtime.files import FilePath
from lcspkit.runtime.run import Candidate, Run, Standing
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


def answer(
    problem: Problem,
    spec: Spec,
    time_limit: float | None,
    gap: float | None = None,
    watch: Watch | None = None,
    certificate: FilePath | None = None,
    initial: Candidate | None = None,
) -> Result:
    """As `solve_spec`, for a person: where there is no simple path, the result tells if a walk would do."""
    search, limits = partial(solve_spec, problem, spec, time_limit, watch, gap, initial), Limits.of(time_limit, gap)
    result = search() if certificate is None else certified(problem, search, certificate, *limits)
    if result.status == "infeasible" and not inner(result).interrupted:
        left = min(checked_time_limit(time_limit) - result.seconds, max(result.seconds, LOOK_FOR_A_WALK))
        return replace(result, hint=walk_hint(problem, left))
    return result


def walk_hint(problem: Problem, seconds: float = LOOK_FOR_A_WALK) -> str | None:
    if (
        not isinstance(problem, GraphProblem)
        or problem.walk
        or problem.loop
        or seconds <= 0
        or not _may_gain_from_repeats(problem)
    ):
        return None
    try:
        found = raced(problem.as_walk(), parse_spec("auto"), Limits(seconds, math.inf), None)
    except InputError:  # it cannot be stated as a walk
        return None
    return None if found.path is None else WALK_HINT


def _may_gain_from_repeats(problem: GraphProblem) -> bool:
    """Cutting a cycle out of a walk only makes atoms false, and joins two stretches. Could a rule mind that?"""
    if plain_graph(problem.graph).ranks is not None:
        return False
    wishes = {(key[0], wanted) for rule in problem.rules for key, wanted in polarities(rule.formula)}
    return any(
        op not in ("var", "total", "price") and (wanted or not op.startswith(("visits", "uses")))
        for op, wanted in wishes
    )


def solve_spec(
    problem: Problem,
    spec: Spec,
    time_limit: float | None,
    watch: Watch | None = None,
    gap: float | None = None,
    initial: Candidate | None = None,
) -> Result:
    """`watch` is called many times a second while the run lasts."""
    limits = Limits.of(time_limit, gap)
    result = raced(problem, spec, limits, watch, Standing(initial, finder="initial"))
    if isinstance(problem, GraphProblem) and problem.cancelled() and not spec.function:
        return refined(problem, result, lambda part, spent: raced(part, spec, Limits(limits.seconds - spent), watch))
    return result


def raced(
    problem: Problem, spec: Spec, limits: Limits, watch: Watch | None = None, standing: Standing | None = None
) -> Result:
    def conclude(race: Race, run: Run) -> Result:
        return _result(race, spec, run, run.stopwatch)

    race = Race(task_for(problem), problem.setup_seconds, conclude, standing or Standing())
    result = race.supervise(*limits, _steering(spec, watch)) or _result(race, spec, None, Stopwatch(race.seconds))
    if race.standing.best and race.standing.best.cost != result.cost:  # it may have come in while the others stopped
        _refuse_false_proofs(race, race.standing.best.cost)
    return amended(result, interrupted=True) if race.interrupted else result


def unchecked_best(problem: Problem) -> Candidate | None:
    """For a problem that is derived from the user's, by which the caller judges the path."""
    proof = Result(instance=problem.name, backend="auto", status="optimal")
    race = Race(task_for(problem), 0.0, lambda race, run: proof, Standing())
    ended = race.supervise(math.inf, 0.0, _steering(parse_spec("auto"), None))
    proved(
        amended(
            proof if ended or race.standing.gap == 0 else replace(proof, status="unknown"), interrupted=race.interrupted
        )
    )
    return race.standing.best


def _steering(spec: Spec, watch: Watch | None) -> Watch:
    auto = Auto() if spec.name == "auto" and not spec.function else None

    def steer(race: Race) -> None:
        if auto:
            auto(race)
        elif not race.runs:
            race.enter(spec)
        if watch:
            watch(race)

    return steer


def checked_time_limit(seconds: float | None) -> float:
    if seconds is not None and (isinstance(seconds, bool) or not isinstance(seconds, numbers.Real) or not seconds >= 0):
        raise InputError(f"the time limit must be a number of seconds that is not negative, not {seconds!r}")
    return math.inf if seconds is None else float(min(seconds, 1e18))


def _result(race: Race, spec: Spec, prover: Run | None, stopwatch: Stopwatch) -> Result:
    task, standing = race.task, race.standing
    best, bound, verdict = standing.best, standing.bound if math.isfinite(standing.bound) else None, None
    run = prover or max(
        (run for run in race.runs.values() if run.name in OPTIONS or len(race.runs) == 1), key=lambda run: run.bound
    )
    if not prover and len(race.runs) > 1 and standing.gap == 0:  # one method's path has met the bound of another
        run = prover = max(race.runs.values(), key=lambda run: run.bound)
    if best:
        verdict, blamed = verified(task, best, standing.finder), f"{task.problem.name}: {standing.finder}"
        cost = verdict.cost or 0
        # A path that was found on the way may have been charged for a rule that it keeps.
        if exceeds(cost, best.cost, task.scale) or (prover and exceeds(best.cost, cost, task.scale)):
            raise VerificationError(f"{blamed} put its path at {best.cost}, but it costs {cost}")
        _refuse_false_proofs(race, cost)
        if isinstance(task, GraphTask) and (sooner := earliest(task, best, cost)) is not best:
            best, verdict = sooner, verified(task, sooner, standing.finder)
        bound = verdict.cost if prover else None if bound is None else min(bound, verdict.cost or 0)
    elif prover:
        bound = None
    status = ("optimal" if best else "infeasible") if prover else "feasible" if best else "unknown"
    return task.result(
        best,
        instance=task.problem.name,
        backend=spec.text,
        solved_by=run.name,
        status=status,
        cost=verdict.cost if verdict else None,
        bound=bound,
        broken=verdict.broken if verdict else None,
        paid=verdict.paid if verdict else None,
        seconds=(seconds := stopwatch.reported),
        stats=dict(run.stats),
        history=[
            *[(min(then, seconds), *figures) for then, *figures in standing.history],
            (seconds, bound, verdict.cost if verdict else None),
        ],
        trace=run.trace,
        _inner=Provenance(task.problem, best),
    )


def verified(task: Task, candidate: Candidate, finder: str) -> Verdict:
    verdict = task.judge(candidate)
    if not verdict:
        why = verdict.fault or f"it breaks {verdict.violated[0]}"
        raise VerificationError(f"{task.problem.name}: {finder} returned a path that is not allowed: {why}")
    return verdict


def _refuse_false_proofs(race: Race, cost: float) -> None:
    """No run may have ruled out a path of this cost, whether that was found before its proof or after."""
    for run in race.entered:
        if run.bound == math.inf or (run.bound > cost and exceeds(run.bound, cost, race.task.scale)):
            claim = "that there is no path" if run.bound == math.inf else f"the bound {run.bound}"
            finder = race.standing.finder
            raise VerificationError(
                f"{race.task.problem.name}: {run.name} claimed {claim}, but {finder} has a path that costs {cost}"
            )


def proved(result: Result) -> Result:
    """For callers that have no use for an open answer."""
    if inner(result).interrupted:
        raise KeyboardInterrupt
    if result.status not in PROVED:
        raise LimitError(f"{result.instance}: no proof within the limits; lcspkit.solve returns the best path so far")
    return result
