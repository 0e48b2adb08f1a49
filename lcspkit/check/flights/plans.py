"""A plan as points and altitudes on the globe, and whether it can be flown and filed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from lcspkit.check.flights.stated import Airways, StatedFlight
from lcspkit.check.verdict import NoPath
from lcspkit.logic.formula import Band
from lcspkit.runtime.tolerances import ROUNDING

RADIUS = 6_371_000.0
FL = 30.48
SLACK = 1e-6  # metres by which a band reaches beyond its ends


class Plan:
    """The rows of the network that a flight takes, and its level at each point."""

    def __init__(self, flight: StatedFlight, rows: Sequence[int], levels: Sequence[int]) -> None:
        network, self.flight, self.rows, self.levels = flight.network, flight, np.array(rows, np.intp), list(levels)
        if len(levels) != len(rows) + 1 or max(levels) >= len(flight.altitudes):
            raise NoPath("it has other levels than this flight")
        if not 0 <= min(rows, default=0) <= max(rows, default=0) < max(len(network.tails), 1):
            raise NoPath("it has other legs than this network")
        self.points: list[int] = [flight.origin, *network.heads[self.rows].tolist()]
        self.airways = [network.airways[airway] for airway in network.airway[self.rows].tolist()]
        self.altitudes: list[float] = flight.altitudes[self.levels].tolist()

    @cached_property
    def places(self) -> np.ndarray:
        """A unit vector for each point."""
        lat, lon = np.radians((self.flight.network.lat[self.points], self.flight.network.lon[self.points]))
        return np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]).T

    @cached_property
    def lengths(self) -> np.ndarray:
        return _metres(self.places[:-1], self.places[1:])

    def along(self, legs: np.ndarray, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The latitudes and longitudes at these shares of the way along the great circles of these legs."""
        angles = np.maximum(self.lengths[legs] / RADIUS, 1e-12)
        x, y, z = self.places[legs].T * np.sin((1 - shares) * angles) + self.places[legs + 1].T * np.sin(
            shares * angles
        )
        return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def meets(band: Band | None, one: float, other: float) -> bool:
    """Whether some altitude from one to the other lies in a band of flight levels."""
    lower, upper = (one, other) if one < other else (other, one)
    return band is None or (upper >= band[0] * FL - SLACK and lower <= band[1] * FL + SLACK)


def check_moves(plan: Plan) -> None:
    """Raises `NoPath` unless the plan stays in the flight's search space, and the airways offer its levels."""
    flight, network, points = plan.flight, plan.flight.network, plan.points
    joined = network.tails[plan.rows].tolist() == points[:-1] and points[-1] == flight.destination
    if not joined or plan.altitudes[0] or plan.altitudes[-1]:
        raise NoPath("its legs do not lead from the ground at the origin to the ground at the destination")
    if flight.route is None:
        behind, ahead = _metres(plan.places, plan.places[[0, -1], None])
        slack, progress = ROUNDING * ahead[0] + SLACK, behind - ahead
        if (behind + ahead).max() > flight.stretch * ahead[0] + slack or (progress[1:] < progress[:-1] - slack).any():
            raise NoPath("it leaves the search space")
        if network.is_airport[points[1:-1]].any():
            raise NoPath("it uses an airport as a waypoint")
    elif list(zip(points[1:], plan.airways, strict=True)) != flight.route:
        raise NoPath("it files other points or airways than the route")
    for (tail, head), altitude in zip(pairwise(points), plan.altitudes[1:], strict=True) if flight.semicircular else ():
        if altitude and round(altitude / FL / 10) % 2 != _is_eastbound(network, tail, head):
            raise NoPath(f"it reaches {network.names[head]} at a level for the other direction")
    bands = zip(network.min_fl[plan.rows].tolist(), network.max_fl[plan.rows].tolist(), strict=True)
    for leg, (filed, (one, other)) in enumerate(zip(bands, pairwise(plan.altitudes), strict=True)):
        is_within = meets(filed, one, one) and meets(filed, other, other)
        if not is_within and not (meets(filed, one, other) and _is_offered(plan, leg)):
            start, end = (network.names[point] for point in points[leg : leg + 2])
            raise NoPath(f"it leaves the levels of the airways from {start} to {end}")


def _is_eastbound(network: Airways, tail: int, head: int) -> bool:
    """Whether the true track is from 0° up to 180°. Along a meridian, or over a pole, that means it starts north."""
    turn = math.remainder(network.lon[head] - network.lon[tail], 360)
    if turn in (0, 180, -180):
        return bool(network.lat[head] >= (-network.lat[tail] if turn else network.lat[tail]))
    return turn > 0


def _is_offered(plan: Plan, leg: int) -> bool:
    """Whether each level that the leg touches lies in some airway between its two points."""
    network, (tail, head) = plan.flight.network, plan.points[leg : leg + 2]
    leaving = range(*network.tails.searchsorted(np.array([tail, tail + 1], network.tails.dtype)))
    bands = [(network.min_fl.item(row), network.max_fl.item(row)) for row in leaving if network.heads.item(row) == head]
    low, high = sorted(plan.levels[leg : leg + 2])
    touched = plan.flight.altitudes[low : high + 1].tolist()
    return all(any(meets(band, altitude, altitude) for band in bands) for altitude in touched)


def _metres(these: np.ndarray, those: np.ndarray) -> np.ndarray:
    apart, together = (these - those) ** 2, (these + those) ** 2
    return 2 * RADIUS * np.arctan2(np.sqrt(apart.sum(axis=-1)), np.sqrt(together.sum(axis=-1)))


def pieces(lengths: np.ndarray, longest: float) -> list[int]:
    """For each leg, the fewest equal pieces that are no longer than this."""
    return [max(math.ceil(length / longest), 1) for length in lengths.tolist()]
