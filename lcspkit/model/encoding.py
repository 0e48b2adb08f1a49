"""An instance's rules as clauses, over atoms that stand for places, steps, orders and sums."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import chain, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lcspkit.graph.lookup import Lookup, lookup_of
from lcspkit.logic.cnf import ATOM, TRUE, Cnf
from lcspkit.logic.compiled import Compiled
from lcspkit.logic.formula import AtomKey, Formula
from lcspkit.logic.templates import add_rules
from lcspkit.model.limits import Tally
from lcspkit.model.model import Order
from lcspkit.model.roads import Roads
from lcspkit.runtime.scaling import in_whole_numbers

if TYPE_CHECKING:
    from lcspkit.problem.graph_problem import GraphProblem

FEWEST_TALLIED = 16  # atoms in a count from which it is carried as a number; fewer propagate better as a gate


class Scope(NamedTuple):
    """What is known of all the paths of a model. Atoms that it settles become constants."""

    ranks: list[int]  # by place: -1 if no path visits it; without cycles, its position in a topological order
    acyclic: bool
    ends: tuple[int, ...] = ()  # the places with which every path starts and ends, if they are known
    kept: bytes | None = None  # by arc of the instance, whether a path can take it


def any_ends(roads: Roads) -> Scope:
    return Scope([0] * roads.size, False) if roads.ranks is None else Scope(roads.ranks.tolist(), True)


class Encoding:
    """It knows no model's graph, so one that is made for `any_ends` serves every query."""

    def __init__(self, problem: GraphProblem, roads: Roads, scope: Scope, distribute: bool, check: Callable[[], None]):
        self.problem, self.roads, self.scope, self._check = problem, roads, scope, check
        self.repeats = problem.walk and not scope.acyclic  # whether a path may pass a place twice
        self.visits: dict[int, int] = {}  # the atom of a place
        self.at_places: dict[tuple[int, ...], int] = {}  # atoms for "one of these", here and in the next three
        self.on_arcs: dict[tuple[int, ...], int] = {}
        self.on_steps: dict[tuple[int, ...], int] = {}
        self.on_roads: dict[tuple[int, ...], int] = {}
        self.wide: set[int] = set()  # those that a simple path can meet more than once
        self.orders: dict[tuple[int, int], int] = {}
        self.sequences: dict[int, Order] = {}
        self.tallies: list[Tally] = []
        self.cnf = Cnf(self._ground, distribute, self._count)
        add_rules(self.cnf, problem.rules, check)
        self.compiled = Compiled(self.cnf)

    @cached_property
    def markers(self) -> tuple[Lookup | None, ...]:
        """The atoms by place, by arc of the instance, by step and by arc of the roads; None where there are none."""
        graph, at_places = self.problem.graph, {(place,): atom for place, atom in self.visits.items()} | self.at_places
        tables = at_places, self.on_arcs, self.on_steps, self.on_roads
        return tuple(map(_lookup, tables, (len(graph.vertices), len(graph), 2 * len(graph), len(self.roads.tails))))

    def visit(self, place: int) -> int:
        atom = self.visits.get(place)
        if atom is None:
            if self.scope.ranks[place] < 0 or place in self.scope.ends:
                return -TRUE if self.scope.ranks[place] < 0 else TRUE
            atom = self.visits[place] = self.cnf.variable(ATOM)
        return atom

    def _ground(self, key: AtomKey) -> int:
        meaning = self.problem.meanings[key]
        if meaning[0] == "visits":
            return self.visit(meaning[1])
        if meaning[0] == "uses":
            return self._use(meaning[1:])
        if meaning[0] == "var":
            return self.cnf.free_variable(meaning[1])
        return getattr(self, f"_{meaning[0]}")(*meaning[1:])

    def _marking(self, table: dict[tuple[int, ...], int], members: tuple[int, ...], wide: bool = False) -> int:
        if not members:
            return -TRUE
        if members not in table:
            table[members] = self.cnf.variable(ATOM)
            if wide:
                self.wide.add(table[members])
        return table[members]

    def _use(self, arcs: tuple[int, ...]) -> int:
        kept = self.scope.kept
        if kept is not None and not (kept[arcs[0]] or any(kept[arc] for arc in arcs[1:])):
            return -TRUE
        return self._marking(self.on_arcs, arcs)

    def _uses_any(self, *arcs: int) -> int:
        """Without cycles every atom must be decided at one gap of the order, so there each arc gets its own."""
        if self.scope.acyclic:
            return self.cnf.any_of([self._use((arc,)) for arc in arcs])
        return self._marking(self.on_arcs, arcs, wide=True)

    def _visits_any(self, *places: int) -> int:
        if self.scope.acyclic or len(places) == 1:
            return self.cnf.any_of([self.visit(place) for place in places])
        return TRUE if set(places).intersection(self.scope.ends) else self._marking(self.at_places, places, wide=True)

    def _before(self, first: int, second: int) -> int:
        ranks = self.scope.ranks
        if min(ranks[first], ranks[second]) < 0 or first == second:
            return -TRUE
        if self.scope.acyclic or first in self.scope.ends or second in self.scope.ends:
            return self.cnf.all_of([self.visit(first), self.visit(second)]) if ranks[first] < ranks[second] else -TRUE
        if (first, second) not in self.orders:
            a, b = self.visit(first), self.visit(second)
            ab = self.orders[first, second] = self.cnf.variable(ATOM)
            ba = self.orders[second, first] = self.cnf.variable(ATOM)
            self.sequences |= {ab: Order((a, b), ba), ba: Order((b, a), ab)}
            self.cnf.clauses += [[-ab, a], [-ab, b], [-ba, a], [-ba, b], [-ab, -ba], [-a, -b, ab, ba]]
        return self.orders[first, second]

    def _via(self, *places: int) -> int:
        if not self.repeats:
            return self.cnf.all_of([self._before(*pair) for pair in pairwise(places)])
        visits, atom = tuple(map(self.visit, places)), self.cnf.variable(ATOM)
        self.sequences[atom] = Order(visits)
        self.cnf.clauses += [[-atom, visit] for visit in set(visits)]
        return atom

    def _along(self, *places: int) -> int:
        if self.repeats:
            return self._marking(self.on_roads, tuple(self.roads.stretches.get(places, ())))
        graph, literals = self.problem.graph, []
        for tail, arcs in zip(places, graph.between_each(places[:-1], places[1:]), strict=False):
            steps = tuple(arc if graph.tails.item(arc) == tail else arc + len(graph) for arc in arcs)
            literals.append(self._use(steps) if graph.directed and steps else self._marking(self.on_steps, steps))
        return self.cnf.all_of(literals)

    def _total(self, name: Any, comparison: str, limit: float) -> int:
        self._check()
        graph, amounts = self.problem.graph, self.problem.sums[name]
        parts = [amounts.of_vertices, amounts.forward, *([] if graph.directed else [amounts.backward])]
        whole, need = in_whole_numbers(np.concatenate(parts), limit, inclusive=comparison in ("<", ">="))
        by_place, by_step = np.split(whole, [len(graph.vertices)])
        steps, places = by_step.nonzero()[0], by_place.nonzero()[0]
        reached = self._tally(need, steps, by_step[steps], places, by_place[places])
        return reached if ">" in comparison else -reached

    def _count(self, need: int, formulas: tuple[Formula, ...]) -> int | None:
        """A simple path meets each vertex and arc once at most, so a count of such atoms is a sum over its arcs."""
        if len(formulas) < FEWEST_TALLIED or self.repeats or not self.cnf.distributes:
            return None
        places, arcs, meanings = [], list[int](), self.problem.meanings
        for formula in formulas:
            meaning = meanings[formula.key] if formula.key else ("",)
            if meaning[0] == "visits":
                places.append(meaning[1])
            elif meaning[0] == "uses":
                arcs += meaning[1:]
            else:
                return None
        steps = np.array(arcs, np.int32)
        steps = steps if self.problem.graph.directed else np.concatenate([steps, steps + len(self.problem.graph)])
        ones = [np.ones(size, np.int64) for size in (len(steps), len(places))]
        return self._tally(need, steps, ones[0], np.array(places, np.int32), ones[1])

    def _tally(
        self, need: int, steps: np.ndarray, step_amounts: np.ndarray, places: np.ndarray, place_amounts: np.ndarray
    ) -> int:
        for end in set(self.scope.ends):
            need -= int(place_amounts[places == end].sum())
            places, place_amounts = places[places != end], place_amounts[places != end]
        most = step_amounts.sum(dtype=np.float64) + place_amounts.sum(dtype=np.float64)
        if need <= 0 or not most or (most < need and not self.repeats):
            return TRUE if need <= 0 else -TRUE
        listed = steps.astype(np.int32), step_amounts, places.astype(np.int32), place_amounts
        self.tallies.append(Tally(self.cnf.variable(ATOM), need, *listed))
        return self.tallies[-1].variable


def _lookup(atoms: dict[tuple[int, ...], int], size: int) -> Lookup | None:
    if not atoms:
        return None
    members: Sequence[tuple[int, ...]] = list(atoms)
    owners = np.repeat(np.fromiter(atoms.values(), np.int32, len(atoms)), list(map(len, members)))
    return lookup_of(np.fromiter(chain.from_iterable(members), np.int32, len(owners)), size, owners)
