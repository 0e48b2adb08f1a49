"""The function that users call."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, cast

from lcspkit.backends.registry import parse_spec
from lcspkit.errors import InputError, RuleWarning
from lcspkit.model.task import task_for
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.problem.problem import Answered, Outcome, Problem, problem_of
from lcspkit.problem.result import Result
from lcspkit.runtime.facade import Facade, inner
from lcspkit.runtime.files import FilePath
from lcspkit.runtime.run import Candidate
from lcspkit.solving.judging import completed
from lcspkit.solving.solver import Backend, answer


def solve(
    problem: Facade[Answered[Outcome]],
    backend: Backend = "auto",
    *,
    time_limit: float | None = None,
    gap: float | None = None,
    certificate: FilePath | None = None,
    initial: Result | Sequence[Hashable] | None = None,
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
        initial: A path or a result to start from. One that is not allowed draws a warning.
        options: Of the backend, as in its SPEC.

    >>> import networkx as nx, lcspkit as lk
    >>> result = lk.solve(lk.Instance(nx.cycle_graph(5), 0, 2, "not visits(1)"), time_limit=10)
    >>> result.status, result.cost, result.path
    ('optimal', 3, [0, 4, 3, 2])
    """
    ours = {"gap": gap, "certificate": certificate, "initial": initial}
    for word, value in ours.items() if callable(backend) else ():  # a user's function may have its own by these names
        if value is not None and (word == "gap" or word in inspect.signature(cast(Any, backend)).parameters):
            options[word], ours[word] = value, None
    stated, spec = problem_of(problem), parse_spec(backend, **options)
    first = None if ours["initial"] is None or initial is None else _allowed(stated, initial)
    gap, certificate = None if ours["gap"] is None else gap, None if ours["certificate"] is None else certificate
    return cast(Outcome, answer(stated, spec, time_limit, gap, certificate=certificate, initial=first))


def _allowed(problem: Problem, initial: Result | Sequence[Hashable]) -> Candidate | None:
    """A result may come from other weights or rules, so only its arcs are taken over."""
    if isinstance(initial, str) or not isinstance(initial, Result | Iterable):
        raise InputError(f"initial is a list of vertices or a result, not {initial!r}")
    candidate, why = None, "it has no path"
    if not isinstance(problem, GraphProblem):
        if not isinstance(initial, Result):
            raise InputError("a flight can start from a result only")
        if candidate := inner(initial).candidate:
            verdict = task_for(problem).judge(candidate)
    elif not isinstance(initial, Result):
        candidate, verdict = completed(problem, list(initial), None, None)
        why = verdict.fault or why
    elif initial.path is not None:
        candidate, verdict = completed(problem, initial.path, initial.arcs, None)
        why = verdict.fault or why
    if candidate and verdict and verdict.cost is not None:
        return candidate._replace(cost=verdict.cost)
    why = (verdict.fault or f"it breaks {verdict.violated[0]}") if candidate else why
    warnings.warn(f"the initial path is not allowed, and is not used: {why}", RuleWarning, stacklevel=3)
    return None
