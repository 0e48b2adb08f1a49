"""The model of a flight: its points in two dimensions, with boxes of moves for arcs."""

from __future__ import annotations

import copy
from collections.abc import Callable, Hashable
from itertools import chain
from typing import NamedTuple

import numpy as np

from lcspkit.check.flights.plans import Plan
from lcspkit.flight.model.boxes import ANY, ATOM, COLUMNS, PLACE, Atoms, boxes_of
from lcspkit.flight.model.costs import Costs
from lcspkit.flight.model.grounding import Grounding
from lcspkit.flight.model.problem import FlightProblem
from lcspkit.flight.model.space import Space
from lcspkit.graph.digraph import digraph
from lcspkit.graph.levels import FROM_HIGH, FROM_LOW, TO_HIGH, TO_LOW
from lcspkit.graph.marks import marks_of
from lcspkit.logic.compiled import Compiled
from lcspkit.logic.rule import Rule
from lcspkit.model.model import Model, Path
from lcspkit.runtime.facade import inner
from lcspkit.runtime.jit import grouped
from lcspkit.runtime.run import Candidate, Run


class Growth(NamedTuple):
    """How a model that starts with few rules learns of the others."""

    touched: set[int]  # the positions of those that it has
    plan: Callable[[Candidate], Plan]
    failing: Callable[[Plan], list[int]]


class FlightModel(Model):
    """It has the vertices of the space. Each pair of points becomes one arc for each of its boxes."""

    exact_costs = False

    def __init__(
        self,
        flight: FlightProblem,
        costs: Costs,
        space: Space,
        distribute: bool,
        run: Run,
        growth: Growth | None = None,
    ) -> None:
        """With a `growth`, it has only some of the rules, and adds to them as paths break others."""
        self._flight, self.space, self._run, self._growth = flight, space, run, growth
        self.rules, self.acyclic, self.costs, self.offset = flight.rules, True, costs, costs.offset
        self._grounding = Grounding(flight, space, distribute)
        self.cnf = self._grounding.cnf
        self._complete: set[bytes] = set()  # routes, by their pairs of points, of which it has every rule
        if growth is None:
            self._encode(flight.demands_at(space.points))
        else:
            self._encode([*[(number, flight.rules[number]) for number in sorted(growth.touched)], *flight.duties()])

    def grown_for(self, path: Path) -> tuple[Model, Path] | None:
        """It gets all the rules on the path's points, since the next path mostly differs only in its levels."""
        if self._growth is None or (pairs := self._pairs[path.arcs]).tobytes() in self._complete:
            return None
        flight, candidate = self._flight, self.candidate(path, np.empty(0), 0)
        plan, touched = self._growth.plan(candidate), self._growth.touched
        broken = set(self._growth.failing(plan)) - touched
        if not broken:
            return None
        lacking = {number: rule for number, rule in flight.rules_at(plan.points) if number not in touched}
        near = [number for number, rule in lacking.items() if all(key[0] != "enters" for key in inner(rule).keys)]
        if len(near) == len(lacking):
            self._complete.add(pairs.tobytes())
        added = [(number, flight.rules[number]) for number in sorted(broken.union(near))]
        touched.update(number for number, _ in added)
        larger = copy.copy(self)
        return larger, larger.including(added, pairs, candidate, path)

    def including(self, rules: list[tuple[int, Rule]], pairs: np.ndarray, flown: Candidate, path: Path) -> Path:
        """Encode more rules. Returns the path, which flies these pairs of points, in the new boxes."""
        self.compiled = Compiled(self.cnf)
        self._encode(rules)
        step_of = np.full(len(self.space.rows), -1)
        step_of[pairs] = np.arange(len(pairs))
        arcs = np.flatnonzero(step_of[self._pairs] >= 0).astype(np.int32)
        steps, boxes, filed = step_of[self._pairs[arcs]], self.levels.boxes[arcs], self._filed[arcs]
        start, end, rows = path.detail[steps], path.detail[steps + 1], np.array(flown.arcs)[steps]
        fits = (boxes[:, FROM_LOW] <= start) & (start <= boxes[:, FROM_HIGH])
        fits &= (boxes[:, TO_LOW] <= end) & (end <= boxes[:, TO_HIGH])
        airway = self.space.network.airway
        order = np.lexsort([(filed != ANY) & (airway[filed] != airway[rows]), ~fits, steps])
        return path._replace(arcs=arcs[order[steps[order].searchsorted(np.arange(len(pairs)))]])

    def candidate(self, path: Path, solution: np.ndarray, cost: float) -> Candidate:
        levels = [0] if path.detail is None else path.detail.tolist()
        options = [
            range(*rows) if filed == ANY else range(filed, filed + 1)
            for rows, filed in zip(
                self.space.rows[self._pairs[path.arcs]].tolist(), self._filed[path.arcs].tolist(), strict=True
            )
        ]
        return Candidate(self._flight.filing(options, levels), self.variables(solution), self.total(cost), levels)

    def arcs_of(self, candidate: Candidate) -> np.ndarray:
        passed = np.isin(self.space.points, self._flight.plan(candidate).points)
        return passed[self.graph.tails] & passed[self.graph.heads]

    def names(self, vertices: np.ndarray) -> list[Hashable]:
        return [self.space.network.names[point] for point in self.space.points[vertices].tolist()]

    def _encode(self, rules: list[tuple[int, Rule]]) -> None:
        for number, rule in rules:
            self._run.check()
            self.cnf.add_rule(number, rule.formula, rule.penalty)
        space, grounding = self.space, self._grounding
        self._build_graph(self._table(grounding.visits, space.graph.size), self._table(grounding.uses, len(space.rows)))

    def _table(self, rows: list[tuple[int, ...]], places: int) -> Atoms:
        """Without the atoms of rules that turned out to hold anyway."""
        table = np.fromiter(chain.from_iterable(rows), np.int32, COLUMNS * len(rows)).reshape(-1, COLUMNS)
        first_use = self.rows.first_use[::2]
        table = table[(first_use[1:] > first_use[:-1])[table[:, ATOM]]]
        first, order = grouped(table[:, PLACE].copy(), places)
        return Atoms(first, table[order])

    def _build_graph(self, visits: Atoms, uses: Atoms) -> None:
        flat = self.space.graph
        found = boxes_of(self.space, visits, uses, self._flight.altitudes, self.costs.step_length)
        self._pairs, self._filed = found.pairs, found.filed
        self.levels, floors = self.costs.levels(self.space, found.boxes, found.pairs)
        self.graph = digraph(flat.size, flat.tails[found.pairs], flat.heads[found.pairs], floors)
        atoms = np.concatenate([visits.rows[:, ATOM], uses.rows[:, ATOM]])
        atoms = np.array(list(dict.fromkeys(atoms.tolist())), np.int32)
        self.marks = marks_of(self.graph, len(self.cnf.kinds), atoms, found.marked, found.markers)
