"""The user's data on arcs and vertices. None of it is judged until a rule names it."""

from __future__ import annotations

import ast
import math
import numbers
import re
import warnings
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from itertools import chain
from operator import itemgetter
from typing import Any

import numpy as np

MOST_DENSE_COLUMNS = 64  # with more names than this, most records are taken to lack most of them
MOST_NESTING = 2  # of lists: a duration may be a list of steps, each of which is a pair

_PLAIN = {int, float, str, bool, type(None)}
_SCALARS = (str, numbers.Real, Decimal, np.bool_, type(None))
_NARROW = {np.float16, np.float32}

_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_LIST_PART = re.compile(
    rf"""(?P<open>[\[(]) | (?P<close>[\])])
    | np\.\w+\((?P<numpy>{_QUOTED}|[^()]++)\)
    | (?P<plain>{_QUOTED} | [^\[\](),\s] (?:[^\[\](),]|\([^()]*+\))*+)""",
    re.VERBOSE,
)
_WHOLE = re.compile(r"0|-?[1-9]\d{0,30}", re.ASCII)
_FRACTION = re.compile(r"-?(?:\d++\.\d*+|\.\d++|\d++(?=[eE][-+]))(?:[eE][-+]?\d++)?|-?inf", re.ASCII)
_CONSTANTS = {"True": True, "False": False, "None": None, "true": True, "false": False, "null": None}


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

    A list may hold lists, as the steps of a duration do. Text may spell a number, or a list: see `list_in`.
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
    by_name = by_name_and_row(records)
    return {
        name: SparseColumn(len(records), dict(zip(by_name[name], kept, strict=True)))
        for name in names
        if (kept := detached(list(by_name[name].values())))
    }


def by_name_and_row(records: Sequence[Mapping[Any, Any]]) -> dict[Any, dict[int, Any]]:
    by_name: dict[Any, dict[int, Any]] = defaultdict(dict)
    for row, record in enumerate(records):
        for name, value in record.items():
            by_name[name][row] = value
    return by_name


def positions_of(
    vertices: Sequence[Hashable], records: Sequence[Mapping[Any, Any]]
) -> dict[Hashable, tuple[float, float]]:
    """From `pos`, as networkx's generators set it, or from `x` and `y`, as OSMnx does."""
    positions = {}
    for vertex, data in zip(vertices, records, strict=True):
        pos = data.get("pos")
        if pos is not None or "x" in data:
            with suppress(KeyError, TypeError, ValueError, OverflowError):  # only drawings would use them
                x, y = map(float, (data["x"], data["y"]) if isinstance(pos, str | None) else pos)
                if math.isfinite(x) and math.isfinite(y):
                    positions[vertex] = x, y
    return positions


def detached(values: list[Any]) -> list[Any]:
    """The values, free of objects that could change. Empty if none is of a kind that we keep."""
    kinds = set(map(type, values))
    if kinds & _NARROW:
        values = [widened(np.array(value)).item() if type(value) in _NARROW else value for value in values]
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


def widened(numbers: np.ndarray) -> np.ndarray:
    """Short floats as the float64 that they print as: 0.1, not 0.10000000149, which would break a limit of 0.1."""
    if numbers.dtype.type not in _NARROW:
        return numbers
    distinct, rows = np.unique(numbers, return_inverse=True)
    wide = np.where(distinct == np.trunc(distinct), distinct, distinct.astype(str).astype(np.float64))
    return wide[rows].reshape(numbers.shape)


def list_in(text: str) -> list[Any] | None:
    """The list that Python, numpy, JSON, Gephi or a person saved as this text; None for other text.

    >>> list_in("['a', 'b']"), list_in("[U1, U2]"), list_in("[(0, 10), (420, 25.5)]"), list_in("[1] and [2]")
    (['a', 'b'], ['U1', 'U2'], [[0, 10], [420, 25.5]], None)
    """
    if text[:1] + text[-1:] not in (("[]", "()") if "," in text else ("[]",)):
        return None
    unclosed: list[list[Any]] = [[]]
    for part in _LIST_PART.finditer(text):
        if part["open"]:
            unclosed.append([])
        elif not part["close"]:
            unclosed[-1] += _members((part["numpy"] or part["plain"]).strip(), "," not in text)
        elif len(unclosed) > 1:
            closed = unclosed.pop()
            unclosed[-1].append(closed)
        else:
            return None
        if len(unclosed) > MOST_NESTING + 1:
            return None
    return unclosed[0][0] if len(unclosed) == len(unclosed[0]) == 1 else None


def _members(part: str, spaced: bool) -> list[Any]:
    """numpy writes no commas, so where a list is `spaced` a part may be several numbers."""
    if len(part) > 1 and part[0] == part[-1] and part[0] in "'\"":
        return [_unescaped(part) if "\\" in part else part[1:-1]]
    words = [_bare(word) for word in part.split()] if spaced else []
    return words if words and str not in map(type, words) else [_bare(part)]


def _bare(word: str) -> Any:
    if _WHOLE.fullmatch(word):
        return int(word)
    return float(word) if _FRACTION.fullmatch(word) else _CONSTANTS.get(word, word)


def _unescaped(quoted: str) -> str:
    try:
        with warnings.catch_warnings(action="ignore"):  # Python's own, about a stray backslash
            return str(ast.literal_eval(quoted))
    except (SyntaxError, ValueError):
        return quoted[1:-1]


def _is_kept(kind: type) -> bool:
    is_duration = issubclass(kind, np.timedelta64)  # passes for an integer, but has a unit
    return (issubclass(kind, _SCALARS) and not is_duration) or kind.__module__.startswith("shapely.")


def _copied_list(value: Any, nesting: int = MOST_NESTING) -> list[Any] | None:
    is_list = isinstance(value, list | tuple | set | frozenset) or (isinstance(value, np.ndarray) and value.ndim > 0)
    if not is_list or not nesting:
        return None
    members = list(value)
    for i, member in enumerate(members):
        if type(member) in _NARROW:
            members[i] = widened(np.array(member)).item()
        elif type(member) not in _PLAIN and not _is_kept(type(member)):
            members[i] = _copied_list(member, nesting - 1)
            if members[i] is None:
                return None
    return members
