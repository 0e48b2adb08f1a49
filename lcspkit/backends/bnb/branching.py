"""Which variable of a conflict to branch on."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from lcspkit.backends.bnb.observers import Observer
from lcspkit.backends.bnb.params import TREE
from lcspkit.backends.bnb.selection import Node
from lcspkit.backends.bnb.subproblems import Subproblems
from lcspkit.errors import InputError
from lcspkit.logic.conflicts import Finding
from lcspkit.logic.rows import Rows, open_size, propagate
from lcspkit.model.model import Path
from lcspkit.runtime.facade import inner
from lcspkit.runtime.jit import kernel


class Branching(Protocol):
    def split(self, values: np.ndarray, path: Path, finding: Finding) -> list[tuple[int, float]]:
        """Two opposite decisions, each with a bound on its child. Of equal nodes the second is taken first."""


class Probe(NamedTuple):
    """The node at which a conflict arose."""

    subproblems: Subproblems
    values: np.ndarray
    path: Path


class Conflict:
    """What a branching rule sees. A rule is a function of it that returns one of `variables`.

    A literal is a variable or its negative. `clauses` are the open literals of what the node's path violates.

    >>> import networkx as nx, lcspkit as lk
    >>> ring = lk.Instance(nx.cycle_graph(6), 0, 3, "not (visits(1) and visits(2))")
    >>> lk.solve(ring, "bnb", branching=lambda conflict: max(conflict.variables, key=conflict.implied)).cost
    3
    """

    def __init__(self, probe: Probe, clauses: list[list[int]]) -> None:
        self.clauses = clauses
        self.variables = list(dict.fromkeys([abs(literal) for clause in clauses for literal in clause]))
        self._inner = probe

    def name(self, literal: int) -> str:
        """The literal in the words of the rules, such as `not visits(a)`."""
        return self._inner.subproblems.model.describe(literal)

    def implied(self, literal: int, enforce: bool = False) -> float:
        """How many literals follow from this one by unit propagation, or with enforcement too; inf on a conflict."""
        subproblems, before, _ = self._inner
        values = before.copy()
        if enforce:
            consistent = subproblems.propagate_and_enforce(values, [literal]) is not None
        else:
            consistent = propagate(subproblems.propagator.rows, values, np.array([literal], np.int32)) >= 0
        return int(np.count_nonzero(values) - np.count_nonzero(before)) - 1 if consistent else math.inf

    def increase(self, literal: int) -> float:
        """By how much the bound rises in the child with this literal; inf if that child would close. Takes a search."""
        subproblems, before, own = self._inner
        values = before.copy()
        alive = subproblems.propagate_and_enforce(values, [literal])
        path = None if alive is None else subproblems.shortest_path(alive, values, own)
        if path is None:
            return math.inf
        return path.cost + subproblems.propagator.paid(values) - own.cost - subproblems.propagator.paid(before)


class ByRule:
    """The paper's: a rule picks a variable of the conflict. A regular conflict is the violated rows themselves."""

    def __init__(
        self, subproblems: Subproblems, rule: Callable[[Conflict], int], regular: bool, observer: Observer
    ) -> None:
        self._subproblems, self._rule, self._regular, self._observer = subproblems, rule, regular, observer

    def split(self, values: np.ndarray, path: Path, finding: Finding) -> list[tuple[int, float]]:
        clauses = self._open_literals(values, finding) if self._regular else finding.cuts()
        conflict = Conflict(Probe(self._subproblems, values, path), clauses)
        self._observer.choosing(conflict.variables)
        variable = self._rule(conflict)
        if variable not in conflict.variables:
            raise InputError(f"the branching rule returned {variable!r}, which is not one of the conflict's variables")
        bound = path.cost + self._subproblems.propagator.paid(values)
        return [(variable, bound), (-variable, bound)]

    def _open_literals(self, values: np.ndarray, finding: Finding) -> list[list[int]]:
        rows = self._subproblems.propagator.rows
        members = [
            [*rows.literals[rows.first[row] : rows.first[row + 1]], rows.guards[row]] for row in finding.violated
        ]
        return [[int(literal) for literal in row if not values[abs(literal)]] for row in members]


def product(up: float, down: float) -> tuple[int, float]:
    """The product score. Infinite factors are counted apart, so that the other factor still breaks their ties."""
    factors = [max(gain, TREE.least_gain) for gain in (up, down) if gain < math.inf]
    return 2 - len(factors), math.prod(factors)


def clause(conflict: Conflict) -> int:
    """The first variable of the smallest violated clause."""
    return abs(min(conflict.clauses, key=len)[0])


def moms(conflict: Conflict) -> int:
    """Most occurrences in the open clauses of minimum size."""
    counts = _occurrences_in_shortest(inner(conflict).subproblems.propagator.rows, inner(conflict).values)
    return max(conflict.variables, key=counts.item)


def shallow_propagation(conflict: Conflict) -> int:
    return max(conflict.variables, key=lambda x: product(conflict.implied(x), conflict.implied(-x)))


def deep_propagation(conflict: Conflict) -> int:
    return max(conflict.variables, key=lambda x: product(conflict.implied(x, True), conflict.implied(-x, True)))


def strong(conflict: Conflict) -> int:
    """Solve both children of each candidate, until the best has stood for L(1 - share not yet tried) of them."""
    best, best_score, unimproved = conflict.variables[0], (-1, 0.0), 0
    for tried, variable in enumerate(conflict.variables if len(conflict.variables) > 1 else (), 1):
        score = product(conflict.increase(variable), conflict.increase(-variable))
        unimproved += 1
        if score > best_score:
            best, best_score, unimproved = variable, score, 0
        if unimproved >= TREE.look_ahead * tried / len(conflict.variables):
            break
    return best


class Activities(Observer):
    """CVDS: the variable that took part in most recent conflicts. They start as the numbers of occurrences."""

    def __init__(self, rows: Rows) -> None:
        self._scores = np.diff(rows.first_use[::2]).astype(np.float64)
        self._conflicts = 0

    def contradicted(self, node: Node, values: np.ndarray) -> None:
        self._bump(values)

    def _bump(self, values: np.ndarray) -> None:
        self._scores[values != 0] += 1
        self._conflicts += 1
        if not self._conflicts % TREE.decay_interval:
            self._scores *= TREE.decay

    def __call__(self, conflict: Conflict) -> int:
        self._scores[conflict.variables] += 1
        self._bump(inner(conflict).values)
        return max(conflict.variables, key=self._scores.item)


BRANCHINGS: dict[str | None, Callable[[Rows], Callable[[Conflict], int]]] = {
    "clause": lambda _: clause,
    "moms": lambda _: moms,
    "sup": lambda _: shallow_propagation,
    "dup": lambda _: deep_propagation,
    "cvds": Activities,
    "strong": lambda _: strong,
    None: lambda _: shallow_propagation,
}


@kernel
def _occurrences_in_shortest(rows: Rows, values: np.ndarray) -> np.ndarray:
    sizes, shortest = np.empty(len(rows.needs), np.int32), len(values) + len(rows.literals)
    for row in range(len(sizes)):
        sizes[row] = open_size(rows, values, row)
        if sizes[row]:
            shortest = min(shortest, sizes[row])
    counts = np.zeros(len(values), np.int32)
    for row in range(len(sizes)):
        if sizes[row] == shortest:
            counts[abs(rows.guards[row])] += 1
            for i in range(rows.first[row], rows.first[row + 1]):
                counts[abs(rows.literals[i])] += 1
    return counts
