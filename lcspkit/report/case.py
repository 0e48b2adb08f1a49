"""One problem with its results, and the further runs that it takes to explain them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from lcspkit.backends.registry import parse_spec
from lcspkit.errors import InputError
from lcspkit.model.task import task_for
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.problem.result import PROVED, Result, best_of
from lcspkit.runtime.facade import inner
from lcspkit.solving.explanation import explain_result
from lcspkit.solving.precision import exceeds
from lcspkit.solving.solver import solve_spec

PLAIN_SECONDS = 20.0
TRACING_SECONDS = 3.0
EXPLAINING_SECONDS = 2.0
EXPLAINING_FLIGHT_SECONDS = 10.0
MOST_UNSIFTED = 20  # of the rules of an explanation that was cut short; more would explain nothing


class Case:
    """Each further run is made when it is first asked for, and none after Ctrl-C."""

    def __init__(self, results: Sequence[Result], time_limit: float | None = None, interrupted: bool = False) -> None:
        self.results, self.best = list(results), best_of(results)
        self.problem: Any = inner(self.best).problem
        if self.problem is None:
            raise InputError("a result that was pickled or copied has lost its graph; solve the problem again here")
        self.is_flight = not isinstance(self.problem, GraphProblem)
        self.noun = "route" if self.is_flight else "walk" if self.problem.walk else "path"
        self.interrupted = interrupted or any(inner(result).interrupted for result in results)
        self._time_limit = time_limit

    @cached_property
    def plain(self) -> Result | None:
        """The answer without rules. If the best path is as short as any and pays nothing, it is that one."""
        if not self.problem.rules and self.best.status in PROVED:
            return self.best
        plain = self._solve(self.problem.with_rules(()), "labels", PLAIN_SECONDS)
        if plain is None or plain.status not in PROVED:
            return None
        if plain.cost is None or self.best.cost is None or self.best.broken:
            return plain
        return plain if exceeds(self.best.cost, plain.cost, self.problem.cancelled()) else self.best

    @cached_property
    def rejected(self) -> Result | None:
        """The plain result, if it has a path and is not the best one itself."""
        return self.plain if self.plain and self.plain is not self.best and self.plain.path else None

    @cached_property
    def broken(self) -> list[int]:
        """The positions of the rules that the plain path breaks, with the free variables as in the best answer."""
        candidate = inner(self.rejected).candidate if self.rejected else None
        if candidate is None:
            return []
        return task_for(self.problem).failing(candidate._replace(variables=self.best.variables or {}))

    @cached_property
    def shaping(self) -> tuple[list[int], bool] | None:
        """The positions of rules that alone give the answer, and whether all are needed. None if time ran out."""
        if self.rejected is None:
            return [], True
        if self.interrupted or self.best.status not in PROVED:
            return None
        seconds = self._capped(EXPLAINING_FLIGHT_SECONDS if self.is_flight else EXPLAINING_SECONDS)
        found = explain_result(self.best, seconds)
        return (found.positions, found.minimal) if found.minimal or len(found.rules) <= MOST_UNSIFTED else None

    @cached_property
    def traced(self) -> list[Result]:
        """The results with a tree; if there is none, a run made for the purpose."""
        given = [result for result in self.results if result.trace and result.trace.steps]
        if given:
            return given
        own = self._solve(self.problem, "bnb", self._capped(TRACING_SECONDS), trace=True)
        return [own] if own and own.trace and own.trace.steps else []

    def _capped(self, seconds: float) -> float:
        return seconds if self._time_limit is None else min(seconds, max(self._time_limit, 0.5))

    def _solve(self, problem: Any, backend: str, seconds: float, **options: Any) -> Result | None:
        if self.interrupted:
            return None
        result = solve_spec(problem, parse_spec(backend, **options), seconds)
        self.interrupted = inner(result).interrupted
        return result
