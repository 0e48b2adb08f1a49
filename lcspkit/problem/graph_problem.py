"""The problem behind an `Instance`."""

from __future__ import annotations

import math
import time
from collections.abc import Hashable, Sequence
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
from lcspkit.problem.binding import Meaning, bind
from lcspkit.problem.result import Result
from lcspkit.problem.statement import Statement
from lcspkit.runtime.collector import collector_paused

if TYPE_CHECKING:
    from lcspkit.runtime.run import Candidate


Ends = Hashable | list[Hashable] | AbstractSet[Hashable]


@dataclass(frozen=True, eq=False)
class GraphProblem(Statement):
    """A statement whose names are bound to its graph. A candidate's detail is the source at which it starts."""

    meanings: dict[AtomKey, Meaning] = field(default_factory=dict)
    by_time: bool = False  # the weight is "elapsed", so the price of time outlasts a change of the rules
    setup_seconds: float = 0.0
    floor: float = -math.inf  # no path is known to cost less
    route: tuple[Sequence[int], Sequence[Sequence[int]]] | None = None  # the only places, and the steps between them
    shared: Queries | None = None  # with the other queries on this graph and these rules

    result_type, task_name = Result, "lcspkit.model.graph_task:GraphTask"

    def __post_init__(self) -> None:
        if self.loop and self.walk:
            raise InputError("a loop repeats nothing but its source, so it is no walk; ask for one of the two")
        if self.loop and (self.sources != self.targets or len(self.sources) > 1):
            names = self.graph.vertices
            start, end = (" or ".join(repr(names[end]) for end in ends) for ends in (self.sources, self.targets))
            raise InputError(f"a loop has one source, which is its target too, so it cannot go from {start} to {end}")

    def with_rules(self, rules: tuple[Rule, ...]) -> GraphProblem:
        with collector_paused():
            start, problem = time.perf_counter(), replace(self, rules=rules, shared=None)
            meanings = bind(problem)
            return problem._query(meanings=meanings, setup_seconds=time.perf_counter() - start)  # noqa: SLF001

    def with_ends(self, sources: tuple[int, ...], targets: tuple[int, ...]) -> GraphProblem:
        """One of many queries. The rules were bound before, so it is not charged for that."""
        queries = self._queries
        changes = {"sources": sources, "targets": targets, "graph": self.graph, "setup_seconds": 0.0, "shared": queries}
        return queries.problem._query(**changes)  # noqa: SLF001

    def with_graph(self, graph: ArcList) -> GraphProblem:
        """Likewise, for a graph that differs only in its weights."""
        return self.with_ends(self.sources, self.targets)._query(graph=graph)  # noqa: SLF001

    def alone(self) -> GraphProblem:
        return self._query(shared=None)

    def as_walk(self) -> GraphProblem:
        return self._query(walk=True, shared=None)

    def closing(self, arcs: tuple[int, ...], floor: float = -math.inf) -> GraphProblem:
        return self._query(closed=arcs, floor=floor)

    def open_steps(self) -> np.ndarray | None:
        """By step (see `StateGraph`), with a spare last entry for the virtual one; None if this query closes none."""
        graph = self.graph
        if not self.closed and (graph.first is None or graph.shut is None):
            return None
        is_open, closed = np.ones(2 * len(graph) + 1, np.bool_), np.array(self.closed, np.intp)
        is_open[:-1] = graph.shut is None or ~graph.shut.reshape(-1)
        is_open[closed] = is_open[closed + len(graph)] = False
        return is_open

    def _query(self, **changes: Any) -> GraphProblem:
        """A copy with the same rules, which need not be gone through again."""
        other = replace(self, **changes)
        vars(other).update(atoms=self.atoms, other_atoms=self.other_atoms, soft_rules=self.soft_rules)
        return other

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
    """The problems that differ only in their ends or weights. Their solves keep in `work` what they can all use."""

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
