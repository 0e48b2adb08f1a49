"""What a selector, such as `kind=fuel` or `height<3.5`, refers to in a graph's data; and the values of `changes`."""

import math
import operator
import re
import reprlib
import unicodedata
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import Any, TypeVar

from lcspkit.errors import InputError, RuleWarning, suggestion
from lcspkit.logic.formula import Selector
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.attributes import LocalNumeral, list_in

MOST_SUGGESTED_FROM = 2000  # values; comparing with each street name of a country would take minutes

_WHOLE_WITH_POINT = re.compile(r"(-?\d+)\.0+", re.ASCII)
_DECIMAL = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?([eE][-+]\d{1,3})?", re.ASCII)  # not a code such as 007 or 1E5
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_OTHER_TRUTH = {"1": "true", "0": "false", "true": "1", "false": "0"}
_TRUTH = {"true": 1.0, "false": 0.0}

Answer = TypeVar("Answer")


def arcs_with(graph: ArcList, selector: Selector) -> tuple[int, ...]:
    """The arcs that match, in order."""
    return remembered(graph, ("arcs", selector), lambda: _rows_with(graph.first or graph, "arc", selector))


def vertices_with(graph: ArcList, selector: Selector) -> tuple[int, ...]:
    """The numbers of the vertices that match, in order."""
    return remembered(graph, ("vertices", selector), lambda: _rows_with(graph, "vertex", selector))


def warn_if_unmatched(graph: ArcList, kind: str, selector: Selector) -> None:
    """A value that no arc, or no vertex, has is most likely mistyped."""
    if selector.sign == "=" and not (arcs_with if kind == "arc" else vertices_with)(graph, selector):
        name, column = _column(graph.first or graph, kind, selector.name)
        values = list(_rows_by_text(column))
        hint = suggestion(selector.value, values[:MOST_SUGGESTED_FROM]) or _listing("values", values)
        warnings.warn(f"no {kind} has the value {selector.value!r} for {name!r}{hint}", RuleWarning, stacklevel=3)


def values_of(graph: ArcList, name: str) -> list[frozenset[str | None]]:
    """By arc, the values of an attribute among which a path may choose. None is the value of what has none."""

    def values() -> list[frozenset[str | None]]:
        column, known = _column(graph.first or graph, "arc", name)[1], dict[str, frozenset[str | None]]()
        for text in {entry for entry in column if type(entry) is str}:
            known[text] = of_entry(text)
        return [known[entry] if type(entry) is str else of_entry(entry) for entry in column]

    def of_entry(entry: Any) -> frozenset[str | None]:
        members = [
            member.number or member if isinstance(member, LocalNumeral) else member for member in _members(entry)
        ]
        return frozenset([None if _is_missing(member) else _text(member) for member in members] or [None])

    return remembered(graph, ("values", name), values)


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


def remembered(graph: ArcList, question: tuple[Any, ...], answer: Callable[[], Answer]) -> Answer:
    if question not in graph.memo:
        graph.memo[question] = answer()
    return graph.memo[question]


def number_in(entry: Any) -> float:
    """0 for what is missing, and NaN for what is no number."""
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


def _rows_with(graph: ArcList, kind: str, selector: Selector) -> tuple[int, ...]:
    name, column = _column(graph, kind, selector.name)
    if selector.sign == "=":
        by_text, text = remembered(graph, ("rows", kind, name), lambda: _rows_by_text(column)), _text(selector.value)
        return tuple(by_text.get(text) or _rows_of_number(by_text, text))
    compare, rows = _ORDERS[selector.sign], []
    for row, entry in enumerate(column):
        for member in () if entry is None else (entry,) if type(entry) in (int, float) else _members(entry):
            number = math.nan if _is_missing(member) else member if type(member) is int else number_in(member)
            if math.isnan(number) and not _is_missing(member):
                place = graph.describe(row) if kind == "arc" else graph.describe_vertex(row)
                raise InputError(f"{place}: its {name!r} is {reprlib.repr(entry)}, but {selector} needs a number")
            if compare(number, selector.value):
                rows.append(row)
                break
    return tuple(rows)


def _column(graph: ArcList, kind: str, name: str) -> tuple[str, Sequence[Any]]:
    """The attribute of arcs or of vertices that a rule means, and its entries."""
    data = graph.attributes
    columns, others = (data.of_arcs, data.of_vertices) if kind == "arc" else (data.of_vertices, data.of_arcs)
    has_key, has_weight = kind == "arc" and graph.multigraph, kind == "arc" and graph.back_weights is None
    name = attribute_meant(name, [*columns, *["key"] * has_key, *["weight"] * has_weight])
    if name in columns:
        return name, columns[name]
    if name in others:
        hint = (
            "vertices have it, and visits asks for those" if kind == "arc" else "arcs have it, and uses asks for those"
        )
        raise InputError(f"no {kind} has the attribute {name!r}; {hint}")
    if name == "key" and has_key:
        return name, remembered(graph, ("keys",), lambda: list(map(graph.key_of, range(len(graph)))))
    if name == "weight" and has_weight:
        return name, graph.given_weights()
    raise unknown(f"no {kind}", name, list(columns))


def _members(entry: Any) -> list[Any]:
    listed = list_in(entry) if isinstance(entry, str) else entry
    return listed if isinstance(listed, list) else [entry]


def _is_missing(entry: Any) -> bool:
    return entry is None or entry != entry or (isinstance(entry, str) and entry.strip().lower() in ("", "nan"))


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


def unknown(holder: str, name: str, known: list[str]) -> InputError:
    return InputError(f"{holder} has the attribute {name!r}{suggestion(name, known) or _listing('attributes', known)}")


def _listing(things: str, known: list[str]) -> str:
    names = list(dict.fromkeys(known))
    shown = ", ".join(map(reprlib.repr, names[:10])) + (", ..." if len(names) > 10 else "")
    return f"; the {things} are {shown}" if names else ""
