"""The problem behind an `Instance`."""

from __future__ import annotations

import time
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from lcspkit.core.arcs import ArcList
from lcspkit.core.binding import Meaning, bind
from lcspkit.core.result import Result
from lcspkit.errors import InputError
from lcspkit.logic.formula import AtomKey
from lcspkit.logic.rule import Rule
from lcspkit.support.collector import collector_paused

if TYPE_CHECKING:
    from lcspkit.core.graph_task import GraphTask
    from lcspkit.core.run import Candidate


@dataclass(frozen=True, eq=False)
class GraphProblem:
    """Vertices and arcs go by their numbers in `graph`."""

    name: str
    graph: ArcList
    source: int
    target: int
    rules: tuple[Rule, ...] = ()
    meanings: dict[AtomKey, Meaning] = field(default_factory=dict)
    setup_seconds: float = 0.0
    closed: tuple[int, ...] = ()  # arcs that no path may take, though rules may name them

    result_type = Result

    @classmethod
    def of(cls, name: str, graph: ArcList, source: Hashable, target: Hashable) -> GraphProblem:
        ends = _end(graph, "source", source), _end(graph, "target", target)
        _refuse_negative_cycles(graph)
        return cls(name, graph, *ends)

    def task(self) -> GraphTask:
        from lcspkit.core.graph_task import GraphTask

        return GraphTask(self)

    def with_rules(self, rules: tuple[Rule, ...]) -> GraphProblem:
        with collector_paused():
            start = time.perf_counter()
            meanings = bind(self.graph, rules)
            return replace(self, rules=rules, meanings=meanings, setup_seconds=time.perf_counter() - start)

    def closing(self, arcs: tuple[int, ...]) -> GraphProblem:
        return replace(self, closed=arcs)

    def cancelled(self, candidate: Candidate | None = None) -> float:
        if candidate is None:
            return -float(self.graph.weights.min(initial=0))
        weights = self.graph.weights[list(candidate.arcs)]
        return -float(weights[weights < 0].sum())


def _end(graph: ArcList, role: str, vertex: Hashable) -> int:
    try:
        return graph.find(vertex)
    except (InputError, TypeError) as error:
        raise InputError(f"{role}: {error}") from None


def _refuse_negative_cycles(graph: ArcList) -> None:
    if graph.weights.min(initial=0) >= 0:
        return
    from lcspkit.graph.digraph import is_acyclic

    proper = graph.tails != graph.heads  # a loop is never used, so it is no cycle and its weight is of no account
    negative = (proper & (graph.weights < 0)).nonzero()[0]
    if not len(negative) or (graph.directed and is_acyclic(len(graph.vertices), graph.tails, graph.heads, proper)):
        return
    arc = int(negative[0])
    tail, head = graph.ends(arc)
    cause = "has a cycle" if graph.directed else "is undirected"
    raise InputError(
        f"the arc from {tail!r} to {head!r} has the negative weight {graph.weights[arc]}, and the graph {cause}; "
        "negative weights need a directed graph without cycles"
    )
