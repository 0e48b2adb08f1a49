"""What the checker is told of a flight. It is in metres, kilograms and seconds, but for degrees and flight levels."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np


class Airways(NamedTuple):
    """The columns of a network, whose rows are sorted by tail."""

    names: list[str]
    idents: list[str]
    lat: np.ndarray
    lon: np.ndarray
    is_airport: np.ndarray
    tails: np.ndarray
    heads: np.ndarray
    airway: np.ndarray
    min_fl: np.ndarray
    max_fl: np.ndarray
    airways: list[str]


class Performance(Protocol):
    """An aircraft in still air. Arguments are numbers or arrays, and are broadcast."""

    @property
    def empty(self) -> float:
        """Its mass without fuel or load; 0 if mass does not matter to it."""

    @property
    def descent_share(self) -> float:
        """How much of a descent has the wind of its lower level. Of a climb, half has."""

    def speed(self, altitude: Any) -> Any:
        """The true airspeed."""

    def burn(self, mass: Any, altitude: Any) -> Any:
        """The fuel for a metre of level flight."""

    def holds(self, mass: Any, altitude: Any) -> Any:
        """Whether it can fly level there."""

    def change(self, mass: Any, start: Any, end: Any) -> tuple[Any, Any, Any]:
        """The fuel, the distance and the time of a climb or a descent."""


class Winds(Protocol):
    def sample(self, lat: np.ndarray, lon: np.ndarray, altitudes: np.ndarray) -> np.ndarray:
        """By place and altitude, the wind towards east plus i times that towards north; nan where it is unknown."""

    def gap(self, lat: float, lon: float) -> Exception:
        """The error for such a place."""


class Volume(Protocol):
    @property
    def shape(self) -> Any:
        """Of shapely, in longitude and latitude."""

    @property
    def min_fl(self) -> float: ...

    @property
    def max_fl(self) -> float: ...


class Airspaces(Protocol):
    def volumes_of(self, patterns: Iterable[Hashable]) -> Sequence[Volume]: ...


class StatedFlight(NamedTuple):
    network: Airways
    origin: int
    destination: int
    altitudes: np.ndarray  # by level
    stretch: float
    route: list[tuple[int, str]] | None  # if it was given: for each leg, the point at its end and its airway
    aircraft: Performance
    mass: float  # at take-off; 0 if it does not matter
    wind: Winds | None
    semicircular: bool
