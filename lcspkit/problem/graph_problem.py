"""The problem behind an `Instance`."""

from __future__ import annotations

import math
import time
from collections.abc import Hashable
from collections.abc import Set as AbstractSet
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from lcspkit.errors import InputError
from lcspkit.logic.formula import AtomKey
from lcspkit.logic.rule import Rule
from lcspkit.problem import zones
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.binding import Meaning, SumKey, bind
from lcspkit.problem.result import Result
from lcspkit.problem.selection import Amounts, amounts_of
from lcspkit.runtime.collector import collector_paused

if TYPE_CHECKING:
    from lcspkit.runtime.run import Candidate


Ends = Hashable | list[Hashable] | AbstractSet[Hashable]


@dataclass(frozen=True, eq=False)
class GraphProblem:
    """Vertices and arcs go by their numbers in `graph`. A candidate's detail is the source at which it starts."""

    name: str
    graph: ArcList
    sources: tuple[int, ...]
    targets: tuple[int, ...]
    rules: tuple[Rule, ...] = ()
    meanings: dict[AtomKey, Meaning] = field(default_factory=dict)
    sums: dict[SumKey, Amounts] = field(default_factory=dict)  # those that rules name
    walk: bool = False
    setup_seconds: float = 0.0
    closed: tuple[int, ...] = ()  # arcs that no path may take, though rules may name them
    floor: float = -math.inf  # no path is known to cost less
    shared: Queries | None = None  # with the other queries on this graph and these rules

    result_type = Result

    @classmethod
    def of(cls, name: str, graph: ArcList, source: Ends, target: Ends, walk: bool) -> GraphProblem:
        return cls(name, graph, ends_in(graph, "source", source), ends_in(graph, "target", target), walk=walk)

    def with_rules(self, rules: tuple[Rule, ...]) -> GraphProblem:
        with collector_paused():
            start = time.perf_counter()
            meanings = bind(self.graph, rules)
            sums = {own[1]: amounts_of(self.graph, *own[1]) for own in meanings.values() if own[0] == "total"}
            seconds = time.perf_counter() - start
            return replace(self, rules=rules, meanings=meanings, sums=sums, setup_seconds=seconds, shared=None)

    def with_ends(self, sources: tuple[int, ...], targets: tuple[int, ...]) -> GraphProblem:
        """One of many queries. The rules were bound before, so it is not charged for that."""
        queries = self._queries
        return replace(queries.problem, sources=sources, targets=targets, setup_seconds=0.0, shared=queries)

    def as_walk(self) -> GraphProblem:
        return replace(self, walk=True, shared=None)

    def closing(self, arcs: tuple[int, ...], floor: float = -math.inf) -> GraphProblem:
        return replace(self, closed=arcs, floor=floor)

    def open_steps(self) -> np.ndarray:
        """By step (see `Roads`), whether its arc is not closed. The spare last entry is for a virtual step."""
        is_open, closed = np.ones(2 * len(self.graph) + 1, np.bool_), np.array(self.closed, np.intp)
        is_open[closed] = is_open[closed + len(self.graph)] = False
        return is_open

    def cancelled(self, candidate: Candidate | None = None) -> float:
        weights = self.least_weights
        if candidate is None:
            return -float(weights.min(initial=0))
        weights = weights[list(candidate.arcs)]
        return -float(weights[weights < 0].sum())

    @property
    def least_weights(self) -> np.ndarray:
        """By arc, the lower of its two directions."""
        graph = self.graph
        return graph.weights if graph.back_weights is None else np.minimum(graph.weights, graph.back_weights)

    @cached_property
    def _queries(self) -> Queries:
        if self.shared:
            return self.shared
        if self.graph.ends_only:
            own = zones.for_ends(self.graph, self.sources + self.targets)
            if all(rule in self.rules for rule in own) and len(self.sources + self.targets) == 2 and not self.walk:
                others = [rule for rule in self.rules if rule not in own]
                return Queries(self.with_rules((*others, *zones.for_any_ends(self.graph))))
        return Queries(replace(self))  # a copy, which does not point back to it


class Queries:
    """The problems that differ only in their ends. Their solves keep in `work` what they can all use."""

    def __init__(self, problem: GraphProblem) -> None:
        self.problem, self.work = problem, dict[str, Any]()

    def __reduce__(self) -> tuple[Any, ...]:
        return Queries, (self.problem,)


def ends_in(graph: ArcList, role: str, ends: Ends) -> tuple[int, ...]:
    """A tuple is one vertex, as in networkx's grids; so is a frozenset that the graph has."""
    several = isinstance(ends, list | AbstractSet) and not (isinstance(ends, frozenset) and ends in graph.number)
    try:
        numbers = [graph.find(end) for end in ends] if several else [graph.find(ends)]  # type: ignore[arg-type, union-attr]
    except (InputError, TypeError) as error:
        raise InputError(f"{role}: {error}") from None
    if not numbers:
        raise InputError(f"{role}: there must be at least one")
    return tuple(dict.fromkeys(numbers if isinstance(ends, list) else sorted(numbers)))
