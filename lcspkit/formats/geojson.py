"""Paths as GeoJSON (RFC 7946), which has longitudes and latitudes on WGS 84 and nothing else."""

from __future__ import annotations

import math
import re
import warnings
from itertools import pairwise
from typing import Any

import numpy as np

from lcspkit.errors import InputError
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.result import Result

DEGREES = (("lon", "lat"), ("longitude", "latitude"), ("lng", "lat"), ("long", "lat"), ("x", "y"))
_GEOGRAPHIC = re.compile(r"\b(4326|4258|4269|crs84|longlat)\b|^(geog|wgs ?84$)", re.IGNORECASE)


def is_in_degrees(crs: str) -> bool:
    """Whether a coordinate reference system has degrees from the equator and from Greenwich."""
    import pyproj

    try:
        with warnings.catch_warnings(action="ignore"):  # about +init=, which old files have
            system = pyproj.CRS.from_user_input(crs)
    except (pyproj.exceptions.CRSError, ValueError):  # such as early OSMnx's "{'init': 'epsg:4326'}"
        return bool(_GEOGRAPHIC.search(crs)) and not crs.lower().startswith("proj")
    in_degrees = system.is_geographic and system.axis_info[0].unit_name.lower().startswith("degree")
    return in_degrees and not (system.prime_meridian and system.prime_meridian.longitude)


def collection(features: list[dict[str, Any]]) -> dict[str, Any]:
    return {"type": "FeatureCollection", "features": features}


def feature(kind: str, coordinates: list[Any], properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}


def line_through(places: list[list[float]], properties: dict[str, Any]) -> dict[str, Any]:
    lines = _cut_at_date_line(places if len(places) > 1 else places * 2)
    return (
        feature("LineString", lines[0], properties)
        if len(lines) == 1
        else feature("MultiLineString", lines, properties)
    )


class Atlas:
    """Where the vertices and streets of a graph are. Raises if it does not say so in degrees."""

    def __init__(self, graph: ArcList, name: str) -> None:
        self._graph, self._name, crs = graph, name, graph.attributes.crs
        columns = {heading.lower(): column for heading, column in graph.attributes.of_vertices.items()}
        found = next((pair for pair in DEGREES if set(pair) <= columns.keys()), None)
        self._projected = bool(crs) and not is_in_degrees(crs)
        if not found and not graph.positions:
            raise InputError(f"{name}: GeoJSON needs the attributes x and y, or lon and lat, of the vertices")
        if self._projected and found in (None, ("x", "y")):
            raise InputError(f"{name}: GeoJSON needs longitudes and latitudes, but the graph is projected ({crs[:60]})")
        self._columns = found and [columns[heading] for heading in found]

    def features(self, result: Result) -> list[dict[str, Any]]:
        """The path as a line, and its two ends as points."""
        if result.path is None or result.arcs is None:
            return []
        stops = [self._place(vertex) for vertex in result.path]
        places = stops[:1]
        for arc, (start, end) in zip(result.arcs, pairwise(stops), strict=True):
            places += [*self._bends(arc, start, end), end]
        about = {key: value for key, value in result.to_dict().items() if key in ("instance", "status", "cost", "path")}
        ends = [feature("Point", stops[at], {"name": str(result.path[at])}) for at in (0, -1)]
        return [line_through(places, about | (result.totals or {})), *ends]

    def _place(self, vertex: Any) -> list[float]:
        number = self._graph.number[vertex]
        given: Any = [column[number] for column in self._columns or ()]
        if all(entry is None for entry in given) and not self._projected:
            given = self._graph.positions.get(vertex)
        try:
            lon, lat = map(float, given or ())
        except (TypeError, ValueError):
            raise InputError(f"{self._name}: the vertex {vertex!r} has no longitude and latitude") from None
        if not (abs(lon) <= 180 and abs(lat) <= 90):
            raise InputError(f"{self._name}: the vertex {vertex!r} is at {lon:g}, {lat:g}, which is not in degrees")
        return [lon, lat]

    def _bends(self, arc: int, start: list[float], end: list[float]) -> list[list[float]]:
        """The inner points of the street's own line, in the direction of travel."""
        import shapely

        column = None if self._projected else self._graph.attributes.of_arcs.get("geometry")
        if column is None or not column[arc]:
            return []
        line = shapely.from_wkt(column[arc], on_invalid="ignore") if isinstance(column[arc], str) else column[arc]
        if getattr(line, "geom_type", None) != "LineString" or line.is_empty:
            raise InputError(f"{self._name}: the geometry of arc {arc} is no line: {str(column[arc])[:40]!r}")
        points = shapely.get_coordinates(line)
        along, against = (np.abs(points[[0, -1]] - ends).sum() for ends in ([start, end], [end, start]))
        return (points if along <= against else points[::-1])[1:-1].tolist()


def _cut_at_date_line(places: list[list[float]]) -> list[list[list[float]]]:
    lines = [[places[0]]]
    for here, there in pairwise(places):
        if abs(there[0] - here[0]) > 180:
            edge = math.copysign(180, here[0])
            share = (edge - here[0]) / (there[0] + 2 * edge - here[0] or 1)
            crossing = [a + share * (b - a) for a, b in zip(here[1:], there[1:], strict=True)]
            lines[-1].append([edge, *crossing])
            lines.append([[-edge, *crossing]])
        lines[-1].append(there)
    return lines
