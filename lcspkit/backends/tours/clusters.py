"""The part of the rules that asks a path to go somewhere, as a generalised travelling salesman problem.

All else is left out, so this is a relaxation.
"""

from __future__ import annotations

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lcspkit.backends.tours.params import TOURS
from lcspkit.logic.cnf import ATOM, PENALTY
from lcspkit.model.root import Root


class TourProblem(NamedTuple):
    """A *cluster* is an atom that helps to meet a *requirement*, and its *sites* the vertices or arcs that meet it.

    A tour is a list of sites, one at most of each cluster. The first of both is the source, and the last the target.
    """

    first_site: np.ndarray  # by cluster
    clusters: np.ndarray  # by site
    entries: np.ndarray  # by site: its vertex, or the tail of its arc
    exits: np.ndarray
    arcs: np.ndarray  # by site; -1 for a vertex
    gains: np.ndarray  # by cluster and requirement
    needs: np.ndarray  # by requirement: what the gains must add up to
    penalty_of: np.ndarray  # by requirement: the penalty that is due if they do not
    prices: np.ndarray  # by penalty. The first is infinite, and stands for that of the hard requirements.
    required: np.ndarray  # by cluster
    earlier: np.ndarray  # by two clusters: whether the first must come before the second. Both are then required.


class _Cluster(NamedTuple):
    """`stage` tells apart the visits of one `via`, which may come back to a place."""

    arcs: tuple[int, ...]
    stage: tuple[int, int] | None = None


def tour_problem_of(root: Root) -> TourProblem:
    """Requirements for which a table of distances has no room are left out."""
    return _Collector(root).problem()


