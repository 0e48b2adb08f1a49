"""The filed cruising level, RFL, in terms of the level flown.

A flight may always file the level that it flies. Near its airports it may also file a higher one, which it has not yet
reached or has already left.
"""

from collections.abc import Callable

import numpy as np
import shapely

from lcspkit.flight.network.airspaces import Volume
from lcspkit.flight.network.network import EARTH_RADIUS_M
from lcspkit.flight.rad.language.syntax import TOP_FL
from lcspkit.flight.rad.meaning.gazetteer import Gazetteer, Spot
from lcspkit.flight.rad.meaning.verdict import NO, Verdict, exactly, unknown
from lcspkit.logic.builders import arrives, departs
from lcspkit.logic.formula import Band
from lcspkit.runtime.facade import inner

CLIMBING = "a cruising level, where the flight may be climbing or descending"

CLIMB_M_PER_FL = 1000  # a slow climb; the default aircraft needs 575
TERMINAL_M = 50_000  # that a flight may be held low around an airport


def filed_in(
    band: Band, flown_in: Callable[[Band], Verdict], climbing: Callable[[float], Verdict], wanted: bool
) -> Verdict:
    """That the cruising level is in the band, for a flight that files it so as to make that true, or else false.

    `climbing(level)` is whether the flight may be on its way between that level and the ground.
    """
    low, high = band
    if wanted:
        return flown_in(band) | (flown_in((0.0, high)) & climbing(low) if low > 0 else NO)
    return flown_in(band) & ~(climbing(high) if high < TOP_FL else NO)


def climbing_at(gazetteer: Gazetteer, points: Spot, volumes: list[Volume], level: float) -> Verdict:
    """Whether the flight may be on its way between a level and the ground, at one of these points or airspaces."""
    network, airports = gazetteer.network, gazetteer.airports
    if not len(airports) or not (points or volumes):
        return unknown(CLIMBING)
    reach = TERMINAL_M + CLIMB_M_PER_FL * level
    near = np.zeros(len(airports), bool)
    for point in points:
        near |= inner(network).distance(airports, point) <= reach
    for volume in volumes:
        west, south, east, north = volume.shape.bounds
        degrees = np.degrees(reach / EARTH_RADIUS_M)
        wide = degrees / np.cos(np.radians(min(max(-south, north) + degrees, 89)))
        box = shapely.box(west - wide, south - degrees, east + wide, north + degrees)
        near |= shapely.intersects_xy(box, network.lon[airports], network.lat[airports])
    letters = 2 if volumes else 3  # a few short patterns serve better than hundreds of codes
    patterns = sorted({f"{network.idents[airport][:letters]}*" for airport in airports[near]})
    return unknown(CLIMBING) & exactly(departs(*patterns) | arrives(*patterns)) if patterns else NO
