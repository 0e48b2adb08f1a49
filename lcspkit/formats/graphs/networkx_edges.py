"""Edge lists as networkx writes them by default: `a b {'weight': 3}`."""

import ast
import re
import warnings
from typing import Any

from lcspkit.errors import InputError
from lcspkit.formats.content import Content, Options
from lcspkit.formats.graphs.weights import choose_weight, warn_of_no_weights
from lcspkit.formats.tables.grid import SPACES, Grid
from lcspkit.formats.tables.table import is_comment
from lcspkit.formats.text import shown
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.attributes import Attributes, columns_of

_OBJECT = re.compile(r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+"|(?P<object><[^<>]*+>)""")  # outside quotes
_NUMPY_SCALARS = ("np.float", "np.int", "np.uint", "np.str_")


def recognises(grid: Grid) -> bool:
    first = next((cells for _, cells in grid.top if not is_comment(cells, grid)), [])
    return grid.delimiter == SPACES and len(first) > 2 and first[2].startswith(("{'", "{}"))


def read_arcs(grid: Grid, options: Options) -> Content:
    rows = [(line, cells) for line, cells in grid.rows_after(0) if cells and not is_comment(cells, grid)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Python's own, about a stray backslash
        attributes = [_attributes(cells, grid.place(line)) for line, cells in rows]
    names = list(dict.fromkeys(name for found in attributes for name in found if isinstance(name, str)))
    chosen = choose_weight(names, options, grid.origin, "attribute")
    if chosen is None:
        warn_of_no_weights(options, grid.origin)
    weights = [1 if chosen is None else found.get(names[chosen]) for found in attributes]
    arcs = [(cells[0], cells[1], weight) for (_, cells), weight in zip(rows, weights, strict=True)]
    data = Attributes(columns_of(attributes), arc_places=grid.places([line for line, _ in rows]))
    return Content(ArcList.of(arcs, directed=not options.undirected, attributes=data))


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
