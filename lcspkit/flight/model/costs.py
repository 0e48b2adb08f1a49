"""What the moves of a flight cost: by the paper's formula where only their length matters, and else from tables."""

from __future__ import annotations

from functools import lru_cache
from typing import Protocol

import numpy as np

from lcspkit.flight.aircraft.altitudes import altitudes_of
from lcspkit.flight.aircraft.pedricair import Aircraft
from lcspkit.flight.model.space import Space
from lcspkit.graph.levels import FROM_HIGH, TO_HIGH, Levels
from lcspkit.runtime.facade import inner
from lcspkit.runtime.tolerances import SHAVED


class Costs(Protocol):
    rate: float  # no flight along a segment burns less than this times the `through` of its space
    step_length: float  # no change by one level takes less ground
    offset: float  # by which the costs of a flight in `levels` add up to less than its fuel
    unforeseen: float  # about how much more than the floors of its arcs the best flight costs
    dearest_metre: float  # no move burns more on a metre of ground

    def fuel(self, space: Space, pair: int, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """For moves between these levels along one pair of points; infinite where they cannot be flown."""

    def estimates(self, space: Space) -> np.ndarray:
        """Those of `Levels`, which only a search with a heap has a use for."""

    def levels(self, space: Space, boxes: np.ndarray, pairs: np.ndarray) -> tuple[Levels, np.ndarray]:
        """What the searches take, and for each box a floor under the costs of its moves."""


class StillAir:
    """The `Costs` of the paper's aircraft, with no wind and every level open."""

    offset = 0.0

    def __init__(self, aircraft: Aircraft, levels: int | None) -> None:
        altitudes = altitudes_of(levels)
        count = len(altitudes)
        self._aircraft = aircraft
        self._altitudes = altitudes
        self._rates = aircraft.rate(altitudes)
        halves = aircraft.rate(np.linspace(0, altitudes[-1], 2 * count - 1))
        starts, ends = np.arange(count)[:, None], np.arange(count)
        distances = aircraft.change_distance(0, altitudes)[np.maximum(ends - starts, 0)]
        self._climbs = distances * (halves[starts + ends] - self._rates)
        savings = np.where(ends > starts[:-1], self._climbs[:-1] - self._climbs[1:], np.inf)
        self._head_starts = np.append(savings.min(axis=1), 0)
        self._least_rates = np.minimum.accumulate(halves)[::2]  # of any move up to each level
        self.rate, self.dearest_metre = self._least_rates.item(-1), float(self._rates.max())
        self.step_length = float(aircraft.change_distance(0, altitudes.item(1)))
        self.unforeseen = max(float(self._climbs[0].max()), 1.0)  # the climb from the ground

    def fuel(self, space: Space, pair: int, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        length, move = space.graph.costs[pair], (self._altitudes[starts], self._altitudes[ends])
        return np.where(self._aircraft.change_distance(*move) <= length, self._aircraft.fuel(length, *move), np.inf)

    def estimates(self, space: Space) -> np.ndarray:
        return inner(space.network).distance(space.points, int(space.points[-1])) * self.rate * SHAVED

    def levels(self, space: Space, boxes: np.ndarray, pairs: np.ndarray) -> tuple[Levels, np.ndarray]:
        shaved = self._least_rates * SHAVED  # so that rounding never lifts a lower bound above a cost
        lengths, highest = space.graph.costs[pairs], np.maximum(boxes[:, FROM_HIGH], boxes[:, TO_HIGH])
        return Levels(boxes, lengths, self._rates, self._climbs, self._head_starts, np.zeros(0)), lengths * shaved[
            highest
        ]


still_air = lru_cache(maxsize=8)(StillAir)
