"""Every path, with every choice of the free variables, judged by the checker. Nothing is encoded or bounded."""

import warnings
from collections import defaultdict, deque
from collections.abc import Hashable, Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from lcspkit.errors import Refusal, RuleWarning
from lcspkit.logic.atoms import Measure
from lcspkit.logic.builders import via, visits
from lcspkit.logic.formula import Atom, AtomKey, Formula, written
from lcspkit.logic.polarity import polarities
from lcspkit.logic.rule import Rule
from lcspkit.model.task import Task, task_for
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.runtime.run import Candidate, Ending, Run


class EnumerationParams(NamedTuple):
    most_cases: int = 200_000  # paths times choices of the free variables
    most_steps: int = 20_000_000  # arcs of all the beginnings of paths, dead ends included
    most_walks: int = 20_000  # beginnings of walks, each of which is judged
    longest_walk: int = 500  # arcs; a negative cycle would never end


ENUMERATION = EnumerationParams()


class Route(NamedTuple):
    vertices: tuple[int, ...]
    arcs: tuple[int, ...]

    def candidate(self, variables: dict[str, bool]) -> Candidate:
        return Candidate(self.arcs, variables, 0, self.vertices[0])


def solve(task: Task, run: Run) -> Ending:
    problem = task.problem
    if not isinstance(problem, GraphProblem):
        raise Refusal("enumerate takes instances only, not flights")
    if problem.loop or problem.clock is not None:
        raise Refusal("enumerate takes no loop and no clock")
    wishes = dict.fromkeys(wish for rule in problem.rules for wish in polarities(rule.formula))
    free = list(dict.fromkeys(str(names[0]) for (op, names, _), _ in wishes if op == "var"))
    routes = []
    for route in _walks(problem, _Memory(problem, list(wishes)), run) if problem.walk else _paths(problem, run):
        if route.vertices[-1] in problem.targets:
            routes.append(route)
            if len(routes) << len(free) > ENUMERATION.most_cases:
                raise _too_large(
                    problem, ENUMERATION.most_cases, "paths" + " and choices of free variables" * bool(free)
                )
    run.count("paths", len(routes))
    for route in routes:
        for values in product((False, True), repeat=len(free)):
            run.check()
            candidate = route.candidate(dict(zip(free, values, strict=True)))
            if (verdict := task.judge(candidate)) and verdict.cost is not None:
                run.offer(candidate._replace(cost=verdict.cost))
    return Ending.PROVED


def _paths(problem: GraphProblem, run: Run) -> Iterator[Route]:
    """Every simple path from a source, wherever it ends."""
    ways, steps, stack = _ways(problem), 0, [Route((source,), ()) for source in problem.sources]
    while stack:
        run.check()
        yield (route := stack.pop())
        if problem.targets != route.vertices[-1:]:  # it could not come back to its only target
            for arc, head in ways[route.vertices[-1]]:
                steps += len(route.vertices)
                if head not in route.vertices:
                    stack.append(Route((*route.vertices, head), (*route.arcs, arc)))
        if steps > ENUMERATION.most_steps:
            raise _too_large(problem, ENUMERATION.most_steps, "steps to follow")


def _walks(problem: GraphProblem, memory: "_Memory", run: Run) -> Iterator[Route]:
    """There is no end to them, so one is dropped if an earlier one is as good however the two go on."""
    ways, kept = _ways(problem), defaultdict[Hashable, list[list[float]]](list)
    queue, tried = deque(Route((source,), ()) for source in problem.sources), 0
    while queue:
        run.check()
        route, tried = queue.popleft(), tried + 1
        if tried > ENUMERATION.most_walks:
            raise _too_large(problem, ENUMERATION.most_walks, "walks that its rules tell apart")
        if len(route.arcs) > ENUMERATION.longest_walk:
            raise _too_large(problem, ENUMERATION.longest_walk, "arcs in a walk that may be the best")
        state, spent = memory.of(route)
        if not any(all(old <= new for old, new in zip(other, spent, strict=True)) for other in kept[state]):
            kept[state].append(spent)
            yield route
            queue += [Route((*route.vertices, head), (*route.arcs, arc)) for arc, head in ways[route.vertices[-1]]]


class _Memory:
    """All that the rules can come to know of a walk's beginning. The checker is asked, as if the walk ended there."""

    def __init__(self, problem: GraphProblem, wishes: list[tuple[AtomKey, bool]]) -> None:
        asked: list[Formula] = []
        self._recall, self._limits, self._sought = 1, dict[str, float](), set[str]()
        for key, wanted in wishes:
            op, names, _ = key
            asked.append(Atom(*key))
            if op == "along":
                self._recall = max(self._recall, len(names) - 1)
            elif op in ("before", "via"):
                asked += [*map(visits, names), *(via(*names[:end]) for end in range(2, len(names)))]
            elif op == "total":
                name, (comparison, limit) = Measure(op, *names[:2]).text(written), names[2:]
                self._limits[name] = max(self._limits.get(name, 0), limit)
                self._sought |= {name} if wanted == (">" in comparison) else set()
            elif op not in ("visits", "uses", "visits_with", "uses_with", "var"):
                raise Refusal(f"enumerate cannot tell which walks are alike for {Atom(*key)}")
        anywhere = replace(problem, targets=tuple(range(len(problem.graph.vertices))))
        with warnings.catch_warnings(action="ignore", category=RuleWarning):
            self._task = task_for(anywhere.with_rules(tuple(map(Rule, asked))))

    def of(self, route: Route) -> tuple[Hashable, list[float]]:
        """What must be the same in two walks, and what must be no larger in the one that is kept."""
        candidate = route.candidate({})
        verdict, result = self._task.judge(candidate), self._task.result(candidate, instance="", backend="", status="")
        assert result.totals is not None and verdict.cost is not None
        # Far beyond its limits, one sum is as good as another.
        totals = {name: min(result.totals[name], limit + 1 + limit / 1000) for name, limit in self._limits.items()}
        sought = [total for name, total in totals.items() if name in self._sought]
        return (route.vertices[-self._recall :], *verdict.violated, *sought), [verdict.cost, *totals.values()]


def _ways(problem: GraphProblem) -> dict[int, list[tuple[int, int]]]:
    """By vertex, the arcs that may be taken from it, each with where it leads."""
    graph, ways, closed = problem.graph, defaultdict[int, list[tuple[int, int]]](list), set(problem.closed)
    for arc, (tail, head) in enumerate(zip(graph.tails.tolist(), graph.heads.tolist(), strict=True)):
        for backwards, (start, end) in enumerate([(tail, head)] if graph.directed else [(tail, head), (head, tail)]):
            if start != end and arc not in closed and not (graph.shut is not None and graph.shut[backwards, arc]):
                ways[start].append((arc, end))
    return ways


def _too_large(problem: GraphProblem, most: int, what: str) -> Refusal:
    return Refusal(f"{problem.name} is too large for enumerate: it has more than {most:,} {what}")
