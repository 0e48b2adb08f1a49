"""Why some decisions leave no path: propagation and enforcement once more, slowly, with a reason for each literal."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lcspkit.graph.digraph import reachable
from lcspkit.graph.marks import deleted_atoms
from lcspkit.logic.cnf import ATOM, GATE, TRUE
from lcspkit.model.enforcement import Enforcement
from lcspkit.model.model import Model
from lcspkit.problem.result import Inference
from lcspkit.runtime.run import Run


class Reason(NamedTuple):
    rules: list[int]
    given: list[int]


class Refutation:
    """Gates are looked through, so a chain speaks of the user's own atoms and of decisions."""

    def __init__(self, model: Model, run: Run, decisions: Sequence[int]) -> None:
        self._model, self._run, self._rows, self._enforcement = model, run, model.rows, Enforcement(model)
        self._values = np.zeros(len(model.cnf.kinds), np.int8)
        self._values[TRUE] = 1
        # By literal, in order of assignment. A decision has None; an atom that lost its arcs, how many came before it.
        self._reasons: dict[int, Reason | int | None] = {}
        self._pending = deque((np.diff(self._rows.first) <= 1).nonzero()[0].tolist())
        for literal in decisions:
            self._assign(literal, None)

    def chain(self, searched: bool) -> list[Inference]:
        """Empty if this finds no contradiction. `searched` says that a search has found no path at any cost."""
        last = self._contradiction(searched)
        if last is None:
            return []
        links, wanted = [self._worded(last, None)], set(last.given)
        for literal, reason in reversed(self._reasons.items()):
            if literal in wanted and reason is not None:
                reason = self._deletion(-literal, reason) if isinstance(reason, int) else reason
                links.append(self._worded(reason, literal))
                wanted.update(reason.given)
        return links[::-1]

    def _contradiction(self, searched: bool) -> Reason | None:
        while True:
            self._run.check()
            while self._pending:
                if broken := self._propagate(self._pending.popleft()):
                    return broken
            known = len(self._reasons)
            lost = deleted_atoms(self._model.marks, self._values, self._alive(list(self._reasons))).tolist()
            if not lost:
                break
            for literal in lost:
                if self._values[-literal]:
                    return Reason([], [*self._deletion(-literal, known).given, -literal])
                self._assign(literal, known)
        atoms = [literal for literal in self._reasons if self._model.cnf.kinds[abs(literal)] == ATOM]
        if self._cut_off(atoms):
            return Reason([], _needed(atoms, self._cut_off))
        stated = [literal for literal in atoms if not isinstance(self._reasons[literal], int)]
        return Reason([], stated) if searched else None

    def _propagate(self, row: int) -> Reason | None:
        """Assign what the row implies. Returns the reason if it is broken."""
        rows = self._rows
        members, guard = rows.literals[rows.first[row] : rows.first[row + 1]].tolist(), int(rows.guards[row])
        false = [-literal for literal in members if self._value(literal) < 0]
        spare = len(members) - len(false) - rows.needs[row]
        if spare < 0 and not self._value(guard):
            self._assign(guard, self._reason(row, false))
        elif spare <= 0 and self._value(guard) < 0:
            reason = self._reason(row, [*false, -guard])
            if spare < 0:
                return reason
            for literal in members:
                if not self._value(literal):
                    self._assign(literal, reason)
        return None

    def _reason(self, row: int, premises: list[int]) -> Reason:
        rules, given = [self._model.cnf.rule_of_row(row)], list[int]()
        for literal in premises:
            behind = self._reasons.get(literal)
            if isinstance(behind, Reason) and self._model.cnf.kinds[abs(literal)] == GATE:
                rules, given = rules + list(behind.rules), given + behind.given
            elif literal != TRUE:
                given.append(literal)
        return Reason([number for number in dict.fromkeys(rules) if number is not None], list(dict.fromkeys(given)))

    def _deletion(self, atom: int, known: int) -> Reason:
        """Few of the first `known` literals that together delete all arcs of the atom."""
        arcs = self._model.marks.arcs_of(atom)
        return Reason([], _needed(list(self._reasons)[:known], lambda some: not self._alive(some)[arcs].any()))

    def _cut_off(self, literals: list[int]) -> bool:
        graph, alive = self._model.graph, self._alive(literals)
        return not reachable(graph.size, graph.tails, graph.heads, alive, 0)[-1]

    def _alive(self, literals: list[int]) -> np.ndarray:
        self._run.check()
        values, signed = np.zeros_like(self._values), np.array(literals, np.intp)
        values[np.abs(signed)] = np.sign(signed)
        alive = self._enforcement.arcs(values, math.inf)
        assert alive is not None
        return alive

    def _value(self, literal: int) -> int:
        return self._values.item(abs(literal)) * (1 if literal > 0 else -1)

    def _assign(self, literal: int, reason: Reason | int | None) -> None:
        rows, falsified = self._rows, 2 * abs(literal) + (literal > 0)
        self._values[abs(literal)], self._reasons[literal] = 1 if literal > 0 else -1, reason
        self._pending.extend(rows.uses[rows.first_use[falsified] : rows.first_use[falsified + 1]].tolist())

    def _worded(self, reason: Reason, literal: int | None) -> Inference:
        model = self._model
        given = [model.describe(premise) for premise in reason.given]
        return Inference([*map(model.rule_name, reason.rules)], given, model.describe(literal) if literal else None)


def _needed(items: list[int], suffice: Callable[[list[int]], bool], kept: Sequence[int] = ()) -> list[int]:
    """Junker's QuickXplain: of items that suffice together with those kept, some of which none can be dropped."""
    if suffice(list(kept)):
        return []
    if len(items) <= 1:
        return items
    early, late = items[: len(items) // 2], items[len(items) // 2 :]
    late = _needed(late, suffice, [*kept, *early])
    return _needed(early, suffice, [*kept, *late]) + late
