"""Which legs of a plan pass through which airspaces, seen from above."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Container, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from lcspkit.check.flights.plans import RADIUS, Plan, pieces
from lcspkit.check.flights.stated import Volume

DOUBT = 100.0  # metres. A leg that comes this near to an edge may count either way
STEP = 2000.0  # metres of a great circle, which are as good as straight on the map

Reading = Callable[[Any], Container[int]]  # the legs that the solver takes to pass through a volume

_ASKING = threading.Lock()  # a prepared shape builds its index while it is asked


class Passages:
    def __init__(self, volumes: Sequence[Volume]) -> None:
        self._volumes = volumes
        self._tree = shapely.STRtree([volume.shape.envelope.buffer(_doubt(volume)) for volume in volumes])

    def of(self, plan: Plan, reading: Reading) -> dict[Volume, list[int]]:
        """For each volume that is passed, the legs that do. The solver's `reading` decides where there is doubt."""
        legs, lines = _lines(plan)
        near, numbers = self._tree.query(lines)
        volumes = [self._volumes[number] for number in numbers.tolist()]
        with _ASKING:
            cores, surroundings = np.array(list(map(_margins, volumes)), object).reshape(-1, 2).T
            maybe = np.flatnonzero(shapely.intersects(surroundings, lines[near]))
            surely = shapely.intersects(cores[maybe], lines[near[maybe]])
        passed: dict[Volume, list[int]] = {}
        for pair, leg, is_sure in zip(maybe.tolist(), legs[near[maybe]].tolist(), surely.tolist(), strict=True):
            if is_sure or leg in reading(volumes[pair]):
                passed.setdefault(volumes[pair], []).append(leg)
        return passed


def _doubt(volume: Volume) -> float:
    """In degrees of longitude, where these are shortest."""
    _, south, _, north = volume.shape.bounds
    return math.degrees(DOUBT / RADIUS) / max(math.cos(math.radians(max(-south, north))), 0.01)


@lru_cache(maxsize=4096)
def _margins(volume: Volume) -> list[shapely.Geometry]:
    """The volume's outline, drawn in and pushed out by the doubt."""
    shapes = [volume.shape.buffer(side * _doubt(volume), quad_segs=2) for side in (-1, 1)]
    shapely.prepare(shapes)
    return shapes


def _lines(plan: Plan) -> tuple[np.ndarray, np.ndarray]:
    """Lines in longitude and latitude, and the leg of each. Over the date line, a leg has one on either side."""
    counts = np.array(pieces(plan.lengths, STEP))
    legs = np.arange(len(counts)).repeat(counts + 1)
    lat, lon = plan.along(legs, (np.arange(len(legs)) - legs.searchsorted(legs)) / counts[legs])
    lon = np.unwrap(lon, period=360)
    turns = range(math.floor((lon.min() + 179) / 360), math.ceil((lon.max() + 181) / 360))
    lines = [shapely.linestrings(lon - 360 * turn, lat, indices=legs) for turn in turns]
    return np.tile(np.arange(len(counts)), len(turns)), np.concatenate(lines)
