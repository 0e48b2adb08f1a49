"""The part of the rules that asks a path to go somewhere. All else is left out, so this is a relaxation."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lcspkit.logic.cnf import ATOM, PENALTY
from lcspkit.model.root import Root

MOST_SITES = 400
MOST_CELLS = 20_000_000  # sites times vertices


class Errands(NamedTuple):
    """A *want* is an atom that helps to meet a *demand*, and its *sites* are the vertices or arcs that make it true.

    A tour is a list of sites, one at most of each want. Want and site 0 are the source, and the last are the target.
    """

    first_site: np.ndarray  # by want
    wants: np.ndarray  # by site
    entries: np.ndarray  # by site: its vertex, or the tail of its arc
    exits: np.ndarray
    arcs: np.ndarray  # by site; -1 for a vertex
    gains: np.ndarray  # by want and demand
    needs: np.ndarray  # by demand: what the gains must add up to
    excuses: np.ndarray  # by demand: the penalty that is due if they do not
    prices: np.ndarray  # by penalty. The first is infinite, and stands for that of the hard demands.
    required: np.ndarray  # by want
    earlier: np.ndarray  # by two wants: whether the first must come before the second. Both are then required.


class _Want(NamedTuple):
    """`stage` tells apart the visits of one `via`, which may come back to a place."""

    arcs: tuple[int, ...]
    stage: tuple[int, int] | None = None


def errands_of(root: Root) -> Errands:
    """Demands for which a table of distances has no room are left out."""
    return _Collector(root).errands()


class _Collector:
    def __init__(self, root: Root) -> None:
        self._root, self._model = root, root.model
        graph = root.model.graph
        self._entering = np.bincount(graph.heads[root.alive], minlength=graph.size)
        self._gates = {gate.variable: gate for gate in root.model.cnf.gates}
        self._room = min(MOST_SITES, MOST_CELLS // graph.size) - 2
        self._sites: dict[_Want, list[tuple[int, int, int]]] = {}  # entry, exit and arc
        self._demands: dict[tuple[frozenset[tuple[_Want, int]], int, int], None] = {}  # gains, need and penalty or 0
        self._required: set[_Want] = set()
        self._orders: list[tuple[_Want, _Want]] = []

    def errands(self) -> Errands:
        model, values = self._model, self._root.values
        for atom, order in model.sequences.items():
            if values[atom] > 0:
                stages = [None if order.opposite else (atom, stage) for stage in range(len(order.visits))]
                wants = list(map(self._want, order.visits, stages))
                if all([self._require(want) for want in wants]):  # noqa: C419
                    self._orders += pairwise(wants)
        staged = {want.arcs for want in self._required}  # a stage of an order makes its own visit too
        for atom in model.marks.atoms[values[model.marks.atoms] > 0].tolist():
            if (want := self._want(atom)).arcs not in staged:
                self._require(want)
        for variable in (*self._gates, *model.limit_of):
            if values[variable]:
                self._add_count(int(values[variable]) * variable, 0)
        for clause in self._hopeful_clauses():
            self._root.run.check()
            self._add_clause(clause)
        return self._arrays()

    def _hopeful_clauses(self) -> list[list[int]]:
        """The open literals of those that are not yet true, and that no path can satisfy by avoiding an atom."""
        rows, values, clauses = self._model.rows, self._root.values, self._model.cnf.clauses
        variables, kinds = np.abs(rows.literals), self._root.checker.circuit.kinds
        states = values[variables] * np.sign(rows.literals)
        spoilt = (states > 0) | ((states == 0) & (rows.literals < 0) & (kinds[variables] == ATOM))
        hopeful = np.diff(np.append(0, spoilt.cumsum())[rows.first[: len(clauses) + 1]]) == 0
        return [[own for own in clauses[row] if not values[abs(own)]] for row in hopeful.nonzero()[0].tolist()]

    def _add_clause(self, clause: list[int]) -> None:
        kinds = self._model.cnf.kinds
        penalties = [literal for literal in clause if kinds[abs(literal)] == PENALTY]
        others = [literal for literal in clause if kinds[abs(literal)] != PENALTY]
        if len(penalties) <= 1 and others:
            if all(map(self._is_visit, others)):
                self._add([(self._want(atom), 1) for atom in others], 1, sum(penalties))
            elif len(others) == 1:
                self._add_count(others[0], sum(penalties))

    def _add_count(self, literal: int, penalty: int) -> None:
        if gate := self._gates.get(abs(literal)):
            inputs = [own if literal > 0 else -own for own in gate.inputs]
            if all(map(self._is_visit, inputs)):
                need = gate.need if literal > 0 else len(inputs) - gate.need + 1
                self._add([(self._want(atom), 1) for atom in inputs], need, penalty)
        elif (limit := self._model.limit_of.get(literal)) and self._model.simple:
            # A simple path enters a vertex once, so its arcs that gain the same are one want.
            groups: dict[tuple[int, int], list[int]] = {}
            alive = self._root.alive[limit.arcs]
            for arc, amount in zip(limit.arcs[alive].tolist(), limit.amounts[alive].tolist(), strict=True):
                groups.setdefault((self._model.graph.heads.item(arc), amount), []).append(arc)
            self._add([(_Want(tuple(arcs)), amount) for (_, amount), arcs in groups.items()], limit.need, penalty)

    def _is_visit(self, literal: int) -> bool:
        model = self._model
        plain = literal not in model.sequences and literal not in model.numeric
        return literal > 0 and model.cnf.kinds[literal] == ATOM and plain

    def _want(self, atom: int, stage: tuple[int, int] | None = None) -> _Want:
        marks = self._model.marks
        arcs = marks.arcs[marks.first_arc[atom] : marks.first_arc[atom + 1]]
        return _Want(tuple(np.unique(arcs[self._root.alive[arcs]]).tolist()), stage)

    def _require(self, want: _Want) -> bool:
        if self._add([(want, 1)], 1, 0):
            self._required.add(want)
        return want in self._required

    def _add(self, gains: list[tuple[_Want, int]], need: int, penalty: int) -> bool:
        """False if there is no room for its sites."""
        if len(gains) > MOST_SITES:
            return False
        sums: dict[_Want, int] = {}
        for want, amount in gains:
            sums[want] = min(sums.get(want, 0) + amount, need)
        new = {want: self._sites_of(want) for want in sums if want not in self._sites}
        if sum(map(len, new.values())) > self._room or len(self._demands) >= 4 * MOST_SITES:
            return False
        self._room -= sum(map(len, new.values()))
        self._sites |= new
        self._demands[frozenset(sums.items()), need, penalty] = None
        return True

    def _sites_of(self, want: _Want) -> list[tuple[int, int, int]]:
        graph, arcs = self._model.graph, np.array(want.arcs, np.intp)
        heads, owners, counts = np.unique(graph.heads[arcs], return_inverse=True, return_counts=True)
        whole = counts == self._entering[heads]
        single = arcs[~whole[owners]]
        vertices = [(vertex, vertex, -1) for vertex in heads[whole].tolist()]
        return [
            *vertices,
            *zip(graph.tails[single].tolist(), graph.heads[single].tolist(), single.tolist(), strict=True),
        ]

    def _arrays(self) -> Errands:
        target, penalties = self._model.graph.size - 1, self._model.cnf.penalties
        sites = [[(0, 0, -1)], *self._sites.values(), [(target, target, -1)]]
        number = {want: number for number, want in enumerate(self._sites, 1)}
        excuses = {own: number for number, own in enumerate(dict.fromkeys([0, *[own for *_, own in self._demands]]))}
        gains = np.zeros((len(sites), len(self._demands)), np.int64)
        for demand, (amounts, _, _) in enumerate(self._demands):
            for want, amount in amounts:
                gains[number[want], demand] = amount
        required, earlier = np.zeros(len(sites), np.bool_), np.zeros((len(sites), len(sites)), np.bool_)
        required[[number[want] for want in self._required]] = True
        for first, second in self._orders:
            earlier[number[first], number[second]] = first != second
        for middle in np.flatnonzero(earlier.any(axis=0)).tolist():  # Warshall's transitive closure
            earlier[earlier[:, middle]] |= earlier[middle]
        sizes = list(map(len, sites))
        entries, exits, arcs = np.array([site for own in sites for site in own], np.int32).T.copy()
        return Errands(
            np.cumsum([0, *sizes], dtype=np.int32),
            np.repeat(np.arange(len(sites), dtype=np.int32), sizes),
            entries,
            exits,
            arcs,
            gains,
            np.array([need for _, need, _ in self._demands], np.int64),
            np.array([excuses[penalty] for *_, penalty in self._demands], np.int32),
            np.array([penalties.get(penalty, math.inf) for penalty in excuses], np.float64),
            required,
            earlier,
        )
