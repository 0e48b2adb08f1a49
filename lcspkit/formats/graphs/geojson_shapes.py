"""The lines and points of a GeoJSON file, each with the properties of its feature."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple

from lcspkit.errors import InputError, warn_of_doubt
from lcspkit.formats.geojson import is_in_degrees
from lcspkit.formats.json_text import is_coordinate, member
from lcspkit.formats.text import FilePath, shown

Point = tuple[float, float]

DECIMALS = 9  # of a coordinate. In degrees that is 0.1 mm, and what differs by less is the noise of a conversion.

_AREAS = ("Polygon", "MultiPolygon")


class Shape(NamedTuple):
    at: int  # the index of its feature
    values: dict[str, Any]
    points: list[Point]


class Shapes(NamedTuple):
    lines: list[Shape]
    marks: list[Shape]  # of one point each
    crs: str
    in_degrees: bool
    place: str = "features[{}]"

    def where(self, shape: Shape, path: FilePath) -> str:
        return f"{path}, {self.place.format(shape.at)}"


def shapes_in(top: dict[str, Any], path: FilePath) -> Shapes:
    features = member(top, "features", list, [], path) if top.get("type") == "FeatureCollection" else [top]
    crs = _crs(top.get("crs"))
    shapes, left_out = Shapes([], [], crs, not crs or is_in_degrees(crs)), []
    for at, feature in enumerate(features):
        place = f"{path}, features[{at}]"
        if not isinstance(feature, dict):
            raise InputError(f"{place}: expected a Feature, found {shown(feature)}")
        values = ({"id": feature["id"]} if "id" in feature else {}) | member(feature, "properties", dict, {}, place)
        parts = list(_parts(feature.get("geometry", feature), place))
        for is_line, positions in parts:
            points = [point for point, _ in groupby(_point(own, shapes.in_degrees, place) for own in positions)]
            if is_line and len(points) == 1:  # it has no length
                continue
            (shapes.lines if is_line else shapes.marks).append(Shape(at, values, points))
        left_out += [] if parts else [place]
    if not shapes.lines:
        raise InputError(f"{path}: there is no LineString or MultiLineString to make a graph of")
    if left_out:
        others = f", as are {len(left_out) - 1} more" if len(left_out) > 1 else ""
        warn_of_doubt(left_out[0], f"this is no line or point, and is left out{others}")
    return shapes


def point_at(x: float, y: float, in_degrees: bool) -> Point:
    """One spelling for each place: lines that were cut at the date line meet there again, and -0 is 0."""
    x, y = round(x, DECIMALS) + 0.0, round(y, DECIMALS) + 0.0
    return 180.0 if in_degrees and x == -180 else x, y


def _crs(given: Any) -> str:
    """The standard has dropped this member, but GDAL still writes it for all that is not WGS 84."""
    properties = given.get("properties") if isinstance(given, dict) else None
    if isinstance(properties, dict):
        return str(properties.get("name") or f"EPSG:{properties.get('code')}")
    return str(given or "")


def _parts(geometry: Any, place: str) -> Iterator[tuple[bool, list[Any]]]:
    """For each line and point of a geometry, whether it is a line, and its positions."""
    kind = geometry.get("type") if isinstance(geometry, dict) else None
    if kind == "GeometryCollection":
        for part in member(geometry, "geometries", list, [], place):
            yield from _parts(part, place)
    elif kind in ("Point", "MultiPoint", "LineString", "MultiLineString"):
        coordinates = member(geometry, "coordinates", list, None, place)
        for part in coordinates if kind.startswith("Multi") and coordinates else [coordinates] * (coordinates != []):
            if kind.endswith("String") and not (isinstance(part, list) and len(part) > 1):
                raise InputError(f"{place}: a line needs two positions or more, not {shown(part)}")
            yield (True, part) if kind.endswith("String") else (False, [part])
    elif geometry is not None and kind not in _AREAS:
        raise InputError(f"{place}: expected a geometry such as a LineString, found {shown(kind or geometry)}")


def _point(position: Any, in_degrees: bool, place: str) -> Point:
    if not isinstance(position, list) or len(position) < 2 or not all(map(is_coordinate, position[:2])):
        raise InputError(f"{place}: expected a position, [longitude, latitude], found {shown(position)}")
    if in_degrees and not (abs(position[0]) <= 360 and abs(position[1]) <= 90):
        remedy = 'if the file is projected, it must name its system under "crs"'
        raise InputError(f"{place}: {shown(position)} is not a longitude and a latitude; {remedy}")
    return point_at(position[0], position[1], in_degrees)