class _Collector:
    def __init__(self, root: Root) -> None:
        self._root, self._model = root, root.model
        graph = root.model.graph
        self._entering = np.bincount(graph.heads[root.alive], minlength=graph.size)
        self._gates = {gate.variable: gate for gate in root.model.cnf.gates}
        self._room = min(TOURS.most_sites, TOURS.most_distances // graph.size) - 2
        self._sites: dict[_Cluster, list[tuple[int, int, int]]] = {}  # entry, exit and arc
        self._requirements: dict[
            tuple[frozenset[tuple[_Cluster, int]], int, int], None
        ] = {}  # gains, need and penalty or 0
        self._required: set[_Cluster] = set()
        self._orders: list[tuple[_Cluster, _Cluster]] = []

    def problem(self) -> TourProblem:
        model, values = self._model, self._root.values
        for atom, order in model.sequences.items():
            if values[atom] > 0:
                stages = [None if order.opposite else (atom, stage) for stage in range(len(order.visits))]
                clusters = list(map(self._cluster, order.visits, stages))
                if all([self._require(cluster) for cluster in clusters]):  # noqa: C419
                    self._orders += pairwise(clusters)
        staged = {cluster.arcs for cluster in self._required}  # a stage of an order makes its own visit too
        for atom in model.marks.atoms[values[model.marks.atoms] > 0].tolist():
            if (cluster := self._cluster(atom)).arcs not in staged:
                self._require(cluster)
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
        variables, kinds = np.abs(rows.literals), self._root.propagator.circuit.kinds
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
                self._add([(self._cluster(atom), 1) for atom in others], 1, sum(penalties))
            elif len(others) == 1:
                self._add_count(others[0], sum(penalties))

    def _add_count(self, literal: int, penalty: int) -> None:
        if gate := self._gates.get(abs(literal)):
            inputs = [own if literal > 0 else -own for own in gate.inputs]
            if all(map(self._is_visit, inputs)):
                need = gate.need if literal > 0 else len(inputs) - gate.need + 1
                self._add([(self._cluster(atom), 1) for atom in inputs], need, penalty)
        elif (limit := self._model.limit_of.get(literal)) and self._model.simple:
            # A simple path enters a vertex once, so its arcs that gain the same are one cluster.
            groups: dict[tuple[int, int], list[int]] = {}
            alive = self._root.alive[limit.arcs]
            for arc, amount in zip(limit.arcs[alive].tolist(), limit.amounts[alive].tolist(), strict=True):
                groups.setdefault((self._model.graph.heads.item(arc), amount), []).append(arc)
            self._add([(_Cluster(tuple(arcs)), amount) for (_, amount), arcs in groups.items()], limit.need, penalty)

    def _is_visit(self, literal: int) -> bool:
        model = self._model
        plain = literal not in model.sequences and literal not in model.numeric
        return literal > 0 and model.cnf.kinds[literal] == ATOM and plain

    def _cluster(self, atom: int, stage: tuple[int, int] | None = None) -> _Cluster:
        arcs = self._model.marks.arcs_of(atom)
        return _Cluster(tuple(np.unique(arcs[self._root.alive[arcs]]).tolist()), stage)

    def _require(self, cluster: _Cluster) -> bool:
        if self._add([(cluster, 1)], 1, 0):
            self._required.add(cluster)
        return cluster in self._required

    def _add(self, gains: list[tuple[_Cluster, int]], need: int, penalty: int) -> bool:
        """False if there is no room for its sites."""
        if len(gains) > TOURS.most_sites:
            return False
        sums: dict[_Cluster, int] = {}
        for cluster, amount in gains:
            sums[cluster] = min(sums.get(cluster, 0) + amount, need)
        new = {cluster: self._sites_of(cluster) for cluster in sums if cluster not in self._sites}
        if sum(map(len, new.values())) > self._room or len(self._requirements) >= 4 * TOURS.most_sites:
            return False
        self._room -= sum(map(len, new.values()))
        self._sites |= new
        self._requirements[frozenset(sums.items()), need, penalty] = None
        return True

    def _sites_of(self, cluster: _Cluster) -> list[tuple[int, int, int]]:
        graph, arcs = self._model.graph, np.array(cluster.arcs, np.intp)
        heads, owners, counts = np.unique(graph.heads[arcs], return_inverse=True, return_counts=True)
        whole = counts == self._entering[heads]
        single = arcs[~whole[owners]]
        vertices = [(vertex, vertex, -1) for vertex in heads[whole].tolist()]
        return [
            *vertices,
            *zip(graph.tails[single].tolist(), graph.heads[single].tolist(), single.tolist(), strict=True),
        ]

    def _arrays(self) -> TourProblem:
        target, penalties = self._model.graph.size - 1, self._model.cnf.penalties
        sites = [[(0, 0, -1)], *self._sites.values(), [(target, target, -1)]]
        number = {cluster: number for number, cluster in enumerate(self._sites, 1)}
        penalty_of = {
            own: number for number, own in enumerate(dict.fromkeys([0, *[own for *_, own in self._requirements]]))
        }
        gains = np.zeros((len(sites), len(self._requirements)), np.int64)
        for requirement, (amounts, _, _) in enumerate(self._requirements):
            for cluster, amount in amounts:
                gains[number[cluster], requirement] = amount
        required, earlier = np.zeros(len(sites), np.bool_), np.zeros((len(sites), len(sites)), np.bool_)
        required[[number[cluster] for cluster in self._required]] = True
        for first, second in self._orders:
            earlier[number[first], number[second]] = first != second
        for middle in np.flatnonzero(earlier.any(axis=0)).tolist():  # Warshall's transitive closure
            earlier[earlier[:, middle]] |= earlier[middle]
        sizes = list(map(len, sites))
        entries, exits, arcs = np.array([site for own in sites for site in own], np.int32).T.copy()
        return TourProblem(
            np.cumsum([0, *sizes], dtype=np.int32),
            np.repeat(np.arange(len(sites), dtype=np.int32), sizes),
            entries,
            exits,
            arcs,
            gains,
            np.array([need for _, need, _ in self._requirements], np.int64),
            np.array([penalty_of[penalty] for *_, penalty in self._requirements], np.int32),
            np.array([penalties.get(penalty, math.inf) for penalty in penalty_of], np.float64),
            required,
            earlier,
        )
