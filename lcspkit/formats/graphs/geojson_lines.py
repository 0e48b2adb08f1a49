"""A network drawn as GeoJSON lines, which are joined where they share a point."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely

from lcspkit.errors import InputError, warn_of_doubt
from lcspkit.formats.content import Content, Options
from lcspkit.formats.graphs.document import Document, Edge, Node, Values, label_in
from lcspkit.formats.graphs.geojson_shapes import Point, Shape, Shapes, point_at, shapes_in
from lcspkit.formats.graphs.weights import WEIGHTS, named
from lcspkit.formats.tables.numerals import is_numeral
from lcspkit.formats.tables.table import listed
from lcspkit.formats.tables.text_column import TextColumn
from lcspkit.formats.text import FilePath, shown
from lcspkit.problem.adapters.headings import end_columns, folded, is_about_direction, matching

NEAR_MISS = 0.1  # metres between a loose end and another line, within which the two were likely meant to meet
METRES_A_DEGREE = 111_000

_NUMBER = r"\s*([-+]?\d{1,20}(?:\.\d*)?(?:e-\d+)?)\s*"
_COORDINATES = re.compile(rf"[(\[]?{_NUMBER},{_NUMBER}[)\]]?")
_ALONG, _AGAINST, _BOTH = 1, -1, 0
_ONEWAY = {  # as OpenStreetMap and ArcGIS have it
    **dict.fromkeys(("yes", "y", "true", "1", "1.0", "ft"), _ALONG),
    **dict.fromkeys(("-1", "-1.0", "reverse", "tf"), _AGAINST),
    **dict.fromkeys(("", "no", "false", "0", "0.0", "b"), _BOTH),
}
_GEOFABRIK_ONEWAY = {"f": _ALONG, "t": _AGAINST}  # beside B for both; without it they may be false and true
_NO_AMOUNT = re.compile(r"(.*[\W_]|osm|object|[fg])?id|u|v|key|source|target|from|to|oneway|directed", re.IGNORECASE)


class _Piece(NamedTuple):
    """A stretch of a line between two vertices."""

    line: Shape
    points: list[Point]


def content_of(top: dict[str, Any], path: FilePath, options: Options) -> Content:
    shapes = shapes_in(top, path)
    names = list(dict.fromkeys(chain.from_iterable(line.values for line in shapes.lines)))
    # OSMnx's lines are whole edges, one for each direction. Its u, v and key are lost where they were the index.
    is_osmnx = {"u", "v", "key"} <= set(names) or {"osmid", "reversed"} <= set(names)
    pieces = [_Piece(line, line.points) for line in shapes.lines] if is_osmnx else _pieces(shapes)
    nodes, vertex_at, aliases = _vertices(pieces, shapes, names, path)
    records = _records(pieces, shapes, names, path, options)
    if options.weight is None and len(usual := matching(names, WEIGHTS)) < 2:  # a property comes before our measure
        options = replace(options, weight=names[usual[0]] if usual else "length")

    as_table = bool(matching(names, ["directed", "reverse cost"]))
    one_arc_each = as_table or options.undirected or (is_osmnx and "from" not in names)  # OSMnx's undirected has "from"
    ways = [_ALONG] * len(pieces) if one_arc_each else _ways([piece.line for piece in pieces], names, path)
    document = Document(path, nodes, node_place=shapes.place, edge_place=shapes.place, crs=shapes.crs)
    for (line, points), values, way in zip(pieces, records, ways, strict=True):
        tail, head = (vertex_at[points[end]] for end in ((-1, 0) if way == _AGAINST else (0, -1)))
        key = values.get("key") if is_osmnx and type(values.get("key")) is int else None
        document.edges.append(Edge(line.at, tail, head, "directed" if way else "undirected", values, key))
    _warn_of_near_misses(pieces, shapes, path)
    graph = document.content(options, as_table=as_table).graph
    return Content(replace(graph, aliases=aliases, positions={name: point for point, name in vertex_at.items()}))


def _pieces(shapes: Shapes) -> list[_Piece]:
    """The lines, cut at each point that another line or a Point has too."""
    passes = Counter(chain.from_iterable(shape.points for shape in shapes.lines + shapes.marks))
    pieces = []
    for line in shapes.lines:
        last = len(line.points) - 1
        cuts = [i for i, point in enumerate(line.points) if i in (0, last) or passes[point] > 1]
        pieces += [_Piece(line, line.points[i : j + 1]) for i, j in pairwise(cuts)]
    return pieces


@dataclass
class _Aliases(Mapping[str, list[int]]):
    """The numbers of the vertices by the names of their Points, and by their coordinates however they are spelled."""

    by_name: dict[str, list[int]]
    by_point: dict[Point, int]
    in_degrees: bool

    def __getitem__(self, name: str) -> list[int]:
        if name in self.by_name or not (coordinates := _COORDINATES.fullmatch(name)):
            return self.by_name[name]
        x, y = point = point_at(float(coordinates[1]), float(coordinates[2]), self.in_degrees)
        if point not in self.by_point:
            narrowing = math.cos(math.radians(y)) if self.in_degrees else 1
            nearest = min(self.by_point, key=lambda other: math.hypot((other[0] - x) * narrowing, other[1] - y))
            raise InputError(f"no lines end or meet at {_text(point)}; the nearest vertex is at {_text(nearest)}")
        return [self.by_point[point]]

    def __iter__(self) -> Iterator[str]:
        return iter(self.by_name)

    def __len__(self) -> int:
        return len(self.by_name)


def _vertices(
    pieces: list[_Piece], shapes: Shapes, names: list[str], path: FilePath
) -> tuple[dict[Hashable, Node], dict[Point, Hashable], _Aliases]:
    """A vertex is called what its lines call it, else what a Point there is called, else by its coordinates."""
    nodes: dict[Point, Node] = {}
    for line, points in pieces:
        for end in (points[0], points[-1]):
            nodes.setdefault(end, Node(line.at, {}))
    number = {point: vertex for vertex, point in enumerate(nodes)}
    by_name: dict[str, list[int]] = defaultdict(list)
    for mark in shapes.marks:
        if (point := mark.points[0]) in nodes:
            nodes[point] = Node(mark.at, mark.values | nodes[point].values)
            for name in {label_in(mark.values), None if mark.values.get("id") is None else str(mark.values["id"])}:
                if name and number[point] not in by_name[name]:
                    by_name[name].append(number[point])
    if astray := [mark for mark in shapes.marks if mark.points[0] not in nodes]:
        others = f", as are {len(astray) - 1} more" if len(astray) > 1 else ""
        warn_of_doubt(shapes.where(astray[0], path), f"the Point is none of any line's points, and is left out{others}")

    def own_name(point: Point) -> Hashable:
        values = nodes[point].values
        candidates = (name for name in (label_in(values), values.get("id")) if type(name) in (str, int))
        return next((name for name in candidates if len(by_name.get(str(name), ())) == 1), _text(point))

    vertex_at = _named_ends(pieces, names)
    vertex_at = {point: vertex_at[point] if point in vertex_at else own_name(point) for point in nodes}
    if len(set(map(str, vertex_at.values()))) < len(nodes):
        vertex_at = {point: _text(point) for point in nodes}
    aliases = _Aliases(dict(by_name), number, shapes.in_degrees)
    return {vertex_at[point]: node for point, node in nodes.items()}, vertex_at, aliases


def _named_ends(pieces: list[_Piece], names: list[str]) -> dict[Point, Hashable]:
    """From properties such as u and v, if they give each end of a line one name, and each name one place."""
    for pair in end_columns(names):
        tail, head = (names[i] for i in pair)
        ends = [
            (line.points[end], line.values.get(name)) for line, _ in pieces for end, name in ((0, tail), (-1, head))
        ]
        if all(type(name) in (str, int) for _, name in ends):
            name_at = dict(ends)
            if len(set(ends)) == len(name_at) == len(set(name_at.values())):
                return name_at
    return {}


def _records(pieces: list[_Piece], shapes: Shapes, names: list[str], path: FilePath, options: Options) -> list[Values]:
    """Each piece's properties. The pieces of a feature share out its lengths, times and costs, and repeat the rest."""
    lengths = _lengths(pieces, shapes.in_degrees)
    count, whole = Counter(line.at for line, _ in pieces), defaultdict[int, float](float)
    for (line, _), length in zip(pieces, lengths, strict=True):
        whole[line.at] += length
    shares = matching(names, [*WEIGHTS, *(f"reverse {name}" for name in WEIGHTS)]) + named(names, options.weight or "")
    shared, repeated = {names[i] for i in shares}, dict[str, Shape]()
    measured = not any(folded(name) == "length" for name in names)

    records = []
    for (line, points), length in zip(pieces, lengths, strict=True):
        values = line.values | ({"length": length} if measured else {})
        if len(points) > 2:
            values["geometry"] = f"LINESTRING ({', '.join(_text(point, ' ') for point in points)})"
        for name, value in line.values.items() if count[line.at] > 1 else ():
            is_number = type(value) in (int, float) or (type(value) is str and is_numeral(value))
            if is_number and name in shared:
                share = length / whole[line.at] if whole[line.at] else 1 / count[line.at]
                values[name] = share * _amount(value, name, shapes.where(line, path), options)
            elif (is_number or (name in shared and value is not None)) and not _NO_AMOUNT.fullmatch(name):
                repeated.setdefault(name, line)
        records.append(values)
    if repeated:
        cause = f"lines are cut where others meet them, and each piece keeps the whole of {listed(list(repeated))}"
        warn_of_doubt(shapes.where(next(iter(repeated.values())), path), f"{cause}, so a total would count that again")
    return records


