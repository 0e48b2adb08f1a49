"""A graph, two of its vertices, and rules."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

from lcspkit.core.binding import warn_of_lone_variables
from lcspkit.core.conversion import Weight, converted
from lcspkit.core.graph_problem import GraphProblem
from lcspkit.logic.rule import Rule, RuleLike, as_rules
from lcspkit.support.facade import wrapped


class Instance:
    """One logic-constrained shortest path problem. It never changes, and keeps no reference to `graph`.

    `graph` is any networkx graph. `weight` names an arc attribute, or is a function of `(tail, head, attributes)`,
    or None to count arcs. A rule is a `Rule`, a formula or a line of text.
    """

    def __init__(
        self,
        graph: Any,
        source: Hashable,
        target: Hashable,
        rules: RuleLike | Iterable[RuleLike] | None = (),
        weight: Weight = "weight",
        *,
        name: str | None = None,
    ) -> None:
        arcs, own_name = converted(graph, weight)
        problem = GraphProblem.of(str(name or own_name or "instance"), arcs, source, target)
        self._inner = problem.with_rules(as_rules(rules))
        warn_of_lone_variables(self.rules)

    @property
    def name(self) -> str:
        return self._inner.name

    @property
    def source(self) -> Hashable:
        return self._inner.graph.vertices[self._inner.source]

    @property
    def target(self) -> Hashable:
        return self._inner.graph.vertices[self._inner.target]

    @property
    def rules(self) -> tuple[Rule, ...]:
        return self._inner.rules

    @property
    def directed(self) -> bool:
        return self._inner.graph.directed

    @property
    def vertices(self) -> list[Hashable]:
        return list(self._inner.graph.vertices)

    @property
    def arcs(self) -> list[tuple[Hashable, Hashable, float]]:
        """`(tail, head, weight)` for each arc. A result's `arcs` are positions in this list."""
        graph, names = self._inner.graph, self._inner.graph.vertices
        rows = zip(graph.tails.tolist(), graph.heads.tolist(), graph.weights.tolist(), strict=True)
        return [(names[tail], names[head], weight) for tail, head, weight in rows]

    def with_rules(self, rules: RuleLike | Iterable[RuleLike]) -> Instance:
        """The same graph and ends, with these rules in place of the present ones."""
        other = wrapped(Instance, self._inner.with_rules(as_rules(rules)))
        warn_of_lone_variables(other.rules)
        return other

    def __repr__(self) -> str:
        size = (
            f"{len(self._inner.graph.vertices)} vertices, {len(self._inner.graph)} arcs, {len(self._inner.rules)} rules"
        )
        return f"<Instance {self._inner.name!r} from {self.source!r} to {self.target!r}: {size}>"
