"""One flight to plan."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable

from lcspkit.errors import InputError, suggestion
from lcspkit.flight.aircraft.altitudes import altitudes_of
from lcspkit.flight.aircraft.pedricair import Aircraft, PedRicAir
from lcspkit.flight.aircraft.real import RealType, real_type
from lcspkit.flight.model.problem import FlightProblem
from lcspkit.flight.network.airspaces import Airspaces
from lcspkit.flight.network.filing import track_of
from lcspkit.flight.network.network import Network, check_network
from lcspkit.flight.restrictions import Restrictions
from lcspkit.flight.weather.wind import Wind
from lcspkit.logic.rule import Rule, RuleLike
from lcspkit.runtime.facade import inner


class Flight:
    """The least fuel between two points of a network. `lcspkit.solve`, `compare` and `explain` take it.

    Args:
        network: From `read_network`.
        origin, destination: Airports or points.
        rules: `Restrictions`, or rules as for an `Instance`.
        levels: So many altitudes from 0 to 11,300 m. By default there is one every 1,000 ft up to FL410.
        stretch: The flight stays where a detour is at most so many times the direct distance.
        route: Points and airways as filed. Only the levels are then chosen.
        aircraft: A real type such as "A320", which needs the extra `aircraft`. By default, the paper's `Aircraft`.
        airspaces: From `read_airspaces`, if some rule has `enters`.
        mass: Of a real type at take-off, in kilograms. By default, 85% of its greatest.
        wind: From `read_wind`.
        semicircular: Each leg ends on the ground, or eastbound at an odd level and westbound at an even one.

    >>> import lcspkit as lk
    >>> from lcspkit.flight import Flight, read_network
    >>> network = read_network("models/data/airspace")
    >>> lk.solve(Flight(network, "WEST", "EAST", "not visits(BIRCH)")).path
    ['WEST', 'ALDER', 'HAZEL', 'CEDAR', 'EAST']
    """

    def __init__(
        self,
        network: Network,
        origin: str,
        destination: str,
        rules: Restrictions | RuleLike | Iterable[RuleLike] | None = (),
        levels: int | None = None,
        stretch: float = 1.2,
        *,
        route: str | None = None,
        aircraft: Aircraft | str | None = None,
        airspaces: Airspaces | None = None,
        mass: float | None = None,
        wind: Wind | None = None,
        semicircular: bool = False,
    ) -> None:
        check_network(network)
        if not isinstance(wind, Wind | None):
            raise InputError(f"expected a wind from read_wind, not {type(wind).__name__}")
        if not isinstance(route, str | None):
            raise InputError(f"the route must be text such as 'KOK UL607 SPI', not {type(route).__name__}")
        self.levels, self.stretch, self.aircraft = levels, checked_stretch(stretch), aircraft or Aircraft()
        altitudes = altitudes_of(levels)
        ends = (_end(network, "origin", origin), _end(network, "destination", destination))
        performance, mass = checked_aircraft(aircraft, mass, levels, semicircular)
        if wind:  # a file for another part of the world fails at once
            inner(wind).check_area(network.lat[list(ends)], network.lon[list(ends)])
        track = None if route is None else track_of(network, *ends, route)
        flown = track.network if track else network
        inner(flown).prepare()
        if isinstance(rules, Restrictions):
            airspaces = airspaces or rules.airspaces
            if rules.network is not network or rules.airspaces is not airspaces:
                rules = rules.rules
        index = inner(rules if isinstance(rules, Restrictions) else Restrictions(network, rules, airspaces=airspaces))
        where, grid = (flown, *ends, index, levels, altitudes, self.stretch), inner(wind) if wind else None
        self._inner = FlightProblem(*where, performance, mass, grid, bool(semicircular), track)

    @property
    def origin(self) -> str:
        return self._inner.end_names[0]

    @property
    def destination(self) -> str:
        return self._inner.end_names[1]

    @property
    def name(self) -> str:
        return self._inner.name

    @property
    def rules(self) -> tuple[Rule, ...]:
        return self._inner.rules

    def __repr__(self) -> str:
        return f"<Flight {self.name}: {len(self._inner.altitudes)} levels, {len(self.rules)} rules>"


def checked_aircraft(
    aircraft: Aircraft | str | None, mass: float | None, levels: int | None, semicircular: bool
) -> tuple[PedRicAir | RealType, float]:
    """The performance, and the mass at take-off or 0."""
    if semicircular and levels is not None:
        raise InputError("semicircular levels are every 1,000 ft, so they cannot go with --levels")
    if isinstance(aircraft, str):
        return real_type(aircraft), real_type(aircraft).checked_mass(mass)
    if not isinstance(aircraft, Aircraft | None):
        raise InputError(f"the aircraft must be a type such as 'A320' or an Aircraft, not {aircraft!r}")
    if mass is not None:
        raise InputError("a mass needs a real type of aircraft, such as --aircraft A320; the paper's has none")
    return PedRicAir(aircraft or Aircraft()), 0.0


def checked_stretch(stretch: float) -> float:
    if isinstance(stretch, bool) or not isinstance(stretch, numbers.Real) or not 1 <= float(stretch) < math.inf:
        raise InputError(f"the stretch must be a number of at least 1, not {stretch!r}")
    return float(stretch)


def _end(network: Network, role: str, name: str) -> int:
    bearers = inner(network).bearers.get(str(name)) or inner(network).bearers.get(str(name).strip().upper())
    if not bearers:
        airports = [network.names[point] for point in network.is_airport.nonzero()[0]]
        hint = suggestion(name, airports) or suggestion(name, inner(network).bearers)
        raise InputError(f"{role}: the network has no airport or point {str(name)!r}{hint}")
    bearers = [point for point in bearers if network.is_airport[point]] or bearers
    if len(bearers) > 1:
        places = ", ".join(f"{network.names[p]} ({network.lat[p]:.1f}, {network.lon[p]:.1f})" for p in bearers[:8])
        raise InputError(f"{role}: several points are called {name!r}; choose from {places}")
    return bearers[0]
