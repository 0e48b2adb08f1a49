"""What a rule's `total(name)` and `name=value` refer to in a graph's data."""

import math
import re
import reprlib
import unicodedata
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple, TypeVar

import numpy as np

from lcspkit.errors import InputError, RuleWarning, suggestion
from lcspkit.logic.formula import Selector
from lcspkit.logic.rule import MAX_NUMBER
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.attributes import LocalNumeral, list_in

BUILT_IN = ("hops", "weight")
MOST_SUGGESTED_FROM = 2000  # values; comparing with each street name of a country would take minutes

_WHOLE_WITH_POINT = re.compile(r"(-?\d+)\.0+", re.ASCII)
_DECIMAL = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?([eE][-+]\d{1,3})?", re.ASCII)  # not a code such as 007 or 1E5
_OTHER_TRUTH = {"1": "true", "0": "false", "true": "1", "false": "0"}
_TRUTH = {"true": 1.0, "false": 0.0}

Answer = TypeVar("Answer")


class Amounts(NamedTuple):
    """What a sum gains from each arc and each vertex, as float64: finite, and not negative. Never write to them."""

    forward: np.ndarray
    backward: np.ndarray  # against an undirected arc; mostly the same array
    of_vertices: np.ndarray


def amounts_of(graph: ArcList, name: str, selector: Selector | None) -> Amounts:
    """The terms of `total(name)`. With a selector only the arcs that match count, and only their amounts are judged."""
    chosen = arcs_with(graph, selector) if selector else None
    amounts, gaps = _remembered(graph, ("amounts", name, selector), lambda: _amounts(graph, name, chosen))
    for gap in gaps:
        warnings.warn(gap, RuleWarning, stacklevel=2)
    return amounts


def arcs_with(graph: ArcList, selector: Selector) -> list[int]:
    """The arcs that have this value, in order."""
    return _rows_with(graph, "arc", selector)


def vertices_with(graph: ArcList, selector: Selector) -> list[int]:
    """The numbers of the vertices that have this value, in order."""
    return _rows_with(graph, "vertex", selector)


def attribute_meant(name: str, known: Iterable[str]) -> str:
    """The one of the `known` attributes that a rule means by `name`; `name` itself if there is none.

    An exact match wins, so list the built-in names too. Otherwise `toll` means `Toll`, unless `TOLL` exists too.
    """
    alike = [other for other in dict.fromkeys(known) if _folded(other) == _folded(name)]
    if not alike or name in alike:
        return name
    if len(alike) > 1:
        raise InputError(f"the attribute {name!r} could be {' or '.join(map(repr, alike))}; write it as the data does")
    return alike[0]


def _folded(name: str) -> str:
    return unicodedata.normalize("NFD", name).casefold().strip()


def _remembered(graph: ArcList, question: tuple[Any, ...], answer: Callable[[], Answer]) -> Answer:
    if question not in graph.memo:
        graph.memo[question] = answer()
    return graph.memo[question]


def _amounts(graph: ArcList, name: str, chosen: list[int] | None) -> tuple[Amounts, list[str]]:
    """Also the warnings that go with them."""
    data, gaps = graph.attributes, list[str]()
    name = attribute_meant(name, [*data.of_arcs, *data.of_vertices, *BUILT_IN])
    counted = np.ones((2, len(graph)), bool) if graph.shut is None else ~graph.shut  # along and against each arc
    if chosen is not None:
        counted &= np.bincount(np.array(chosen, np.intp), minlength=len(graph)) > 0
    either_way = counted[0] if graph.directed else counted[0] | counted[1]
    forward: np.ndarray = np.zeros(len(graph))
    backward = forward
    of_vertices = np.zeros(len(graph.vertices))

    if name in data.of_arcs:
        forward = backward = _checked(data.of_arcs[name], either_way, name, graph.describe, gaps)
    elif name in data.of_vertices:
        if chosen is not None:
            raise InputError(f"only vertices have the attribute {name!r}, but a total with name=value sums over arcs")
    elif name == "hops":
        forward = backward = either_way.astype(np.float64)
    elif name == "weight":
        forward = backward = _checked(graph.weights, counted[0], name, graph.describe, gaps)
        if graph.back_weights is not None:
            backward = _checked(graph.back_weights, counted[1], name, graph.describe, gaps)
    else:
        raise _unknown("nothing", name, [*data.of_arcs, *data.of_vertices, *BUILT_IN])
    if name in data.of_vertices and chosen is None:
        every = np.ones(len(graph.vertices), bool)
        of_vertices = _checked(data.of_vertices[name], every, name, graph.describe_vertex, gaps)
    return Amounts(forward, backward, of_vertices), gaps


def _checked(
    column: Sequence[Any] | np.ndarray, counted: np.ndarray, name: str, describe: Callable[[int], str], gaps: list[str]
) -> np.ndarray:
    """The column as numbers, with 0 where it is not `counted`. Adds to `gaps` if a few rows lack what most have."""
    amounts, lacking = _numbers(column)
    amounts[~counted] = 0
    for row in np.flatnonzero(~((amounts >= 0) & (amounts <= MAX_NUMBER)))[:1].tolist():
        raise InputError(f"{describe(row)}: its {name!r} {_fault(column[row], amounts[row])}")
    missing = np.flatnonzero(lacking & counted)
    if 0 < 2 * len(missing) < counted.sum():
        others = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
        gaps.append(f"{name!r} is missing from {describe(int(missing[0]))}{others}, and counts as 0 there")
    return amounts


