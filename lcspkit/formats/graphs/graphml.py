"""GraphML, as networkx, OSMnx, igraph, Gephi and yEd write it.

networkx's reader is not used: it loses the order of the arcs and the lines that errors must name.
"""

from lcspkit.formats.content import Content, Options
from lcspkit.formats.graphs.document import Document, Edge, Node
from lcspkit.formats.graphs.xml_text import GuardedParser, add_cell, typed_cell
from lcspkit.formats.text import FilePath, shown

_TRUE, _FALSE = ("true", "1"), ("false", "0")
_YED_DRAWINGS = ("nodegraphics", "edgegraphics")  # of which the text is a label


def read_graph(path: FilePath, options: Options) -> Content:
    return _Reader(path).read(options)


class _Reader(GuardedParser):
    """Collects nodes and edges as expat reports their tags. Nested graphs, such as yEd's groups, are flattened."""

    def __init__(self, path: FilePath) -> None:
        super().__init__(path, "graphml")
        self._document = Document(path, all_text=True)
        self._graph_values: dict[str, str] = {}
        self._names: dict[str, str] = {}  # of attributes, by the id of their <key>
        self._types: dict[str, str] = {}  # likewise
        self._drawings: set[str] = set()  # the ids of those keys that hold a drawing
        # Each open element: its tag, empty if it is not GraphML's; its XML attributes; and where its <data> goes.
        self._open: list[tuple[str, dict[str, str], dict[str, str] | None]] = []

    def read(self, options: Options) -> Content:
        self.parse(options.encoding)
        for edge in self._document.edges:
            edge.key = edge.key or str(edge.values.get("key", "")) or None
        self._document.crs, self._document.drawn = self._graph_values.get("crs", ""), bool(self._drawings)
        return self._document.content(options)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        parent, values = self._open[-1][0] if self._open else None, None
        if parent in ("", "data", "default", "desc"):  # a drawing program's own markup
            tag = ""
        elif tag in ("node", "edge") and parent != "graph":
            raise self.error(f"<{tag}> stands outside <graph>")
        elif tag == "edge":
            values = self._add_edge(attributes)
        elif tag == "node":
            values = self._document.nodes.setdefault(self.required(attributes, "id", tag), Node(self.line, {})).values
        elif tag == "key":
            key = self.required(attributes, "id", tag)
            self._names[key], self._types[key] = attributes.get("attr.name", key), attributes.get("attr.type", "")
            if attributes.get("yfiles.type") in _YED_DRAWINGS:
                self._drawings.add(key)
        elif tag == "graph":
            if attributes.get("edgedefault") not in ("directed", "undirected"):
                raise self.error('<graph> needs edgedefault="directed" or edgedefault="undirected"')
            values = self._graph_values
        elif tag not in ("graphml", "desc", "port", "data", "default"):
            if parent == "graph":  # a hyperedge, or a mistyped edge, must not just vanish
                raise self.error(f"expected <node> or <edge>, found {shown(f'<{tag}>')}")
            tag = ""
        self._open.append((tag, attributes, values))

    def end(self, tag: str, text: str) -> None:
        tag, attributes, _ = self._open.pop()
        if tag not in ("data", "default"):
            return
        parent, parent_attributes, values = self._open[-1]
        if tag == "data" and values is self._graph_values:
            values[self._names.get(attributes.get("key", ""), "")] = text
        elif tag == "data" and values is not None:
            self._add_value(values, self.required(attributes, "key", tag), text)
        elif tag == "default" and parent == "key":
            key = parent_attributes["id"]
            for kind, defaults in self._document.defaults.items():
                if parent_attributes.get("for", "all") in (kind, "all"):
                    defaults[self._names[key]] = typed_cell(text, self._types[key])

    def _add_value(self, values: dict[str, str], key: str, text: str) -> None:
        if key not in self._names:
            raise self.error(f"no <key> above has the id {shown(key)}")
        add_cell(values, self._names[key], typed_cell(text, self._types[key]))
        if key in self._drawings and text and "label" not in self._names.values():
            values["label"] = text

    def _add_edge(self, attributes: dict[str, str]) -> dict[str, str]:
        usual = "true" if self._open[-1][1]["edgedefault"] == "directed" else "false"
        directed = attributes.get("directed", usual).lower()
        if directed not in _TRUE + _FALSE:
            raise self.error(f"directed is true or false, not {shown(directed)}")
        tail, head = self.required(attributes, "source", "edge"), self.required(attributes, "target", "edge")
        edge = Edge(self.line, tail, head, "directed" if directed in _TRUE else "undirected", {}, attributes.get("id"))
        self._document.edges.append(edge)
        return edge.values
