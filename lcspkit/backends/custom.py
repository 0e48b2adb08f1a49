"""A backend of the user's own: a function of an instance and a `Progress`, which returns True if it has a proof."""

import math
import reprlib
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any, SupportsFloat

from lcspkit.backends.timetables import best_timetable
from lcspkit.check.paths import Times, follow, possible_starts
from lcspkit.check.verdict import NoPath
from lcspkit.errors import InputError, VerificationError
from lcspkit.logic.builders import uses
from lcspkit.logic.rule import Rule
from lcspkit.model.graph_task import GraphTask
from lcspkit.model.task import Task
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.problem.instance import Instance
from lcspkit.runtime.facade import wrapped
from lcspkit.runtime.run import Ending, Run


class Progress:
    """Where such a backend reports. Its proof says that no path is cheaper than the best one that it reported.

    >>> import networkx as nx, lcspkit as lk
    >>> def first_arc(instance, progress):
    ...     progress.found([0])
    ...     return False
    >>> lk.solve(lk.Instance(nx.path_graph(2), 0, 1), first_arc).status
    'feasible'
    """

    def __init__(self, task: GraphTask, run: Run) -> None:
        self._task, self._run = task, run
        self.stats = run.stats

    @property
    def stopped(self) -> bool:
        """Whether the time is up or Ctrl-C was pressed. The backend should then return False soon."""
        return bool(self._run.flag[0])

    def found(
        self, arcs: Iterable[int], variables: Mapping[str, bool] | None = None, times: Times | None = None
    ) -> None:
        """Report an allowed path, by the positions of its arcs. With a clock but no `times`, it gets the best ones."""
        problem, positions, variables = self._task.problem, self._positions(arcs), variables or {}
        if problem.clock is not None and times is None:
            times = self._timetable(positions, variables)
        candidate, verdict = self._task.best_reading(positions, variables, times)
        if not verdict or verdict.cost is None:
            why = verdict.fault or f"it breaks {verdict.violated[0]}"
            why += "; progress.found takes the positions of arcs, not vertices" * bool(verdict.fault)
            raise VerificationError(f"{self._run.name} reported a path that is not allowed: {why}")
        self._run.offer(candidate._replace(cost=verdict.cost))

    def bound(self, cost: float) -> None:
        """Report that no allowed path costs less."""
        if isinstance(cost, bool) or not isinstance(cost, SupportsFloat) or math.isnan(cost):
            raise InputError(f"{self._run.name}: progress.bound takes a number, not {reprlib.repr(cost)}")
        self._run.prove(cost)

    def _timetable(self, arcs: list[int], variables: Mapping[str, bool]) -> Times | None:
        problem, found = self._task.problem, []
        given = {str(key[1][0]): False for key in problem.atoms if key[0] == "var"} | dict(variables)
        for start in possible_starts(problem, arcs):
            with suppress(NoPath):
                found.append(best_timetable(problem, follow(problem, arcs, start), given))
        if found and not any(found):
            raise VerificationError(f"{self._run.name} reported a path that is not allowed with any timetable")
        return min(filter(None, found), key=lambda own: own.cost).times if found else None

    def _positions(self, arcs: Iterable[Any]) -> list[int]:
        """A solver may hand back 3.0 for 3, but 3.5 is no arc."""
        try:
            given = list(arcs)
            positions = [int(arc) for arc in given]
            if positions == [float(arc) for arc in given]:
                return positions
        except (TypeError, ValueError, OverflowError):
            pass
        wanted = "the positions of the path's arcs in instance.arcs, such as [0, 2], and no vertices or edges"
        raise InputError(f"{self._run.name}: progress.found takes {wanted}; it got {reprlib.repr(arcs)}")


def solve(task: Task, run: Run, function: Callable[..., Any], options: dict[str, Any]) -> Ending:
    if not isinstance(task, GraphTask):
        raise InputError("a backend of your own takes instances only")
    has_proof = function(wrapped(Instance, _as_stated(task.problem)), Progress(task, run), **options)
    return Ending.PROVED if has_proof else Ending.GAVE_UP


def _as_stated(problem: GraphProblem) -> GraphProblem:
    """An instance has no way to show the arcs that `best_paths` has closed, other than a rule for each."""
    graph = problem.graph
    bans = [Rule(~uses(*graph.ends(arc), graph.key_of(arc))) for arc in problem.closed]
    return problem.closing(()).with_rules((*problem.rules, *bans)) if bans else problem
