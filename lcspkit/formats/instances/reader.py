"""Our own instance files."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

from lcspkit.errors import InputError, suggestion
from lcspkit.formats.content import Content, Options
from lcspkit.formats.instances.rules import rule_at
from lcspkit.formats.json_text import is_coordinate, member
from lcspkit.formats.text import FilePath, shown
from lcspkit.logic.rule import Rule, RuleReader, placed
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.attributes import Attributes, Places, SparseColumn, detached

VERSION = 3
CLOSED = "inf"  # as a weight; JSON has no such number

_FIRST_KEYS = ("lcsp", "name", "source", "target", "directed", "vertices", "positions", "arcs", "rules")
_SECOND_KEYS = (*_FIRST_KEYS, "walk", "arc_data", "vertex_data", "back_weights", "crs")
_KEYS = (*_SECOND_KEYS, "loop", "clock", "start")
_RULE_KEYS = ("name", "formula", "penalty", "price")


def content_of(top: dict[str, Any], path: FilePath, options: Options) -> Content:
    options.refuse_weight(path)
    _check_outline(top, path)
    graph = _graph(top, options, path)
    graph.positions.update(_positions(member(top, "positions", dict, {}, path), graph, path))
    of_vertices = _vertex_data(member(top, "vertex_data", dict, {}, path), graph, path)
    graph = replace(graph, attributes=replace(graph.attributes, of_vertices=of_vertices))
    reader, entries = RuleReader(), member(top, "rules", list, [], path)
    rules = [_rule(entry, f"{path}, rules[{i}]", reader) for i, entry in enumerate(entries)]
    name, walk = member(top, "name", str, None, path), member(top, "walk", bool, False, path)
    loop, clock, start = member(top, "loop", bool, False, path), member(top, "clock", str, None, path), top.get("start")
    if start is not None and not is_coordinate(start):
        raise InputError(f"{path}, start: expected a number, found {shown(start)}")
    return Content(
        graph, top.get("source"), top.get("target"), rules, name, walk, loop=loop, clock=clock, start=start or 0
    )


def _graph(top: dict[str, Any], options: Options, path: FilePath) -> ArcList:
    arcs, vertices = member(top, "arcs", list, [], path), member(top, "vertices", list, [], path)
    _check_arcs(arcs, path)
    for i, vertex in enumerate(vertices):
        _check_name(vertex, f"{path}, vertices[{i}]")
    directed, back = member(top, "directed", bool, True, path), top.get("back_weights")
    if back is not None:
        if directed:
            raise InputError(f'{path}, back_weights: only the edges of a graph with "directed": false have them')
        back = [math.inf if weight == CLOSED else weight for weight in _by_arc(back, arcs, f"{path}, back_weights")]
    for arc in arcs:
        arc[2] = math.inf if arc[2] in (CLOSED, math.inf) else 1 if options.counts_arcs else arc[2]
    if back and options.counts_arcs:
        back = [weight if weight == math.inf else 1 for weight in back]
    data = member(top, "arc_data", dict, {}, path)
    of_arcs = {name: detached(_by_arc(own, arcs, f"{path}, arc_data[{shown(name)}]")) for name, own in data.items()}
    attributes = Attributes(
        {name: column for name, column in of_arcs.items() if len(column) == len(arcs)},
        arc_places=Places(f"{path}, arcs[", range(len(arcs)), "]"),
        crs=member(top, "crs", str, "", path),
    )
    directed &= not options.undirected
    return ArcList.of(arcs, vertices=vertices, directed=directed, back_weights=back, attributes=attributes)


def _by_arc(column: Any, arcs: list[Any], place: str) -> list[Any]:
    if type(column) is not list or len(column) != len(arcs):
        found = f"{len(column)} entries" if type(column) is list else shown(column)
        raise InputError(f"{place}: expected a list with an entry for each of the {len(arcs)} arcs, found {found}")
    return column


def _vertex_data(given: dict[str, Any], graph: ArcList, path: FilePath) -> dict[str, Sequence[Any]]:
    columns: dict[str, Sequence[Any]] = {}
    for name, by_vertex in given.items():
        try:
            if type(by_vertex) is not dict:
                raise InputError(f"expected an object with a value for some vertices, found {shown(by_vertex)}")
            by_number = zip(map(graph.find, by_vertex), detached(list(by_vertex.values())), strict=False)
            columns[name] = SparseColumn(len(graph.vertices), dict(by_number))
        except InputError as error:
            raise InputError(f"{path}, vertex_data[{shown(name)}]: {error}") from None
    return columns


def _check_outline(top: dict[str, Any], path: FilePath) -> None:
    version = top["lcsp"]
    if type(version) not in (int, float) or not version >= 1 or version % 1:
        raise InputError(f"{path}, lcsp: expected the format's version, {VERSION}, found {shown(version)}")
    if version > VERSION:
        raise InputError(f"{path}: the file has version {shown(version)}, newer than the {VERSION} that we read")
    _check_keys(top, _KEYS, str(path))
    if newer := [key for key in top if key not in (_FIRST_KEYS, _SECOND_KEYS, _KEYS)[int(version) - 1]]:
        needed = 2 if newer[0] in _SECOND_KEYS else 3
        raise InputError(f'{path}: version {int(version)} has no key {shown(newer[0])}; write "lcsp": {needed}')
    if top.get("arcs") is None:
        raise InputError(f"{path}: the key 'arcs' is missing")
    for end in ("source", "target"):
        for name in top[end] if type(top.get(end)) is list else [] if top.get(end) is None else [top[end]]:
            _check_name(name, f"{path}, {end}")


def _check_keys(found: dict[str, Any], known: tuple[str, ...], place: str) -> None:
    for key in found:
        if key not in known:
            hint = suggestion(key, known) or f"; the keys are {', '.join(known)}"
            raise InputError(f"{place}: unknown key {shown(key)}{hint}")


def _check_arcs(arcs: list[Any], path: FilePath) -> None:
    names = (str, int)
    for i, arc in enumerate(arcs):
        if type(arc) is list and len(arc) == 3 and type(arc[0]) in names and type(arc[1]) in names:
            continue
        place = f"{path}, arcs[{i}]"
        if type(arc) is not list or len(arc) not in (3, 4):
            cause = "the weight is missing; " if type(arc) is list and len(arc) == 2 else ""
            raise InputError(
                f"{place}: {cause}expected [from, to, weight] or [from, to, weight, key], not {shown(arc)}"
            )
        _check_name(arc[0], place)
        _check_name(arc[1], place)
        if arc[3] is not None:
            _check_name(arc[3], place, "key")


def _check_name(name: Any, place: str, what: str = "vertex") -> None:
    if type(name) not in (str, int):
        raise InputError(f"{place}: a {what} is a string or an integer, not {shown(name)}")


def _positions(given: dict[str, Any], graph: ArcList, path: FilePath) -> dict[Hashable, tuple[float, float]]:
    positions = {}
    for name, point in given.items():
        try:
            vertex = graph.vertices[graph.find(name)]
        except InputError as error:
            raise InputError(f"{path}, positions: {error}") from None
        if type(point) is not list or len(point) != 2 or not all(map(is_coordinate, point)):
            raise InputError(f"{path}, positions[{shown(name)}]: expected [x, y], found {shown(point)}")
        positions[vertex] = float(point[0]), float(point[1])
    return positions


def _rule(entry: Any, place: str, reader: RuleReader) -> Rule:
    if isinstance(entry, str):
        return rule_at(entry, place, reader)
    if isinstance(entry, dict):
        _check_keys(entry, _RULE_KEYS, place)
    if not isinstance(entry, dict) or not isinstance(entry.get("formula"), str):
        raise InputError(f'{place}: expected text, or an object with text as its "formula", found {shown(entry)}')
    try:
        return placed(reader.rule(entry["formula"], entry.get("name"), entry.get("penalty"), entry.get("price")), place)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
