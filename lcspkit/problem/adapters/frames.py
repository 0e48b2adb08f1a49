"""Reading a pandas edge list."""

import warnings
from collections.abc import Hashable
from typing import Any

from lcspkit.errors import InputError, suggestion
from lcspkit.problem.adapters.edge_table import EdgeTable, arcs_of_table
from lcspkit.problem.adapters.headings import attribute_names, end_columns, matching
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.attributes import Places, detached

ORIGIN = "the data frame"


def arcs_of(frame: Any, weight: Any) -> ArcList:
    """Each row is an arc. Its ends may be in the index, as OSMnx has them."""
    if not end_columns(list(map(str, frame.columns))) and end_columns(list(map(str, frame.index.names))):
        frame = frame.reset_index()
    names = attribute_names(list(map(str, frame.columns)))
    columns = {name: _entries(frame.iloc[:, i]) for i, name in enumerate(names)}
    places = Places(f"{ORIGIN}, row ", range(len(frame)))
    pairs = end_columns(list(map(str, frame.columns)))
    if len(pairs) != 1:
        cause = "several pairs of columns could be" if pairs else "no columns are named as"
        found = ", ".join(map(repr, names[:12]))
        raise InputError(f"{ORIGIN}: {cause} an arc's ends; call them 'source' and 'target'. The columns are {found}")
    tails, heads = (_vertices(columns.pop(names[i]), names[i], places) for i in pairs[0])
    key = [names[i] for i in matching(names, ["key"]) if names[i] != weight]
    keys = columns.pop(key[0]) if key else [None] * len(frame)

    priced: dict[str, list[Any]] = {}
    if callable(weight):
        rows = ({name: column[row] for name, column in columns.items()} for row in range(len(frame)))
        priced[""] = [float("inf") if price is None else price for price in map(weight, tails, heads, rows)]
    name = "" if callable(weight) else _weight_column(weight, columns)

    def costs(name: str) -> list[Any]:
        values = (priced | columns)[name]
        for row in (row for row, value in enumerate(values) if value is None or isinstance(value, str)):
            cause = "is missing" if values[row] is None else f"is the text {values[row][:50]!r}, not a number"
            raise InputError(f"{places(row)}: the {name or 'weight'} {cause}")
        return values

    kept = {name: own for name, column in columns.items() if (own := detached(column))}
    return arcs_of_table(EdgeTable(ORIGIN, places, tails, heads, keys, kept, name, costs))


def _entries(column: Any) -> list[Any]:
    entries = column.tolist()
    for row in column.isna().to_numpy().nonzero()[0].tolist():
        entries[row] = None
    return entries


def _vertices(entries: list[Any], name: str, places: Places) -> list[Hashable]:
    """pandas turns whole numbers into floats at the least excuse, and rules would then have to say 7.0."""
    for row, entry in enumerate(entries):
        if entry is None or not isinstance(entry, Hashable):
            raise InputError(f"{places(row)}: the {name} {'is missing' if entry is None else 'cannot be a vertex'}")
    return [int(entry) if type(entry) is float and entry.is_integer() else entry for entry in entries]


def _weight_column(weight: Any, columns: dict[str, list[Any]]) -> str | None:
    if weight is None or str(weight) in columns:
        return None if weight is None else str(weight)
    if weight != "weight":
        raise InputError(f"{ORIGIN} has no column {weight!r} for the weights{suggestion(weight, columns)}")
    if numeric := [name for name, column in columns.items() if column and type(column[0]) in (int, float)]:
        advice = f"pass weight={numeric[0]!r} to use that, or weight=None"
        warnings.warn(f"{ORIGIN} has no column 'weight', so each arc counts 1; {advice}", stacklevel=5)
    return None
