"""A small flight as an ordinary instance with an arc for every move. It shares no code with the boxes of moves."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from operator import lt

import numpy as np

from lcspkit.errors import Refusal
from lcspkit.flight.aircraft.altitudes import overlaps
from lcspkit.flight.model.costs import Costs
from lcspkit.flight.model.problem import FlightProblem
from lcspkit.flight.model.space import Space
from lcspkit.flight.network.airspaces import Volume
from lcspkit.flight.network.crossings import Crossings
from lcspkit.logic.formula import FALSE, TRUE, Atom, AtomKey, Band, Formula, all_of, any_of
from lcspkit.logic.rule import Rule
from lcspkit.model.graph_model import GraphModel
from lcspkit.model.model import Path
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.binding import Meaning
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.runtime.facade import inner
from lcspkit.runtime.run import Candidate, Run

MOST_MOVES = 500_000
PAIR, START, END, ROW = range(4)


class Expansion(GraphModel):
    def __init__(self, flight: FlightProblem, costs: Costs, space: Space, run: Run) -> None:
        self._moves = _Moves(flight, costs, space, run)
        super().__init__(self._moves.problem, run=run)

    def candidate(self, path: Path, solution: np.ndarray, cost: float) -> Candidate:
        rows, levels = self._moves.flown(self.origins[path.arcs])
        return Candidate(rows, self.variables(solution), self.total(cost), levels)


class _Moves:
    """`problem` has a vertex for each point and level, and the rules rewritten to speak of its arcs."""

    def __init__(self, flight: FlightProblem, costs: Costs, space: Space, run: Run) -> None:
        self._flight, self._space, height = flight, space, len(flight.altitudes)
        rules = flight.demands_at(space.points)
        self._vertex_of = {point: vertex for vertex, point in enumerate(space.points.tolist())}
        self._pair_of = {
            ends: i for i, ends in enumerate(zip(space.graph.tails.tolist(), space.graph.heads.tolist(), strict=True))
        }
        on_airways = {
            atom.names[:2] for _, rule in rules for atom in inner(rule).atoms if atom.op == "uses" and atom.names[2:]
        }
        moves, fuel = self._list_moves({pair for names in on_airways for pair in self._pairs(*names)}, costs, run)
        self._moves = moves
        self._first_move = moves[:, PAIR].searchsorted(np.arange(len(space.rows) + 1))
        self._entering = defaultdict[int, list[int]](list)
        for (_, head), pair in self._pair_of.items():
            self._entering[head].append(pair)
        tails = (space.graph.tails[moves[:, PAIR]] * height + moves[:, START]).astype(np.int32)
        heads = (space.graph.heads[moves[:, PAIR]] * height + moves[:, END]).astype(np.int32)
        states = range(space.graph.size * height)
        graph = ArcList(states, dict(zip(states, states, strict=True)), tails, heads, fuel, {})
        self._meanings: dict[AtomKey, Meaning] = {}
        self._crossings = Crossings(space.network, space.points[space.graph.tails], space.points[space.graph.heads])
        self._entries: dict[tuple[Volume, Band], Formula] = {}
        rewritten = tuple(Rule(self._rewritten(rule.formula), None, rule.penalty) for _, rule in rules)
        self.problem = GraphProblem(flight.name, graph, (0,), (states[-height],), rewritten, meanings=self._meanings)

    def flown(self, arcs: np.ndarray) -> tuple[list[int], list[int]]:
        """The rows of the network and the levels."""
        moves = self._moves[arcs].tolist()
        options = [range(*self._space.rows[pair]) if row < 0 else range(row, row + 1) for pair, _, _, row in moves]
        levels = [0, *[move[END] for move in moves]]
        return self._flight.filing(options, levels), levels

    def _list_moves(self, by_airway: set[int], costs: Costs, run: Run) -> tuple[np.ndarray, np.ndarray]:
        """The moves and their fuel. A move files a row only on the pairs where a rule names an airway."""
        network, altitudes = self._space.network, self._flight.altitudes
        starts, ends = np.indices((len(altitudes), len(altitudes))).reshape(2, -1)
        lower, upper = np.minimum(starts, ends), np.maximum(starts, ends)
        found, burnt, count = [np.empty((0, 4), np.int64)], [np.empty(0)], 0
        for pair, (first, end) in enumerate(self._space.rows.tolist()):
            run.check()
            bands = {row: (network.min_fl[row], network.max_fl[row]) for row in range(first, end)}
            closed = ~np.any([overlaps(band, altitudes, altitudes) for band in bands.values()], axis=0)
            below = np.concatenate([[0], np.cumsum(closed)])
            fuel = costs.fuel(self._space, pair, starts, ends)
            possible = (fuel < np.inf) & (below[upper + 1] == below[lower])
            if (count := count + int(possible.sum())) > MOST_MOVES:
                raise Refusal(
                    f"{self._flight.name} has more than the {MOST_MOVES:,} moves that a general solver is given "
                    f"({len(self._space.rows):,} segments, {len(altitudes)} levels); "
                    "lower --levels or --stretch, or use auto, labels or bnb"
                )
            for row in bands if pair in by_airway else [-1]:
                chosen = possible & overlaps(bands.get(row), altitudes[starts], altitudes[ends])
                found.append(np.column_stack(np.broadcast_arrays(pair, starts[chosen], ends[chosen], row)))
                burnt.append(fuel[chosen])
        return np.concatenate(found), np.concatenate(burnt)

    def _vertices(self, name: str) -> list[int]:
        points = inner(self._flight.restrictions.network).bearers[str(name)]
        return [self._vertex_of[point] for point in points if point in self._vertex_of]

    def _pairs(self, tail: str, head: str) -> list[int]:
        return [
            self._pair_of[u, v] for u in self._vertices(tail) for v in self._vertices(head) if (u, v) in self._pair_of
        ]

    def _rewritten(self, formula: Formula) -> Formula:
        if not isinstance(formula, Atom):
            return Formula(formula.op, tuple(self._rewritten(part) for part in formula.parts), formula.count)
        op, names, band = formula.key
        if op == "var":
            self._meanings[formula.key] = op, names[0]
            return formula
        if op == "visits":
            return any_of([self._visit(vertex, band) for vertex in self._vertices(names[0])])
        if op == "uses":
            return any_of([self._use(pair, names[2:], band) for pair in self._pairs(*names[:2])])
        if op == "before" or op == "via":
            return any_of([all_of([self._visit(v, None) for v in chain]) for chain in self._chains(names, lt)])
        if op == "along":
            chains = self._chains(names, lambda tail, head: (tail, head) in self._pair_of)
            return any_of([all_of([self._use(self._pair_of[leg], (), None) for leg in pairwise(c)]) for c in chains])
        if op == "enters":
            return any_of([self._entry(volume, band) for volume in self._flight.restrictions.chart.volumes_of(names)])
        return TRUE if self._flight.matches(formula.key) else FALSE

    def _chains(self, names: tuple[str, ...], may_follow: Callable[[int, int], bool]) -> list[list[int]]:
        """Every choice of one vertex for each name."""
        chains = [[vertex] for vertex in self._vertices(names[0])]
        for name in names[1:]:
            chains = [[*chain, v] for chain in chains for v in self._vertices(name) if may_follow(chain[-1], v)]
        return chains

    def _entry(self, volume: Volume, band: Band | None) -> Formula:
        levels = volume.narrowed(band)
        if levels is None:
            return FALSE
        if (volume, levels) not in self._entries:
            pairs = self._crossings.through(volume).tolist()
            self._entries[volume, levels] = any_of([self._use(pair, (), levels) for pair in pairs])
        return self._entries[volume, levels]

    def _visit(self, vertex: int, band: Band | None) -> Formula:
        if not vertex:
            return TRUE if overlaps(band, 0.0, 0.0) else FALSE
        moves = self._moves_along(self._entering[vertex])
        arrival = self._flight.altitudes[self._moves[moves, END]]
        return self._taken(moves[overlaps(band, arrival, arrival)])

    def _use(self, pair: int, airway: tuple[str, ...], band: Band | None) -> Formula:
        moves, network = self._moves_along([pair]), self._space.network
        moves = moves[overlaps(band, *self._flight.altitudes[self._moves[moves][:, [START, END]].T])]
        if airway:
            moves = moves[
                network.airway[self._moves[moves, ROW]] == inner(network).airway_numbers.get(str(airway[0]), -1)
            ]
        return self._taken(moves)

    def _moves_along(self, pairs: list[int]) -> np.ndarray:
        return np.concatenate([np.arange(0), *[np.arange(*self._first_move[pair : pair + 2]) for pair in pairs]])

    def _taken(self, moves: np.ndarray) -> Formula:
        if not len(moves):
            return FALSE
        atom = Atom("uses", (len(self._meanings),))
        self._meanings[atom.key] = ("uses", *moves.tolist())
        return atom
