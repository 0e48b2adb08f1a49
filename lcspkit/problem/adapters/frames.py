"""Reading a pandas edge list."""

import warnings
from collections.abc import Hashable
from typing import Any

import numpy as np

from lcspkit.errors import InputError, ReadingWarning, suggestion
from lcspkit.problem.adapters.edge_table import EdgeTable, arcs_of_table, numbers_in
from lcspkit.problem.adapters.headings import attribute_names, end_columns, matching
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.attributes import Places, detached, widened

ORIGIN = "the data frame"


def arcs_of(frame: Any, weight: Any) -> ArcList:
    """Each row is an arc. Its ends may be in the index, as OSMnx has them."""
    frame, pair = _with_ends_as_columns(frame)
    names = attribute_names(list(map(str, frame.columns)))
    columns = {name: _entries(frame.iloc[:, i]) for i, name in enumerate(names)}
    places = Places(f"{ORIGIN}, row ", range(len(frame)))
    tails, heads = (_vertices(columns.pop(names[i]), frame.dtypes.iloc[i], names[i], places) for i in pair)
    key = [names[i] for i in matching(names, ["key"]) if names[i] != weight]
    keys: list[Any] = _names(columns.pop(key[0]), key[0], places) if key else [None] * len(frame)

    priced: dict[str, list[Any]] = {}
    if callable(weight):
        rows = ({name: column[row] for name, column in columns.items()} for row in range(len(frame)))
        priced[""] = [float("inf") if price is None else price for price in map(weight, tails, heads, rows)]
    name = "" if callable(weight) else _weight_column(weight, columns)

    def costs(name: str) -> list[Any]:
        return numbers_in((priced | columns)[name], places, f"the {name or 'weight'}")

    kept = {name: own for name, column in columns.items() if (own := detached(column))}
    graph = arcs_of_table(EdgeTable(ORIGIN, places, tails, heads, keys, kept, name, costs))
    if len(set(map(type, graph.vertices))) > 1 and graph.has_namesakes:
        cause = "some vertices are both a number and text, as 1 and '1' are, and are read as two"
        warnings.warn(f"{ORIGIN}: {cause}; give both columns one type", ReadingWarning, stacklevel=4)
    return graph


def _with_ends_as_columns(frame: Any) -> tuple[Any, tuple[int, int]]:
    """Also their positions. Beside u and v in the index, the columns `source` and `destination` are tags of a road."""
    columns = list(map(str, frame.columns))
    levels = [i for i, name in enumerate(frame.index.names) if name is not None and str(name) not in columns]
    headings = [*(str(frame.index.names[i]) for i in levels), *columns]
    pairs = end_columns(headings)
    in_columns = [pair for pair in pairs if min(pair) >= len(levels)]
    if len(in_columns or pairs) != 1:
        cause = "several pairs of columns could be" if pairs else "no columns are named as"
        found = ", ".join(map(repr, headings[:12]))
        raise InputError(f"{ORIGIN}: {cause} an arc's ends; call them 'source' and 'target'. The columns are {found}")
    if not in_columns:
        return frame.reset_index(levels), pairs[0]
    if len(pairs) > 1:
        taken, other = (" and ".join(repr(headings[i]) for i in pair) for pair in (in_columns[0], min(pairs)))
        cause = f"the ends of an arc are read from the columns {taken}, not from {other} in the index"
        warnings.warn(f"{ORIGIN}: {cause}; rename the columns if that is wrong", ReadingWarning, stacklevel=5)
    return frame, (in_columns[0][0] - len(levels), in_columns[0][1] - len(levels))


def _entries(column: Any) -> list[Any]:
    kind = _float_kind(column.dtype)
    entries = (column if kind is None else widened(column.to_numpy(kind, na_value=np.nan))).tolist()
    for row in column.isna().to_numpy().nonzero()[0].tolist():
        entries[row] = None
    return entries


def _float_kind(dtype: Any) -> Any:
    """numpy's type for a column of floats, also if it is sparse, nullable or held by Arrow; else None."""
    kind = getattr(dtype, "numpy_dtype", getattr(dtype, "subtype", dtype))
    return kind if isinstance(kind, np.dtype) and kind.kind == "f" else None


def _vertices(entries: list[Any], dtype: Any, name: str, places: Places) -> list[Hashable]:
    kind = np.finfo(_float_kind(dtype) or np.float64)
    first_inexact = 2 ** (kind.nmant + 1)
    for row, entry in enumerate(entries):
        if entry is None:
            raise InputError(f"{places(row)}: the {name} is missing")
        if isinstance(entry, float) and abs(entry) >= first_inexact:
            cause = (
                f"the {name} {entry:.0f} is too large for {kind.dtype} to keep its digits, so vertices may have merged"
            )
            raise InputError(f"{places(row)}: {cause}; load the column as integers or as text")
    return _names(entries, name, places)


def _names(entries: list[Any], name: str, places: Places) -> list[Hashable]:
    """pandas turns whole numbers into floats at the least excuse, and rules would then have to say 7.0."""
    for row, entry in enumerate(entries):
        if not isinstance(entry, Hashable):
            raise InputError(f"{places(row)}: the {name} is a {type(entry).__name__}, which cannot be a name")
    return [int(entry) if isinstance(entry, float) and entry.is_integer() else entry for entry in entries]


def _weight_column(weight: Any, columns: dict[str, list[Any]]) -> str | None:
    if weight is None or str(weight) in columns:
        return None if weight is None else str(weight)
    if weight != "weight":
        raise InputError(f"{ORIGIN} has no column {weight!r} for the weights{suggestion(weight, columns)}")
    if numeric := [name for name, column in columns.items() if column and type(column[0]) in (int, float)]:
        advice = f"pass weight={numeric[0]!r} to use that, or weight=None"
        warnings.warn(f"{ORIGIN} has no column 'weight', so each arc counts 1; {advice}", stacklevel=5)
    return None
