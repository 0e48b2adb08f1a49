"""Edge lists: a table with one arc a row, in delimited text or in a workbook."""

import re

from lcspkit.errors import warn_of_doubt
from lcspkit.formats.content import Content, Options
from lcspkit.formats.graphs import networkx_edges
from lcspkit.formats.graphs.edge_columns import Layout, layout_of
from lcspkit.formats.graphs.vertex_names import checked_ends
from lcspkit.formats.graphs.weights import warn_of_no_weights
from lcspkit.formats.tables.grid import grids_of
from lcspkit.formats.tables.numerals import is_closing, is_numeral
from lcspkit.formats.tables.table import Table, listed
from lcspkit.formats.text import FilePath, shown
from lcspkit.problem.adapters.edge_table import EdgeTable, arcs_of_table
from lcspkit.problem.adapters.headings import attribute_names, folded

_NO_UNIT = re.compile(r"[-–—]*|\(.*\)|\[.*\]")  # what a row of units has under the two ends
_TOTALS = (
    "total",
    "totals",
    "grandtotal",
    "sum",
    "summe",
    "gesamt",
    "totale",
    "totaal",
    "somme",
    "suma",
    "合計",
    "合计",
)


def read_graph(path: FilePath, options: Options) -> Content:
    grids = grids_of(path, options.sheet, options.encoding)
    if not options.columns and networkx_edges.recognises(grids[-1]):
        return networkx_edges.read_arcs(grids[-1], options)
    layout = layout_of(grids, options)
    roles = {"tail": layout.tail, "head": layout.head, "key": layout.key}
    table = Table(layout.grid, layout.header, roles, options.decimal)
    _drop_units_and_total(table, layout)
    table.filled(path, "arcs")
    tails, heads = checked_ends(table.column("tail"), table.column("head"), table.place)
    if layout.weight is None:
        warn_of_no_weights(options, str(path))

    names = attribute_names(["" if i in roles.values() else name for i, name in enumerate(layout.header[1])])
    weight = None if layout.weight is None else names[layout.weight]
    columns = table.text_columns(names, layout.weight)

    def costs(name: str) -> list[float]:
        return columns[name].weights(table.place, "the weight" if name == weight else f"the {shown(name)}")

    keys = [key or None for key in table.column("key")]
    edges = EdgeTable(layout.grid.origin, table.places, [*tails], [*heads], [*keys], columns, weight, costs)
    return Content(arcs_of_table(edges, options.undirected))


def _drop_units_and_total(table: Table, layout: Layout) -> None:
    for row, kind, fits in ((0, "units", _holds_units), (-1, "a total", _holds_total)):
        if len(table) > 1 and fits(table.row(row), layout):
            cause = f"the row {listed(table.row(row))} is taken for {kind}, not for an arc"
            warn_of_doubt(table.place(row), cause)
            table.drop(row)


def _holds_units(cells: list[str], layout: Layout) -> bool:
    tail, head = cells[layout.tail].strip(), cells[layout.head].strip()
    if any(map(is_numeral, cells)) or any(map(is_closing, cells)):
        return False
    nameless = not tail or not head or bool(_NO_UNIT.fullmatch(tail) and _NO_UNIT.fullmatch(head))
    if layout.weight is None:
        return not tail and not head
    return (nameless or tail == head) and bool(cells[layout.weight].strip())


def _holds_total(cells: list[str], layout: Layout) -> bool:
    ends = {folded(cells[layout.tail]), folded(cells[layout.head])}
    blank = not cells[layout.tail].strip(), not cells[layout.head].strip()
    return all(blank) or (any(blank) and not ends.isdisjoint(_TOTALS))
