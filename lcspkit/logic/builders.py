"""The functions that build atoms: the statements about a path from which rules are made."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Hashable
from typing import Any

from lcspkit.errors import InputError, RuleTypeError
from lcspkit.logic.atoms import WITH_SELECTOR, Window
from lcspkit.logic.formula import Atom, Band, Formula, checked_band
from lcspkit.logic.quantities import Condition, checked_limit, selector_in

_NOTHING: Any = type("Nothing", (), {"__repr__": lambda _: "..."})()  # None could be a vertex


def visits(
    vertex: Hashable = _NOTHING, *, fl: Band | None = None, at: Any = None, stay: Any = None, **where: object
) -> Formula:
    """The path contains a vertex.

    Args:
        vertex: The vertex, or a condition from `attr`. Any vertex that meets it will do.
        fl: For a flight, the flight levels `(low, high)` within which it passes there.
        at: With a clock, the window `(earliest, latest)` at some time of which it is there. None leaves an end open.
        stay: For how long it remains from that time.
        where: In place of `vertex`, one attribute with a value.

    >>> print(visits("bakery", at=(540, 600), stay=15) | visits(kind="fuel"))
    visits(bakery, at=540..600, stay=15) or visits(kind=fuel)
    """
    return _passage("visits", (vertex,), fl, where, {"at": at, "stay": stay})


def uses(
    tail: Hashable = _NOTHING,
    head: Hashable = _NOTHING,
    key: Hashable = None,
    *,
    fl: Band | None = None,
    at: Any = None,
    **where: object,
) -> Formula:
    """The path takes an arc. On an undirected graph it may do so either way; `along` has a direction.

    Args:
        tail: Where the arc starts; or alone, a condition from `attr`. Any arc that meets it will do.
        head: Where it ends.
        key: Which of several parallel arcs; by default any. A flight's key is an airway.
        fl: For a flight, the flight levels `(low, high)` that it meets on that leg.
        at: With a clock, the window `(earliest, latest)` in which it sets out along the arc.
        where: In place of the arc, one attribute with a value.

    >>> print(uses("a", "b") & ~uses(road="motorway"))
    uses(a, b) and not uses(road=motorway)
    """
    if "stay" in where and (tail is not _NOTHING or len(where) > 1):
        raise RuleTypeError("a path stays at a vertex, so only visits takes stay=")
    if key is not None and tail is _NOTHING and head is _NOTHING:
        key, where = None, where | {"key": key}
    return _passage("uses", (tail, head) if key is None else (tail, head, key), fl, where, {"at": at})


def before(first: Hashable, second: Hashable) -> Formula:
    """The path visits both vertices, in this order. In a walk, their first visits count.

    Args:
        first: The earlier vertex, or a condition from `attr` for the first that meets it.
        second: The later one.

    >>> print(before("bank", "shop"))
    before(bank, shop)
    """
    return _atom("before", (first, second))


def along(*vertices: Hashable) -> Formula:
    """The vertices follow each other directly, in this direction.

    Args:
        vertices: Two or more. A condition from `attr` stands for any that meets it.

    >>> print(~along("a", "b", "c"))  # a banned turn
    not along(a, b, c)
    """
    return _atom("along", vertices)


def via(*vertices: Hashable) -> Formula:
    """The vertices occur in this order, with anything before, between and after.

    Args:
        vertices: Two or more. A condition from `attr` stands for any that meets it.

    >>> print(via("depot", "shop", "depot"))
    via(depot, shop, depot)
    """
    return _atom("via", vertices)


def var(name: str) -> Formula:
    """A free variable, whose value the solver chooses.

    Args:
        name: What results call it.

    >>> print(uses("a", "b").implies(var("ticket")))
    uses(a, b) -> var(ticket)
    """
    return Atom("var", (str(name),))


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


def in_window(atom: Atom, window: Any, stay: Any) -> Atom:
    """A `visits` or a `uses` at some time. The window is a pair, either end of which may be None."""
    try:
        ends = [] if isinstance(window, str | set | frozenset | dict) else list(window)
    except TypeError:
        ends = []
    if len(ends) != 2:
        raise RuleTypeError(f"at must be a pair of times such as (540, 600), not {reprlib.repr(window)}")
    earliest, latest = (
        endless if end is None or end == endless else checked_limit(end, "a time")
        for end, endless in zip(ends, (-math.inf, math.inf), strict=True)
    )
    if latest < earliest:
        raise InputError(f"the window {earliest}..{latest} ends before it begins")
    if (stay := checked_limit(stay, "a stay")) < 0:
        raise InputError(f"a stay cannot be negative, as {stay} is")
    return Atom(Window.word, (atom.key, earliest, latest, stay))


def _passage(op: str, names: tuple[Any, ...], band: Band | None, where: dict[str, Any], timing: dict[str, Any]) -> Atom:
    """A `visits` or a `uses`, by names or by a selector."""
    timing = {word: value for word, value in timing.items() if value is not None}
    given = [name for name in names if name is not _NOTHING]
    if not given and not where:  # then `at` or `stay` is the name of an attribute
        where, timing = timing, {}
    conditions = [name for name in given if isinstance(name, Condition)]
    if len(conditions) + bool(where) == 1 and len(given) == len(conditions) and band is None:
        atom = Atom(WITH_SELECTOR[op], (selector_in(op, conditions[0] if conditions else None, where),))
    elif len(given) < len(names) or conditions or where:
        raise RuleTypeError(f"{op} takes either {'a vertex' if op == 'visits' else 'two vertices'} or one name=value")
    else:
        atom = _atom(op, names, band)
    return in_window(atom, timing.get("at", (None, None)), timing.get("stay", 0)) if timing else atom


def _atom(op: str, names: tuple[Hashable, ...], band: Band | None = None) -> Atom:
    kind = Atom.types[op]
    if kind.arity and not kind.arity[0] <= len(names) <= kind.arity[1]:
        raise RuleTypeError(f"{op} takes {kind.arity_in_words()} vertices, each as an argument of its own")
    try:
        hash(names)
    except TypeError:
        raise RuleTypeError(f"{op} takes single vertices, not {reprlib.repr(names)}") from None
    if kind.takes_selectors:
        names = tuple(name.selector if isinstance(name, Condition) else name for name in names)
    return Atom(op, names, None if band is None else checked_band(band))


def _patterned(op: str, patterns: tuple[str, ...], band: Band | None = None) -> Atom:
    if not patterns or not all(isinstance(pattern, str) for pattern in patterns):
        raise RuleTypeError(f"{op} takes one or more {'airspace' if op == 'enters' else 'airport'} names")
    return _atom(op, patterns, band)
