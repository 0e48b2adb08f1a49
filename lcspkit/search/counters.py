"""Limits as numbers that a label carries, and the Lagrangian multipliers that let its estimate know of them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lcspkit.graph.distances import descend
from lcspkit.model.model import Model

MOST_ROUNDS = 6  # of the search for a multiplier; each is a shortest path search on the whole graph
CLOSE_ENOUGH = 0.15  # of the bound's rise so far: a round that could add less is not worth its search
MOST_BLENDS = 3  # for one limit; each costs every label a look at its table


class Counters(NamedTuple):
    """A count is a burden, as a bit of a mask is: it never falls below 0, and must end at or below its cap.

    A budget counts up from 0. A quota, which a sum must reach, counts down to a cap of 0. All are whole numbers that
    floats hold exactly.
    """

    amounts: np.ndarray  # by arc and counter
    start: np.ndarray
    caps: np.ndarray


class Measure(NamedTuple):
    """The cost, if `costed`, plus `rate` times the amounts of the limit that `literal` sets.

    What remains of a path by this measure, less `rate` times the room that is left under the cap, is at most its
    remaining cost: that is Lagrangian relaxation. Without the cost, it tells whether the limit can still be kept.
    """

    literal: int = 0
    rate: float = 0.0
    costed: bool = True


COST = Measure()


class Counter(NamedTuple):
    amounts: np.ndarray
    start: float
    cap: float


def counter_of(model: Model, literal: int) -> Counter:
    limit, amounts = model.limit_of[abs(literal)], np.zeros(len(model.graph.tails))
    amounts[limit.arcs] = limit.amounts if literal < 0 else -limit.amounts
    return Counter(amounts, 0, limit.need - 1) if literal < 0 else Counter(amounts, limit.need, 0)


def stacked(counters: Sequence[Counter], arcs: int) -> Counters:
    amounts = np.stack([counter.amounts for counter in counters], axis=1) if counters else np.empty((arcs, 0))
    start, caps = (np.array([counter[field] for counter in counters], np.float64) for field in (1, 2))
    return Counters(amounts, start, caps)


def blends(
    model: Model,
    alive: np.ndarray,
    literal: int,
    counter: Counter,
    tables: Callable[[Measure], tuple[np.ndarray, np.ndarray]],
) -> list[Measure]:
    """Measures whose rates are near the best multiplier, by the secant method of Handler and Zang (LARAC).

    `tables` gives a measure's length of each arc, and its distance to the target from each vertex.
    """
    graph, room = model.graph, counter.cap - counter.start

    def shortest(measure: Measure) -> tuple[float, float]:
        """The cost of the shortest path by this measure, and by how much it passes the limit."""
        lengths, remaining = tables(measure)
        arcs = descend(graph._replace(costs=lengths), alive, remaining)
        return float(graph.costs[arcs].sum()), float(counter.amounts[arcs].sum()) - room

    if tables(COST)[1][0] == np.inf:
        return []
    (cheap, excess), (dear, spare) = shortest(COST), shortest(Measure(literal, 1.0, False))
    found: list[tuple[float, Measure]] = []
    plain = best = cheap
    while len(found) < MOST_ROUNDS and excess > 0 >= spare and dear > cheap:
        rate = (dear - cheap) / (excess - spare)
        if cheap + rate * excess - best <= CLOSE_ENOUGH * (best - plain):
            break
        cost, over = shortest(measure := Measure(literal, rate))
        found.append((cost + rate * over, measure))
        best = max(best, cost + rate * over)
        cheap, excess, dear, spare = (cost, over, dear, spare) if over > 0 else (cheap, excess, cost, over)
    return [measure for _, measure in sorted(found)[-MOST_BLENDS:]]
