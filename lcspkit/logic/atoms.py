"""The functions that build atoms: the statements about a path from which rules are made."""

from __future__ import annotations

import numbers
import reprlib
from collections.abc import Hashable
from decimal import Decimal
from typing import Any, NoReturn

from lcspkit.errors import InputError, RuleTypeError
from lcspkit.logic.formula import Atom, Band, Formula, Selector, checked_band, sum_text

_NOTHING: Any = type("Nothing", (), {"__repr__": lambda _: "..."})()  # None could be a vertex


def visits(vertex: Hashable = _NOTHING, *, fl: Band | None = None, **where: object) -> Formula:
    """The path contains a vertex.

    Args:
        vertex: The vertex.
        fl: For a flight, the flight levels `(low, high)` within which it passes there.
        where: In place of `vertex`, one attribute with a value. Any vertex that has it will do.

    >>> print(visits("bakery") | visits(kind="fuel"))
    visits(bakery) or visits(kind=fuel)
    """
    if vertex is _NOTHING and fl is None and where:
        return Atom("visits_with", _selector("visits", where))
    if vertex is _NOTHING or where:
        raise RuleTypeError("visits takes either a vertex or one name=value")
    return _atom("visits", (vertex,), fl)


def uses(
    tail: Hashable = _NOTHING,
    head: Hashable = _NOTHING,
    key: Hashable = None,
    *,
    fl: Band | None = None,
    **where: object,
) -> Formula:
    """The path takes an arc. On an undirected graph it may do so either way; `along` has a direction.

    Args:
        tail: Where the arc starts.
        head: Where it ends.
        key: Which of several parallel arcs; by default any. A flight's key is an airway.
        fl: For a flight, the flight levels `(low, high)` that it meets on that leg.
        where: In place of all these, one attribute with a value. Any arc that has it will do.

    >>> print(uses("a", "b") & ~uses(road="motorway"))
    uses(a, b) and not uses(road=motorway)
    """
    if tail is _NOTHING and head is _NOTHING and fl is None and (where or key is not None):
        return Atom("uses_with", _selector("uses", where if key is None else where | {"key": key}))
    if tail is _NOTHING or head is _NOTHING or where:
        raise RuleTypeError("uses takes either two vertices or one name=value")
    return _atom("uses", (tail, head) if key is None else (tail, head, key), fl)


def before(first: Hashable, second: Hashable) -> Formula:
    """The path visits both vertices, in this order. In a walk, their first visits count.

    Args:
        first: The earlier vertex.
        second: The later one.

    >>> print(before("bank", "shop"))
    before(bank, shop)
    """
    return _atom("before", (first, second))


def along(*vertices: Hashable) -> Formula:
    """The vertices follow each other directly, in this direction.

    Args:
        vertices: Two or more.

    >>> print(~along("a", "b", "c"))  # a banned turn
    not along(a, b, c)
    """
    return _sequence("along", vertices)


def via(*vertices: Hashable) -> Formula:
    """The vertices occur in this order, with anything before, between and after.

    Args:
        vertices: Two or more.

    >>> print(via("depot", "shop", "depot"))
    via(depot, shop, depot)
    """
    return _sequence("via", vertices)


def var(name: str) -> Formula:
    """A free variable, whose value the solver chooses.

    Args:
        name: What results call it.

    >>> print(uses("a", "b").implies(var("ticket")))
    uses(a, b) -> var(ticket)
    """
    return Atom("var", (str(name),))


