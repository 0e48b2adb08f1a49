"""GeoJSON polygons as valid shapes on the map from longitude -180 to 180."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate

from lcspkit.errors import InputError
from lcspkit.formats.text import shown

SLIVER = 0.01  # published rings have small loops, which are mended up to this share of the area
LONGEST_EDGE = 270  # degrees of longitude; a longer edge is taken to cross the date line

Warn = Callable[[str], None]


def shape_of(geometry: Any, warn: Warn) -> shapely.Geometry:
    """The area of a Polygon, a MultiPolygon or a collection of those. An error says what is wrong, but not where."""
    kind = geometry.get("type") if isinstance(geometry, dict) else geometry
    if not isinstance(geometry, dict) or kind not in ("Polygon", "MultiPolygon", "GeometryCollection"):
        raise InputError(f"its geometry must be a Polygon or a MultiPolygon, not {shown(kind)}")
    content = geometry.get("geometries" if kind == "GeometryCollection" else "coordinates")
    if not isinstance(content, list) or not content:
        raise InputError(f"its {kind} is empty")
    if kind == "Polygon":
        return _polygon(content, warn)
    read_part = _polygon if kind == "MultiPolygon" else shape_of
    return shapely.union_all([read_part(part, warn) for part in content])


def _polygon(rings: Any, warn: Warn) -> shapely.Geometry:
    if not isinstance(rings, list) or not rings:
        raise InputError("a polygon must be a list of rings")
    shell, *holes = (_enclosed(_corners(ring, warn), warn) for ring in rings)
    if any(hole.difference(shell).area > SLIVER * hole.area for hole in holes):
        raise InputError("a hole lies outside its polygon; separate areas belong in a MultiPolygon")
    area = shell.difference(shapely.union_all(holes)) if holes else shell
    if area.is_empty:
        raise InputError("its holes leave nothing of a polygon")
    return area


def _corners(ring: Any, warn: Warn) -> np.ndarray:
    """Rows of longitude and latitude."""
    for position in ring if isinstance(ring, list) else [ring]:
        if not isinstance(position, list) or len(position) < 2 or {*map(type, position[:2])} - {int, float}:
            raise InputError(f"expected a position [longitude, latitude], not {shown(position)}")
        if not (abs(position[0]) <= 360 and abs(position[1]) <= 90):
            raise InputError(f"{shown(position)} is not a longitude and a latitude in degrees, in this order")
    if len(ring) < 4:
        raise InputError(f"a ring needs at least 4 positions, the last equal to the first, but one has {len(ring)}")
    if ring[0][:2] != ring[-1][:2]:
        warn(f"a ring starts at {shown(ring[0])} but ends at {shown(ring[-1])}, and was closed by a straight edge")
        ring = [*ring, ring[0]]
    return np.array([position[:2] for position in ring], np.float64)


def _enclosed(corners: np.ndarray, warn: Warn) -> shapely.Geometry:
    """GeoJSON asks that a ring be cut at the date line, but many files let it jump from 179 to -179 instead."""
    steps = np.abs(np.diff(corners[:, 0]))
    jumps = steps[(steps > 180) & ~_sides_of_belts(corners)]
    if steps.max() > 180 and _repaired(corners) is None:
        corners = _unwrapped(corners)
    elif jumps.max(initial=0) > LONGEST_EDGE:
        warn(f"an edge spans {jumps.max():g} degrees of longitude, and was taken to cross the date line instead")
        corners = _unwrapped(corners)
    area = _repaired(corners)
    if area is None:
        flat = shapely.MultiPoint(corners).convex_hull.area == 0
        reason = shapely.is_valid_reason(shapely.Polygon(corners))
        raise InputError("a ring encloses no area" if flat else f"a ring crosses itself: {reason}")
    return _wrapped(area)


def _sides_of_belts(corners: np.ndarray) -> np.ndarray:
    """By edge, whether it runs all round the globe, rather than from one name of the date line to the other.

    A ring turns along the date line at both ends of such a side, or has no area without it.
    """
    moves = np.diff(corners, axis=0)
    real, sides = np.flatnonzero(moves.any(axis=1)), np.abs(moves[:, 0]) == 360
    if sides.any() and _repaired(_unwrapped(corners)) is not None:
        upright = moves[real, 0] == 0
        sides[real] &= (np.roll(upright, 1) & np.roll(upright, -1)) | (np.abs(corners[real, 1]) == 90)
    return sides


def _unwrapped(corners: np.ndarray) -> np.ndarray:
    """Each edge goes the short way round. A ring that then circles the globe encloses the nearer pole."""
    lon, lat = np.unwrap(corners[:, 0], period=360), corners[:, 1]
    if abs(lon[-1] - lon[0]) < 180:
        return np.column_stack([lon, lat])[:-1]  # shapely closes it again, without the rounding
    pole = math.copysign(90, lat.mean())
    return np.column_stack([[*lon, lon[-1], lon[0]], [*lat, pole, pole]])


def _repaired(corners: np.ndarray) -> shapely.Geometry | None:
    """None if the ring has no area, or crosses itself so much that its inside is in doubt."""
    drawn = shapely.Polygon(corners if len(corners) > 2 else None)
    area = drawn if drawn.is_valid else _areas_of(shapely.make_valid(drawn))
    # The shoelace formula counts a loop negatively or twice, so the two areas differ by about the loops.
    return area if abs(area.area - drawn.area) < SLIVER * area.area else None


def _wrapped(area: shapely.Geometry) -> shapely.Geometry:
    west, _, east, _ = area.bounds
    if west >= -180 and east <= 180:
        return area
    turns = range(math.floor((west + 180) / 360), math.ceil((east + 180) / 360))
    world = shapely.box(-180, -90, 180, 90)
    copies = (shapely.make_valid(translate(area, -360 * turn)) for turn in turns)
    return shapely.union_all([_areas_of(copy.intersection(world)) for copy in copies])


def _areas_of(shape: shapely.Geometry) -> shapely.Geometry:
    """Without the lines and points that repairing and cutting leave behind."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.multipolygons(parts[shapely.area(parts) > 0]) if shape.area else shapely.MultiPolygon()
