"""Every route, with every choice of the free variables."""

from collections import defaultdict, deque
from collections.abc import Hashable, Iterator
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from lcspkit.backends.enumeration.memory import Memory
from lcspkit.backends.enumeration.moves import Moves
from lcspkit.check.paths import Route
from lcspkit.errors import Refusal
from lcspkit.logic.atoms import Var
from lcspkit.logic.polarity import polarities
from lcspkit.model.task import Task
from lcspkit.problem.statement import Statement
from lcspkit.runtime.run import Candidate, Ending, Run


class EnumerationParams(NamedTuple):
    most_cases: int = 200_000  # paths, times their timetables, times choices of the free variables
    most_steps: int = 10_000_000  # arcs of all the beginnings of paths, dead ends included
    most_walks: int = 20_000  # beginnings of walks
    longest_walk: int = 300  # arcs; a negative cycle would never end


ENUMERATION = EnumerationParams()


def solve(task: Task, run: Run) -> Ending:
    problem = task.problem
    if not isinstance(problem, Statement):
        raise Refusal("enumerate takes instances only, not flights")
    wishes = {wish for rule in problem.rules if rule.price is None for wish in polarities(rule.formula)}
    free = list(dict.fromkeys(str(names[0]) for op, names, _ in problem.atoms if op == Var.word))
    moves, routes = Moves(problem, wishes), list[Route]()
    for route in _walks(problem, moves, Memory(problem, wishes), run) if problem.walk else _paths(problem, moves, run):
        routes += moves.endings(route) if route.vertices[-1] in problem.targets else ()
        if len(routes) << len(free) > ENUMERATION.most_cases:
            choices = " and choices of free variables" * bool(free)
            raise _too_large(problem, ENUMERATION.most_cases, f"paths{choices}")
    run.count("paths", len(routes))
    routes.sort(key=lambda route: route.times[-1][1] if route.times else 0)  # of equals, the first that is offered wins
    for route, values in product(routes, product((False, True), repeat=len(free)) if routes else ()):
        run.check()
        variables = dict(zip(free, values, strict=True))
        candidate = Candidate(route.arcs, variables, 0, route.vertices[0], route.times or None, is_earliest=True)
        if (verdict := task.judge(candidate)) and verdict.cost is not None:
            run.offer(candidate._replace(cost=verdict.cost))
    return Ending.PROVED


def _paths(problem: Statement, moves: Moves, run: Run) -> Iterator[Route]:
    """Every simple path from a source, wherever it ends, and every loop."""
    steps, stack = 0, moves.beginnings()
    while stack:
        run.check()
        yield (route := stack.pop())
        if problem.targets != (route.vertices[-1],) or (problem.loop and not route.arcs):  # else there is no way on
            onward = list(moves.onward(route, barred=route.vertices[problem.loop :]))
            stack += onward
            steps += len(onward) * len(route.vertices)
        if steps > ENUMERATION.most_steps:
            raise _too_large(problem, ENUMERATION.most_steps, "steps to follow")


def _walks(problem: Statement, moves: Moves, memory: Memory, run: Run) -> Iterator[Route]:
    """There is no end to them, so one is dropped if an earlier one is as good however the two go on."""
    queue, tried, kept = deque(moves.beginnings()), 0, defaultdict[Hashable, list[list[Fraction | float]]](list)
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
            queue += moves.onward(route)


def _too_large(problem: Statement, most: int, what: str) -> Refusal:
    return Refusal(f"{problem.name} is too large for enumerate: it has more than {most:,} {what}")
