"""Whole-number objectives for solvers that cannot be trusted with fractions, whatever the scale of the weights."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from lcspkit.mip.linear import LinearModel
from lcspkit.runtime.run import Run

BITS = 42  # of the dearest variable; rounding then loses far less than a relative 1e-9 on any path
EXACT_BITS = 50  # whole costs up to this size are left as they are
GAP = 1e-10


class Objective:
    """`weights` are the costs in multiples of `unit`, rounded down. `units` also ban what is too dear."""

    def __init__(self, linear: LinearModel, run: Run, ceiling: float) -> None:
        self.linear, self._run = linear, run
        costs, model = np.where(linear.costs > ceiling, 0, linear.costs), linear.model
        self.units = [*linear.units, *(-(linear.costs > ceiling).nonzero()[0]).tolist()]
        self.largest = float(costs.max())
        room = 61 - math.ceil(math.log2(np.count_nonzero(costs) + 1))  # so that the sum of all fits in 64 bits
        self.unit = self._exact_unit(costs, min(EXACT_BITS if model.integral else BITS, room))
        self.exact = self.unit > 0
        if self.exact:
            self.weights = np.rint(costs / self.unit).astype(np.int64)
        else:
            self.unit = 2.0 ** max(math.ceil(math.log2(self.largest)) - min(BITS, room), -1074)
            self.weights = np.floor(costs / self.unit).astype(np.int64)
        self.found: float | None = None  # the true cost of the last solution, in the model's terms
        self.lost = 0.0  # what rounding took from it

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
        """Offer the path of a solution that breaks no cut. Returns its weight."""
        linear, model = self.linear, self.linear.model
        links = linear.links(solution)
        counted = (solution * (linear.costs > 0)).nonzero()[0]
        self.found, weight = math.fsum(linear.costs[counted]), int(self.weights[counted].sum())
        self.lost = 0.0 if self.exact else self.found - weight * self.unit
        self._run.offer(model.candidate(linear.path(links), solution, self.found))
        return weight

    def least_gain(self) -> int:
        """By how much a solution must weigh less than the last one for that not to count as optimal."""
        model = self.linear.model
        return 1 if model.integral else max(int(4 * GAP * abs(model.offset + (self.found or 0)) / self.unit), 1)

    def prove(self, weight: float) -> None:
        """No solution weighs less. A solver may give this whole number with a rounding error."""
        if math.isfinite(weight):
            self._run.prove(self.linear.model.total(max(round(weight), 0) * self.unit))

    def _exact_unit(self, costs: np.ndarray, bits: int) -> float:
        """A power of ten that divides every cost, up to the noise of reducing them; 0 if there is none."""
        model = self.linear.model
        if not self.largest or model.integral:
            return float(self.largest < 2**bits)
        least_total = model.offset if model.offset > 0 else 0.0 if model.offset < 0 else costs[costs > 0].min()
        noise = GAP * least_total / (self.linear.graph.size + len(model.cnf.penalties))
        for digits in range(9):
            unit = 10.0 ** (math.floor(math.log10(self.largest)) - digits)
            if unit > 1e-300 and np.abs(costs - np.rint(costs / unit) * unit).max() <= noise:
                return unit
        return 0.0


def objectives(linear: LinearModel, run: Run) -> Iterator[Objective]:
    """The caller solves each to optimality. Another follows if rounding could have hidden a better path."""
    ceiling = linear.model.cutoff(run)
    while ceiling > 0:
        objective = Objective(linear, run, ceiling)
        lowest, highest = objective.bounds()
        if (lowest > highest).any():
            return
        yield objective
        if objective.found is None:
            return
        ceiling = min(objective.found, ceiling)
        if objective.lost <= GAP * abs(linear.model.offset + ceiling) or ceiling > objective.largest / 2:
            return
