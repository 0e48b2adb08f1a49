"""The linear relaxation, as a mixture of paths."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import islice, pairwise

import networkx as nx

from lcspkit.errors import LcspError
from lcspkit.problem.instance import Instance
from lcspkit.report.case import INTERRUPTED, PAGE, Case
from lcspkit.report.walkthrough import Stage, Walkthrough
from lcspkit.report.wording import cost_text, counted, route_text
from lcspkit.runtime import clock
from lcspkit.runtime.facade import wrapped
from lcspkit.runtime.stopping import Stopped
from lcspkit.solving.judging import verify
from lcspkit.solving.modelling.relaxation import Relaxation, relaxation_of

COLUMNS = ("Share", "Cost")
MOST_NAMED = 10  # vertices of a path; the picture has all
NOISE = 1e-6  # of a linear program's solution


def mixture_of(case: Case) -> Walkthrough:
    relaxed = _solved(case)
    if isinstance(relaxed, str):
        return Walkthrough([relaxed])
    if relaxed.bound == math.inf:
        return Walkthrough([f"Not even fractions obey the rules, which proves that no {case.noun} is allowed."])
    shares = {arc: share for arc, share in enumerate(relaxed.arcs) if share > NOISE}
    fractional = sum(abs(share - round(share)) > NOISE for share in shares.values())
    left, paths, breaking = dict(shares), list[Stage](), defaultdict[str, float](float)
    for share, path, arcs in islice(_paths(case, left), PAGE.relaxed_paths):
        verdict = verify(wrapped(Instance, case.problem), path, arcs=arcs)
        rules = [*verdict.violated, *verdict.broken]
        for name in rules:
            breaking[name] += share
        told = [route_text(case, path, arcs, MOST_NAMED), "It breaks" if rules else "It breaks no rule."]
        figures = [f"{share:.2f}", cost_text(case, verdict.cost, 6)]
        paths.append(Stage(f"Path {len(paths) + 1}", told, figures, rules, path, arcs))
    told = [f"It takes a fraction of {counted(fractional, 'arc')}." if fractional else "It takes every arc whole."]
    if paths and left:
        told.append(f"Cycles or further paths run on {counted(len(left), 'arc')}.")
    if breaking:
        told.append("Rules that it only half obeys, each with the share of the paths below that break it:")
    halves = [f"{name} ({share:.0%})" for name, share in sorted(breaking.items(), key=lambda own: -own[1])]
    whole = Stage("The solution", told, ["", cost_text(case, relaxed.bound, 6)], halves, shares=shares)
    return Walkthrough([_bounds(case, relaxed.bound)], COLUMNS, [whole, *paths])


def _solved(case: Case) -> Relaxation | str:
    """Or why it is not."""
    if case.is_flight:
        return "A flight has a variable for every move between two levels, too many to be drawn."
    if case.interrupted:
        return INTERRUPTED
    stopwatch = clock.current()
    deadline = stopwatch.seconds + case.capped(PAGE.method_seconds)

    def check() -> None:
        if stopwatch.seconds > deadline:
            raise Stopped

    try:
        return relaxation_of(case.problem, "lazy", check)
    except LcspError as refusal:
        return f"This method cannot take the problem: {refusal}."
    except Stopped:
        return "It was not solved in the time allowed. In Python, lcspkit.relaxation takes as long as it needs."
    except KeyboardInterrupt:
        case.interrupted = True
        return INTERRUPTED


def _bounds(case: Case, bound: float) -> str:
    plain, best = case.plain.cost if case.plain else None, case.best.cost
    answer = "Optimum" if case.best.status == "optimal" else "Best found"
    figures = {"Shortest path": plain, "Relaxation": bound, answer: best}
    text = " · ".join(f"{name} {cost_text(case, cost, 6)}" for name, cost in figures.items() if cost is not None)
    if case.best.status == "infeasible":
        return f"{text}. It has a solution, although no {case.noun} is allowed."
    if plain is None or best is None or best <= plain:
        return f"{text}."
    return f"{text}. It closes {max(bound - plain, 0) / (best - plain):.0%} of the gap."


def _paths(case: Case, left: dict[int, float]) -> Iterator[tuple[float, list[Hashable], list[int]]]:
    """A flow decomposition: each path with its share and its arcs, which it takes out of `left`.

    It has simple paths only, so it would misread a walk.
    """
    graph, sources, total = case.problem.graph, set(case.problem.sources), 0.0
    while total < 1 - NOISE and not case.problem.walk:
        support = nx.DiGraph() if graph.directed else nx.Graph()
        support.add_nodes_from(sources)
        for arc in sorted(left, key=left.__getitem__):  # of parallel arcs the widest stays, and paths prefer wide ones
            support.add_edge(int(graph.tails[arc]), int(graph.heads[arc]), arc=arc, weight=left[arc] ** -2)
        lengths, ways = nx.multi_source_dijkstra(support, sources)
        reached = [target for target in case.problem.targets if lengths.get(target)]
        if not reached:
            return
        vertices = ways[min(reached, key=lengths.__getitem__)]
        arcs = [support.edges[step]["arc"] for step in pairwise(vertices)]
        share = min(1 - total, *[left[arc] for arc in arcs])
        for arc in arcs:
            left[arc] -= share
            if left[arc] <= NOISE:
                del left[arc]
        total += share
        yield share, [graph.vertices[vertex] for vertex in vertices], arcs
