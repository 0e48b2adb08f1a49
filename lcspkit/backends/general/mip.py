"""What the two MIP solvers share: their rows, and how an optimum is made exact in spite of their tolerances."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from lcspkit.errors import VerificationError
from lcspkit.mip.inequalities import Row, digit_rows, opposed_rows, plain_rows, sum_row
from lcspkit.mip.linear import LinearModel
from lcspkit.mip.objective import Objective, objectives
from lcspkit.runtime.polling import polled
from lcspkit.runtime.run import Run
from lcspkit.runtime.scaling import SCALING, relaxed_row
from lcspkit.runtime.tolerances import MIP_DEFAULT, MIP_FINE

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
        return 2.0 ** min(SCALING.float_bits - self.objective.heaviest.bit_length(), 0)

    @property
    def cutoff(self) -> float:
        """In the solver's terms, and safely above `most`."""
        if self.most is None:
            return math.inf
        return (self.most + 0.5) * self.scale + self._margin(self.most * self.scale)

    def rows(self, new_integer: Callable[[int, int], int]) -> Iterator[Row]:
        """All but those of `cuts`. For `new_integer`, see `digit_rows`."""
        linear = self.objective.linear
        yield from polled(plain_rows(linear), linear.check)
        yield from polled(opposed_rows(linear), linear.check)
        for row in linear.sums:
            linear.check()
            amounts, least = relaxed_row(row.amounts, row.least, SCALING.float_row_bits)  # `cuts` settles the rest
            yield sum_row(row._replace(amounts=amounts, least=least))
        if self.strict and self.most is not None:
            gains = {variable: -weight for variable, weight in self.objective.items()}
            yield from digit_rows(Row(gains, ">=", -self.most), new_integer)

    def prove(self, bound: float) -> None:
        """Report the solver's bound, which speaks only of the solutions up to `most`."""
        if abs(bound) < 1e19:
            sure = math.ceil((bound - self._margin(bound)) / self.scale)
            self.objective.prove(sure if self.most is None else min(sure, self.most + 1))

    def _margin(self, value: float) -> float:
        """How far the solver may be off. A variable that is not quite whole moves the value by a share of its cost."""
        return SAFETY * (MIP_DEFAULT * (1 + abs(value)) + self.tolerance * self.objective.heaviest * self.scale)


def minimise(linear: LinearModel, run: Run, optimise: Callable[[Request], int | None]) -> None:
    """`optimise` returns the weight of the best solution, if any. Where its tolerance could hide a better one, ask."""
    for objective in objectives(linear, run):
        tolerance = MIP_FINE if objective.heaviest >= FINE_FROM else MIP_DEFAULT
        weight = optimise(Request(objective, tolerance, objective.most()))
        while weight is not None and SAFETY * tolerance * max(weight, objective.heaviest) >= objective.least_gain():
            if objective.is_top_heavy:  # what blurs the others can go
                objective.blurred = True
                break
            most = min(weight - objective.least_gain(), weight if (known := objective.most()) is None else known)
            weight = optimise(Request(objective, MIP_DEFAULT, most, strict=True))
            if weight is not None and weight > most:
                raise VerificationError(f"{run.name} returned a solution of weight {weight} under a limit of {most}")