def _amount(value: Any, name: str, place: str, options: Options) -> float:
    if type(value) is float:
        return value
    return TextColumn([str(value)], options.decimal).weights(lambda _: place, f"the {shown(name)}")[0]


def _lengths(pieces: list[_Piece], in_degrees: bool) -> list[float]:
    """In metres on the ellipsoid, or else in the units of the plane."""
    points = np.array([point for piece in pieces for point in piece.points])
    if in_degrees:
        import pyproj

        steps = np.array(pyproj.Geod(ellps="WGS84").line_lengths(points[:, 0], points[:, 1]))
    else:
        steps = np.hypot(*np.diff(points, axis=0).T)
    starts = np.cumsum([0, *(len(piece.points) for piece in pieces[:-1])])
    steps[starts[1:] - 1] = 0  # those lead from one piece to the next
    return np.add.reduceat(steps, starts).tolist()


def _ways(lines: list[Shape], names: list[str], path: FilePath) -> list[int]:
    """Which way each line can be taken: both, unless `oneway` says otherwise."""
    name = next((names[i] for i in matching(names, ["oneway"])), None)
    usual = ["yes" if line.values.get("junction") == "roundabout" else "" for line in lines]
    given = [line.values.get(name) if name else None for line in lines]
    words = [own if value is None else str(value).strip().lower() for value, own in zip(given, usual, strict=True)]
    meanings = _ONEWAY | (_GEOFABRIK_ONEWAY if "b" in words else {})
    if unknown := [word for word in dict.fromkeys(words) if word not in meanings]:
        cause = f"lines with {listed(unknown)} as their {name!r} are read as two-way"
        warn_of_doubt(path, f"{cause}; expected yes, no or -1")
    if others := [other for other in names if other != name and is_about_direction(other)]:
        warn_of_doubt(path, f"{listed(others)} may say which way a line can be taken, but only 'oneway' is acted on")
    return [meanings.get(word, _BOTH) for word in words]


