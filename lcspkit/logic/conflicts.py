"""Propagation, and a path's conflicts with the clauses: found directly where that settles it, else by a SAT solver."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lcspkit.logic.cnf import ATOM, FREE, PENALTY, Clause, Cnf
from lcspkit.logic.params import CORES
from lcspkit.logic.rows import Rows, propagate, pure_literals, rows_of
from lcspkit.logic.violations import Circuit, blame, complete, relax_violated
from lcspkit.runtime import clock
from lcspkit.runtime.stopping import Stoppable

if TYPE_CHECKING:
    from lcspkit.logic.oracle import Oracle


class Finding(NamedTuple):
    """What a path does to the formula under a partial assignment.

    A cut is a clause of open atoms and penalties that follows from formula and assignment, and that the path breaks
    unless it pays more. No cut means that the path holds; an empty one, that no path can.
    """

    solution: np.ndarray | None  # a full assignment with the path's atoms, perhaps with further penalties paid
    violated: np.ndarray  # rows
    starts: np.ndarray
    literals: np.ndarray
    core: Sequence[int] = ()  # literals that cannot hold together, if a SAT solver supplied the cut

    @property
    def holds(self) -> bool:
        return len(self.starts) == 1

    @property
    def is_hopeless(self) -> bool:
        return not (self.starts[1:] > self.starts[:-1]).all()

    def cuts(self) -> list[Clause]:
        starts, literals = self.starts.tolist(), self.literals.tolist()
        return [literals[start:end] for start, end in pairwise(starts)]


_NOTHING, _NO_CUTS = np.empty(0, np.int32), np.zeros(1, np.int32)


class Propagator:
    def __init__(self, cnf: Cnf, rows: Rows, circuit: Circuit, run: Stoppable) -> None:
        self.rows, self.circuit = rows, circuit
        self._learned: list[Clause] = []  # the negations of cores, which hold under every assignment
        self._propagated = rows  # with those of them that were taken up
        self._cnf, self._run = cnf, run
        self._penalty_variables = np.array(list(cnf.penalties), np.intp)
        self._penalties = np.array(list(cnf.penalties.values()), np.float64)

    def propagate(self, values: np.ndarray, literals: np.ndarray) -> bool:
        """Unit propagation and pure literal elimination, in place. False on a conflict."""
        while propagate(self._propagated, values, literals) >= 0:
            literals = pure_literals(self.rows, values, self.circuit.kinds) if self._cnf.free else _NOTHING
            if not len(literals):
                return True
        return False

    def learn(self) -> None:
        """Propagate the cores found so far too, once there are enough new ones to pay for indexing the rows again."""
        known = len(self._propagated.needs)
        if len(self.rows.needs) + len(self._learned) > known + known // 50:
            self._propagated = rows_of(self._cnf, self._learned)

    def paid(self, values: np.ndarray) -> float:
        """The sum of the penalties that the assignment has accepted."""
        return float(self._penalties[values[self._penalty_variables] > 0].sum()) if len(self._penalties) else 0.0

    def check(self, values: np.ndarray, true: np.ndarray, whole: bool = False, by_core: bool = False) -> Finding:
        """`true` lists the path's atoms, and perhaps penalties that it pays. For `whole`, see `blame`."""
        full, violated = complete(self.rows, self.circuit, values, true)
        if not len(violated):
            return Finding(full, violated, _NO_CUTS, _NOTHING)
        if by_core:
            return self._ask_oracle(values, full, violated)
        starts, literals, contents = blame(self.rows, self.circuit, values, full, violated, whole)
        if self._cnf.free and (undecided := contents & (1 << FREE) != 0).any():
            if undecided.all():
                return self._ask_oracle(values, full, violated)
            starts, literals, _ = blame(self.rows, self.circuit, values, full, violated[~undecided], whole)
        payable = len(self._penalties) and relax_violated(self.rows, self.circuit.kinds, full, violated, values)
        return Finding(full if payable else None, violated, starts, literals)

    @cached_property
    def _oracle(self) -> Oracle:
        with clock.paused():
            from lcspkit.logic.oracle import Oracle
        return Oracle(self._cnf, self._run)

    def _ask_oracle(self, values: np.ndarray, full: np.ndarray, violated: np.ndarray) -> Finding:
        kinds, signed = self.circuit.kinds, full * np.arange(len(full))
        given = signed[values != 0].tolist()
        of_path, of_penalties = (signed[(values == 0) & (kinds == kind)].tolist() for kind in (ATOM, PENALTY))
        solution = self._oracle.model(given + of_path + of_penalties)
        if solution is not None:
            return Finding(solution, _NOTHING, _NO_CUTS, _NOTHING)
        core = self._oracle.core(set(given))
        if 0 < len(core) <= CORES.longest_learned:
            self._learned.append([-literal for literal in core])
        cut = [-literal for literal in core if not values[abs(literal)]]
        if any(kinds[abs(literal)] == PENALTY for literal in cut):
            solution = self._oracle.model(given + of_path)
        return Finding(solution, violated, np.array([0, len(cut)], np.int32), np.array(cut, np.int32), core)
