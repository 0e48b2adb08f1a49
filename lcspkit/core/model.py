"""A problem as the backends see it: a trimmed graph, a formula, and the marks that tie the two together."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lcspkit.core.limits import Limit
from lcspkit.core.run import Candidate, Run
from lcspkit.graph.digraph import Digraph
from lcspkit.graph.marks import Marks, atoms_on
from lcspkit.logic.checker import Checker
from lcspkit.logic.cnf import PENALTY, Cnf
from lcspkit.logic.formula import Atom
from lcspkit.logic.rows import Rows, rows_of
from lcspkit.logic.rule import Rule, label
from lcspkit.logic.violations import Circuit, circuit_of

TOLERANCE = 1e-13  # relative; above rounding, yet less than a unit in 2^40


class Path(NamedTuple):
    """Arcs of a model's graph, and their cost there."""

    cost: float
    arcs: np.ndarray
    detail: Any = None  # what else the model needs to know of it, if an arc stands for several moves


class Model(ABC):
    """Costs in the graph are `offset` below the true ones."""

    graph: Digraph
    acyclic: bool
    rules: Sequence[Rule]
    cnf: Cnf
    marks: Marks
    offset: float = 0
    integral: bool = False  # all weights and penalties are whole
    exact_costs: bool = True  # else they are lower bounds, and the model's package registers searches of its own
    orders: dict[tuple[int, int], int]  # on a graph with cycles, the atom for "this vertex before that one"
    visits: dict[int, int]  # the atom of a vertex
    limits: Sequence[Limit] = ()
    potentials: np.ndarray  # by vertex: the true cost still to come, beyond what the graph's costs say

    @abstractmethod
    def candidate(self, path: Path, solution: np.ndarray, cost: float) -> Candidate:
        """The path in the user's terms. `cost` is the model's, penalties included."""

    @abstractmethod
    def names(self, vertices: np.ndarray) -> list[Hashable]:
        """What the user calls these vertices."""

    def rule_name(self, number: int) -> str:
        return label(self.rules[number], number)

    def describe(self, literal: int) -> str:
        """The literal in the words of the rules."""
        variable = abs(literal)
        if self.cnf.kinds[variable] == PENALTY:
            return f"{'break' if literal > 0 else 'keep'} {self.rule_name(self.cnf.rule_of_variable(variable) or 0)}"
        text = self._atom_texts.get(variable)
        if text is None:
            text = f"part {variable} of {self.rule_name(self.cnf.rule_of_variable(variable) or 0)}"
        return text if literal > 0 else f"not {text}"

    @cached_property
    def _atom_texts(self) -> dict[int, str]:
        texts = {atom: str(Atom("visits", (*self.names(np.array([v])),))) for v, atom in self.visits.items()}
        texts |= {atom: str(Atom("before", (*self.names(np.array(pair)),))) for pair, atom in self.orders.items()}
        return {literal: str(Atom(*key)) for key, literal in self.cnf.literals.items()} | texts

    def sizes(self) -> dict[str, int]:
        rows = len(self.cnf.clauses) + len(self.cnf.counts)
        return {"arcs": len(self.graph.tails), "variables": len(self.cnf.kinds) - 2, "constraints": rows}

    @cached_property
    def rows(self) -> Rows:
        return rows_of(self.cnf)

    @cached_property
    def circuit(self) -> Circuit:
        return circuit_of(self.cnf, self.rows)

    @cached_property
    def prices(self) -> np.ndarray:
        """By variable, its penalty or 0."""
        prices = np.zeros(len(self.cnf.kinds))
        prices[list(self.cnf.penalties)] = list(self.cnf.penalties.values())
        return prices

    def checker(self, run: Run) -> Checker:
        return Checker(self.cnf, self.rows, self.circuit, run)

    def variables(self, solution: np.ndarray) -> dict[str, bool]:
        return {name: bool(solution[variable] > 0) for name, variable in self.cnf.free.items()}

    def true_atoms(self, arcs: np.ndarray) -> np.ndarray:
        atoms = atoms_on(self.marks, arcs)
        if not self.orders:
            return atoms
        heads = self.graph.heads[arcs].tolist()
        reached = {vertex: step for step, vertex in reversed(list(enumerate(heads)))}
        ordered = [atom for (a, b), atom in self.orders.items() if reached.get(a, math.inf) < reached.get(b, -1)]
        return np.concatenate([atoms, np.array(ordered, np.int32)])

    def agrees(self, arcs: np.ndarray, values: np.ndarray) -> bool:
        """Whether a path on the arcs that enforcement has left gives the assigned atoms their values."""
        if self.acyclic:
            return True
        atoms, true = np.append(self.marks.atoms, list(self.orders.values())), self.true_atoms(arcs)
        return (values[true] >= 0).all() and (values[true] > 0).sum() == (values[atoms.astype(np.intp)] > 0).sum()

    def total(self, cost: float) -> float:
        """The true cost, or the true bound, for one of the model's."""
        return self.offset + (math.ceil(cost) if self.integral and math.isfinite(cost) else cost)

    def cutoff(self, run: Run) -> float:
        """Only a path that costs less than this in the model improves on the best one known."""
        best = run.cost
        if self.integral or best == math.inf:
            return float(best - self.offset)
        return best - self.offset - TOLERANCE * abs(best)
