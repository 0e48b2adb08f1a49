"""Judging a path by the instance as it was written. Nothing here is shared with a backend."""

import math
from collections.abc import Container, Iterable, Mapping, Sequence

from lcspkit.core.graph_problem import GraphProblem
from lcspkit.core.result import Verdict
from lcspkit.logic.evaluate import holds
from lcspkit.logic.formula import AtomKey
from lcspkit.logic.rule import Rule, label


class NoPath(Exception):
    """What was given is no simple path from the source to the target. The message says why."""


def vertices_along(problem: GraphProblem, arcs: Sequence[int]) -> list[int]:
    graph, path = problem.graph, [problem.source]
    for arc in arcs:
        if not 0 <= arc < len(graph):
            raise NoPath(f"there is no arc {arc}")
        tail, head = graph.tails.item(arc), graph.heads.item(arc)
        if tail != path[-1] and (graph.directed or head != path[-1]):
            raise NoPath(f"arc {arc} does not leave {graph.vertices[path[-1]]!r}")
        path.append(head if tail == path[-1] else tail)
    if path[-1] != problem.target:
        raise NoPath(f"it ends at {graph.vertices[path[-1]]!r}, not at {graph.vertices[problem.target]!r}")
    if len(set(path)) < len(path):
        raise NoPath(f"it visits {graph.vertices[next(v for v in path if path.count(v) > 1)]!r} twice")
    return path


def failing_rules(problem: GraphProblem, arcs: Sequence[int], variables: Mapping[str, bool]) -> list[int]:
    """The positions of the rules, hard or soft, that do not hold. A variable without a value is false."""
    step, taken, true = {v: i for i, v in enumerate(vertices_along(problem, arcs))}, set(arcs), set()
    for key, meaning in problem.meanings.items():
        kind = meaning[0]
        if kind == "visits":
            value = meaning[1] in step
        elif kind == "uses":
            value = not taken.isdisjoint(meaning[1:])
        elif kind == "before":
            value = step.get(meaning[1], math.inf) < step.get(meaning[2], -1)
        else:
            value = variables.get(meaning[1], False)
        if value:
            true.add(key)
    return failing(enumerate(problem.rules), true)


def failing(rules: Iterable[tuple[int, Rule]], true_atoms: Container[AtomKey]) -> list[int]:
    return [number for number, rule in rules if not holds(rule.formula, true_atoms)]


def verdict_of(rules: Sequence[Rule], failed: list[int], weights: list[float]) -> Verdict:
    penalties = {number: price for number in failed if (price := rules[number].penalty) is not None}
    violated = [label(rules[number], number) for number in failed if number not in penalties]
    parts = [*weights, *penalties.values()]
    cost = sum(map(int, parts)) if all(part == int(part) for part in parts) else math.fsum(parts)
    return Verdict(not violated, cost, violated, [label(rules[number], number) for number in penalties])
