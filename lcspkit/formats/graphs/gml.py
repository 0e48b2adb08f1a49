"""GML, as networkx, igraph, Gephi, yEd and the Topology Zoo write it.

networkx's reader is not used: it loses the order of the arcs and the lines that errors must name.
"""

import html
import re
from collections.abc import Hashable, Iterator
from typing import Any

from lcspkit.errors import InputError
from lcspkit.formats.content import Content, Options
from lcspkit.formats.graphs.document import Document, Edge, Node, Way
from lcspkit.formats.text import FilePath, read_text, shown

MAX_NESTING = 100

_TOKEN = re.compile(r'"[^"]*+"?|#.*+|[\[\]\n]|[^\s\[\]"#]++')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_WHOLE = re.compile(r"[-+]?\d{1,300}", re.ASCII)
_REAL = re.compile(r"[-+]?(?:(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d++)?|inf|nan)", re.ASCII | re.IGNORECASE)
_ENTITY = re.compile(r"&#?\w{1,32};")
_LINE_BREAK = re.compile(r"(?<!\s)\s*\n\s*")
_LIST_START = "_networkx_list_start"  # what networkx puts before the only member of a list


class _Block(dict[str, Any]):
    """What stands between two brackets. A key that is repeated has a list of its values."""

    line = 1

    def add(self, key: str, value: Any) -> None:
        if key not in self:
            self[key] = [] if value == _LIST_START else value
        elif isinstance(self[key], list):
            self[key].append(value)
        else:
            self[key] = [self[key], value]

    def blocks(self, key: str, path: FilePath) -> list["_Block"]:
        found = self.get(key, [])
        found = found if isinstance(found, list) else [found]
        if not all(isinstance(block, _Block) for block in found):
            raise InputError(f"{path}, line {self.line}: each {key} in here must be followed by [")
        return found


def read_graph(path: FilePath, options: Options) -> Content:
    graphs = _parsed(read_text(path, options.encoding), path).blocks("graph", path)
    if len(graphs) != 1:
        raise InputError(f"{path}: expected one 'graph [', found {len(graphs)}")
    graph = graphs[0]
    document = Document(path, crs=str(graph.get("crs", "")), multigraph=graph.get("multigraph") == 1)
    for block in graph.blocks("node", path):
        name, drawing = _name(block, "id", path), block.get("graphics")
        if name in document.nodes:
            raise InputError(f"{path}, line {block.line}: an earlier node has the id {shown(name)} too")
        drawn_at = (drawing.get("x"), drawing.get("y")) if isinstance(drawing, _Block) else None
        document.nodes[name] = Node(block.line, block, drawn_at)
    usual = _way(graph, "undirected", path)
    for block in graph.blocks("edge", path):
        way = _way(block, usual, path) if block.get("directed") in (0, 1) else usual  # as Gephi has mixed graphs
        edge = Edge(block.line, _name(block, "source", path), _name(block, "target", path), way, block)
        if "key" in block and document.multigraph:
            edge.key = _name(block, "key", path)
        elif type(block.get("key")) in (int, str):  # the Topology Zoo has parallel edges, and does not say so
            edge.id = block["key"]
        document.drawn |= "LabelGraphics" in block
        document.edges.append(edge)
    _refuse_mistyped_edges(graph, path)
    _name_by_labels(document)
    return document.content(options)


def _name(block: _Block, key: str, path: FilePath) -> Hashable:
    name = block.pop(key, None)
    if name is None or isinstance(name, list | _Block):
        found = "none" if name is None else shown(name)
        raise InputError(f"{path}, line {block.line}: expected one {key}, found {found}")
    return name


def _way(block: _Block, usual: Way, path: FilePath) -> Way:
    directed = block.get("directed")
    if directed not in (None, 0, 1):
        raise InputError(f"{path}, line {block.line}: directed is 0 or 1, not {shown(directed)}")
    return usual if directed is None else "directed" if directed else "undirected"


def _refuse_mistyped_edges(graph: _Block, path: FilePath) -> None:
    """GML has readers pass over the keys that they do not know, but an edge must not just vanish."""
    for key, values in graph.items():
        for block in values if isinstance(values, list) else [values]:
            if isinstance(block, _Block) and {"source", "target"} <= block.keys() and key != "node":
                raise InputError(f"{path}, line {block.line}: expected 'edge', found {shown(key)}")


def _name_by_labels(document: Document) -> None:
    """Ids are mostly mere counters. As in networkx the labels replace them, if each node has one of its own."""
    labels = {name: node.values.get("label") for name, node in document.nodes.items()}
    known = all(edge.tail in labels and edge.head in labels for edge in document.edges)  # else an error names the id
    if known and set(map(type, labels.values())) <= {str, int} and len(set(labels.values())) == len(labels):
        document.nodes = {node.values.pop("label"): node for node in document.nodes.values()}
        for edge in document.edges:
            edge.tail, edge.head = labels[edge.tail], labels[edge.head]


def _parsed(text: str, path: FilePath) -> _Block:
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    unclosed, key, line = [_Block()], None, 1
    for line, token in _tokens(text, path):
        if key is None and token == "]" and len(unclosed) > 1:
            unclosed.pop()
        elif key is None and _KEY.fullmatch(token):
            key = token
        elif key is None or token == "]":
            wanted = "a key" if key is None else f"a value for {shown(key)}"
            raise InputError(f"{path}, line {line}: expected {wanted}, found {shown(token)}")
        else:
            value = _Block() if token == "[" else _value(token)
            unclosed[-1].add(key, value)
            key = None
            if isinstance(value, _Block):
                value.line = line
                unclosed.append(value)
            if len(unclosed) > MAX_NESTING:
                raise InputError(f"{path}, line {line}: the GML is nested more than {MAX_NESTING} deep")
    if key is not None or len(unclosed) > 1:
        raise InputError(f"{path}, line {line}: the file ends in the middle of the GML; is it cut short?")
    return unclosed[0]


def _tokens(text: str, path: FilePath) -> Iterator[tuple[int, str]]:
    line = 1
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] == '"' and token.count('"') == 1:
            raise InputError(f"{path}, line {line}: a quote is never closed; is the file cut short?")
        if token[0] not in "#\n":
            yield line, token
        line += token.count("\n")


def _value(token: str) -> Any:
    if token in ('"[]"', '"()"'):  # as networkx writes an empty list
        return []
    if token[0] == '"':
        return _ENTITY.sub(lambda entity: html.unescape(entity[0]), _LINE_BREAK.sub(" ", token[1:-1]))
    return int(token) if _WHOLE.fullmatch(token) else float(token) if _REAL.fullmatch(token) else token