def _numbers(column: Sequence[Any] | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The entries as floats, NaN for what is no number; and which are None."""
    if isinstance(column, np.ndarray) or set(map(type, column)) <= {int, float, bool}:
        try:
            return np.fromiter(column, np.float64, len(column)), np.zeros(len(column), bool)
        except (OverflowError, TypeError, ValueError):
            pass
    return np.array(list(map(_number, column)), np.float64), np.array([entry is None for entry in column], bool)


def _number(entry: Any) -> float:
    if entry is None:
        return 0.0
    if isinstance(entry, LocalNumeral):
        return math.nan if entry.number is None else entry.number
    if isinstance(entry, str) and ("_" in entry or entry.lower() in _TRUTH):  # Python would read 1_0 as ten
        return _TRUTH.get(entry.lower(), math.nan)
    try:
        return float(entry)
    except OverflowError:
        return math.inf if entry > 0 else -math.inf
    except (TypeError, ValueError):
        return math.nan


def _fault(entry: Any, amount: float) -> str:
    if amount < 0:
        return f"is {amount:g}, but the amounts of a total may not be negative"
    if amount > MAX_NUMBER:
        return f"is too large for a total, whose amounts must be finite and at most {MAX_NUMBER:g}"
    if isinstance(entry, LocalNumeral):
        return f"is {str(entry)!r}, which may have thousands or three decimals; name the decimal mark with --decimal"
    return f"is {reprlib.repr(entry)}, which is not a number"


def _rows_with(graph: ArcList, kind: str, selector: Selector) -> list[int]:
    name, value = selector
    data = graph.attributes
    columns, others = (data.of_arcs, data.of_vertices) if kind == "arc" else (data.of_vertices, data.of_arcs)
    has_key, has_weight = kind == "arc" and graph.multigraph, kind == "arc" and graph.back_weights is None
    name = attribute_meant(name, [*columns, *["key"] * has_key, *["weight"] * has_weight])
    if name in columns:
        rows = _remembered(graph, ("rows", kind, name), lambda: _rows_by_text(columns[name]))
    elif name in others:
        hint = (
            "vertices have it, and visits asks for those" if kind == "arc" else "arcs have it, and uses asks for those"
        )
        raise InputError(f"no {kind} has the attribute {name!r}; {hint}")
    elif name == "key" and has_key:
        rows = _remembered(graph, ("keys",), lambda: _rows_by_text(list(map(graph.key_of, range(len(graph))))))
    elif name == "weight" and has_weight:
        rows = _remembered(graph, ("weights",), lambda: _rows_by_text(graph.given_weights()))
    else:
        raise _unknown(f"no {kind}", name, list(columns))
    found = rows.get(_text(value)) or _rows_of_number(rows, _text(value))
    if not found:
        hint = suggestion(value, list(rows)[:MOST_SUGGESTED_FROM]) or _listing("values", list(rows))
        warnings.warn(f"no {kind} has the value {value!r} for {name!r}{hint}", RuleWarning, stacklevel=3)
    return found.copy()


def _rows_by_text(column: Sequence[Any]) -> dict[str, list[int]]:
    rows: dict[str, list[int]] = defaultdict(list)
    known: dict[tuple[type, Any], set[str]] = {}  # by type too, since True == 1
    for row, entry in enumerate(column):
        if isinstance(entry, list):
            texts = _texts(entry)
        elif (texts := known.get((type(entry), entry))) is None:  # type: ignore[assignment]
            texts = known[type(entry), entry] = _texts(entry)
        for text in texts:
            rows[text].append(row)
    return dict(rows)


def _rows_of_number(rows: dict[str, list[int]], text: str) -> list[int]:
    """Files respell values: 2.50 is also 2.5, and in a column of nothing but truth values, 1 is also true."""
    if rows.keys() <= _OTHER_TRUTH.keys() and text in _OTHER_TRUTH:
        return rows.get(_OTHER_TRUTH[text], [])
    if not _DECIMAL.fullmatch(text):
        return []
    alike = [other for other in rows if _DECIMAL.fullmatch(other) and Decimal(other) == Decimal(text)]
    return sorted({row for other in alike for row in rows[other]})


def _texts(entry: Any) -> set[str]:
    """All that selects an entry."""
    if isinstance(entry, list):
        members = entry
    elif isinstance(entry, LocalNumeral):
        members = [entry, entry.number]
    else:
        members = [entry, *(list_in(entry) or ())] if isinstance(entry, str) else [entry]
    return {_text(member) for member in members if member is not None}


def _text(value: Any) -> str:
    """One spelling for 2 and 2.0, for True and true, and for the two ways to write an accent."""
    text = unicodedata.normalize("NFC", str(value))
    if whole := _WHOLE_WITH_POINT.fullmatch(text):
        return whole[1]
    return text.lower() if text.lower() in _TRUTH else text


def _unknown(holder: str, name: str, known: list[str]) -> InputError:
    return InputError(f"{holder} has the attribute {name!r}{suggestion(name, known) or _listing('attributes', known)}")


def _listing(things: str, known: list[str]) -> str:
    names = list(dict.fromkeys(known))
    shown = ", ".join(map(reprlib.repr, names[:10])) + (", ..." if len(names) > 10 else "")
    return f"; the {things} are {shown}" if names else ""
