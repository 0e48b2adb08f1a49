"""Flying a plan, leg by leg."""

from typing import NamedTuple

import numpy as np

from lcspkit.check.flights.plans import SLACK, Plan
from lcspkit.check.verdict import NoPath
from lcspkit.runtime.tolerances import ROUNDING


class Flown(NamedTuple):
    """By leg."""

    fuel: np.ndarray
    seconds: np.ndarray


def flown(plan: Plan) -> Flown:
    """A leg climbs at its start or descends at its end, and is level for the rest. `NoPath` if it is too short."""
    aircraft, altitudes = plan.flight.aircraft, np.array(plan.altitudes)
    cruising = np.maximum(altitudes[:-1], altitudes[1:])
    fuel, distance, seconds = aircraft.change(0.0, altitudes[:-1], altitudes[1:])
    level = plan.lengths - distance
    if (level < -ROUNDING * plan.lengths - SLACK).any():
        raise NoPath("a leg is too short for its change of level")
    return Flown(fuel + level * aircraft.burn(0.0, cruising), seconds + level / aircraft.speed(cruising))
