"""A graph, two of its vertices, and rules."""

from __future__ import annotations

import math
import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lcspkit.errors import InputError, RuleWarning
from lcspkit.logic.quantities import checked_limit, total
from lcspkit.logic.rule import Rule, RuleLike, as_rules
from lcspkit.problem.adapters.conversion import Weight, converted
from lcspkit.problem.amounts import durations_of
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.binding import warn_of_lone_variables
from lcspkit.problem.graph_problem import Ends, GraphProblem, ends_in
from lcspkit.problem.reweighting import reweighted
from lcspkit.runtime.collector import collector_paused
from lcspkit.runtime.facade import wrapped

BY_TIME = Rule(total("elapsed"), "elapsed", price=1)


class Instance:
    """One logic-constrained shortest path problem. It never changes, and copies what it needs from `graph`.

    Args:
        graph: Any networkx graph, a pandas edge list, or a matrix as `scipy.sparse.csgraph` reads it.
        source: The vertex at which the path starts, or a list or set of which any will do.
        target: The same for its end.
        rules: One rule or several. Each is a `Rule`, a formula or a line of text.
        weight: The name of an arc attribute; a function of `(tail, head, attributes)`; or None to count arcs.
            With a clock, "elapsed" makes the time the cost.
        name: What results call the instance.
        walk: Whether vertices and arcs may repeat.
        loop: Whether the path returns to its source, by two arcs or more, and repeats nothing else.
        clock: The attribute that says how long each arc takes, and how long a path stays at a vertex; or "weight".
        start: The time at which the path is at its source.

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
        loop: bool = False,
        clock: str | None = None,
        start: float = 0,
    ) -> None:
        with collector_paused():
            by_time = clock is not None and isinstance(weight, str) and weight == "elapsed"
            arcs, own_name = converted(graph, None if by_time else weight)
            if by_time and "elapsed" in (*arcs.attributes.of_arcs, *arcs.attributes.of_vertices):
                by_time, arcs = False, converted(graph, weight)[0]
            ends = ends_in(arcs, "source", source), ends_in(arcs, "target", target)
            problem = GraphProblem(
                str(name or own_name or "instance"),
                _weightless(arcs, graph, clock) if by_time else arcs,
                *ends,
                walk=bool(walk),
                loop=bool(loop),
                clock=_checked_clock(arcs, clock, start),
                start=checked_limit(start, "the start"),
                by_time=by_time,
            )
            self._inner = _with_rules(problem, rules)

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
    def loop(self) -> bool:
        return self._inner.loop

    @property
    def clock(self) -> str | None:
        return self._inner.clock

    @property
    def start(self) -> float:
        return self._inner.start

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
        return wrapped(Instance, _with_rules(self._inner, rules))

    def with_weights(self, weights: Sequence[float] | Mapping[tuple[Any, ...], float]) -> Instance:
        """The same graph and rules under other weights. A clock or a rule that names `weight` keeps the first ones.

        Args:
            weights: One for each of `arcs`; or the new weights of some edges, each named as in a result's `edges`.

        >>> import networkx as nx, lcspkit as lk
        >>> ring = lk.Instance(nx.cycle_graph(4), 0, 2)
        >>> lk.solve(ring.with_weights({(0, 1): 5})).path
        [0, 3, 2]
        """
        return wrapped(Instance, self._inner.with_graph(reweighted(self._inner.graph, weights)))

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


def _with_rules(problem: GraphProblem, given: RuleLike | Iterable[RuleLike] | None) -> GraphProblem:
    rules = as_rules(given)
    problem = problem.with_rules((*rules, BY_TIME) if problem.by_time and BY_TIME not in rules else rules)
    if any(key[0] == "var" for key in problem.other_atoms):
        warn_of_lone_variables(rules)
    return problem


def _weightless(arcs: ArcList, graph: Any, clock: str | None) -> ArcList:
    """Where the weights are the clock and no attribute has them, as in a matrix, they stay as the first ones."""
    zeros = np.zeros(len(arcs), np.int64)
    if clock == "weight" and clock not in arcs.attributes.of_arcs:
        return converted(graph, clock)[0].reweighted(zeros)
    return replace(arcs, weights=zeros, back_weights=None)


def _checked_clock(graph: ArcList, clock: str | None, start: float) -> str | None:
    if clock is None:
        if start:
            raise InputError("a start needs a clock; name the attribute that says how long each arc takes")
        return None
    if not isinstance(clock, str):
        raise InputError(f"the clock is the name of an attribute, not {clock!r}")
    try:
        gaps = durations_of(graph, clock).fixed.gaps
    except InputError as error:
        raise InputError(f"clock: {error}") from None
    for gap in gaps:
        warnings.warn(gap, RuleWarning, stacklevel=3)
    return clock
