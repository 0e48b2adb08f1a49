"""What the two MIP solvers share: their rows, and how an optimum is made exact in spite of their tolerances."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from lcspkit.errors import VerificationError
from lcspkit.mip.linear import LinearModel
from lcspkit.mip.objective import Objective, objectives
from lcspkit.mip.program import Column, Program, Row, digit_rows, sum_row
from lcspkit.runtime.run import Run
from lcspkit.runtime.scaling import SCALING, relaxed_row
from lcspkit.runtime.tolerances import MIP_DEFAULT, MIP_FINE


class MipParams(NamedTuple):
    fine_from: int = 2**12  # the weight from which the fine tolerance is worth its price
    safety: int = 10  # a solver is taken to be off by up to so many times its tolerance
    root_rounds: int = 100  # of cuts from HiGHS's linear relaxation, which save far dearer rounds of branching


MIP = MipParams()


class Settings(NamedTuple):
    """The options of a MIP backend."""

    cycles: str = "lazy"
    seed: int = 0
    log: bool = False
    params: Mapping[str, Any] = {}  # the solver's own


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

    @property
    def costs(self) -> dict[int, float]:
        scale = self.scale
        return {variable: weight * scale for variable, weight in self.objective.items()}

    def program(self, cycles: str) -> Program:
        """Without the rows of `cuts`, which also settles what rounding the sums and levels lets through."""
        program = Program(linear := self.objective.linear)
        program.columns[:] = map(Column, *[ends.tolist() for ends in self.objective.bounds()])
        program.add_against_cycles(linear, cycles)
        program.add_levels(linear)
        for total in linear.sums:
            amounts, least = relaxed_row(total.amounts, total.least, SCALING.float_row_bits)
            program.add([sum_row(total._replace(amounts=amounts, least=least))], total.guard)
        if self.strict and self.most is not None:
            gains = {variable: -weight for variable, weight in self.objective.items()}
            program.add(digit_rows(Row(gains, ">=", -self.most), program.column), "cost")
        return program

    def prove(self, bound: float) -> None:
        """Report the solver's bound, which speaks only of the solutions up to `most`."""
        if abs(bound) < 1e19:
            sure = math.ceil((bound - self._margin(bound)) / self.scale)
            self.objective.prove(sure if self.most is None else min(sure, self.most + 1))

    def note_relaxation(self, value: float, run: Run) -> None:
        """The solver's value of its first linear program."""
        if not self.strict and abs(value) < 1e19:
            bound = self.objective.linear.model.offset + max(value, 0) / self.scale * self.objective.unit
            run.stats["lp_bound"] = min(float(f"{bound:.12g}"), run.cost)

    def _margin(self, value: float) -> float:
        """How far the solver may be off. A variable that is not quite whole moves the value by a share of its cost."""
        return MIP.safety * (MIP_DEFAULT * (1 + abs(value)) + self.tolerance * self.objective.heaviest * self.scale)


def minimise(linear: LinearModel, run: Run, optimise: Callable[[Request], int | None]) -> None:
    """`optimise` returns the weight of the best solution, if any. Where its tolerance could hide a better one, ask."""
    for objective in objectives(linear, run):
        tolerance = MIP_FINE if objective.heaviest >= MIP.fine_from else MIP_DEFAULT
        weight = optimise(Request(objective, tolerance, objective.most()))
        while (
            weight is not None
            and objective.is_settled
            and MIP.safety * tolerance * max(weight, objective.heaviest) >= objective.least_gain()
        ):
            if objective.is_top_heavy:  # what blurs the others can go
                objective.blurred = True
                break
            most = min(weight - objective.least_gain(), weight if (known := objective.most()) is None else known)
            weight = optimise(Request(objective, MIP_DEFAULT, most, strict=True))
            if weight is not None and weight > most:
                raise VerificationError(f"{run.name} returned a solution of weight {weight} under a limit of {most}")
