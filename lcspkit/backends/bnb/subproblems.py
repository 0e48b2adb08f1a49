"""The steps that Algorithm 1 takes on one node, and its incumbent."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from lcspkit.backends.bnb.routing import Routing
from lcspkit.logic.conflicts import Finding, Propagator
from lcspkit.logic.rows import root_assignment
from lcspkit.model.enforcement import Enforcement, fixpoint
from lcspkit.model.model import Model, Path
from lcspkit.runtime.run import Run


class Subproblems:
    """A node stores its decisions alone, and propagates them afresh from the root's assignment.

    `conflict` is the kind of conflict that `satisfy` finds. Only paths below `cutoff` are of interest.
    """

    def __init__(
        self, model: Model, run: Run, enforcement: Enforcement, routing: Routing, conflict: str | None = None
    ) -> None:
        self.model, self.propagator, self.cutoff = model, model.propagator(run), math.inf
        self._run, self._enforcement, self._routing, self._conflict = run, enforcement, routing, conflict
        self._root = root_assignment(model.cnf, model.rows)

    def root_assignment(self) -> np.ndarray:
        """A copy. If the formula contradicts itself, nothing is assigned, and propagation fails."""
        return np.zeros(len(self.model.cnf.kinds), np.int8) if self._root is None else self._root.copy()

    def propagate_and_enforce(self, values: np.ndarray, decisions: Sequence[int]) -> np.ndarray | None:
        """Extend the assignment in place. Returns which arcs are left, or None on a contradiction."""
        if self._root is None:
            return None
        alive = fixpoint(self.propagator, self._enforcement, values, np.array(decisions, np.int32), self.cutoff)
        if alive is not None and not decisions:  # what holds at the root is worked out once
            self._root, self._enforcement.base = values.copy(), alive
        return alive

    def shortest_path(self, alive: np.ndarray, values: np.ndarray, inherited: Path | None) -> Path | None:
        """The node's shortest path, if it can improve on the incumbent. The parent's serves while it is still there."""
        cutoff = self.cutoff - self.propagator.paid(values)
        if inherited is not None and alive[inherited.arcs].all() and self.model.agrees(inherited.arcs, values):
            return inherited if inherited.cost < cutoff else None
        self._run.stats["searches"] += 1
        return self._routing.shortest(alive, values, inherited.cost if inherited else 0.0, cutoff)

    def satisfy(self, values: np.ndarray, path: Path) -> Finding:
        true = self.model.true_atoms(path.arcs)
        return self.propagator.check(values, true, self._conflict == "graph", self._conflict == "core")


class Incumbent:
    """The paper's p*. It belongs to the run, so another backend in a race may improve it too."""

    def __init__(self, subproblems: Subproblems, run: Run, ceiling: float, on_improvement: Callable[[], None]) -> None:
        self._subproblems, self._run, self._ceiling, self._on_improvement = subproblems, run, ceiling, on_improvement
        self._model: Model = subproblems.model
        self._propagator: Propagator = subproblems.propagator

    def cutoff(self) -> float:
        """What a path must stay below to be of interest."""
        cutoff = min(self._model.cutoff(self._run), self._ceiling)
        if cutoff < self._subproblems.cutoff:
            self._subproblems.cutoff = cutoff
            self._on_improvement()
        return self._subproblems.cutoff

    def update(self, path: Path, solution: np.ndarray) -> None:
        cost = path.cost + self._propagator.paid(solution)
        if cost < self._model.cutoff(self._run):
            self._run.offer(self._model.candidate(path, solution, cost))
