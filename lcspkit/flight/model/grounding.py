"""What the atoms of the rules mean in one search space: literals, and the moves that make each true."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import cache, cached_property, partial
from itertools import pairwise

import numpy as np

from lcspkit.flight.aircraft.altitudes import levels_in
from lcspkit.flight.model.boxes import ANY
from lcspkit.flight.model.problem import FlightProblem
from lcspkit.flight.model.space import Space
from lcspkit.flight.network.crossings import Crossings
from lcspkit.logic.cnf import ATOM, GATE, TRUE, Clause, Cnf
from lcspkit.logic.formula import AtomKey, Band, Formula
from lcspkit.runtime.facade import inner

Interval = tuple[int, int]  # the lowest and the highest level of a band


class TseitinCnf(Cnf):
    """The paper's formula: each term of a restriction has a variable of its own, a term of one literal too.

    The branching rules count variables, so their ranking depends on this.
    """

    def _rule_clauses(self, formula: Formula) -> list[Clause]:
        self._known_gates.clear()
        clauses = super()._rule_clauses(formula)
        return [list(map(self._term, clause)) if len(clause) > 1 else clause for clause in clauses]

    def _term(self, literal: int) -> int:
        return literal if literal > 0 and self.kinds[literal] == GATE else self._new_gate(1, [literal])


class Grounding:
    """Rules are added to `cnf`. `visits` and `uses` then hold the rows of the two tables that `boxes.split` takes."""

    def __init__(self, flight: FlightProblem, space: Space, distribute: bool) -> None:
        self.cnf = (Cnf if distribute else TseitinCnf)(self._literal, distribute)
        self.visits: list[tuple[int, ...]] = []
        self.uses: list[tuple[int, ...]] = []
        self._flight, self._space, self._bearers = flight, space, inner(flight.restrictions.network).bearers
        self._vertex_of = dict(zip(space.points.tolist(), range(len(space.points)), strict=True))
        self._levels_in = cache(partial(levels_in, altitudes=flight.altitudes))
        self._bearing: dict[Hashable, list[int]] = {}
        self._atoms: dict[tuple[Hashable, ...], int] = {}

    def _literal(self, key: AtomKey) -> int:
        op, names, band = key
        if op == "visits":
            return self._any([self._visit(vertex, band) for vertex in self._vertices(names[0])])
        if op == "uses":
            tails, heads = self._vertices(names[0]), self._vertices(names[1])
            return self._any([self._use(tail, head, names[2:], band) for tail in tails for head in heads])
        if op == "departs" or op == "arrives":
            return TRUE if self._flight.matches(key) else -TRUE
        if op == "var":
            return self.cnf.free_variable(names[0])
        if op == "enters":
            return self._enters(names, band)
        return self._along(names) if op == "along" else self._via(names)

    def _any(self, literals: list[int]) -> int:
        return literals[0] if len(literals) == 1 else self.cnf.any_of(literals)

    def _vertices(self, name: Hashable) -> list[int]:
        if name not in self._bearing:
            self._bearing[name] = [self._vertex_of[own] for own in self._bearers[str(name)] if own in self._vertex_of]
        return self._bearing[name]

    def _visit(self, vertex: int, band: Band | None) -> int:
        low, high = self._levels_in(band)
        if low > high or vertex in (0, len(self._vertex_of) - 1):
            return TRUE if low <= 0 <= high else -TRUE
        if (spot := (vertex, low, high)) not in self._atoms:
            atom = self._atoms[spot] = self.cnf.variable(ATOM)
            self.visits.append((vertex, atom, low, high, ANY, False))
        return self._atoms[spot]

    def _use(self, tail: int, head: int, airway: tuple[Hashable, ...], band: Band | None) -> int:
        graph, network = self._space.graph, self._space.network
        first = graph.first_out.item(tail)
        heads = graph.heads[first : graph.first_out.item(tail + 1)].tolist()
        number = inner(network).airway_numbers.get(str(airway[0])) if airway else ANY
        if head not in heads or number is None:
            return -TRUE
        pair, (low, high) = first + heads.index(head), self._levels_in(band)
        if (spot := (pair, low, high, number)) not in self._atoms:
            atom = self._atoms[spot] = self.cnf.variable(ATOM)
            self.uses.append((pair, atom, low, high, number, False))
        return self._atoms[spot]

    def _via(self, names: Sequence[Hashable]) -> int:
        """Vertices are in topological order, so a flight that visits two of them does so in that order.

        `reached` has for each bearer of the latest name the literal for: the flight came here by all the earlier names.
        """
        reached = {vertex: self._visit(vertex, None) for vertex in self._vertices(names[0])}
        for name in names[1:]:
            earlier = {v: self._any([reached[u] for u in reached if u < v]) for v in self._vertices(name)}
            reached = {v: self.cnf.all_of([earlier[v], self._visit(v, None)]) for v in earlier if earlier[v] != -TRUE}
        return self._any(list(reached.values()))

    def _along(self, names: Sequence[Hashable]) -> int:
        """As `_via`, with a leg from each name to the next."""
        reached = dict.fromkeys(self._vertices(names[0]), TRUE)
        for name in names[1:]:
            reached = {
                head: self._any([self.cnf.all_of([reached[tail], self._use(tail, head, (), None)]) for tail in reached])
                for head in self._vertices(name)
            }
        return self._any(list(reached.values()))

    @cached_property
    def _crossings(self) -> Crossings:
        space = self._space
        return Crossings(space.network, space.points[space.graph.tails], space.points[space.graph.heads])

    def _enters(self, patterns: Sequence[Hashable], band: Band | None) -> int:
        pairs_at = defaultdict[Interval, list[np.ndarray]](list)
        for volume in self._flight.restrictions.chart.volumes_of(patterns):
            if (levels := volume.narrowed(band)) and len(pairs := self._crossings.through(volume)):
                pairs_at[self._levels_in(levels)].append(pairs)
        return self._any(
            [atom for levels, pairs in pairs_at.items() for atom in self._entries(np.unique(np.hstack(pairs)), *levels)]
        )

    def _entries(self, pairs: np.ndarray, low: int, high: int) -> list[int]:
        """Atoms of which a flight has at least one exactly if it flies one of these pairs within the levels.

        They mark only the moves that can be the first to do so. A country has thousands of legs, but a flight enters it
        about once, so few of these atoms hold together, and a search has few combinations to tell apart.
        """
        graph, top = self._space.graph, len(self._flight.altitudes) - 1
        if low > top:
            return []
        arrivals = np.bincount(graph.heads[pairs], minlength=graph.size)
        is_inner = (arrivals == np.diff(graph.first_in)) & (arrivals > 0)  # only these pairs lead to the vertex
        if low <= 0 and high == top:
            pairs = pairs[~is_inner[graph.tails[pairs]]]
        atoms = []
        for bundle in _bundles(pairs, graph.tails[pairs], graph.heads[pairs]):
            rows = tuple(zip(bundle.tolist(), is_inner[graph.tails[bundle]].tolist(), strict=True))
            if (spot := ("enters", rows, low, high)) not in self._atoms:
                atom = self._atoms[spot] = self.cnf.variable(ATOM)
                self.uses += [(pair, atom, low, high, ANY, from_outside) for pair, from_outside in rows]
            atoms.append(self._atoms[spot])
        return atoms


def _bundles(pairs: np.ndarray, tails: np.ndarray, heads: np.ndarray) -> list[np.ndarray]:
    """The pairs, sorted by tail, in the fewest runs that each cross one gap of the order, as an atom's `Marks` must."""
    starts, nearest_head = [], -1
    for position, (tail, head) in enumerate(zip(tails.tolist(), heads.tolist(), strict=True)):
        if tail >= nearest_head:
            starts.append(position)
            nearest_head = head
        nearest_head = min(nearest_head, head)
    return [pairs[start:end] for start, end in pairwise([*starts, len(pairs)])]
