"""The functions for what a path adds up to, and for conditions on attributes."""

from __future__ import annotations

import numbers
import reprlib
from abc import ABC, abstractmethod
from decimal import Decimal
from typing import Any, Generic, NoReturn, TypeVar

from lcspkit.errors import InputError, RuleTypeError
from lcspkit.logic.atoms import COUNTABLE, Changes, Count, Measure, Peak, Priced, Total
from lcspkit.logic.formula import Atom, Formula, Selector, not_a_formula, written

Outcome = TypeVar("Outcome")


class _Ordered(ABC, Generic[Outcome]):
    def __le__(self, limit: float) -> Outcome:
        return self._compared("<=", limit)

    def __lt__(self, limit: float) -> Outcome:
        return self._compared("<", limit)

    def __ge__(self, limit: float) -> Outcome:
        return self._compared(">=", limit)

    def __gt__(self, limit: float) -> Outcome:
        return self._compared(">", limit)

    @abstractmethod
    def _compared(self, sign: str, limit: object) -> Outcome: ...


class Quantity(_Ordered[Formula]):
    """A number that each path has. Comparing it with another gives a formula."""

    advice = Priced.advice

    def __init__(self, measure: Measure) -> None:
        self.measure = measure

    def __eq__(self, _: object) -> NoReturn:
        raise RuleTypeError(f"compare {self} by <=, <, >= or >; for equality write ({self} <= x) & ({self} >= x)")

    def __repr__(self) -> str:
        return self.measure.text(written)

    def _compared(self, sign: str, limit: object) -> Formula:
        word, subject, selector = self.measure
        return Atom(word, (subject, selector, sign, checked_limit(limit, f"the limit of a {word}")))


class Condition:
    """A selector as Python writes it."""

    advice = "put it into visits, uses or another atom"

    def __init__(self, selector: Selector) -> None:
        self.selector = selector

    def __bool__(self) -> NoReturn:
        raise RuleTypeError(f"{self} has no truth value of its own, so it cannot stand in a chain such as a < x < b")

    def _joined(self, *_: object) -> NoReturn:
        raise not_a_formula(self)

    __invert__ = __and__ = __or__ = _joined

    def __repr__(self) -> str:
        return str(self.selector)


class Attribute(_Ordered[Condition]):
    def __init__(self, name: str) -> None:
        self._name = name

    def __eq__(self, value: object) -> Condition:  # type: ignore[override]
        return Condition(selector_in("attr", None, {self._name: value}))

    def __ne__(self, value: object) -> NoReturn:
        raise RuleTypeError(f"compare {self} by ==, <=, <, >= or >")

    def __repr__(self) -> str:
        return f"attr({self._name!r})"

    def _compared(self, sign: str, limit: object) -> Condition:
        return Condition(Selector(self._name, checked_limit(limit, f"what {self} is compared with"), sign))


def attr(name: str) -> Attribute:
    """An attribute of vertices or arcs. Compared by ==, <=, <, >= or >, it selects those that meet the condition.

    Args:
        name: The attribute.

    >>> from lcspkit import uses, via
    >>> print(~uses(attr("height") < 3.5) & via(attr("kind") == "bank", "home"))
    not uses(height<3.5) and via(kind=bank, home)
    """
    return Attribute(_attribute("attr", name))


def total(name: str, condition: Condition | None = None, /, **where: object) -> Quantity:
    """The sum of an attribute over the path's arcs and vertices, to be compared by <=, <, >= or >, or priced.

    Args:
        name: The attribute. Unless the data has such a name, `hops` counts arcs, `weight` sums their weights, and
            `elapsed` is the time on the clock.
        condition: From `attr`. Only the arcs that meet it are counted.
        where: In its place, one attribute with a value.

    >>> print((total("time") <= 60) & (total("km", road="motorway") < 50))
    total(time) <= 60 and total(km, road=motorway) < 50
    """
    selector = selector_in("total", condition, where) if where or condition is not None else None
    return Quantity(Measure(Total.word, _attribute("total", name), selector))


def count(atom: Formula) -> Quantity:
    """How often the path does something.

    Args:
        atom: A `visits`, `uses` or `along`.

    >>> from lcspkit import along
    >>> print(count(along("a", "b", "c")) <= 1)
    count(along(a, b, c)) <= 1
    """
    if not isinstance(atom, COUNTABLE):
        shown = atom if isinstance(atom, Formula) else reprlib.repr(atom)
        raise RuleTypeError(f"count takes one visits, uses or along without a window, not {shown}")
    return Quantity(Measure(Count.word, atom.key, None))


def changes(name: str) -> Quantity:
    """How often an arc's value differs from that of the arc before. Of a list, the member that suits best is taken.

    Args:
        name: An attribute of arcs, such as the line or lines that serve each.

    >>> print(changes("line") <= 2)
    changes(line) <= 2
    """
    return Quantity(Measure(Changes.word, _attribute("changes", name), None))


def peak(name: str, *, since: Condition | None = None) -> Quantity:
    """The highest level that a running sum reaches. Amounts may be negative, but the level never falls below 0.

    Args:
        name: The attribute of arcs or vertices that adds to the level.
        since: From `attr`. The level returns to 0 at each vertex that meets it.

    >>> print(peak("km", since=attr("kind") == "charger") <= 300)
    peak(km, since kind=charger) <= 300
    """
    return Quantity(
        Measure(Peak.word, _attribute("peak", name), None if since is None else selector_in("since", since, {}))
    )


def priced(measure: Measure) -> Atom:
    """The formula of a rule that puts a price on a quantity."""
    if measure.word == Peak.word:
        raise InputError("a price is paid for each unit of a total, count or changes, and not of a peak")
    return Atom(Priced.word, (measure.subject, measure.selector, measure.word))


def checked_limit(limit: Any, what: str) -> float:
    """Whole numbers stay so, which keeps them exact and prints them as they were written."""
    if isinstance(limit, bool) or not isinstance(limit, numbers.Real | Decimal):
        raise RuleTypeError(f"{what} must be a number, not {reprlib.repr(limit)}")
    limit = as_printed(limit)
    if limit != limit or not -1e150 <= limit <= 1e150:
        raise InputError(f"{what} must be finite and at most 1e150, not {reprlib.repr(limit)}")
    return int(limit) if isinstance(limit, numbers.Integral) else float(limit)


def as_printed(number: Any) -> Any:
    """A float32 is the number that it prints as, as it is in a graph's data."""
    is_short = getattr(number, "itemsize", 8) < 8 and not isinstance(number, numbers.Integral)
    return float(str(number)) if is_short else number


def selector_in(op: str, condition: object, where: dict[str, Any]) -> Selector:
    """From a condition, or else from one keyword."""
    if condition is not None:
        if where or not isinstance(condition, Condition):
            raise RuleTypeError(
                f'{op} takes one condition such as attr("kind") == "fuel", not {reprlib.repr(condition)}'
            )
        return condition.selector
    (name, value), *others = where.items()
    if others or isinstance(value, list | set | dict | None):
        raise RuleTypeError(f"{op} takes one name=value with a single value, not {reprlib.repr(where)}")
    return Selector(name, str(value))


def _attribute(op: str, name: object) -> str:
    if not isinstance(name, str):
        raise RuleTypeError(f"{op} takes the name of an attribute, not {reprlib.repr(name)}")
    return name
