"""What the two MIP solvers share: their rows, and how an optimum is made exact in spite of their tolerances."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from lcspkit.errors import VerificationError
from lcspkit.mip.inequalities import Row, coarse, digit_rows, opposed_rows, plain_rows, sum_row
from lcspkit.mip.linear import LinearModel
from lcspkit.mip.objective import Objective, objectives
from lcspkit.runtime.polling import polled
from lcspkit.runtime.run import Run

COST_BITS = 24  # of the largest coefficient of the objective; some tolerances are absolute
AMOUNT_BITS = 18  # of the numbers in a sum; a solution that rounding lets through is cut off when it turns up
DEFAULT_TOLERANCE, FINE_TOLERANCE = 1e-6, 1e-9  # others are relative, so a solver overlooks a gain of this share
FINE_FROM = 2**12  # the weight from which the fine tolerance is worth its price
SAFETY = 10


class Request(NamedTuple):
    """One solve. If it is `strict`, rows too coarse to be misjudged keep the weight at `most` or below."""

    objective: Objective
    tolerance: float
    most: int | None  # no solution that weighs more is of interest
    strict: bool = False

    @property
    def scale(self) -> float:
        """What the solver gets for a unit of weight."""
        return 2.0 ** min(COST_BITS - int(self.objective.weights.max()).bit_length(), 0)

    @property
    def cutoff(self) -> float:
        """In the solver's terms, and safely above `most`."""
        if self.most is None:
            return math.inf
        return (self.most + 0.5) * self.scale + SAFETY * DEFAULT_TOLERANCE * (1 + self.most * self.scale)

    def rows(self, new_integer: Callable[[int, int], int]) -> Iterator[Row]:
        """All but those of `cuts`. For `new_integer`, see `digit_rows`."""
        linear = self.objective.linear
        yield from polled(plain_rows(linear), linear.check)
        yield from polled(opposed_rows(linear), linear.check)
        for row in linear.sums:
            linear.check()
            yield sum_row(coarse(row, AMOUNT_BITS))
        if self.strict and self.most is not None:
            gains = {variable: -weight for variable, weight in self.objective.items()}
            yield from digit_rows(Row(gains, ">=", -self.most), new_integer)

    def prove(self, bound: float) -> None:
        """Report the solver's bound, which speaks only of the solutions up to `most`."""
        if abs(bound) < 1e19:
            sure = math.ceil((bound - SAFETY * DEFAULT_TOLERANCE * (1 + abs(bound))) / self.scale)
            self.objective.prove(sure if self.most is None else min(sure, self.most + 1))


def minimise(linear: LinearModel, run: Run, optimise: Callable[[Request], int | None]) -> None:
    """`optimise` returns the weight of the best solution, if any. Where its tolerance could hide a better one, ask."""
    for objective in objectives(linear, run):
        tolerance = FINE_TOLERANCE if objective.weights.max() >= FINE_FROM else DEFAULT_TOLERANCE
        weight = optimise(Request(objective, tolerance, objective.most()))
        while weight is not None and SAFETY * tolerance * weight >= objective.least_gain():
            most = min(weight - objective.least_gain(), weight if (known := objective.most()) is None else known)
            weight = optimise(Request(objective, DEFAULT_TOLERANCE, most, strict=True))
            if weight is not None and weight > most:
                raise VerificationError(f"{run.name} returned a solution of weight {weight} under a limit of {most}")