def _warn_of_near_misses(pieces: list[_Piece], shapes: Shapes, path: FilePath) -> None:
    """On a map, a street that ends on another looks joined to it, even if the other has no point there."""
    ends = Counter(points[end] for _, points in pieces for end in (0, -1))
    loose = [(i, points[end]) for i, (_, points) in enumerate(pieces) for end in (0, -1) if ends[points[end]] == 1]
    if not loose:
        return
    owners = np.repeat(np.arange(len(pieces)), [len(piece.points) for piece in pieces])
    tree = shapely.STRtree(shapely.linestrings([point for piece in pieces for point in piece.points], indices=owners))
    reach = NEAR_MISS / METRES_A_DEGREE if shapes.in_degrees else NEAR_MISS
    near = tree.query(shapely.points([point for _, point in loose]), "dwithin", distance=reach)
    for end, other in near.T.tolist():
        own, point = loose[end]
        if {pieces[own].points[0], pieces[own].points[-1]}.isdisjoint(pieces[other].points):
            touched = shapes.place.format(pieces[other].line.at)
            cause = f"the line ends at {_text(point)}, next to {touched}, but the two share no point and are not joined"
            return warn_of_doubt(shapes.where(pieces[own].line, path), cause)


def _text(point: Point, separator: str = ",") -> str:
    return separator.join(repr(coordinate).removesuffix(".0") for coordinate in point)
