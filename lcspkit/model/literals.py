"""The few kinds of literal that every atom is encoded in: marks, orders, sums and levels."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lcspkit.logic.cnf import ATOM, TRUE, Cnf
from lcspkit.model.gains import Entries, Gains
from lcspkit.model.model import Order
from lcspkit.model.states import StateGraph
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.runtime.scaling import in_whole_numbers
from lcspkit.runtime.tolerances import EQUAL

Place = int | tuple[int, ...]  # one vertex of the instance, or any of several
Members = tuple[int, ...]


class Scope(NamedTuple):
    """What is known of all the paths of a model. Atoms that it settles become constants."""

    ranks: list[int]  # by vertex: -1 if no path visits it; without cycles, its position in a topological order
    acyclic: bool
    ends: tuple[int, ...] = ()  # the vertices with which every path starts and ends, if they are known
    kept: bytes | None = None  # by arc of the instance, whether a path can take it
    explicit: bool = False  # it is for a general solver, which knows orders only of single vertices


class Tally(NamedTuple):
    """A `Limit` in terms of the instance, with whole gains."""

    variable: int
    need: int
    gains: Gains


class Level(NamedTuple):
    """The atom is true if the running sum of an attribute ever exceeds the ceiling."""

    variable: int
    attribute: str
    resets: Members
    ceiling: float


class Literals:
    """Vertices and `on_states` are those of the state graph.

    `before` and `via` serve those two atoms alone, since the scope is chosen with them in mind. For a walk in a general
    solver, `copies.py` replaces both.
    """

    cnf: Cnf

    def __init__(
        self, problem: GraphProblem, states: StateGraph, scope: Scope, repeats: bool, check: Callable[[], None]
    ) -> None:
        self.problem, self.states, self.scope, self.check = problem, states, scope, check
        self.repeats = repeats  # whether a path may pass a place twice
        self.visits: dict[int, int] = {}  # the atom of a vertex
        self.at_vertices: dict[Members, int] = {}  # atoms for "one of these", here and in the next three
        self.on_arcs: dict[Members, int] = {}
        self.on_steps: dict[Members, int] = {}
        self.on_states: dict[Members, int] = {}
        self.wide: set[int] = set()  # those that a simple path can meet more than once
        self.orders: dict[tuple[Members, Members], int] = {}
        self.sequences: dict[int, Order] = {}
        self.tallies: list[Tally] = []
        self.levels: list[Level] = []
        self.passages: list[tuple[int, Place | None]] = []  # atoms on `on_states` that are met at one place, or the end

    def visit(self, vertex: int) -> int:
        atom = self.visits.get(vertex)
        if atom is None:
            if self.scope.ranks[vertex] < 0 or vertex in self.scope.ends:
                return -TRUE if self.scope.ranks[vertex] < 0 else TRUE
            atom = self.visits[vertex] = self.cnf.variable(ATOM)
        return atom

    def at(self, place: Place) -> int:
        """The path is there at some time."""
        return self._any(self.vertices(place))

    def vertices(self, place: Place) -> Members:
        return tuple(self.states.at((place,) if isinstance(place, int) else place).tolist())

    def marking(self, table: dict[Members, int], members: Members, wide: bool = False) -> int:
        if not members:
            return -TRUE
        atom = table.get(members)
        if atom is None:
            atom = table[members] = self.cnf.variable(ATOM)
        if wide:
            self.wide.add(atom)
        return atom

    def event(self, event: object) -> int:
        """The path takes an arc with this event of the state graph."""
        return self.marking(self.on_states, tuple(self.states.arcs_of(event).tolist()), wide=True)

    def use(self, *arcs: int) -> int:
        """The path takes one of these arcs of the instance, which are parallel."""
        kept = self.scope.kept
        if kept is not None and not (kept[arcs[0]] or any(kept[arc] for arc in arcs[1:])):
            return -TRUE
        return self.marking(self.on_arcs, arcs, self.problem.loop)

    def before(self, first: Place, second: Place) -> int:
        """The first visits count. What is at both places at once is not before itself."""
        later = self.vertices(second)
        earlier = tuple(sorted(set(self.vertices(first)).difference(later)))
        if not self.scope.explicit:
            return self._ordered(earlier, later)
        cnf = self.cnf
        leading = [cnf.all_of([self.visit(a), *[-self._ordered((b,), (a,)) for b in later]]) for a in earlier]
        return cnf.all_of([self._any(later), cnf.any_of(leading)])

    def via(self, places: Sequence[Place]) -> int:
        cnf, stages = self.cnf, list(map(self.vertices, places))
        if self.scope.explicit or (not self.repeats and all(len(stage) == 1 for stage in stages)):
            if all(len(stage) == 1 for stage in stages):
                return cnf.all_of([self._ordered(*pair) for pair in pairwise(stages)])
            reached = {vertex: self.visit(vertex) for vertex in stages[0]}
            for stage in stages[1:]:
                self.check()
                reached = {
                    b: cnf.any_of([cnf.all_of([own, self._ordered((a,), (b,))]) for a, own in reached.items()])
                    for b in stage
                }
            return cnf.any_of(list(reached.values()))
        if not all(stages):
            return -TRUE
        visits, atom = tuple(map(self._any, stages)), cnf.variable(ATOM)
        self.sequences[atom] = Order(visits)
        cnf.clauses += [[-atom, visit] for visit in set(visits)]
        return atom

    def reaches(self, gains: Gains, limit: float, inclusive: bool) -> int:
        """The path's gains pass the limit, or with `inclusive` meet it."""
        whole, need = in_whole_numbers(np.concatenate([own.amounts for own in gains]), limit, inclusive)
        first, last = len(gains.places.keys), len(whole) - len(gains.arcs.keys)
        places, steps, arcs = map(
            Entries, [own.keys for own in gains], (whole[:first], whole[first:last], whole[last:])
        )
        for end in set(self.scope.ends) if len(places.keys) else ():
            need -= int(places.amounts[places.keys == end].sum())
            places = Entries(*(column[places.keys != end] for column in places))
        most = sum(own.amounts.sum(dtype=np.float64) for own in (places, steps, arcs))
        is_still = len(set(self.scope.ends)) == 1  # the path is its source alone
        if need <= 0 or is_still or not most or (most < need and not self.repeats and not self.problem.loop):
            return TRUE if need <= 0 else -TRUE
        self.tallies.append(Tally(self.cnf.variable(ATOM), need, Gains(places, steps, arcs)))
        return self.tallies[-1].variable

    def exceeds(self, attribute: str, resets: Members, ceiling: float) -> int:
        if ceiling < 0:
            return TRUE
        self.levels.append(Level(self.cnf.variable(ATOM), attribute, resets, ceiling))
        return self.levels[-1].variable

    def _any(self, vertices: Members) -> int:
        """Without cycles every atom must be decided at one gap of the order, so there each vertex gets its own."""
        if self.scope.acyclic or len(vertices) == 1:
            return self.cnf.any_of([self.visit(vertex) for vertex in vertices])
        if not set(vertices).isdisjoint(self.scope.ends):
            return TRUE
        places = set(self.states.places[list(vertices)].tolist())
        return self.marking(
            self.at_vertices, vertices, len(places) > 1 or (self.problem.loop and places == {*self.problem.sources})
        )

    def _ordered(self, earlier: Members, later: Members) -> int:
        """For two sets of vertices that are apart, or the same."""
        ranks, ends = self.scope.ranks, self.scope.ends
        if not earlier or not later or earlier == later or min(ranks[earlier[0]], ranks[later[0]]) < 0:
            return -TRUE
        if self.scope.acyclic or earlier[0] in ends or later[0] in ends:
            assert len(earlier) == len(later) == 1, "`Preprocessing.has_orders_of_sets` must know of this order"
            is_possible = ranks[earlier[0]] < ranks[later[0]]
            return self.cnf.all_of([self._any(earlier), self._any(later)]) if is_possible else -TRUE
        if (earlier, later) not in self.orders:
            a, b = self._any(earlier), self._any(later)
            ab = self.orders[earlier, later] = self.cnf.variable(ATOM)
            ba = self.orders[later, earlier] = self.cnf.variable(ATOM)
            self.sequences |= {ab: Order((a, b), ba), ba: Order((b, a), ab)}
            self.cnf.clauses += [[-ab, a], [-ab, b], [-ba, a], [-ba, b], [-ab, -ba], [-a, -b, ab, ba]]
        return self.orders[earlier, later]


def ceiling_of(sign: str, limit: float) -> float:
    """The highest value that is on the lower side of a comparison; negative if none is."""
    if limit <= 0:
        return 0.0 if limit == 0 and sign in ("<=", ">") else -1.0
    return limit * (1 + EQUAL) if sign in ("<=", ">") else math.nextafter(limit * (1 - EQUAL), 0)
