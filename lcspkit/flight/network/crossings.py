"""Which legs pass through an airspace, seen from above."""

from __future__ import annotations

import numpy as np
import shapely

from lcspkit.flight.network.airspaces import Volume
from lcspkit.flight.network.network import EARTH_RADIUS_M, Network, degrees_of, great_circle, headings
from lcspkit.runtime.facade import inner

# Together these stay below the 100 m within which a leg near an edge may count either way.
TOLERANCE = 15.0  # metres between a great circle and the line that stands for it
TRIM = 60.0  # metres cut off each end, so that a leg which only reaches a point on a border does not cross it

LONGEST_PIECE = 100_000.0  # metres; across the equator a longer one can bend both ways, and look straight in the middle


class Crossings:
    """Legs between points of a network. Each is drawn only when some airspace is near it."""

    def __init__(self, network: Network, tails: np.ndarray, heads: np.ndarray) -> None:
        self._starts, self._ends = inner(network).unit_vectors[tails], inner(network).unit_vectors[heads]
        self._lengths = inner(network).distance(tails, heads)
        self._lat, self._lon = network.lat[tails], network.lon[tails]
        # A leg stays within its own length of its start. In degrees, and in longitude without limit near a pole:
        self._lat_reach = np.degrees(self._lengths / EARTH_RADIUS_M)
        self._lon_reach = self._lat_reach / np.cos(np.radians(np.minimum(np.abs(self._lat) + self._lat_reach, 90)))
        self._lines = np.full(len(tails), None, object)
        self._known: dict[Volume, np.ndarray] = {}

    def through(self, volume: Volume) -> np.ndarray:
        """The positions of the legs that meet the volume's outline or its inside, at whatever level."""
        if volume not in self._known:
            near = self._near(*volume.shape.bounds)
            if len(new := near[shapely.is_missing(self._lines[near])]):
                self._lines[new] = _lines(self._starts[new], self._ends[new], self._lengths[new])
            self._known[volume] = near[volume.meets(self._lines[near])]
        return self._known[volume]

    def _near(self, west: float, south: float, east: float, north: float) -> np.ndarray:
        aside = np.abs((self._lon - (west + east) / 2 + 180) % 360 - 180) - (east - west) / 2
        above = np.abs(self._lat - (south + north) / 2) - (north - south) / 2
        return np.flatnonzero((aside <= self._lon_reach) & (above <= self._lat_reach))


def _lines(starts: np.ndarray, ends: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Great circles between unit vectors, as lines in longitude and latitude.

    A line that crosses the date line runs on beyond the map, and has a copy that comes in from the other side.
    """
    legs, places = _samples(starts, ends, lengths)
    firsts = legs.searchsorted(np.arange(len(lengths)))
    turns = np.cumsum(np.round(np.diff(places[:, 0], prepend=0) / 360))
    places[:, 0] -= 360 * (turns - turns[firsts][legs])
    lines = shapely.linestrings(places, indices=legs)
    for leg in np.unique(legs[np.abs(places[:, 0]) > 180]):
        line = shapely.get_coordinates(lines[leg])
        lines[leg] = shapely.MultiLineString([line + np.array([shift, 0]) for shift in (-360, 0, 360)])
    return lines


def _samples(starts: np.ndarray, ends: np.ndarray, lengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Points along each leg, in order: the leg of each, and rows of longitude and latitude.

    A piece is halved until the middle of its straight line is within the tolerance of the great circle's.
    """
    ahead = headings(starts, ends)

    def place(legs: np.ndarray, metres: np.ndarray) -> np.ndarray:
        angles = metres[:, None] / EARTH_RADIUS_M
        return np.column_stack(degrees_of(starts[legs] * np.cos(angles) + ahead[legs] * np.sin(angles))[::-1])

    legs, near = np.arange(len(lengths)), np.minimum(TRIM, lengths / 3)
    far = lengths - near
    here, there = place(legs, near), place(legs, far)
    found = [(legs, near, here), (legs, far, there)]
    while len(legs):
        middle = (near + far) / 2
        true = place(legs, middle)
        drawn = here + ((there - here + 180) % 360 - 180) / 2
        error = great_circle(true[:, 1], true[:, 0], drawn[:, 1], drawn[:, 0])
        split = (error > TOLERANCE) | (far - near > LONGEST_PIECE)
        legs, middle, true = legs[split], middle[split], true[split]
        found.append((legs, middle, true))
        near, far = np.concatenate([near[split], middle]), np.concatenate([middle, far[split]])
        here, there, legs = np.concatenate([here[split], true]), np.concatenate([true, there[split]]), np.tile(legs, 2)
    legs, metres, places = map(np.concatenate, zip(*found, strict=True))
    order = np.lexsort([metres, legs])
    return legs[order], places[order]
