"""Whole-number objectives for solvers that cannot be trusted with fractions, whatever the scale of the weights."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from lcspkit.logic.cnf import Clause
from lcspkit.mip.cuts import against_overruns
from lcspkit.mip.linear import LinearModel
from lcspkit.runtime.run import Run
from lcspkit.runtime.scaling import whole_costs
from lcspkit.runtime.tolerances import UNCHANGED


class Objective:
    """`weights` are the costs in multiples of `unit`, rounded down. `units` also ban what is too dear."""

    def __init__(self, linear: LinearModel, run: Run, ceiling: float) -> None:
        self.linear, self._run = linear, run
        costs, model = np.where(linear.costs > ceiling, 0, linear.costs), linear.model
        self.units = [*linear.units, *(-(linear.costs > ceiling).nonzero()[0]).tolist()]
        self.largest = float(costs.max())
        least_total = max(model.offset, 0) if model.offset else costs[costs > 0].min(initial=self.largest)
        noise = UNCHANGED * least_total / (linear.graph.size + len(model.cnf.penalties))  # from reducing the costs
        self.weights, self.unit, self.exact = whole_costs(costs, model.integral, noise)
        self.found: float | None = None  # the true cost of the last solution, in the model's terms
        self.blurred = False  # whether rounding, or a solver's tolerance, could hide a better one
        self.cuts: list[Clause] = []  # against solutions that rounded levels have let through, or made too cheap
        self.is_settled = True  # the last solution is none of those
        self.heaviest = int(self.weights.max())

    @property
    def is_top_heavy(self) -> bool:
        """Whether some variable costs far more than the last solution, and so could be banned."""
        return self.found is not None and self.found <= self.largest / 2

    def items(self) -> list[tuple[int, int]]:
        variables = self.weights.nonzero()[0]
        return list(zip(variables.tolist(), self.weights[variables].tolist(), strict=True))

    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """The lowest and highest value of each variable, of which number 0 is idle. They cross if two units clash."""
        lowest, highest, units = np.zeros_like(self.weights), np.ones_like(self.weights), np.array([0, *self.units])
        lowest[units[units > 0]], highest[-units[units <= 0]] = 1, 0
        return lowest, highest

    def most(self) -> int | None:
        """The most that a solution can weigh and still beat the incumbent; None if that rules nothing out."""
        room = self.linear.model.cutoff(self._run) / self.unit
        return max(math.ceil(room), 0) - 1 if room <= self.weights.sum() else None

    def report(self, solution: np.ndarray) -> int:
        """Offer the path of a solution that breaks no cut, except perhaps those of levels. Returns its weight."""
        linear, model = self.linear, self.linear.model
        counted = (solution * (linear.costs > 0)).nonzero()[0]
        weight, cuts = int(self.weights[counted].sum()), list(against_overruns(linear, solution))
        if not cuts:
            path, digits = linear.path(links := linear.links(solution)), np.isin(counted, list(linear.waiting))
            charge = model.clock.charge(path.arcs) if model.clock else 0.0
            self.found = math.fsum([*linear.costs[counted[~digits]], round(charge) if model.integral else charge])
            margin = UNCHANGED * abs(model.offset + self.found)
            self.blurred = not self.exact and self.found - weight * self.unit > margin
            self._run.offer(model.candidate(path, solution, self.found))
            if self.found - math.fsum(linear.costs[counted]) > (0 if model.exact_sums else margin):
                # Its waiting was rounded down. It is on offer at its true cost, so the next solve can do without it.
                paid = [penalty for penalty in model.cnf.penalties if solution[penalty]]
                cuts = [[-variable for variable in (*[linear.link_variables[link] for link in links], *paid)]]
        self.cuts += cuts
        self.is_settled = not cuts
        return weight

    def least_gain(self) -> int:
        """By how much a solution must weigh less than the last one for that not to count as optimal."""
        model = self.linear.model
        return 1 if model.integral else max(int(4 * UNCHANGED * abs(model.offset + (self.found or 0)) / self.unit), 1)

    def prove(self, weight: float) -> None:
        """No solution weighs less. A solver may give this whole number with a rounding error."""
        if math.isfinite(weight):
            self._run.prove(self.linear.model.total(max(round(weight), 0) * self.unit))


def objectives(linear: LinearModel, run: Run) -> Iterator[Objective]:
    """The caller solves each to optimality. Another follows if dear variables or rounded levels hid a better path."""
    ceiling = linear.model.cutoff(run)
    while ceiling > 0:
        objective = Objective(linear, run, ceiling)
        lowest, highest = objective.bounds()
        if (lowest > highest).any():
            return
        yield objective
        linear.clauses += objective.cuts
        if not objective.is_settled:
            ceiling = min(ceiling, linear.model.cutoff(run))
            continue
        if objective.found is None or not (objective.blurred and objective.is_top_heavy):
            return
        ceiling = objective.found
