"""A graph, two of its vertices, and rules."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from typing import Any

from lcspkit.logic.rule import Rule, RuleLike, as_rules
from lcspkit.problem.adapters.conversion import Weight, converted
from lcspkit.problem.binding import warn_of_lone_variables
from lcspkit.problem.graph_problem import Ends, GraphProblem, ends_in
from lcspkit.runtime.collector import collector_paused
from lcspkit.runtime.facade import wrapped


class Instance:
    """One logic-constrained shortest path problem. It never changes, and copies what it needs from `graph`.

    Args:
        graph: Any networkx graph, a pandas edge list, or a matrix as `scipy.sparse.csgraph` reads it.
        source: The vertex at which the path starts, or a list or set of which any will do.
        target: The same for its end.
        rules: One rule or several. Each is a `Rule`, a formula or a line of text.
        weight: The name of an arc attribute; a function of `(tail, head, attributes)`; or None to count arcs.
        name: What results call the instance.
        walk: Whether vertices and arcs may repeat.

    >>> import networkx as nx, lcspkit as lk
    >>> streets = nx.Graph([("home", "fork"), ("fork", "shop"), ("fork", "work")])
    >>> lk.solve(lk.Instance(streets, "home", "work", "visits(shop)", walk=True)).path
    ['home', 'fork', 'shop', 'fork', 'work']
    """

    def __init__(
        self,
        graph: Any,
        source: Ends,
        target: Ends,
        rules: RuleLike | Iterable[RuleLike] | None = (),
        weight: Weight = "weight",
        *,
        name: str | None = None,
        walk: bool = False,
    ) -> None:
        with collector_paused():
            arcs, own_name = converted(graph, weight)
            problem = GraphProblem.of(str(name or own_name or "instance"), arcs, source, target, bool(walk))
            self._inner = problem.with_rules(as_rules(rules))
        if any(key[0] == "var" for key in self._inner.meanings):
            warn_of_lone_variables(self.rules)

    @property
    def name(self) -> str:
        return self._inner.name

    @property
    def source(self) -> Any:
        """The vertex, or a list if there are several."""
        return self._named(self._inner.sources)

    @property
    def target(self) -> Any:
        """The vertex, or a list if there are several."""
        return self._named(self._inner.targets)

    @property
    def rules(self) -> tuple[Rule, ...]:
        return self._inner.rules

    @property
    def directed(self) -> bool:
        return self._inner.graph.directed

    @property
    def walk(self) -> bool:
        return self._inner.walk

    @property
    def vertices(self) -> list[Hashable]:
        return list(self._inner.graph.vertices)

    @property
    def arcs(self) -> list[tuple[Hashable, Hashable, float]]:
        """`(tail, head, weight)` for each arc. A result's `arcs` are positions in this list."""
        graph, names, weights = self._inner.graph, self._inner.graph.vertices, self._inner.graph.weights.tolist()
        for arc in () if graph.shut is None else graph.shut[0].nonzero()[0].tolist():
            weights[arc] = math.inf
        rows = zip(graph.tails.tolist(), graph.heads.tolist(), weights, strict=True)
        return [(names[tail], names[head], weight) for tail, head, weight in rows]

    def with_rules(self, rules: RuleLike | Iterable[RuleLike]) -> Instance:
        """The same graph and ends, with these rules in place of the present ones."""
        other = wrapped(Instance, self._inner.with_rules(as_rules(rules)))
        warn_of_lone_variables(other.rules)
        return other

    def with_ends(self, source: Ends, target: Ends) -> Instance:
        """The same graph and rules between other ends. All such instances share the work that needs no ends.

        >>> import networkx as nx, lcspkit as lk
        >>> ring = lk.Instance(nx.cycle_graph(6), 0, 2, "not visits(1)")
        >>> [lk.solve(ring.with_ends(0, end)).cost for end in (2, 3, [4, 5])]
        [4, 3, 1]
        """
        graph = self._inner.graph
        return wrapped(
            Instance, self._inner.with_ends(ends_in(graph, "source", source), ends_in(graph, "target", target))
        )

    def __repr__(self) -> str:
        size = f"{len(self._inner.graph.vertices)} vertices, {len(self._inner.graph)} arcs, {len(self.rules)} rules"
        return f"<Instance {self.name!r} from {self.source!r} to {self.target!r}: {size}>"

    def _named(self, ends: tuple[int, ...]) -> Any:
        names = [self._inner.graph.vertices[end] for end in ends]
        return names if len(names) > 1 else names[0]
