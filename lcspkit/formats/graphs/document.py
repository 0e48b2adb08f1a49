"""What the files that list nodes and edges have in common, and how that becomes a graph."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from lcspkit.errors import InputError, suggestion
from lcspkit.formats.content import Content, Options
from lcspkit.formats.graphs.weights import choose_attribute
from lcspkit.formats.tables.text_column import TextColumn, text_columns
from lcspkit.formats.text import FilePath, shown
from lcspkit.problem.adapters.edge_table import EdgeTable, arcs_of_table, numbers_in
from lcspkit.problem.attributes import Places, SparseColumn, by_name_and_row, columns_of, positions_of

Values = dict[str, Any]  # by the attribute's name
Way = Literal["directed", "undirected", "mutual"]  # a mutual edge is two opposite arcs


@dataclass(slots=True)
class Node:
    at: int  # its line, or its index in a JSON list
    values: Values
    drawn_at: tuple[Any, Any] | None = None  # its position, unless the values give one


@dataclass(slots=True)
class Edge:
    at: int
    tail: Hashable
    head: Hashable
    way: Way
    values: Values
    key: Hashable = None
    id: Hashable = None  # serves as the key in a graph that needs keys


@dataclass
class Document:
    path: FilePath
    nodes: dict[Hashable, Node] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)
    all_text: bool = False  # whether every value is a cell of text, as in XML
    defaults: dict[str, dict[str, str]] = field(default_factory=lambda: {"node": {}, "edge": {}})  # for such cells
    node_place: str = "line {}"
    edge_place: str = "line {}"
    crs: str = ""
    multigraph: bool = False  # whether the file says so
    drawn: bool = False  # whether it is a drawing, in which the labels of edges may be their weights

    def content(self, options: Options, *, as_table: bool = False) -> Content:
        """Edge i is arc i. With `as_table`, attributes say which way an edge runs, as in an edge list."""
        table = self._table(options)
        if as_table:
            graph = arcs_of_table(table, options.undirected)
        else:
            two_way = [row for row, edge in enumerate(self.edges) if edge.way != "directed"]
            undirected = options.undirected or {edge.way for edge in self.edges} == {"undirected"}
            graph = arcs_of_table(replace(table, two_way=two_way), undirected)

        nodes = list(self.nodes.values())
        records = [node.values for node in nodes]
        positions = positions_of(graph.vertices, [{"pos": node.drawn_at} for node in nodes])
        cells = self._cells(records, "node")
        attributes = replace(
            graph.attributes,
            of_vertices=text_columns(cells, None, options.decimal) if self.all_text else cells,
            vertex_places=self._places(self.node_place, nodes),
            crs=self.crs,
        )
        graph = replace(
            graph,
            attributes=attributes,
            positions=positions | positions_of(graph.vertices, records),
            multigraph=graph.multigraph or self.multigraph,
        )
        return Content(graph, labels=list(map(label_in, records)))

    def _table(self, options: Options) -> EdgeTable:
        edges, places = self.edges, self._places(self.edge_place, self.edges)
        for row, edge in enumerate(edges):
            for end in (edge.tail, edge.head):
                if end not in self.nodes:
                    hint = suggestion(end, self.nodes)
                    raise InputError(f"{places(row)}: unknown vertex {shown(end)}: no node has this id{hint}")
        cells = self._cells([edge.values for edge in edges], "edge")
        candidates = {name: column for name, column in cells.items() if name != "key"}
        weight = choose_attribute(candidates, options, self.path, self.drawn) if edges else None
        columns: Mapping[str, Sequence[Any]] = text_columns(cells, weight, options.decimal) if self.all_text else cells

        def costs(name: str) -> list[Any]:
            column, what = columns[name], f"the weight {shown(name)}"
            if not self.all_text and str in map(type, column):
                column = TextColumn(["" if entry is None else str(entry) for entry in column], options.decimal)
            return column.weights(places, what) if isinstance(column, TextColumn) else numbers_in(column, places, what)

        tails, heads = [edge.tail for edge in edges], [edge.head for edge in edges]
        keys, ids = [edge.key for edge in edges], [edge.id for edge in edges]
        return EdgeTable(str(self.path), places, tails, heads, keys, columns, weight, costs, list(self.nodes), ids)

    def _cells(self, records: list[Values], kind: str) -> Mapping[str, Sequence[Any]]:
        if not self.all_text:
            return columns_of(records)
        by_name, defaults, size = by_name_and_row(records), self.defaults[kind], len(records)
        return {name: SparseColumn(size, by_name[name], defaults.get(name, "")) for name in [*by_name, *defaults]}

    def _places(self, pattern: str, things: Sequence[Node | Edge]) -> Places:
        before, after = pattern.split("{}")
        return Places(f"{self.path}, {before}", [thing.at for thing in things], after)


def label_in(values: Values) -> str | None:
    labels = (values.get(name) for name in ("label", "Label", "name"))  # igraph's is the name
    return next((str(label) for label in labels if label not in (None, "")), None)
