"""The result of planning a flight."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from typing import Any

from lcspkit.formats.geojson import collection, feature, line_through
from lcspkit.problem.result import Result

JSON_KEYS = ("altitudes_m", "duration_s", "route", "item15", "legs")  # beyond those of any result


@dataclass(frozen=True)
class Leg:
    """One step of a flight, from point to point.

    >>> import lcspkit as lk
    >>> from lcspkit.flight import Flight, read_network
    >>> network = read_network("models/data/airspace")
    >>> leg = lk.solve(Flight(network, "WEST", "EAST")).legs[0]
    >>> leg.start, leg.airway, leg.end, round(leg.fuel_kg)
    ('WEST', 'DCT', 'ALDER', 1670)
    """

    start: str
    end: str
    airway: str
    start_altitude_m: float
    end_altitude_m: float
    distance_m: float
    duration_s: float
    fuel_kg: float
    tailwind_m_s: float = 0.0  # the ground speed less the airspeed, at the higher level
    mass_kg: float | None = None  # at the start, of a real type


@dataclass(frozen=True, kw_only=True, repr=False)
class FlightResult(Result):
    """`cost` is the fuel in kg plus any penalties, and `path` has the names of the points.

    >>> import lcspkit as lk
    >>> from lcspkit.flight import Flight, read_network
    >>> network = read_network("models/data/airspace")
    >>> lk.solve(Flight(network, "WEST", "EAST", "not visits(BIRCH)")).route
    'WEST/F370 DCT ALDER UN2 CEDAR/F000 DCT EAST'
    """

    altitudes_m: list[float] | None = None
    duration_s: float | None = None
    route: str | None = None  # with the level of every leg
    item15: str | None = None  # as it is filed, with speeds and cruising levels
    legs: list[Leg] | None = None
    positions: list[tuple[float, float]] | None = None  # latitude and longitude of each point

    def to_dict(self) -> dict[str, Any]:
        added = {key: getattr(self, key) for key in JSON_KEYS}
        return super().to_dict() | added | {"legs": None if self.legs is None else [asdict(leg) for leg in self.legs]}

    def to_geojson(self) -> dict[str, Any]:
        """A feature collection with the route as a line, cut at the date line, and each of its points."""
        if self.positions is None or self.altitudes_m is None or self.path is None:
            return collection([])
        places = [[lon, lat, alt] for (lat, lon), alt in zip(self.positions, self.altitudes_m, strict=True)]
        about = {"flight": self.instance, "status": self.status, "route": self.route}
        about |= {"fuel_kg": math.fsum(leg.fuel_kg for leg in self.legs or ()), "duration_s": self.duration_s}  # type: ignore[dict-item]
        points = [feature("Point", place, {"name": name}) for place, name in zip(places, self.path, strict=True)]
        return collection([line_through(places, about), *points])
