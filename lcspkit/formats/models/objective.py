"""The costs of a model's variables, in numbers that a format can hold."""

import math
import statistics
import warnings
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from lcspkit.core.linear import LinearModel
from lcspkit.graph.distances import potentials
from lcspkit.logic.cnf import TRUE

PRECISION = 1e-10  # relative; a weight that moves by less counts as unchanged
MAX_WHOLE_SUM = 2**62  # MaxSAT solvers add in 64 bits
MAX_SCALED_SUM = 2**53  # digits that only scaling brought in should also fit a solver that adds in doubles


class Objective(NamedTuple):
    """The instance's cost is the sum of the true variables' costs, divided by 10 ** `exponent`, plus `offset`."""

    costs: dict[int, float]  # by variable
    exponent: int = 0
    offset: float = 0
    rounded: bool = False


def real_objective(linear: LinearModel) -> Objective:
    """The weights and penalties as given, unless they are of a size at which a solver's tolerances would blur them."""
    variables, values = _priced(linear)
    typical = statistics.median_low([abs(value) for value in values if value] or [1])
    exponent = 0 if linear.model.integral or 1e-2 <= typical <= 1e9 else -math.floor(math.log10(typical))
    if exponent:
        scaled = (float(Decimal(repr(value)).scaleb(exponent)) for value in values)
        values = [max(-1e300, min(value, 1e300)) for value in scaled]
    return Objective(dict(zip(variables, values, strict=True)), exponent)


def whole_objective(linear: LinearModel) -> Objective:
    """Positive integers, reduced by the distance to the target: on raw weights, MaxSAT solvers stall on small grids."""
    variables, values = _priced(linear)
    exact = {value: Fraction(value) for value in set(values)}
    limit = MAX_WHOLE_SUM if linear.model.integral else MAX_SCALED_SUM
    exponent = max(map(_decimals, exact), default=0)
    if total := math.fsum(map(abs, values)):
        exponent = min(exponent, math.floor(math.log10(limit) - math.log10(total)))
    while True:
        scale = Fraction(10) ** exponent
        whole = {value: round(fraction * scale) for value, fraction in exact.items()}
        costs, distance = _reduced(linear, [whole[value] for value in values])
        if sum(costs) + abs(distance) <= MAX_WHOLE_SUM:
            break
        exponent -= 1
    rounded = any(abs(whole[value] / scale - value) > PRECISION * abs(value) for value in exact)
    if rounded:
        cause = "this format takes integers of limited size, so weights and penalties are rounded to multiples of"
        warnings.warn(f"{cause} 1e{-exponent}; .lp and .mps keep every digit", stacklevel=2)
    # The distance is paid on the variable that is always true, so that the file's optimum includes it.
    priced = {variable: cost for variable, cost in [(TRUE, distance), *zip(variables, costs, strict=True)] if cost > 0}
    offset = min(distance, 0) / scale
    return Objective(dict(priced), exponent, int(offset) if offset.denominator == 1 else float(offset), rounded)


def _priced(linear: LinearModel) -> tuple[list[int], list[float]]:
    """The variables of the arcs and then of the soft rules, and what the instance charges for each."""
    model = linear.model
    weights = model.weights.tolist()
    return [*linear.arc_variables, *model.cnf.penalties], [*weights, *model.cnf.penalties.values()]


def _decimals(value: float) -> int:
    """How many decimals the value needs: 0.1 + 0.2 needs one."""
    decimals = 0
    while abs(round(value, decimals) - value) > PRECISION / 2 * abs(value):
        decimals += 1
    return decimals


def _reduced(linear: LinearModel, values: Sequence[int]) -> tuple[list[int], int]:
    """The values of `_priced` with the arcs' reduced, and the distance from source to target that this takes out."""
    graph, arcs = linear.model.graph, len(linear.arc_variables)
    weights = np.array(values[:arcs], np.int64)
    to_target = potentials(graph, weights, linear.model.acyclic)
    reduced = weights + to_target[graph.heads] - to_target[graph.tails]
    if reduced.min(initial=0) < 0:  # with cycles, a distance beyond 2^53 is not exact
        return list(values), 0
    return [*reduced.tolist(), *values[arcs:]], int(to_target[0])
