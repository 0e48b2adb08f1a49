"""GEXF 1.1 to 1.3, as Gephi and networkx write it.

networkx's reader is not used: it loses the order of the arcs, splits no lists, and refuses mixed directions.
"""

import re

from lcspkit.errors import warn_of_doubt
from lcspkit.formats.content import Content, Options
from lcspkit.formats.graphs.document import Document, Edge, Node, Way
from lcspkit.formats.graphs.numbered import is_count
from lcspkit.formats.graphs.xml_text import GuardedParser, add_cell, typed_cell
from lcspkit.formats.text import FilePath, shown
from lcspkit.problem.attributes import list_in

_WAYS: dict[str, Way] = {"directed": "directed", "undirected": "undirected", "mutual": "mutual"}
_OWN_VALUES = {"node": ("label", "pid", "start", "end"), "edge": ("label", "kind", "start", "end")}
_TIMES = {"start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals"}


def read_graph(path: FilePath, options: Options) -> Content:
    return _Reader(path).read(options)


class _Reader(GuardedParser):
    """Collects nodes and edges as expat reports their tags. Those inside a node, a hierarchy, are flattened."""

    def __init__(self, path: FilePath) -> None:
        super().__init__(path, "gexf")
        self._document = Document(path, all_text=True)
        self._usual_way: Way = "undirected"
        self._declared = {("edge", "weight"): ("weight", "double")}  # title and type, by class and id
        self._open: list[tuple[str, dict[str, str], Node | Edge | None]] = []
        self._has_times = False

    def read(self, options: Options) -> Content:
        self.parse(options.encoding)
        if any("weight" in edge.values for edge in self._document.edges):
            self._document.defaults["edge"].setdefault("weight", "1")  # Gephi leaves out a weight of 1
        return self._document.content(options)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        parent, parent_attributes, item = self._open[-1] if self._open else ("", {}, None)
        if parent in ("nodes", "edges") and f"{tag}s" != parent:  # a mistyped edge must not just vanish
            raise self.error(f"expected <{parent[:-1]}>, found {shown(f'<{tag}>')}")
        if tag in ("node", "edge"):
            if parent != f"{tag}s":
                raise self.error(f"<{tag}> stands outside <{tag}s>")
            item = self._add_node(attributes) if tag == "node" else self._add_edge(attributes)
            item.values.update((name, attributes[name]) for name in _OWN_VALUES[tag] if name in attributes)
        elif tag == "graph":
            self._start_graph(attributes)
        elif tag == "attribute":
            key = self.required(attributes, "id", tag)
            declaration = attributes.get("title", key), attributes.get("type", "string")
            self._declared[parent_attributes.get("class", ""), key] = declaration
        elif tag == "attvalue" and item:
            key = attributes.get("for", attributes.get("id", ""))  # the first version had id
            name, cell = self._value("node" if isinstance(item, Node) else "edge", key, attributes.get("value", ""))
            add_cell(item.values, name, cell)
        elif tag == "parent" and item:
            add_cell(item.values, "parents", attributes.get("for", ""))
        elif tag == "position" and isinstance(item, Node):
            item.drawn_at = attributes.get("x"), attributes.get("y")
        if item and not self._has_times and not _TIMES.isdisjoint(attributes):
            self._has_times = True
            cause = "times are not acted on: every node and edge is read as always there, and with all its values"
            warn_of_doubt(self.place, cause)
        self._open.append((tag, attributes, item))

    def end(self, tag: str, text: str) -> None:
        _, attributes, item = self._open.pop()
        if tag == "default" and self._open[-1][0] == "attribute":
            kind = self._open[-2][1].get("class", "")
            name, cell = self._value(kind, self._open[-1][1]["id"], text)
            self._document.defaults.get(kind, {})[name] = cell
        elif tag == "edge" and isinstance(item, Edge):
            key = item.values.pop("networkx_key", "")
            item.id = int(key) if is_count(key) else key or item.id
            if "weight" in attributes:
                item.values["weight"] = typed_cell(attributes["weight"].strip(), "double")

    def _start_graph(self, attributes: dict[str, str]) -> None:
        way = attributes.get("defaultedgetype", "undirected").lower()
        if way not in _WAYS:
            raise self.error(f"defaultedgetype is directed, undirected or mutual, not {shown(way)}")
        self._usual_way = "directed" if way == "directed" else "undirected"

    def _add_node(self, attributes: dict[str, str]) -> Node:
        around = [own["id"] for tag, own, _ in self._open if tag == "node"]
        node = Node(self.line, {"pid": around[-1]} if around else {})
        return self._document.nodes.setdefault(self.required(attributes, "id", "node"), node)

    def _add_edge(self, attributes: dict[str, str]) -> Edge:
        usual = self._usual_way
        tail, head = self.required(attributes, "source", "edge"), self.required(attributes, "target", "edge")
        way = attributes.get("type", usual)
        edge = Edge(self.line, tail, head, _WAYS.get(way.lower(), usual), {}, id=attributes.get("id"))
        if way.lower() not in _WAYS:  # networkx puts an attribute called type here, such as that of a road
            edge.values["type"] = way
        elif edge.way == "mutual" and usual == "undirected":
            edge.way = usual
        self._document.edges.append(edge)
        return edge

    def _value(self, kind: str, key: str, text: str) -> tuple[str, str]:
        """The attribute's title, and the text as a cell."""
        if (kind, key) not in self._declared:
            raise self.error(f"no <attribute> above, of the class {kind!r}, has the id {shown(key)}")
        title, declared_type = self._declared[kind, key]
        text = text.strip()
        if not declared_type.startswith("list") or not text:
            return title, typed_cell(text, declared_type)
        members = list_in(text)  # in brackets since version 1.3
        if members is None:
            members = list(filter(None, map(str.strip, re.split("[|,;]", text))))
        return title, str(members)