class Total:
    """A sum over the path. Comparing it with a number gives a formula."""

    def __init__(self, name: str, selector: Selector | None) -> None:
        self._name, self._selector = name, selector

    def __le__(self, limit: float) -> Formula:
        return self._compared("<=", limit)

    def __lt__(self, limit: float) -> Formula:
        return self._compared("<", limit)

    def __ge__(self, limit: float) -> Formula:
        return self._compared(">=", limit)

    def __gt__(self, limit: float) -> Formula:
        return self._compared(">", limit)

    def __eq__(self, _: object) -> NoReturn:
        raise RuleTypeError(f"compare {self} by <=, <, >= or >; for equality write ({self} <= x) & ({self} >= x)")

    def __repr__(self) -> str:
        return sum_text(self._name, self._selector)

    def _compared(self, comparison: str, limit: object) -> Formula:
        return Atom("total", (self._name, self._selector, comparison, checked_limit(limit)))


def total(name: str, /, **where: object) -> Total:
    """The sum of an attribute over the path's arcs and vertices, to be compared by <=, <, >= or >.

    Args:
        name: The attribute. `hops` counts arcs and `weight` sums their weights, unless the data has such a name.
        where: One attribute with a value. Only the arcs that have it are counted.

    >>> print((total("time") <= 60) & (total("km", road="motorway") < 50))
    total(time) <= 60 and total(km, road=motorway) < 50
    """
    if not isinstance(name, str):
        raise RuleTypeError(f"total takes the name of an attribute, not {reprlib.repr(name)}")
    return Total(name, _selector("total", where) if where else None)


def departs(*patterns: str) -> Formula:
    """The flight's origin matches one of the patterns.

    Args:
        patterns: Airport names, in which `*` stands for any ending.

    >>> print(departs("EDDF", "EG*"))
    departs(EDDF, "EG*")
    """
    return _patterned("departs", patterns)


def arrives(*patterns: str) -> Formula:
    """The flight's destination matches one of the patterns.

    Args:
        patterns: Airport names, in which `*` stands for any ending.

    >>> print(arrives("LF*"))
    arrives("LF*")
    """
    return _patterned("arrives", patterns)


def enters(*patterns: str, fl: Band | None = None) -> Formula:
    """Some leg of the flight passes through one of these airspaces.

    Args:
        patterns: Their names, in which `*` stands for any ending.
        fl: The flight levels `(low, high)` to which the airspaces are narrowed.

    >>> print(~enters("LF*", fl=(245, 660)))
    not enters("LF*", fl=245..660)
    """
    return _patterned("enters", patterns, fl)


def checked_limit(limit: Any) -> float:
    """Whole numbers stay so, which keeps them exact and prints them as they were written."""
    if isinstance(limit, bool) or not isinstance(limit, numbers.Real | Decimal):
        raise RuleTypeError(f"a total is compared with a number, not with {reprlib.repr(limit)}")
    if limit != limit or not -1e150 <= limit <= 1e150:  # type: ignore[operator]
        raise InputError(f"the limit of a total must be finite and at most 1e150, not {reprlib.repr(limit)}")
    return int(limit) if isinstance(limit, numbers.Integral) else float(limit)


def _atom(op: str, names: tuple[Hashable, ...], band: Band | None = None) -> Atom:
    try:
        hash(names)
    except TypeError:
        raise RuleTypeError(f"{op} takes single vertices, not {reprlib.repr(names)}") from None
    return Atom(op, names, None if band is None else checked_band(band))


def _sequence(op: str, vertices: tuple[Hashable, ...]) -> Atom:
    if len(vertices) < 2:
        raise RuleTypeError(f"{op} takes two or more vertices, each as an argument of its own")
    return _atom(op, vertices)


def _patterned(op: str, patterns: tuple[str, ...], band: Band | None = None) -> Atom:
    if not patterns or not all(isinstance(pattern, str) for pattern in patterns):
        raise RuleTypeError(f"{op} takes one or more {'airspace' if op == 'enters' else 'airport'} names")
    return _atom(op, patterns, band)


def _selector(op: str, where: dict[str, Any]) -> Selector:
    (name, value), *others = where.items()
    if others or isinstance(value, list | set | dict | None):
        raise RuleTypeError(f"{op} takes one name=value with a single value, not {reprlib.repr(where)}")
    return name, str(value)
