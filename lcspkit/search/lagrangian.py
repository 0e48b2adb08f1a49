"""Limits as resources, and the Lagrangian multipliers that let the estimate of a label know of them."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from lcspkit.graph.distances import descend
from lcspkit.model.graph_model import GraphModel
from lcspkit.model.model import Model
from lcspkit.model.resources import Resource
from lcspkit.runtime.tolerances import SHAVED
from lcspkit.search.params import BOUNDS


class Measure(NamedTuple):
    """The cost, if `costed`, plus `rate` times the amounts of the limit that `literal` sets.

    What remains of a path by this measure, less `rate` times the room that is left under the cap, is at most its
    remaining cost: that is Lagrangian relaxation. Without the cost, it tells whether the limit can still be kept.
    """

    literal: int = 0
    rate: float = 0.0
    costed: bool = True


COST = Measure()


def resource_of(model: Model, literal: int) -> Resource:
    """For a limit or a peak with this value. A budget counts up from 0, and a quota down to it."""
    if -literal in model.peaks:
        return model.peaks[-literal]
    limit, graph = model.limit_of[abs(literal)], model.graph
    amounts, floors = np.zeros((2, len(graph.tails)))
    amounts[limit.arcs] = limit.amounts if literal < 0 else -limit.amounts
    if literal < 0:
        return Resource(0.0, limit.need - 1 - amounts, floors, amounts)
    return Resource(float(limit.need), np.where(graph.heads == graph.size - 1, -amounts, np.inf), floors, amounts)


def cap_of(model: Model, literal: int) -> int:
    """The highest level of a limit's resource at the target."""
    return model.limit_of[-literal].need - 1 if literal < 0 else 0


def quota_bound(model: GraphModel, values: np.ndarray) -> float:
    """A path that must gain so much pays at least the best rate of any arc for it. In the true costs."""
    bound = -np.inf
    for limit in model.limits if model.weights.min(initial=0) >= 0 else ():
        if values[limit.variable] > 0 and len(limit.arcs):
            bound = max(bound, float((model.weights[limit.arcs] / limit.amounts).min()) * limit.need * SHAVED)
    return bound + model.shift


def multipliers(
    model: Model,
    alive: np.ndarray,
    literal: int,
    resource: Resource,
    tables: Callable[[Measure], tuple[np.ndarray, np.ndarray]],
) -> list[Measure]:
    """Measures whose rates are near the best multiplier, by the secant method of Handler and Zang (LARAC).

    `tables` gives a measure's length of each arc, and its distance to the target from each vertex.
    """
    graph, room = model.graph, cap_of(model, literal) - resource.start

    def shortest(measure: Measure) -> tuple[float, float]:
        """The cost of the shortest path by this measure, and by how much it passes the limit."""
        lengths, remaining = tables(measure)
        arcs = descend(graph._replace(costs=lengths), alive, remaining)
        return float(graph.costs[arcs].sum()), float(resource.amounts[arcs].sum()) - room

    if tables(COST)[1][0] == np.inf:
        return []
    (cheap, excess), (dear, spare) = shortest(COST), shortest(Measure(literal, 1.0, False))
    found: list[tuple[float, Measure]] = []
    plain = best = cheap
    while len(found) < BOUNDS.multiplier_rounds and excess > 0 >= spare and dear > cheap:
        rate = (dear - cheap) / (excess - spare)
        if cheap + rate * excess - best <= BOUNDS.least_rise * (best - plain):
            break
        cost, over = shortest(measure := Measure(literal, rate))
        found.append((cost + rate * over, measure))
        best = max(best, cost + rate * over)
        cheap, excess, dear, spare = (cost, over, dear, spare) if over > 0 else (cheap, excess, cost, over)
    return [measure for _, measure in sorted(found)[-BOUNDS.most_multipliers :]]


def tour_multipliers(model: Model, literal: int, budget: Resource, length: Callable[[Measure], float]) -> list[Measure]:
    """The same for a tour, of which only the `length` by a measure is known. The bound is concave in the rate."""
    graph, cap = model.graph, cap_of(model, literal)
    if length(Measure(literal, 1.0, False)) > cap:
        return []
    weight = (graph.costs + model.potentials[graph.tails] - model.potentials[graph.heads]).sum()
    first = BOUNDS.first_rate * max(weight, 0) / max(budget.amounts.sum(), 1)

    @cache
    def bound(power: int) -> float:
        return length(measure := Measure(literal, first * 2**power)) - measure.rate * cap

    best = 0
    for _ in range(BOUNDS.tour_rounds):
        best = max((best, best - 1, best + 1), key=bound)
    return [Measure(literal, first * 2**power) for power in (best - 1, best, best + 1)]
