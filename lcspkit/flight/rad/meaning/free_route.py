"""Adding free-route points and direct legs to a network."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from lcspkit.flight.network.network import DIRECT, EARTH_RADIUS_M, Network, extended, great_circle
from lcspkit.flight.rad.language.syntax import routes_in
from lcspkit.flight.rad.meaning.airports import AirportLists
from lcspkit.flight.rad.meaning.conditions import Clock
from lcspkit.flight.rad.meaning.gazetteer import Gazetteer
from lcspkit.flight.rad.workbook.annexes import Connection, DirectLeg, Flow
from lcspkit.flight.rad.workbook.edition import Entry
from lcspkit.flight.rad.workbook.fra_list import FreePoint
from lcspkit.runtime.facade import inner

NEIGHBOURS = 12
SECTORS = 16
SECTOR_REACH_M = 300_000
SAME_FIX_M = 500_000  # five-letter names are meant to be unique
SAME_BEACON_M = 100_000

Leg = tuple[int, int]
Row = tuple[int, int, str, float, float]


def with_points(network: Network, points: list[FreePoint]) -> tuple[Network, list[int]]:
    """The network with the listed points, and the number of each. One that it has moves to the list's position."""
    lat, lon, known = network.lat.tolist(), network.lon.tolist(), len(network.names)
    added: dict[str, list[int]] = defaultdict(list)
    fresh, numbers = [], []
    for point in points:
        bearers = [p for p in inner(network).bearers.get(point.name, []) if not network.is_airport[p]]
        bearers += added[point.name]
        places = np.array([[lat[p], lon[p]] for p in bearers]).reshape(-1, 2)
        metres = great_circle(places[:, 0], places[:, 1], np.array(point.lat), np.array(point.lon))
        if bearers and metres.min() <= (SAME_FIX_M if len(point.name) == 5 else SAME_BEACON_M):
            number = bearers[metres.argmin()]
            if number < known:
                lat[number], lon[number] = point.lat, point.lon
        else:
            number = len(lat)
            added[point.name].append(number)
            fresh.append((point.name, point.lat, point.lon))
            lat.append(point.lat)
            lon.append(point.lon)
        numbers.append(number)
    moved = dataclasses.replace(network, lat=np.array(lat[:known]), lon=np.array(lon[:known]))
    return extended(moved, fresh), numbers


def with_legs(
    gazetteer: Gazetteer,
    points: list[tuple[int, FreePoint]],
    entries: list[Entry],
    airports: AirportLists,
    clock: Clock,
) -> Network:
    """Add the legs of Annexes 3A and 3B that are open at this time, and those within each free-route area."""
    network = gazetteer.network
    rows: list[Row] = []
    gates = {role: {number for number, point in points if role in point.role} for role in "AD"}
    for entry in entries:
        row, state = entry.content, entry.id[:2]
        if isinstance(row, DirectLeg) and row.available and _is_open(row, clock):
            tails, heads = gazetteer.ends(row.start, row.end, state)
            rows += [(u, v, DIRECT, *row.band) for u in tails for v in heads]
        elif isinstance(row, Connection) and _is_open(row, clock):
            ends = [
                airport for code in airports.codes(row.airports) for airport in inner(network).bearers.get(code, [])
            ]
            names = row.procedure_points + row.direct
            spots = [point for name in names for point in gazetteer.spot(name, state, (*ends,))]
            gates[row.end[0]].update(spots)
            legs = [(end, point) if row.end == "DEP" else (point, end) for end in ends for point in spots]
            rows += [(u, v, DIRECT, 0.0, np.inf) for u, v in legs]
    areas: dict[str, dict[int, FreePoint]] = defaultdict(dict)
    for number, point in points:
        if not clock.excuse(point.schedule):
            areas[point.area][number] = point
    named = set(_named_legs(entries, gazetteer))
    for members in areas.values():
        legs = _neighbour_legs(network, list(members)) + [(u, v) for u, v in named if u in members and v in members]
        for u, v in legs:
            low, high = max(members[u].band[0], members[v].band[0]), min(members[u].band[1], members[v].band[1])
            # Flights climb into the area from a departure point, and descend out of it to an arrival point.
            if low <= high:
                rows.append((u, v, DIRECT, 0.0 if u in gates["D"] or v in gates["A"] else low, high))
    return extended(network, (), rows)


def _is_open(row: DirectLeg | Connection, clock: Clock) -> bool:
    """A row without a heading is open at its times. Under a heading, an airport's time is that of the restriction."""
    if isinstance(row, Connection) and any(block.heading for block in row.blocks):
        return True
    return any(not clock.excuse(block.schedule, block.condition) for block in row.blocks)


def _named_legs(entries: list[Entry], gazetteer: Gazetteer) -> Iterator[Leg]:
    """The direct legs that conditions name, which are often longer than those to a neighbour."""
    for entry in entries:
        if isinstance(entry.content, Flow | Connection | DirectLeg):
            for route in {route for block in entry.content.blocks for route in routes_in(block.condition)}:
                for i in range(1, len(route), 2):
                    if route[i] == DIRECT:
                        tails, heads = gazetteer.ends(route[i - 1], route[i + 1], entry.id[:2])
                        yield from ((u, v) for u in tails for v in heads)


def _neighbour_legs(network: Network, members: list[int]) -> list[Leg]:
    """Both ways between each point and its nearest, and also the nearest in each sector of the compass."""
    numbers, vectors = np.array(members), inner(network).unit_vectors[members]
    legs: set[Leg] = set()
    most = min(NEIGHBOURS, len(members) - 1)
    easts = np.cross([0, 0, 1], vectors)
    for point, up, east, north in zip(members, vectors, easts, np.cross(vectors, easts), strict=True):
        chords = np.linalg.norm(vectors - up, axis=1)
        reach = max(SECTOR_REACH_M / EARTH_RADIUS_M, np.partition(chords, most)[most])
        order = np.flatnonzero(chords <= reach)
        order = order[np.argsort(chords[order], kind="stable")]
        order = order[numbers[order] != point]
        near = order[chords[order] <= SECTOR_REACH_M / EARTH_RADIUS_M]
        bearing = np.arctan2(vectors[near] @ east, vectors[near] @ north)
        firsts = np.unique(np.floor(bearing * SECTORS / (2 * np.pi)) % SECTORS, return_index=True)[1]
        for other in numbers[np.concatenate([order[:NEIGHBOURS], near[firsts]])].tolist():
            legs |= {(point, other), (other, point)}
    return list(legs)
