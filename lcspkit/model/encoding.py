"""An instance's rules as clauses. It knows no model's graph, so one that is made for any ends serves every query."""

from __future__ import annotations

import copy
from collections.abc import Callable, Container
from functools import cached_property
from itertools import chain

import numpy as np

from lcspkit.graph.lookup import Lookup, lookup_of, matches
from lcspkit.logic import atoms
from lcspkit.logic.cnf import TRUE, Cnf
from lcspkit.logic.compiled import Compiled
from lcspkit.logic.formula import AtomKey, Formula
from lcspkit.logic.params import ENCODING
from lcspkit.logic.rows import propagate, root_assignment
from lcspkit.logic.templates import add_rules
from lcspkit.model.atoms import ENCODERS
from lcspkit.model.gains import gains_of
from lcspkit.model.literals import Literals, Members, Scope
from lcspkit.model.states import StateGraph
from lcspkit.problem.graph_problem import GraphProblem


class Encoding(Literals):
    def __init__(
        self,
        problem: GraphProblem,
        states: StateGraph,
        scope: Scope,
        repeats: bool,
        distribute: bool,
        check: Callable[[], None],
        skipped: Container[int] = (),
    ) -> None:
        """The rules at the `skipped` positions are a part of the weights."""
        super().__init__(problem, states, scope, repeats, check)
        self.cnf = Cnf(self._ground, distribute, self._count)
        add_rules(self.cnf, problem.rules, check, skipped)
        if problem.loop and not problem.graph.directed and not repeats:
            self._forbid_turning_back()
        if scope.explicit:
            self._forbid_repeated_places()
        self.compiled = Compiled(self.cnf)

    def forked(self) -> Encoding:
        """A copy that can take further visits and clauses, without a change to this one."""
        other, cnf = copy.copy(self), copy.copy(self.cnf)
        cnf.kinds, cnf.clauses, cnf.penalties = cnf.kinds.copy(), cnf.clauses.copy(), cnf.penalties.copy()
        other.cnf, other.visits, other.compiled = cnf, self.visits.copy(), Compiled(cnf)
        return other

    @cached_property
    def markers(self) -> tuple[Lookup | None, ...]:
        """The atoms of `at_vertices`, `on_arcs`, `on_steps` and `on_states` by member; None where there are none."""
        count, tables = len(self.problem.graph), (self.at_vertices, self.on_arcs, self.on_steps, self.on_states)
        return tuple(map(_lookup, tables, (self.states.size, count, 2 * count, len(self.states.tails))))

    @cached_property
    def useless(self) -> np.ndarray | None:
        """By arc of the state graph, whether it wastes the only passage at which a window that is due could be met.

        This is failed-literal probing: to be at the place and not to meet the window contradicts the rules.
        """
        states = self.states
        if not self.passages or (root := root_assignment(self.cnf, rows := self.compiled.rows)) is None:
            return None
        arcs_of, useless = {atom: arcs for arcs, atom in self.on_states.items()}, np.zeros(len(states.tails), np.bool_)
        count = len(self.problem.graph.vertices)
        known = self.at_vertices | {(v,): own for v, own in self.visits.items()}
        entering = lookup_of(states.places[states.heads] % np.int32(count + 1), count + 1)
        for atom, place in self.passages:
            is_once = place is None or not (self.repeats or (self.problem.loop and place in self.problem.sources))
            there = TRUE if place is None else known.get(self.vertices(place), TRUE)
            if is_once and atom in arcs_of and propagate(rows, root.copy(), np.array([there, -atom], np.int32)) < 0:
                arcs = matches(entering, np.array([count if place is None else place], np.int32))[1]
                useless[np.setdiff1d(arcs, arcs_of[atom], assume_unique=True)] = True
        return useless

    def _ground(self, key: AtomKey) -> int:
        meaning = self.problem.meanings[key]
        return ENCODERS[meaning[0]](self, *meaning[1:])

    def _count(self, need: int, formulas: tuple[Formula, ...]) -> int | None:
        """A simple path meets each vertex and arc once at most, so a count of such atoms is a sum over its arcs."""
        if len(formulas) < ENCODING.fewest_tallied or self.repeats or self.problem.loop or not self.cnf.distributes:
            return None
        meanings = [self.problem.meanings[formula.key] if formula.key else ("",) for formula in formulas]
        if any(meaning[0] not in (atoms.Visits.word, atoms.Uses.word) for meaning in meanings):
            return None
        terms = [
            (atoms.Count.word, (word, *[member for own in meanings if own[0] == word for member in own[1:]]), 1)
            for word in (atoms.Visits.word, atoms.Uses.word)
        ]
        return self.reaches(gains_of(self.problem.graph, self.states, terms), need, inclusive=True)

    def _forbid_turning_back(self) -> None:
        """A loop could repeat an edge only by going out along it and straight back."""
        graph, source = self.problem.graph, self.problem.sources[0]
        for arc in np.flatnonzero((graph.tails == source) != (graph.heads == source)).tolist():
            self.cnf.clauses.append([-self.marking(self.on_steps, (step,)) for step in (arc, arc + len(graph))])

    def _forbid_repeated_places(self) -> None:
        """To a general solver, an atom that is not wide is the sum of its arcs, and so lets a path take only one."""
        copies = np.bincount(self.states.places + 1)[1:]
        for place in np.flatnonzero(copies > 1).tolist():
            if not (self.problem.loop and place in self.problem.sources):
                self.at(place)
                for vertex in self.vertices(place):  # so that no two of them are swallowed by one chain
                    self.visit(vertex)


def _lookup(marks: dict[Members, int], size: int) -> Lookup | None:
    if not marks:
        return None
    owners = np.repeat(np.fromiter(marks.values(), np.int32, len(marks)), list(map(len, marks)))
    return lookup_of(np.fromiter(chain.from_iterable(marks), np.int32, len(owners)), size, owners)
