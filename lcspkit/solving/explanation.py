"""Which rules are the reason for an answer."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any

from lcspkit.backends.registry import parse_spec
from lcspkit.logic.rule import label
from lcspkit.model.task import task_for
from lcspkit.problem.problem import Problem, Stated, problem_of
from lcspkit.problem.result import PROVED, Result, number
from lcspkit.runtime import clock
from lcspkit.runtime.facade import inner
from lcspkit.solving.precision import cancelled, exceeds
from lcspkit.solving.solver import Backend, checked_time_limit, solve_spec, walk_hint


@dataclass(frozen=True)
class Explanation:
    """The names of rules that alone give the problem's answer: no path, or the same optimum.

    With `minimal`, none of them can be dropped. If the problem itself was not solved in time, there are none.

    >>> import networkx as nx, lcspkit as lk
    >>> ring = lk.Instance(nx.cycle_graph(5), 0, 2, "closed: not visits(1)")
    >>> print(lk.explain(ring))
    This rule alone makes the optimum 3:
      closed
    """

    instance: str
    status: str
    rules: list[str]
    minimal: bool
    cost: float | None = None
    positions: list[int] = field(default_factory=list, repr=False)  # of the rules in the problem's list
    hint: str | None = None  # what to try, where a walk would do and no simple path does

    def to_dict(self) -> dict[str, Any]:
        return {
            "instance": self.instance,
            "status": self.status,
            "rules": self.rules,
            "minimal": self.minimal,
            "hint": self.hint,
        }

    def to_json(self) -> str:
        return json.dumps(self.to_dict())

    def __str__(self) -> str:
        if self.status not in PROVED:
            return "There was no proved answer to explain in the time allowed."
        if not self.rules:
            if self.status == "infeasible":
                return "The target cannot be reached, whatever the rules."
            return f"No rule matters: without any, the optimum is {number(self.cost)} too."
        one = len(self.rules) == 1
        if self.status == "infeasible":
            heading = "No path can obey this rule:" if one else "No path can obey these rules together:"
        else:
            heading = f"{'This rule alone makes' if one else 'These rules alone make'} the optimum {number(self.cost)}:"
        hint = [f"{self.hint[0].upper()}{self.hint[1:]}."] if self.hint else []
        doubt = [] if self.minimal else ["The search was stopped early, so some of them may be unnecessary."]
        return "\n".join([heading, *[f"  {name}" for name in self.rules], *doubt, *hint])


def explain(problem: Stated, backend: Backend = "auto", *, time_limit: float | None = None) -> Explanation:
    """A minimal set of rules that cannot hold together, or, if there is a path, that alone gives the same optimum.

    Args:
        problem: An `Instance` or a `Flight`.
        backend: For the solves that this takes.
        time_limit: In seconds, for all of them together.

    >>> import networkx as nx, lcspkit as lk
    >>> rules = ["left: not visits(1)", "right: not visits(4)", "stop: visits(0)"]
    >>> lk.explain(lk.Instance(nx.cycle_graph(5), 0, 2, rules)).rules
    ['left', 'right']
    """
    search = _Search(problem_of(problem), backend, time_limit)
    return search.explain(search.solve(problem_of(problem)))


def explain_result(result: Result, time_limit: float | None = None) -> Explanation:
    """As `explain`, for a problem that is solved already."""
    return _Search(inner(result).problem, "auto", time_limit).explain(result)


class _OutOfTime(Exception):
    pass


class _Search:
    """Add the rules that the best path breaks until the answer is reached, then drop all that can go."""

    def __init__(self, problem: Problem, backend: Backend, time_limit: float | None) -> None:
        self._problem, self._spec, self._left = problem, parse_spec(backend), checked_time_limit(time_limit)

    def solve(self, problem: Problem) -> Result:
        result = solve_spec(problem, self._spec, max(self._left, 0))
        self._left = 0 if inner(result).interrupted else self._left - result.seconds
        return result

    def explain(self, whole: Result) -> Explanation:
        rules = self._problem.rules
        if whole.status not in PROVED:
            return Explanation(whole.instance, whole.status, [], False, whole.cost)
        enough = [i for i, rule in enumerate(rules) if rule.penalty is rule.price is None or whole.status == "optimal"]
        try:
            enough = self._grow(whole, set(enough))
            pending, chunk = list(enough), max(len(enough) // 4, 1)
            while pending:
                trial = sorted(set(enough).difference(pending[-chunk:]))
                if self._gives(whole, self._solve_with(trial)):
                    enough = trial
                elif chunk > 1:
                    chunk //= 2
                    continue
                del pending[-chunk:]
            minimal = True
        except (_OutOfTime, KeyboardInterrupt):
            minimal = not enough
        hint = whole.hint or (walk_hint(self._problem, min(self._left, 5)) if whole.status == "infeasible" else None)
        names = [label(rules[i], i) for i in enough]
        return Explanation(whole.instance, whole.status, names, minimal, whole.cost, enough, hint)

    def _grow(self, whole: Result, relevant: set[int]) -> list[int]:
        task, chosen = task_for(self._problem), list[int]()
        while not self._gives(whole, result := self._solve_with(chosen)):
            candidate = inner(result).candidate
            assert candidate is not None
            began = clock.current().seconds
            failing = relevant.intersection(task.failing(candidate))
            self._left -= clock.current().seconds - began  # among thousands of rules, longer than a solve with a few
            # On the edge of a window, the whole set of rules may blame one that is chosen already.
            chosen = sorted((failing.difference(chosen) or relevant).union(chosen))
        return chosen

    def _solve_with(self, positions: list[int]) -> Result:
        if self._left <= 0:
            raise _OutOfTime
        result = self.solve(self._problem.with_rules(tuple(self._problem.rules[i] for i in positions)))
        if result.status not in PROVED:
            raise _OutOfTime
        return result

    def _gives(self, whole: Result, part: Result) -> bool:
        if whole.cost is None or part.cost is None:
            return part.cost is None
        return not exceeds(whole.cost, part.cost, cancelled(whole, part))
