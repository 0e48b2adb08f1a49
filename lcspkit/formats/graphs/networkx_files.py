"""GML and GEXF, which networkx parses."""

import io
import math
import re
import warnings
from dataclasses import replace
from typing import Any

import networkx as nx

from lcspkit.errors import InputError
from lcspkit.formats.content import Content, Options
from lcspkit.formats.graphs.weights import choose_attribute
from lcspkit.formats.graphs.xml_text import GuardedParser, xml_text
from lcspkit.formats.tables.text_column import TextColumn
from lcspkit.formats.text import FilePath, read_text, shown, stem_and_extension
from lcspkit.problem.adapters.networkx_graphs import arcs_of
from lcspkit.problem.attributes import columns_of

_GML_START = re.compile(r"^\s*graph\s*\[", re.MULTILINE)
_GML_STRING_OR_EXPONENT = re.compile(r'"[^"]*"|(?<![\w.])(\d+)([eE][-+]?\d+)\b')


def read_graph(path: FilePath, options: Options) -> Content:
    kind = stem_and_extension(path)[1][1:].upper()
    try:
        with warnings.catch_warnings(action="ignore"):
            graph = _gml(path, options) if kind == "GML" else _gexf(path, options)
    except InputError:
        raise
    except Exception as error:  # networkx lets faults in a file come out as errors of any kind
        cause = "it is nested too deep" if isinstance(error, RecursionError) else str(error)[:200]
        raise InputError(f"{path}: this is not valid {kind}: {cause or type(error).__name__}") from None
    if options.undirected and graph.is_directed():  # networkx would merge two opposite arcs into one edge
        directed, graph = graph, nx.MultiGraph()
        graph.add_nodes_from(directed.nodes(data=True))
        graph.add_edges_from(directed.edges(data=True))
    labels = [None if label is None else str(label) for _, label in graph.nodes(data="label")]
    try:
        arcs = arcs_of(graph, None)
        weights = _weights(graph, options, path, usual=1 if kind == "GEXF" else None)
        details = {"keys": arcs.given_keys, "directed": arcs.directed, "positions": arcs.positions}
        arcs = arcs.checked(arcs.number, arcs.tails, arcs.heads, weights, attributes=arcs.attributes, **details)  # type: ignore[arg-type]
    except InputError as error:
        if str(error).startswith(str(path)):
            raise
        raise InputError(f"{path}: {error}") from None
    return Content(replace(arcs, multigraph=graph.is_multigraph()), labels=labels)


def _gml(path: FilePath, options: Options) -> Any:
    text = read_text(path, options.encoding)
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    # networkx would read 1e-05, as igraph writes it, as the number 1 and an attribute e.
    text = _GML_STRING_OR_EXPONENT.sub(lambda found: f"{found[1]}.0{found[2]}" if found[1] else found[0], text)
    try:
        graph = nx.parse_gml(text, label=None)
    except nx.NetworkXError as error:
        if "is duplicated" not in str(error) or "edge" not in str(error):
            raise
        graph = nx.parse_gml(_GML_START.sub("graph [ multigraph 1 ", text, 1), label=None)  # as the Topology Zoo needs
    labels = dict(graph.nodes(data="label"))
    if all(type(label) in (str, int) for label in labels.values()) and len(set(labels.values())) == len(labels):
        graph = nx.relabel_nodes(graph, labels)
        for _, data in graph.nodes(data=True):
            del data["label"]
    for _, data in graph.nodes(data=True):
        _take_position(data, data.get("graphics"))
    return graph


def _gexf(path: FilePath, options: Options) -> Any:
    text, parser, nodes = xml_text(path, options.encoding), GuardedParser(path), set[str]()

    def check(tag: str, attributes: dict[str, str]) -> None:
        """networkx would make up a vertex for a mistyped end."""
        if tag == "node":
            nodes.add(attributes.get("id", ""))
        for end in ("source", "target") if tag == "edge" else ():
            if attributes.get(end) not in nodes:
                raise parser.error(f"the {end} is {shown(attributes.get(end))}, but no <node> above has this id")

    parser.parse(text, check)
    graph = nx.read_gexf(io.BytesIO(text.encode("utf-8", "replace")))
    for kind, items in (("node", graph.nodes(data=True)), ("edge", graph.edges(data=True))):
        for *_, data in items:
            data.update(graph.graph.get(f"{kind}_default", {}) | data)
            _take_position(data, data.pop("viz", {}).get("position"))
            if kind == "edge":
                data.pop("id", None)
    return graph


def _take_position(data: dict[str, Any], drawing: Any) -> None:
    if isinstance(drawing, dict) and {"x", "y"} <= drawing.keys() and "x" not in data:
        data.setdefault("pos", (drawing["x"], drawing["y"]))


def _weights(graph: Any, options: Options, path: FilePath, usual: int | None) -> list[Any]:
    """`usual` is the weight of an edge that states none."""
    edges = list(graph.edges(data=True))
    columns = columns_of([data for _, _, data in edges])
    name = choose_attribute(columns, options, path) if edges else None
    if name is None:
        return [1] * len(edges)
    values = [usual if value is None and name == "weight" else value for value in columns[name]]
    if not any(isinstance(value, str) for value in values):
        return values
    cells = ["" if value is None else "inf" if value == math.inf else str(value) for value in values]
    return TextColumn(cells, options.decimal).weights(lambda i: f"{path}, edge {edges[i][0]!r} to {edges[i][1]!r}")
