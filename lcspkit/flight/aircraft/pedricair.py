"""Fuel and time. Distances and altitudes are in metres, and may be arrays."""

import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from lcspkit.errors import InputError


@dataclass(frozen=True)
class Aircraft:
    """The defaults are the paper's PedRicAir. It changes level at the start of a leg, and cruises for the rest.

    Args:
        speed, climb_rate: In metres a second.
        fuel_per_km: In kilograms.
        best_altitude: In metres.
        growth: The factor on consumption for each 500 m from there.

    >>> Aircraft(speed=140, climb_rate=7).best_altitude
    11300.0
    """

    speed: float = 240.1  # m/s
    climb_rate: float = 12.7  # m/s, also in descent
    fuel_per_km: float = 6.0  # kg
    best_altitude: float = 11_300.0
    growth: float = 1.01  # of the consumption, for every 500 m from the best altitude

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if not isinstance(value, int | float) or not 1e-6 <= value <= 30_000:
                raise InputError(f"an aircraft's {field.name} must be a number from 1e-6 to 30,000, not {value!r}")
        if self.climb_rate >= self.speed or not 1 <= self.growth <= 2:
            raise InputError("an aircraft must climb more slowly than it flies, and its growth must be from 1 to 2")

    def rate(self, altitude: Any) -> Any:
        """Kilograms a metre in cruise."""
        return self.fuel_per_km / 1000 * self.growth ** (1 + np.abs(altitude - self.best_altitude) / 500)

    def change_distance(self, start: Any, end: Any) -> Any:
        """The ground that a climb or descent covers. A leg must be at least this long."""
        return np.abs(end - start) / self.climb_rate * math.sqrt(self.speed**2 - self.climb_rate**2)

    def fuel(self, distance: Any, start: Any, end: Any) -> Any:
        """Kilograms for a leg from one altitude to another."""
        climbing = self.change_distance(start, end) * (end > start)
        return climbing * self.rate((start + end) / 2) + (distance - climbing) * self.rate(np.maximum(start, end))

    def duration(self, distance: Any, start: Any, end: Any) -> Any:
        """Seconds for that leg."""
        return np.abs(end - start) / self.climb_rate + (distance - self.change_distance(start, end)) / self.speed


@dataclass(frozen=True)
class PedRicAir:
    """An `Aircraft` as a `Performance`. Its mass does not matter."""

    aircraft: Aircraft
    empty = 0.0
    descent_share = 0.0  # the paper charges a descent as flight at the level where it starts

    def speed(self, altitude: Any) -> Any:
        return np.full(np.shape(altitude), self.aircraft.speed)

    def burn(self, mass: Any, altitude: Any) -> Any:
        return self.aircraft.rate(altitude)

    def holds(self, mass: Any, altitude: Any) -> Any:
        return np.full(np.shape(altitude), True)

    def change(self, mass: Any, start: Any, end: Any) -> tuple[Any, Any, Any]:
        distance = self.aircraft.change_distance(start, end)
        fuel = distance * self.aircraft.rate(np.maximum(start, (start + end) / 2))
        return fuel, distance, np.abs(end - start) / self.aircraft.climb_rate
