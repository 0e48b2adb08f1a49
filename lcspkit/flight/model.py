"""The model of a flight: its points in two dimensions, with boxes of moves for arcs."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np

from lcspkit.core.model import Model, Path
from lcspkit.core.run import Candidate, Run
from lcspkit.flight.altitudes import cost_tables, levels_in
from lcspkit.flight.boxes import ANY, ATOM, PLACE, split
from lcspkit.flight.legs import points_of
from lcspkit.flight.space import Space
from lcspkit.graph.digraph import digraph
from lcspkit.graph.levels import FROM_HIGH, TO_HIGH, Levels
from lcspkit.graph.marks import marks_of
from lcspkit.logic import cnf
from lcspkit.logic.formula import AtomKey, Band
from lcspkit.support.facade import inner
from lcspkit.support.jit import grouped

if TYPE_CHECKING:
    from lcspkit.flight.problem import FlightProblem

Spot = tuple[int, int, int, int]  # a vertex or a pair, the lowest and highest level of a band, and an airway


class FlightModel(Model):
    exact_costs = False

    def __init__(self, flight: FlightProblem, space: Space, distribute: bool, run: Run) -> None:
        self._flight, self._space, self._bearers = flight, space, inner(flight.restrictions.network).bearers
        self.rules, self.acyclic = flight.rules, True
        self._vertex_of = dict(zip(space.points.tolist(), range(len(space.points)), strict=True))
        self._visit_atoms: dict[Spot, int] = {}
        self._use_atoms: dict[Spot, int] = {}
        self.cnf = cnf.Cnf(self._ground, distribute)
        for done, (number, rule) in enumerate(flight.demands_at(space.points)):
            if not done & 1023:
                run.check()
            self.cnf.add_rule(number, rule.formula, rule.penalty)
        self._build_graph()

    def candidate(self, path: Path, solution: np.ndarray, cost: float) -> Candidate:
        levels = [0] if path.detail is None else path.detail.tolist()
        options = [
            range(*rows) if filed == ANY else range(filed, filed + 1)
            for rows, filed in zip(
                self._space.rows[self._pairs[path.arcs]].tolist(), self._filed[path.arcs].tolist(), strict=True
            )
        ]
        return Candidate(self._flight.filing(options, levels), self.variables(solution), cost, levels)

    def arcs_of(self, candidate: Candidate) -> np.ndarray:
        passed = np.isin(self._space.points, points_of(self._flight, candidate))
        return passed[self.graph.tails] & passed[self.graph.heads]

    def names(self, vertices: np.ndarray) -> list[Hashable]:
        return [self._space.network.names[point] for point in self._space.points[vertices].tolist()]

    def _ground(self, key: AtomKey) -> int:
        op, names, band = key
        if op == "var":
            return self.cnf.free_variable(names[0])
        if op in ("departs", "arrives"):
            return cnf.TRUE if self._flight.matches(key) else -cnf.TRUE
        first = self._vertices(names[0])
        if not first:
            return -cnf.TRUE
        if op == "visits":
            options = [self._visit(vertex, band) for vertex in first]
        else:
            pairs = [(tail, head) for tail in first for head in self._vertices(names[1]) if tail < head]
            if op == "uses":
                options = [self._use(tail, head, names[2:], band) for tail, head in pairs]
            else:
                options = [self.cnf.all_of([self._visit(tail, None), self._visit(head, None)]) for tail, head in pairs]
        return options[0] if len(options) == 1 else self.cnf.any_of(options)

    def _vertices(self, name: Hashable) -> list[int]:
        return [self._vertex_of[point] for point in self._bearers[str(name)] if point in self._vertex_of]

    def _visit(self, vertex: int, band: Band | None) -> int:
        low, high = levels_in(band, self._flight.altitudes)
        if low > high or vertex in (0, len(self._vertex_of) - 1):
            return cnf.TRUE if low <= 0 <= high else -cnf.TRUE
        return self._atom(self._visit_atoms, (vertex, low, high, ANY))

    def _use(self, tail: int, head: int, airway: tuple[Hashable, ...], band: Band | None) -> int:
        graph, network = self._space.graph, self._space.network
        first, end = graph.first_out[tail : tail + 2].tolist()
        heads, number = (
            graph.heads[first:end].tolist(),
            inner(network).airway_numbers.get(str(airway[0])) if airway else ANY,
        )
        if head not in heads or number is None:
            return -cnf.TRUE
        return self._atom(
            self._use_atoms, (first + heads.index(head), *levels_in(band, self._flight.altitudes), number)
        )

    def _atom(self, known: dict[Spot, int], spot: Spot) -> int:
        if spot not in known:
            known[spot] = self.cnf.variable(cnf.ATOM)
        return known[spot]

    def _table(self, atoms: dict[Spot, int], places: int) -> tuple[np.ndarray, np.ndarray]:
        """Sorted by place, and without the atoms of rules that turned out to hold anyway."""
        table = np.array([(spot[0], atom, *spot[1:]) for spot, atom in atoms.items()], np.int64).reshape(-1, 5)
        table = table[self.rows.first_use[2 * table[:, ATOM] + 2] > self.rows.first_use[2 * table[:, ATOM]]]
        first, order = grouped(table[:, PLACE].astype(np.int32), places)
        return first, table[order]

    def _build_graph(self) -> None:
        flight, space = self._flight, self._space
        flat, network, altitudes = space.graph, space.network, flight.altitudes
        visits, uses = self._table(self._visit_atoms, flat.size), self._table(self._use_atoms, len(flat.tails))
        steps = altitudes.item(1), len(altitudes), float(flight.aircraft.change_distance(0, altitudes[1]))
        capacity, needed = 0, 3 * len(flat.tails) + 64
        while needed > capacity:
            capacity = needed
            needed, boxes, self._pairs, self._filed, marked, markers = split(
                flat, space.rows, network.airway, network.min_fl, network.max_fl, *visits, *uses, *steps, capacity
            )
        rates, climbs, head_starts, least_rates = cost_tables(flight.aircraft, flight.levels)
        shaved = least_rates * (1 - 1e-10)  # so that rounding never lifts a lower bound above a cost
        lengths, highest = flat.costs[self._pairs], np.maximum(boxes[:, FROM_HIGH], boxes[:, TO_HIGH])
        self.graph = digraph(flat.size, flat.tails[self._pairs], flat.heads[self._pairs], lengths * shaved[highest])
        estimates = inner(network).distance(space.points, int(space.points[-1])) * shaved[-1]
        self.levels = Levels(boxes, lengths, rates, climbs, head_starts, estimates)
        atoms = np.concatenate([visits[1][:, ATOM], uses[1][:, ATOM]]).astype(np.int32)
        self.marks = marks_of(self.graph, len(self.cnf.kinds), atoms, marked, markers)
