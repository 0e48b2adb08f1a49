"""Node-link JSON, as networkx's `node_link_data` gives it and D3 draws it."""

from collections.abc import Hashable
from typing import Any

from lcspkit.errors import InputError
from lcspkit.formats.content import Content, Options
from lcspkit.formats.graphs.document import Document, Edge, Node
from lcspkit.formats.json_text import member
from lcspkit.formats.text import FilePath, shown
from lcspkit.problem.adapters.headings import end_columns

MOST_NESTING = 10  # of the lists in a name, which were tuples

_EDGE_LISTS = ("edges", "links")  # networkx wrote "links" before its version 3.6


def recognises(top: dict[str, Any]) -> bool:
    return "nodes" in top and any(name in top for name in _EDGE_LISTS)


def content_of(top: dict[str, Any], path: FilePath, options: Options) -> Content:
    lists = [name for name in _EDGE_LISTS if name in top]
    if len(lists) > 1:
        raise InputError(f"{path}: the edges could be those under 'edges' or under 'links'; remove one of the two")
    about, multigraph = top.get("graph"), member(top, "multigraph", bool, None, path)
    document = Document(path, node_place="nodes[{}]", edge_place=f"{lists[0]}[{{}}]", multigraph=bool(multigraph))
    document.crs = str(about.get("crs") or "") if isinstance(about, dict) else ""
    for at, values in enumerate(_objects(top, "nodes", path)):
        name = _name(values.pop("id", at), f"{path}, nodes[{at}]")
        if document.nodes.setdefault(name, Node(at, values)).at != at:
            raise InputError(f"{path}, nodes[{at}]: an earlier node has the id {shown(name)} too")

    records, directed = _objects(top, lists[0], path), member(top, "directed", bool, False, path)
    ends = _end_names(list(records[0]) if records else [])
    for at, values in enumerate(records):
        place = f"{path}, {lists[0]}[{at}]"
        if lacking := [end for end in ends if end not in values]:
            raise InputError(f"{place}: the edge has no {shown(lacking[0])}")
        tail, head = (_name(values.pop(end), place) for end in ends)
        key = None if multigraph is False or values.get("key") is None else _name(values.pop("key"), place, "key")
        document.edges.append(Edge(at, tail, head, "directed" if directed else "undirected", values, key))
    _follow_indexes(document)
    return document.content(options)


def _objects(top: dict[str, Any], key: str, path: FilePath) -> list[dict[str, Any]]:
    entries = member(top, key, list, [], path)
    for at, entry in enumerate(entries):
        if not isinstance(entry, dict):
            raise InputError(f"{path}, {key}[{at}]: expected an object, found {shown(entry)}")
    return entries


def _end_names(names: list[str]) -> list[str]:
    """networkx lets its caller choose others than source and target."""
    pairs = [] if {"source", "target"} <= set(names) else end_columns(names)
    return [names[i] for i in pairs[0]] if len(pairs) == 1 else ["source", "target"]


def _name(value: Any, place: str, what: str = "vertex", nesting: int = MOST_NESTING) -> Hashable:
    if isinstance(value, list) and nesting:
        return tuple(_name(part, place, what, nesting - 1) for part in value)
    if type(value) not in (str, int, float):
        raise InputError(f"{place}: a {what} is a string, a number or a list of those, not {shown(value)}")
    return value


def _follow_indexes(document: Document) -> None:
    """In networkx 1 and early D3, ends are positions in the list of nodes. That shows where no id is a number."""
    names = list(document.nodes)
    ends = {end for edge in document.edges for end in (edge.tail, edge.head)}
    by_index: dict[Hashable, Hashable] = dict(enumerate(names))
    if ends <= by_index.keys() and all(isinstance(name, str) and not name.isdigit() for name in names):
        for edge in document.edges:
            edge.tail, edge.head = by_index[edge.tail], by_index[edge.head]
