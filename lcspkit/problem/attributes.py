"""The user's data on arcs and vertices. None of it is judged until a rule names it."""

from __future__ import annotations

import ast
import numbers
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from itertools import chain
from operator import itemgetter
from typing import Any

import numpy as np

MOST_DENSE_COLUMNS = 64  # with more names than this, most records are taken to lack most of them

_PLAIN = {int, float, str, bool, type(None)}
_SCALARS = (str, numbers.Real, Decimal, np.bool_, type(None))


@dataclass(frozen=True)
class Places:
    """Says where in a file each arc or vertex stands, as in "roads.csv, line 7". Unlike a closure, it pickles."""

    before: str
    numbers: Sequence[int]
    after: str = ""

    def __call__(self, row: int) -> str:
        return f"{self.before}{self.numbers[row]}{self.after}"


@dataclass(frozen=True, eq=False)
class Attributes:
    """Each column has an entry for every arc or vertex: a number, text, a truth value, a list of those, or None.

    A shapely geometry is kept too, and counts as its text.
    """

    of_arcs: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    of_vertices: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    arc_places: Places | None = None
    vertex_places: Places | None = None
    crs: str = ""  # the coordinate reference system, if the graph names one


class LocalNumeral(str):
    """A cell such as "1.234,5", with the number that it is in its file; None if the file leaves that open."""

    number: float | None = None


class LazyColumn(Sequence[Any]):
    """A column that is worked out when it is first looked at."""

    def compute(self) -> list[Any]:
        raise NotImplementedError

    @cached_property
    def _entries(self) -> list[Any]:
        return self.compute()

    def __getitem__(self, row: Any) -> Any:
        return self._entries[row]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)


@dataclass(eq=False)
class SparseColumn(LazyColumn):
    size: int
    by_row: Mapping[int, Any]
    default: Any = None

    def compute(self) -> list[Any]:
        return [self.by_row.get(row, self.default) for row in range(self.size)]


def columns_of(records: Sequence[Mapping[Any, Any]]) -> dict[str, Sequence[Any]]:
    """The records' attributes by name. Nothing in the result changes when a record does."""
    if records and sum(map(len, records)) == len(records) * len(records[0]):
        with suppress(KeyError):  # mostly all have the same names, which then need no search
            columns = {name: list(map(itemgetter(name), records)) for name in records[0]}
            return {name: kept for name in columns if isinstance(name, str) and (kept := detached(columns[name]))}
    names = [name for name in dict.fromkeys(chain.from_iterable(records)) if isinstance(name, str)]
    if len(names) <= MOST_DENSE_COLUMNS:
        return {name: kept for name in names if (kept := detached([record.get(name) for record in records]))}
    by_name: dict[str, dict[int, Any]] = defaultdict(dict)
    for row, record in enumerate(records):
        for name, value in record.items():
            by_name[name][row] = value
    return {
        name: SparseColumn(len(records), dict(zip(by_name[name], kept, strict=True)))
        for name in names
        if (kept := detached(list(by_name[name].values())))
    }


def detached(values: list[Any]) -> list[Any]:
    """The values, free of objects that could change. Empty if none is of a kind that we keep."""
    kinds = set(map(type, values))
    others = {kind for kind in kinds - _PLAIN if not _is_kept(kind)}
    if not others:
        return values
    copies = {row: _copied_list(value) for row, value in enumerate(values) if type(value) in others}
    if kinds - others <= {type(None)} and all(copy is None for copy in copies.values()):
        return []
    values = values.copy()
    for row, copy in copies.items():  # another object leaves its name, so that it cannot pass for a missing amount
        values[row] = f"<{type(values[row]).__name__}>" if copy is None else copy
    return values


def list_in(text: str) -> list[Any] | None:
    """The list that OSMnx and pandas save as text, such as "['a', 'b']"; None for other text."""
    if not (text.startswith("[") and text.endswith("]")):
        return None
    try:
        with warnings.catch_warnings(action="ignore"):  # Python's own, about a stray backslash
            return _copied_list(ast.literal_eval(text))
    except (SyntaxError, ValueError, TypeError, OverflowError, RecursionError, MemoryError):
        return None


def _is_kept(kind: type) -> bool:
    is_duration = issubclass(kind, np.timedelta64)  # passes for an integer, but has a unit
    return (issubclass(kind, _SCALARS) and not is_duration) or kind.__module__.startswith("shapely.")


def _copied_list(value: Any) -> list[Any] | None:
    if isinstance(value, list | tuple | set | frozenset) or (isinstance(value, np.ndarray) and value.ndim == 1):
        members = list(value)
        if all(type(member) in _PLAIN or _is_kept(type(member)) for member in members):
            return members
    return None
