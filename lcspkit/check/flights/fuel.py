"""Flying a plan leg by leg, through the wind and with the mass that is left."""

from typing import NamedTuple

import numpy as np

from lcspkit.check.flights.plans import SLACK, Plan, pieces
from lcspkit.check.verdict import NoPath
from lcspkit.runtime.tolerances import EQUAL

LONGEST_PIECE = 50_000.0  # metres. A leg is cut into equal pieces, and each has the wind of its middle
ROUNDS = 12  # of masses from fuel and fuel from masses; each gains more than a digit


class Flown(NamedTuple):
    """By leg."""

    fuel: np.ndarray
    seconds: np.ndarray
    tailwinds: np.ndarray  # the ground speed less the airspeed, at the higher level
    masses: np.ndarray  # at the start


def flown(plan: Plan, planned: np.ndarray | None = None) -> Flown:
    """A leg climbs at its start or descends at its end, and is level for the rest. `NoPath` if it cannot.

    Each of the two parts has the mass of its middle, or else the one in `planned`: by part, with the change first.
    """
    flight, aircraft, altitudes = plan.flight, plan.flight.aircraft, np.array(plan.altitudes)
    starts, ends = altitudes[:-1], altitudes[1:]
    higher, (changing_gain, cruising_gain) = np.maximum(starts, ends), _gains(plan)
    masses = start_masses = np.full(len(starts), flight.mass)
    changing_mass, cruising_mass = (masses, masses) if planned is None else planned
    for _ in range(ROUNDS):
        changing, distance, seconds = aircraft.change(changing_mass, starts, ends)
        level = (plan.lengths - distance * changing_gain) / cruising_gain  # metres through the air
        cruising = level * aircraft.burn(cruising_mass, higher)
        if planned is not None or not flight.mass:
            break
        start_masses = masses - np.cumsum(changing + cruising) + changing + cruising
        changing_mass = start_masses - changing / 2 - cruising * (ends < starts)
        cruising_mass = start_masses - cruising / 2 - changing * (ends > starts)
    if (level < -EQUAL * plan.lengths - SLACK).any():
        raise NoPath("a leg is too short for its change of level")
    if flight.mass and planned is None and not aircraft.holds(start_masses, np.array([starts, ends])).all():
        raise NoPath("it flies higher than the aircraft can at its mass")
    speeds = aircraft.speed(higher)
    return Flown(changing + cruising, seconds + level / speeds, speeds * (cruising_gain - 1), start_masses)


def _gains(plan: Plan) -> tuple[np.ndarray | float, np.ndarray | float]:
    """By leg, the ground speed over the airspeed: in its change of level, and at its higher level."""
    wind, altitudes = plan.flight.wind, np.array(plan.altitudes)
    if wind is None or not len(plan.rows):
        return 1.0, 1.0
    counts = np.array(pieces(plan.lengths, LONGEST_PIECE))
    legs = np.arange(len(counts)).repeat(counts)
    lat, lon = plan.along(legs, (np.arange(len(legs)) - legs.searchsorted(legs) + 0.5) / counts[legs])
    network, heads = plan.flight.network, np.array(plan.points)[legs + 1]
    track = _bearings(lat, lon, network.lat[heads], network.lon[heads])
    ends = np.array([legs, legs + 1])
    winds = wind.sample(lat, lon, altitudes)[np.arange(len(legs)), ends]
    for piece in np.flatnonzero(np.isnan(winds).any(axis=0))[:1]:
        raise wind.gap(lat[piece], lon[piece])
    along = winds.real * np.sin(track) + winds.imag * np.cos(track)
    across = winds.real * np.cos(track) - winds.imag * np.sin(track)
    speeds = plan.flight.aircraft.speed(altitudes[ends])
    ground = along + np.sqrt(np.maximum(speeds**2 - across**2, 0))
    if (np.abs(across) >= speeds).any() or (ground <= 0).any():
        raise NoPath("the wind is too strong for it")
    first, last = (counts / np.bincount(legs, slowness) for slowness in speeds / ground)
    climbs, share = altitudes[1:] > altitudes[:-1], plan.flight.aircraft.descent_share
    return np.where(climbs, (first + last) / 2, (1 - share) * first + share * last), np.where(climbs, last, first)


def _bearings(lat: np.ndarray, lon: np.ndarray, to_lat: np.ndarray, to_lon: np.ndarray) -> np.ndarray:
    """In radians from true north."""
    here, there, turn = np.radians([lat, to_lat, to_lon - lon])
    north = np.sin(there - here) + 2 * np.sin(here) * np.cos(there) * np.sin(turn / 2) ** 2
    return np.arctan2(np.cos(there) * np.sin(turn), north)
