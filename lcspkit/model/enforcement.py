"""Propagation and enforcement in turn, until neither finds anything new."""

import math

import numpy as np

from lcspkit.graph.marks import deleted_atoms, enforce
from lcspkit.logic.conflicts import Propagator
from lcspkit.model.model import Model


class Enforcement:
    """The paper's: delete the arcs that contradict an assignment."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.base = np.ones(len(model.graph.tails), np.bool_)  # the arcs that are left at the root

    def arcs(self, values: np.ndarray, cutoff: float) -> np.ndarray | None:
        """The arcs that are left, or None if it is plain that they hold no path below `cutoff`."""
        return enforce(self.model.graph, self.model.marks, values, self.base, self.model.acyclic)


def fixpoint(
    propagator: Propagator, enforcement: Enforcement, values: np.ndarray, literals: np.ndarray, cutoff: float = math.inf
) -> np.ndarray | None:
    """Assign the literals and all that follows, in place. Returns the arcs that are left, or None on a conflict."""
    alive, assigned = None, 0
    while propagator.propagate(values, literals):
        # Atoms that lost their arcs change nothing in the graph unless something follows from them.
        if alive is not None and np.count_nonzero(values) == assigned + len(literals):
            return alive
        alive = enforcement.arcs(values, cutoff - propagator.paid(values))
        if alive is None:
            break
        literals, assigned = deleted_atoms(enforcement.model.marks, values, alive), int(np.count_nonzero(values))
        if not len(literals):
            return alive
    return None
