"""Edge lists as networkx writes them by default: `a b {'weight': 3}`."""

import ast
import re
import warnings
from typing import Any

from lcspkit.errors import InputError
from lcspkit.formats.content import Content, Options
from lcspkit.formats.graphs.document import Document, Edge, Node
from lcspkit.formats.tables.grid import SPACES, Grid
from lcspkit.formats.tables.table import is_comment
from lcspkit.formats.text import shown

_OBJECT = re.compile(r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+"|(?P<object><[^<>]*+>)""")  # outside quotes
_NUMPY_SCALARS = ("np.float", "np.int", "np.uint", "np.str_")


def recognises(grid: Grid) -> bool:
    first = next((cells for _, cells in grid.top if not is_comment(cells, grid)), [])
    return grid.delimiter == SPACES and len(first) > 2 and first[2].startswith(("{'", "{}"))


def read_arcs(grid: Grid, options: Options) -> Content:
    document = Document(grid.origin)
    with warnings.catch_warnings(action="ignore"):  # Python's own, about a stray backslash
        for line, cells in grid.rows_after(0):
            if cells and not is_comment(cells, grid):
                values = _attributes(cells, grid.place(line))
                document.edges.append(Edge(line, cells[0], cells[1], "directed", values))
    document.nodes = {end: Node(edge.at, {}) for edge in document.edges for end in (edge.tail, edge.head)}
    return document.content(options)


def _attributes(cells: list[str], place: str) -> dict[Any, Any]:
    try:
        tree = ast.parse(_OBJECT.sub(_quoted_object, " ".join(cells[2:])), mode="eval").body
        if isinstance(tree, ast.Dict):
            return {_value(name): _value(value) for name, value in zip(tree.keys, tree.values, strict=True) if name}
    except (SyntaxError, ValueError, TypeError, OverflowError, RecursionError, MemoryError):
        pass
    raise InputError(f"{place}: expected a line such as \"a b {{'weight': 3}}\", found {shown(' '.join(cells))}")


def _quoted_object(match: re.Match[str]) -> str:
    return match[0] if match["object"] is None else repr(match["object"])


def _value(tree: ast.expr) -> Any:
    """networkx writes each value's repr(), which need not be a literal. What we cannot read stays text."""
    if isinstance(tree, ast.Call) and len(tree.args) == 1 and ast.unparse(tree.func).startswith(_NUMPY_SCALARS):
        tree = tree.args[0]
    try:
        return ast.literal_eval(tree)
    except ValueError:
        text = ast.unparse(tree)
        return float(text) if text in ("inf", "-inf", "nan") else text
