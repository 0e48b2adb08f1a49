"""What holds of every allowed path of a model, and the judgement of a path that a heuristic has put together."""

from __future__ import annotations

import math
from typing import NamedTuple, TypeVar

import numpy as np

from lcspkit.logic.conflicts import Propagator
from lcspkit.logic.rows import root_assignment
from lcspkit.model.enforcement import Enforcement, fixpoint
from lcspkit.model.model import Model
from lcspkit.model.resources import Limit
from lcspkit.runtime.run import Run
from lcspkit.runtime.tolerances import ROUNDING

Bound = TypeVar("Bound", float, np.ndarray)


class Appraisal(NamedTuple):
    cost: float  # in the model, with penalties; infinite if the path is not allowed
    unwanted: list[list[int]]  # for each clause that it breaks, the atoms that it had better not meet


class Root(NamedTuple):
    """The assignment that the rules imply by themselves, and the arcs that it leaves."""

    model: Model
    run: Run
    propagator: Propagator
    values: np.ndarray
    alive: np.ndarray

    @classmethod
    def of(cls, model: Model, run: Run) -> Root | None:
        """None if the rules plainly allow no path."""
        values, propagator = root_assignment(model.cnf, model.rows), model.propagator(run)
        alive = None if values is None else fixpoint(propagator, Enforcement(model), values, np.empty(0, np.int32))
        return None if values is None or alive is None else cls(model, run, propagator, values, alive)

    @property
    def budgets(self) -> list[Limit]:
        """The sums that every allowed path must keep below their need."""
        return [limit for limit in self.model.limits if self.values[limit.variable] < 0]

    def reaches(self, bound: float) -> bool:
        """Whether a bound in the model leaves no room below the incumbent, up to the rounding of either."""
        slack = 0 if self.model.exact_sums or self.run.cost == math.inf else ROUNDING * abs(self.run.cost)
        return bound >= self.model.cutoff(self.run) - slack

    def shaved(self, bound: Bound) -> Bound:
        """Low enough to hold whatever the order in which a path's fractions are added."""
        return bound if self.model.exact_sums else bound * (1 - ROUNDING)

    def prove(self, bound: float) -> None:
        if math.isfinite(bound):
            self.run.prove(self.model.total(self.shaved(bound)))

    def offer(self, arcs: np.ndarray) -> Appraisal:
        """Offer this walk from the source to the target if it is allowed."""
        model, atoms = self.model, self.model.true_atoms(arcs)
        finding = self.propagator.check(self.values, atoms)
        unwanted = [[-literal for literal in cut if literal < 0] for cut in finding.cuts()]
        unwanted += [[atom] for atom in atoms[self.values[atoms] < 0].tolist()]
        if finding.solution is None or not model.is_possible(arcs) or not model.agrees(arcs, self.values):
            return Appraisal(math.inf, unwanted)
        path = model.path_of(arcs)
        cost = path.cost + self.propagator.paid(finding.solution)
        if cost < model.cutoff(self.run) or self.run.standing.wanted:
            self.run.offer(model.candidate(path, finding.solution, cost))
        return Appraisal(cost, unwanted)
