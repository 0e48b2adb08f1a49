"""The model of a flight: its points in two dimensions, with boxes of moves for arcs."""

from __future__ import annotations

from collections.abc import Hashable
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from lcspkit.core.model import Model, Path
from lcspkit.core.run import Candidate, Run
from lcspkit.flight.altitudes import cost_tables
from lcspkit.flight.boxes import ANY, ATOM, COLUMNS, PLACE, Atoms, Heights, split
from lcspkit.flight.grounding import Grounding
from lcspkit.flight.legs import points_of
from lcspkit.flight.space import Space
from lcspkit.graph.digraph import digraph
from lcspkit.graph.levels import FROM_HIGH, TO_HIGH, Levels
from lcspkit.graph.marks import marks_of
from lcspkit.support.facade import inner
from lcspkit.support.jit import grouped

if TYPE_CHECKING:
    from lcspkit.flight.problem import FlightProblem


class FlightModel(Model):
    """It has the vertices of the space. Each pair of points becomes one arc for each of its boxes."""

    exact_costs = False

    def __init__(self, flight: FlightProblem, space: Space, distribute: bool, run: Run) -> None:
        self._flight, self._space = flight, space
        self.rules, self.acyclic = flight.rules, True
        grounding = Grounding(flight, space, distribute)
        self.cnf = grounding.cnf
        for number, rule in flight.demands_at(space.points):
            run.check()
            self.cnf.add_rule(number, rule.formula, rule.penalty)
        self._build_graph(self._table(grounding.visits, space.graph.size), self._table(grounding.uses, len(space.rows)))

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

    def _table(self, rows: list[tuple[int, ...]], places: int) -> Atoms:
        """Without the atoms of rules that turned out to hold anyway."""
        table = np.fromiter(chain.from_iterable(rows), np.int32, COLUMNS * len(rows)).reshape(-1, COLUMNS)
        first_use = self.rows.first_use[::2]
        table = table[(first_use[1:] > first_use[:-1])[table[:, ATOM]]]
        first, order = grouped(table[:, PLACE].copy(), places)
        return Atoms(first, table[order])

    def _build_graph(self, visits: Atoms, uses: Atoms) -> None:
        flight, space = self._flight, self._space
        flat, network, spacing = space.graph, space.network, flight.altitudes.item(1)
        heights = Heights(len(flight.altitudes), spacing, float(flight.aircraft.change_distance(0, spacing)))
        rows = space.rows, network.airway, network.min_fl, network.max_fl
        found = split(flat, *rows, visits, uses, heights, capacity := 4 * len(flat.tails) + 4 * len(uses.rows) + 64)
        if found.needed > capacity:
            found = split(flat, *rows, visits, uses, heights, found.needed)
        boxes, self._pairs, self._filed = found.boxes, found.pairs, found.filed

        rates, climbs, head_starts, least_rates = cost_tables(flight.aircraft, flight.levels)
        shaved = least_rates * (1 - 1e-10)  # so that rounding never lifts a lower bound above a cost
        lengths, highest = flat.costs[self._pairs], np.maximum(boxes[:, FROM_HIGH], boxes[:, TO_HIGH])
        self.graph = digraph(flat.size, flat.tails[self._pairs], flat.heads[self._pairs], lengths * shaved[highest])
        estimates = inner(network).distance(space.points, int(space.points[-1])) * shaved[-1]
        self.levels = Levels(boxes, lengths, rates, climbs, head_starts, estimates)
        atoms = np.concatenate([visits.rows[:, ATOM], uses.rows[:, ATOM]])
        atoms = np.array(list(dict.fromkeys(atoms.tolist())), np.int32)
        self.marks = marks_of(self.graph, len(self.cnf.kinds), atoms, found.marked, found.markers)
