"""The costs of a model's variables, as the user stated them, for the exports and for `formulate`."""

import warnings
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, TypeVar

import numpy as np

from lcspkit.graph.distances import potentials
from lcspkit.logic.cnf import TRUE
from lcspkit.mip.linear import LinearModel
from lcspkit.runtime.scaling import SCALING, float_exponent, typical_cost, whole_exponent
from lcspkit.runtime.tolerances import UNCHANGED

Number = TypeVar("Number", int, Decimal)


class Costs(NamedTuple):
    """The instance's cost is the sum of the true variables' costs, divided by 10 ** `exponent`, plus `offset`."""

    by_variable: dict[int, float]
    exponent: int = 0
    offset: float = 0
    rounded: bool = False


def stated_costs(linear: LinearModel) -> dict[int, float]:
    """By variable, in the user's units."""
    variables, values = _priced(linear)
    if linear.model.integral and not any(cost % 1 for cost in linear.waiting_costs.values()):
        return dict(_added(variables, map(int, values)))
    sums = _added(variables, [Decimal(repr(value)) for value in values])  # in decimal, so that 0.1 + 0.2 is 0.3
    return {variable: float(cost) for variable, cost in sums.items()}


def real_costs(linear: LinearModel) -> Costs:
    """The weights and penalties as given, unless they are of a size at which a solver's tolerances would blur them."""
    costs, values = stated_costs(linear), _priced(linear)[1]
    _warn_of_outliers(values)
    if exponent := float_exponent(values, linear.model.integral):
        costs = {variable: float(Decimal(repr(cost)).scaleb(exponent)) for variable, cost in costs.items()}
    return Costs(costs, exponent)


def whole_number_costs(linear: LinearModel, reduced: bool = True) -> Costs:
    """If `reduced` by the distance to the target, all are positive. On raw weights, MaxSAT stalls on small grids."""
    variables, values = _priced(linear)
    exact = {value: Fraction(value) for value in set(values)}
    exponent = whole_exponent(values, SCALING.exported_sum if linear.model.integral else SCALING.scaled_sum)
    while True:
        scale = Fraction(10) ** exponent
        whole = {value: round(fraction * scale) for value, fraction in exact.items()}
        costs = _added(variables, [whole[value] for value in values])
        costs, distance = _reduced(linear, costs) if reduced else (costs, 0)
        distance += costs.pop(TRUE, 0)
        if sum(map(abs, costs.values())) + abs(distance) <= (SCALING.exported_sum if reduced else 2**SCALING.sum_bits):
            break
        exponent -= 1
    rounded = any(abs(whole[value] / scale - value) > UNCHANGED * abs(value) for value in exact)
    if rounded:
        cause = "this model takes integers of limited size, so weights and penalties are rounded to multiples of"
        warnings.warn(f"{cause} 1e{-exponent}; .lp and .mps keep every digit", stacklevel=2)
    if not reduced:
        return Costs({TRUE: distance, **costs}, exponent, 0, rounded)
    # The distance is paid on the variable that is always true, so that the file's optimum includes it.
    priced = {variable: cost for variable, cost in [(TRUE, distance), *costs.items()] if cost > 0}
    offset = min(distance, 0) / scale
    return Costs(dict(priced), exponent, int(offset) if offset.denominator == 1 else float(offset), rounded)


def _warn_of_outliers(values: list[float]) -> None:
    largest, typical = max(map(abs, values), default=0), typical_cost(values)
    if largest > SCALING.widest_range * typical:
        warnings.warn(
            f"a weight or penalty of {largest:g} stands beside typical ones of {typical:g}, so a solver with "
            "tolerances may call a dearer path optimal; make it smaller or a hard rule, or check with lcspkit solve",
            stacklevel=3,
        )


def _priced(linear: LinearModel) -> tuple[list[int], list[float]]:
    """The variables of arcs, penalties and waiting, and what each costs. Negative cycles leave a constant too."""
    model, links = linear.model, linear.skeleton.link_of
    variables = np.array(linear.link_variables, np.intp)[links[links >= 0]].tolist()
    others = model.cnf.penalties | linear.waiting_costs | ({TRUE: model.shift} if model.shift else {})
    return [*variables, *others], [*model.weights[links >= 0].tolist(), *others.values()]


def _added(variables: list[int], values: Iterable[Number]) -> dict[int, Number]:
    """The arcs of a chain share a variable."""
    sums: dict[int, Number] = {}
    for variable, value in zip(variables, values, strict=True):
        sums[variable] = sums[variable] + value if variable in sums else value
    return sums


def _reduced(linear: LinearModel, costs: dict[int, int]) -> tuple[dict[int, int], int]:
    """With the costs of the links reduced; and the distance from source to target that this takes out."""
    graph, weights = linear.graph, np.array([costs[variable] for variable in linear.link_variables], np.int64)
    if not len(weights):
        return costs, 0
    to_target = potentials(graph, weights, linear.acyclic, np.zeros(1, np.uint8))
    assert to_target is not None  # the model has turned negative cycles into penalties
    reduced = weights + to_target[graph.heads] - to_target[graph.tails]
    if reduced.min() < 0:  # with cycles, a distance beyond 2^53 is not exact
        return costs, 0
    return costs | dict(zip(linear.link_variables, reduced.tolist(), strict=True)), int(to_target[0])
