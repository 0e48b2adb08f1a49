"""GraphML, as networkx, OSMnx, igraph, Gephi and yEd write it.

networkx's reader is not used: it loses the order of the arcs and the lines that errors must name.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from lcspkit.errors import InputError, suggestion
from lcspkit.formats.content import Content, Options
from lcspkit.formats.graphs.weights import choose_attribute
from lcspkit.formats.graphs.xml_text import GuardedParser, xml_text
from lcspkit.formats.tables.text_column import text_columns
from lcspkit.formats.text import FilePath, shown
from lcspkit.problem.adapters.edge_table import distinct_keys
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.attributes import Attributes, Places, SparseColumn, list_in

MOST_REPEATS = 10  # of one attribute in one element, that are kept

_TRUE, _FALSE = ("true", "1"), ("false", "0")
_YED_DRAWINGS = ("nodegraphics", "edgegraphics")  # of which the text is a label


@dataclass(slots=True)
class _Edge:
    line: int
    tail: str
    head: str
    id: str | None
    directed: bool
    values: dict[str, str]  # by the attribute's name


def read_graph(path: FilePath, options: Options) -> Content:
    document = _Document(path)
    document.parse(xml_text(path, options.encoding))
    edges, nodes = document.edges, document.nodes
    places = Places(f"{path}, line ", [edge.line for edge in edges])
    for arc, edge in enumerate(edges):
        for end in (edge.tail, edge.head):
            if end not in nodes:
                hint = suggestion(end, nodes)
                raise InputError(f"{places(arc)}: unknown vertex {shown(end)}: no <node> has this id{hint}")
        if edge.directed != edges[0].directed and not options.undirected:
            raise InputError(f"{places(arc)}: directed and undirected edges are mixed; --undirected reads all as such")

    cells = _cells([edge.values for edge in edges], document.defaults["edge"])
    candidates = {name: column for name, column in cells.items() if name != "key"}
    weight = choose_attribute(candidates, options, path, drawn=bool(document.drawings)) if edges else None
    of_arcs = text_columns(cells, weight, options.decimal)
    of_vertices = text_columns(_cells(list(nodes.values()), document.defaults["node"]), None, options.decimal)
    vertex_places = Places(places.before, list(document.node_lines.values()))
    tails, heads = [edge.tail for edge in edges], [edge.head for edge in edges]
    keys = [edge.id or edge.values.get("key") for edge in edges]
    graph = ArcList.of_columns(
        tails,
        heads,
        [1] * len(edges) if weight is None else of_arcs[weight].weights(places, f"the weight {shown(weight)}"),
        distinct_keys(tails, heads, keys) if options.undirected else keys,
        vertices=nodes,
        directed=not options.undirected and (not edges or edges[0].directed),
        positions=_positions(nodes),
        attributes=Attributes(of_arcs, of_vertices, places, vertex_places, document.graph_values.get("crs", "")),
    )
    return Content(graph, labels=[_label(values) for values in nodes.values()])


def _cells(records: list[dict[str, str]], defaults: dict[str, str]) -> dict[str, Sequence[str]]:
    by_name: dict[str, dict[int, str]] = defaultdict(dict)
    for row, record in enumerate(records):
        for name, text in record.items():
            by_name[name][row] = text
    return {name: SparseColumn(len(records), by_name[name], defaults.get(name, "")) for name in [*by_name, *defaults]}


def _label(values: dict[str, str]) -> str | None:
    return values.get("label") or values.get("Label") or values.get("name")  # igraph's is the name


def _positions(nodes: dict[str, dict[str, str]]) -> dict[Hashable, tuple[float, float]]:
    positions: dict[Hashable, tuple[float, float]] = {}
    for node, values in nodes.items():
        with suppress(KeyError, ValueError):  # only drawings would use them
            point = float(values["x"]), float(values["y"])
            if all(map(math.isfinite, point)):
                positions[node] = point
    return positions


class _Document:
    """Collects nodes and edges as expat reports their tags. Nested graphs, such as yEd's groups, are flattened."""

    def __init__(self, path: FilePath) -> None:
        self.nodes: dict[str, dict[str, str]] = {}
        self.edges: list[_Edge] = []
        self.node_lines: dict[str, int] = {}
        self.graph_values: dict[str, str] = {}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._path = path
        self._names: dict[str, str] = {}  # of attributes, by the id of their <key>
        self.drawings: set[str] = set()  # the ids of those keys that hold a drawing
        self._graphs = 0
        # Each open element: its tag, empty if it is not GraphML's; its XML attributes; and where its <data> goes.
        self._open: list[tuple[str, dict[str, str], dict[str, str] | None]] = []
        self._characters: list[str] = []
        self._parser = GuardedParser(path)

    def parse(self, text: str) -> None:
        self._parser.parse(text, self._start, self._end, self._characters.append)
        if not self._graphs:
            raise InputError(f"{self._path}: the file has no <graph>")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, values = tag.rpartition(":")[2], None
        parent = self._open[-1][0] if self._open else None
        if parent is None and tag != "graphml":
            raise self._error(f"expected <graphml>, found {shown(f'<{tag}>')}")
        if parent in ("", "data", "default", "desc"):  # a drawing program's own markup
            tag = ""
        elif tag in ("data", "default"):
            self._characters.clear()
        elif tag in ("node", "edge") and parent != "graph":
            raise self._error(f"<{tag}> stands outside <graph>")
        elif tag == "edge":
            values = self._add_edge(attributes)
        elif tag == "node":
            node = self._required(attributes, "id", tag)
            values = self.nodes.setdefault(node, {})
            self.node_lines.setdefault(node, self._parser.line)
        elif tag == "key":
            key = self._required(attributes, "id", tag)
            self._names[key] = attributes.get("attr.name", key)
            if attributes.get("yfiles.type") in _YED_DRAWINGS:
                self.drawings.add(key)
        elif tag == "graph":
            self._graphs += parent == "graphml"
            if self._graphs > 1:
                raise self._error("a second <graph> starts here; a file may hold only one")
            if attributes.get("edgedefault") not in ("directed", "undirected"):
                raise self._error('<graph> needs edgedefault="directed" or edgedefault="undirected"')
            values = self.graph_values
        elif tag not in ("graphml", "desc", "port"):
            if parent == "graph":  # a hyperedge, or a mistyped edge, must not just vanish
                raise self._error(f"expected <node> or <edge>, found {shown(f'<{tag}>')}")
            tag = ""
        self._open.append((tag, attributes, values))

    def _end(self, name: str) -> None:
        tag, attributes, _ = self._open.pop()
        if name.endswith("Label"):  # two labels, 4 and 5, are not 45
            self._characters.append("\n")
        if tag not in ("data", "default"):
            return
        parent, parent_attributes, values = self._open[-1]
        text = "".join(self._characters).strip()
        if tag == "data" and values is self.graph_values:
            values[self._names.get(attributes.get("key", ""), "")] = text
        elif tag == "data" and values is not None:
            self._add_value(values, self._required(attributes, "key", tag), text)
        elif tag == "default" and parent == "key":
            for kind, defaults in self.defaults.items():
                if parent_attributes.get("for", "all") in (kind, "all"):
                    defaults[self._names[parent_attributes["id"]]] = text

    def _add_value(self, values: dict[str, str], key: str, text: str) -> None:
        if key not in self._names:
            raise self._error(f"no <key> above has the id {shown(key)}")
        name = self._names[key]
        if values.setdefault(name, text) != text:  # given twice. As a list it is no number, but harms nothing else.
            values[name] = str([*(list_in(values[name]) or [values[name]])[:MOST_REPEATS], text])
        if key in self.drawings and text and "label" not in self._names.values():
            values["label"] = text

    def _add_edge(self, attributes: dict[str, str]) -> dict[str, str]:
        usual = "true" if self._open[-1][1]["edgedefault"] == "directed" else "false"
        directed = attributes.get("directed", usual).lower()
        if directed not in _TRUE + _FALSE:
            raise self._error(f"directed is true or false, not {shown(directed)}")
        tail, head = self._required(attributes, "source", "edge"), self._required(attributes, "target", "edge")
        edge = _Edge(self._parser.line, tail, head, attributes.get("id"), directed in _TRUE, {})
        self.edges.append(edge)
        return edge.values

    def _required(self, attributes: dict[str, str], name: str, tag: str) -> str:
        if name not in attributes:
            raise self._error(f"<{tag}> has no {name}")
        return attributes[name]

    def _error(self, cause: str) -> InputError:
        return self._parser.error(cause)
