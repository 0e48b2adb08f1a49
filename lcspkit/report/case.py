"""One problem with its results, and the further runs that it takes to explain them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from lcspkit.backends.registry import parse_spec
from lcspkit.errors import InputError
from lcspkit.logic.polarity import polarities
from lcspkit.logic.rule import Rule, label
from lcspkit.model.task import task_for
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.problem.instance import BY_TIME
from lcspkit.problem.result import PROVED, Inference, Result, best_of
from lcspkit.runtime.facade import inner
from lcspkit.solving.explanation import explain_result
from lcspkit.solving.precision import exceeds
from lcspkit.solving.solver import solve_spec


class PageParams(NamedTuple):
    # For the shortest path without rules.
    plain_seconds: float = 20.0
    # For a tree, if no result has one.
    tracing_seconds: float = 3.0
    # For the linear relaxation, for the labels, for SAT, and for the rules behind its cores.
    method_seconds: float = 2.0
    # For the rules that shaped the answer of an instance.
    explaining_seconds: float = 2.0
    # And for those of a flight.
    explaining_flight_seconds: float = 10.0
    # The most rules of an explanation that was cut short; more would explain nothing.
    unsifted: int = 20
    # The most rounds or cores that are listed.
    stages: int = 40
    # The most paths into which the solution of the linear relaxation is split.
    relaxed_paths: int = 12
    # The most vertices of a timetable. A path with half as many shows all, also those without a window or a wait.
    timetable_rows: int = 40


PAGE = PageParams()
INTERRUPTED = "There is nothing to show: the run was interrupted."


class Case:
    """Each further run is made when it is first asked for, and none after Ctrl-C."""

    def __init__(self, results: Sequence[Result], time_limit: float | None = None, interrupted: bool = False) -> None:
        self.results, self.best = list(results), best_of(results)
        self.problem: Any = inner(self.best).problem
        if self.problem is None:
            raise InputError("a result that was pickled or copied has lost its graph; solve the problem again here")
        self.is_flight = not isinstance(self.problem, GraphProblem)
        self.noun = (
            "route" if self.is_flight else "walk" if self.problem.walk else "loop" if self.problem.loop else "path"
        )
        self.interrupted = interrupted or any(inner(result).interrupted for result in results)
        self.no_tree = "time ran out before its first node"  # why, if there is none
        self._time_limit = time_limit

    @cached_property
    def plain(self) -> Result | None:
        """The answer without rules. If the best path is as short as any and pays nothing, it is that one."""
        kept = (BY_TIME,) if not self.is_flight and self.problem.by_time else ()  # it stands for the weights
        if self.problem.rules == kept and self.best.status in PROVED:
            return self.best
        plain = self._solve(self.problem.with_rules(kept), "labels", PAGE.plain_seconds)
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
        failing = task_for(self.problem).failing(candidate._replace(variables=self.best.variables or {}))
        return [position for position in failing if self.problem.rules[position] != BY_TIME]

    @cached_property
    def shaping(self) -> tuple[list[int], bool] | None:
        """The positions of rules that alone give the answer, and whether all are needed. None if time ran out."""
        if self.rejected is None:
            return [], True
        if self.interrupted or self.best.status not in PROVED:
            return None
        seconds = self.capped(PAGE.explaining_flight_seconds if self.is_flight else PAGE.explaining_seconds)
        found = explain_result(self.best, seconds)
        return (found.positions, found.minimal) if found.minimal or len(found.rules) <= PAGE.unsifted else None

    @cached_property
    def traced(self) -> list[Result]:
        """The results with a tree; if there is none, a run made for the purpose."""
        given = [result for result in self.results if result.trace and result.trace.steps]
        if given:
            return given
        try:
            own = self._solve(self.problem, "bnb", self.capped(PAGE.tracing_seconds), trace=True)
        except InputError as refusal:
            self.no_tree, own = f"bnb cannot take the problem: {refusal}", None
        return [own] if own and own.trace and own.trace.steps else []

    @cached_property
    def chain(self) -> list[Inference]:
        """How the rules contradict each other without any branching, if they do. Fewer rules give a shorter chain."""
        if self.best.status != "infeasible" or not self.rejected:
            return []
        runs = list(self.traced)
        if self.shaping and runs:
            rules = [_named(self.problem.rules[position], position) for position in self.shaping[0]]
            few = self._solve(
                self.problem.with_rules(tuple(rules)), "bnb", self.capped(PAGE.method_seconds), trace=True
            )
            runs = [few, *runs] if few else runs
        return next((step.chain for run in runs if run.trace for step in run.trace.steps[:1] if step.chain), [])

    @cached_property
    def demands(self) -> list[Rule]:
        """The rules that send the path somewhere: those that only ask, and those that the plain path breaks."""
        rules, broken = enumerate(self.problem.rules), set(self.broken)
        if self.is_flight:  # of its thousands, nearly all are about other flights
            return [self.problem.rules[position] for position in self.broken]
        return [rule for n, rule in rules if n in broken or all(wanted for _, wanted in polarities(rule.formula))]

    def run(self, backend: str, seconds: float, observer: Callable[..., None]) -> Result | str:
        """A run that is watched, or why there is none."""
        try:
            result = self._solve(self.problem, backend, self.capped(seconds), observer)
        except InputError as refusal:
            return f"This method cannot take the problem: {refusal}."
        return result or INTERRUPTED

    def capped(self, seconds: float) -> float:
        return seconds if self._time_limit is None else min(seconds, max(self._time_limit, 0.5))

    def _solve(self, problem: Any, backend: str, seconds: float, observer: Any = None, **options: Any) -> Result | None:
        if self.interrupted:
            return None
        result = solve_spec(problem, parse_spec(backend, **options)._replace(observer=observer), seconds)
        self.interrupted = inner(result).interrupted
        return result


def _named(rule: Rule, position: int) -> Rule:
    """A rule that is still called by its position when it stands in a shorter list."""
    return Rule(rule.formula, label(rule, position), rule.penalty, rule.price)
