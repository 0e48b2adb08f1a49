"""Airports, and the direct legs that join them to the airways."""

import dataclasses
import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lcspkit.flight.network.network import DIRECT, EARTH_RADIUS_M, Network, extended
from lcspkit.runtime.facade import inner

SECTORS = 8
REACH_M = 450_000
REMOTE_REACH_M = 1_200_000  # for an airport that finds nothing within REACH_M in most sectors
CLIMB_M_PER_FL = 19 * 30.48  # the ground that an airliner covers while it climbs one flight level
LEVEL_STEP_FL = 10  # an airway's floor may lie this far below the first level that is flown
UPPER_FL = 300


class Airport(NamedTuple):
    code: str
    lat: float
    lon: float
    size: str  # Small, Medium or Large
    runway_ft: float  # the longest; 0 where it is not known


def with_airports(airways: Network, airports: Sequence[Airport]) -> Network:
    """Add the airports that are within reach of the airways, each with direct legs to and from its gates."""
    found = gates_of(airways, [(airport.lat, airport.lon) for airport in airports])
    joined = [(airport, gates) for airport, gates in zip(airports, found, strict=True) if gates]
    places = range(len(airways.names), len(airways.names) + len(joined))
    legs = [
        (tail, head, DIRECT, 0.0, np.inf)
        for place, (_, gates) in zip(places, joined, strict=True)
        for gate in gates
        for tail, head in ((place, gate), (gate, place))
    ]
    network = _without_names(airways, {airport.code for airport, _ in joined})
    network = extended(network, [airport[:3] for airport, _ in joined], legs)
    network.is_airport[places] = True
    return network


def _without_names(airways: Network, codes: set[str]) -> Network:
    """Some fixes bear an airport's code. They get a number, so that the code is left to the airport."""
    taken = set(airways.names)
    idents = list(airways.idents)
    for point, ident in enumerate(idents):
        if ident in codes:
            idents[point] = next(name for n in itertools.count(1) if (name := f"{ident}_{n}") not in taken)
            taken.add(idents[point])
    return dataclasses.replace(airways, idents=idents)


def gates_of(airways: Network, places: Sequence[tuple[float, float]]) -> list[set[int]]:
    """For each place and each sector of the compass, the nearest points at which an airway can be joined or left.

    Such a point is far enough away for the climb to the airway's floor. Lower airways may never meet upper ones, so
    each sector has a gate to any airway and a gate to an upper one.
    """
    from scipy.spatial import KDTree

    every = ~airways.is_airport[airways.tails] & ~airways.is_airport[airways.heads]
    upper = every & (airways.max_fl >= UPPER_FL)
    needs = [_climb_needed(airways, ends, rows) for ends in (airways.tails, airways.heads) for rows in (every, upper)]
    least_distance = np.unique(needs, axis=0)  # joining and leaving are alike where all airways run both ways
    tree = KDTree(inner(airways).unit_vectors)

    def within(place: tuple[float, float], reach: float) -> tuple[set[int], int]:
        lat, lon = np.radians(place)
        up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        east = np.array([-np.sin(lon), np.cos(lon), 0])
        north = np.array([-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)])
        near = np.array(tree.query_ball_point(up, reach / EARTH_RADIUS_M), np.intp)
        x, y = inner(airways).unit_vectors[near] @ east, inner(airways).unit_vectors[near] @ north
        distance = np.arcsin(np.hypot(x, y)) * EARTH_RADIUS_M
        sector = np.floor(np.arctan2(x, y) * SECTORS / (2 * np.pi)).astype(np.intp) % SECTORS
        gates: set[int] = set()
        for least in least_distance:
            usable = distance >= least[near]
            nearest = np.full(SECTORS, np.inf)
            np.minimum.at(nearest, sector[usable], distance[usable])
            gates.update(near[usable & (distance == nearest[sector])].tolist())
        return gates, int(np.count_nonzero(np.bincount(sector)))

    found = []
    for place in places:
        gates, sectors = within(place, REACH_M)
        found.append(gates if gates and sectors > SECTORS // 2 else within(place, REMOTE_REACH_M)[0])
    return found


def _climb_needed(airways: Network, ends: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """By point, the metres that it takes to climb into the lowest of these rows that end there."""
    floor = np.full(len(airways.names), np.inf)
    np.minimum.at(floor, ends, np.where(rows, airways.min_fl, np.inf))
    return (floor + LEVEL_STEP_FL) * CLIMB_M_PER_FL
