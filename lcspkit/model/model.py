"""A problem as the backends see it: a trimmed graph, a formula, and the marks that tie the two together."""

from __future__ import annotations

import copy
import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Container, Hashable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from functools import cached_property
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from lcspkit.graph.digraph import Digraph
from lcspkit.graph.marks import Marks, atoms_on
from lcspkit.logic.cnf import PENALTY, Cnf
from lcspkit.logic.compiled import Compiled
from lcspkit.logic.conflicts import Propagator
from lcspkit.logic.formula import Atom
from lcspkit.logic.rows import Rows
from lcspkit.logic.rule import Rule, label
from lcspkit.model.resources import Limit, Resource
from lcspkit.runtime.run import Candidate, Run
from lcspkit.runtime.tolerances import IMPROVEMENT


class Path(NamedTuple):
    """Arcs of a model's graph, and their cost there."""

    cost: float
    arcs: np.ndarray
    detail: Any = None  # what else the model needs to know of it, if an arc stands for several moves


class Order(NamedTuple):
    """An atom that is true if the path meets these atoms one after the other."""

    visits: tuple[int, ...]
    opposite: int = 0  # of a `before`, the atom for the other order. Only the first visits count then.

    def holds(self, times: Mapping[int, list[int]]) -> bool:
        """`times` says when the path meets each atom."""
        now: int | None = -1
        for visit in self.visits:
            chances = times.get(visit, [])[: 1 if self.opposite else None]
            now = next((time for time in chances if now is not None and time > now), None)
        return now is not None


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
    reduced: bool = False  # every vertex has a way to the target that costs nothing
    simple: bool = True  # else places may repeat
    sequences: Mapping[int, Order] = MappingProxyType({})  # by atom; only on a graph with cycles
    forgone: Mapping[int, int] = MappingProxyType({})  # the penalty for missing a prize, and the atom that collects it
    limits: Sequence[Limit] = ()
    peaks: Mapping[int, Resource] = MappingProxyType({})  # by the atom that is true if a path overruns it
    clock: Resource | None = None  # no path may overrun this
    wide: AbstractSet[int] = frozenset()  # the atoms that a path can meet more than once
    is_endless: bool = False  # a path can go round in circles
    potentials: np.ndarray  # by vertex: the true cost still to come, beyond what the graph's costs say

    @abstractmethod
    def candidate(self, path: Path, solution: np.ndarray, cost: float) -> Candidate:
        """The path in the user's terms. `cost` is the model's, penalties included."""

    @abstractmethod
    def names(self, vertices: np.ndarray) -> list[Hashable]:
        """What the user calls these vertices."""

    @abstractmethod
    def arcs_of(self, candidate: Candidate) -> np.ndarray:
        """By arc, whether it may be a part of this path."""

    @cached_property
    def sites(self) -> np.ndarray:
        """By vertex, the first that stands for the same place. A simple path is at each site once at most."""
        return np.arange(self.graph.size, dtype=np.int32)

    def grown_for(self, path: Path) -> tuple[Model, Path] | None:
        """For a model that has left out a rule which this path breaks: a larger one, and the path in that.

        Variables keep their numbers, and this model is of no further use.
        """
        return None

    def without(self, limits: Container[int]) -> Model:
        """The same, but the atoms of these limits are whatever they are assigned."""
        other = copy.copy(self)
        other.limits = [limit for limit in self.limits if limit.variable not in limits]
        for worked_out in ("limit_of", "numeric"):
            vars(other).pop(worked_out, None)
        return other

    def rule_name(self, number: int) -> str:
        return label(self.rules[number], number)

    def describe(self, literal: int) -> str:
        """The literal in the words of the rules."""
        variable, texts = abs(literal), self._atom_texts
        if variable in self.forgone:
            return f"{'forgo' if literal > 0 else 'gain'} the negative weight of {texts[self.forgone[variable]]}"
        if self.cnf.kinds[variable] == PENALTY:
            return f"{'break' if literal > 0 else 'keep'} {self.rule_name(self.cnf.rule_of_variable(variable) or 0)}"
        if literal in texts or -literal in texts:
            return texts.get(literal) or f"not {texts[-literal]}"
        rule = self.cnf.rule_of_variable(variable)
        return f"{'not ' * (literal < 0)}part {variable} of {'the path' if rule is None else self.rule_name(rule)}"

    def atom_texts(self) -> dict[int, str]:
        """By literal."""
        return {literal: str(Atom(*key)) for key, literal in self.cnf.literals.items()}

    @cached_property
    def _atom_texts(self) -> dict[int, str]:
        return self.atom_texts()

    def sizes(self) -> dict[str, int]:
        rows = len(self.cnf.clauses) + len(self.cnf.counts)
        return {"arcs": len(self.graph.tails), "variables": len(self.cnf.kinds) - 2, "constraints": rows}

    @cached_property
    def compiled(self) -> Compiled:
        return Compiled(self.cnf)

    @property
    def rows(self) -> Rows:
        return self.compiled.rows

    @property
    def prices(self) -> np.ndarray:
        """By variable, its penalty or 0."""
        return self.compiled.prices

    def propagator(self, run: Run) -> Propagator:
        return Propagator(self.cnf, self.rows, self.compiled.circuit, run)

    def variables(self, solution: np.ndarray) -> dict[str, bool]:
        return {name: bool(solution[variable] > 0) for name, variable in self.cnf.free.items()}

    def true_atoms(self, arcs: np.ndarray) -> np.ndarray:
        """First those that mark the arcs, in the order in which they are met and as often; then orders and limits."""
        atoms = atoms_on(self.marks, arcs)
        if not self.sequences and not self.limits and not self.peaks:
            return atoms
        times = defaultdict[int, list[int]](list)
        if self.sequences:
            for time, atom in zip(self.steps_of_atoms(arcs), atoms.tolist(), strict=True):
                times[atom].append(time)
        others = [atom for atom, order in self.sequences.items() if order.holds(times)]
        others += [limit.variable for limit in self.limits if limit.is_reached(arcs)]
        others += [atom for atom, level in self.peaks.items() if not level.allows(arcs)]
        return np.concatenate([atoms, np.array(others, np.int32)])

    def steps_of_atoms(self, arcs: np.ndarray) -> list[int]:
        """For each of the atoms that mark a path's arcs, the position of its arc."""
        first = self.marks.first_atom
        return np.repeat(np.arange(len(arcs)), first[arcs + 1] - first[arcs]).tolist()

    def path_of(self, arcs: np.ndarray) -> Path:
        return Path(float(self.graph.costs[arcs].sum()) + (self.clock.charge(arcs) if self.clock else 0.0), arcs)

    def is_possible(self, arcs: np.ndarray) -> bool:
        """Whether a walk on the graph repeats nothing that it may not, and is in time for every arc."""
        repeats = self.simple and len(np.unique(self.sites[self.graph.heads[arcs]])) < len(arcs)
        return not repeats and (self.clock is None or self.clock.allows(arcs))

    def agrees(self, arcs: np.ndarray, values: np.ndarray) -> bool:
        """Whether a path on the arcs that enforcement has left gives the assigned atoms their values."""
        if self.sweepable:
            return True
        actual = np.full(len(values), -1, np.int8)
        actual[self.true_atoms(arcs)] = 1
        kept = all((actual[abs(literal)] > 0) == (literal > 0) for literal in self.binding_limits(values))
        return kept and bool((actual * values)[self._atoms].min(initial=0) >= 0)

    def binding_limits(self, values: np.ndarray) -> list[int]:
        """The assigned limits and peaks that a path must be held to. No rule gains from the others' values."""
        first_use, literals = self.rows.first_use, [int(values[atom]) * atom for atom in self.numeric if values[atom]]
        slots = [2 * abs(literal) + (literal < 0) for literal in literals]
        wanted = [own for own, slot in zip(literals, slots, strict=True) if first_use[slot + 1] > first_use[slot]]
        return [own for own in wanted if own < 0 or (own in self.limit_of and not self.is_endless)]

    @property
    def sweepable(self) -> bool:
        """Whether deleting arcs can enforce every atom, so that a sweep in topological order finds the best path."""
        return self.acyclic and not self.limits and not self.peaks and not self.clock

    @cached_property
    def exact_sums(self) -> bool:
        """Whether floats add up the costs of any path without rounding."""
        waits = (
            self.clock.price * float(self.clock.floors.max(initial=self.clock.start) - self.clock.start)
            if self.clock
            else 0
        )
        return self.integral and 1000 * (self.graph.costs.sum() + self.prices.sum() + waits) < 2**53

    @cached_property
    def first_visits_count(self) -> bool:
        """Whether some rule has a `before` that deleting arcs cannot enforce."""
        return any(order.opposite for order in self.sequences.values())

    @cached_property
    def limit_of(self) -> dict[int, Limit]:
        return {limit.variable: limit for limit in self.limits}

    @cached_property
    def numeric(self) -> dict[int, None]:
        """The atoms of the limits and the peaks."""
        return dict.fromkeys([*self.limit_of, *self.peaks])

    @cached_property
    def _atoms(self) -> np.ndarray:
        return np.concatenate([self.marks.atoms, np.array(list(self.sequences), np.int32)])

    def total(self, cost: float) -> float:
        """The true cost, or the true bound, for one of the model's."""
        return self.offset + (math.ceil(cost) if self.integral and math.isfinite(cost) else cost)

    def cutoff(self, run: Run) -> float:
        """Only a path that costs less than this in the model improves on the best one known."""
        best = run.cost
        if self.integral or best == math.inf:
            return float(best - self.offset)
        return best - self.offset - IMPROVEMENT * abs(best)
