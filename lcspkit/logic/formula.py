"""Boolean formulas over the vertices and arcs of a path, and the functions that combine them."""

from __future__ import annotations

import json
import math
import numbers
import reprlib
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, NoReturn

from lcspkit.errors import InputError, RuleTypeError

MAX_DEPTH = 200  # keeps every recursive walk well inside Python's own limit
COUNTS = ("atmost", "atleast", "exactly")
BINDING = {"<->": 1, "->": 2, "or": 3, "and": 4, "not": 5}

Band = tuple[float, float]
AtomKey = tuple[str, tuple[Any, ...], Band | None]


class Formula:
    """An immutable Boolean formula. Combine with `~`, `&`, `|`, `implies` and `iff`.

    >>> from lcspkit import uses, visits
    >>> print((visits("a") & ~uses("a", "b")).implies(visits("New York")))
    visits(a) and not uses(a, b) -> visits("New York")
    """

    __slots__ = ("count", "depth", "key", "op", "parts")
    key: Any  # an AtomKey for an atom, None otherwise

    def __init__(self, op: str, parts: tuple[Formula, ...], count: int = 0) -> None:
        depth = 0
        for part in parts:
            if part.depth > depth:
                depth = part.depth
        if depth >= MAX_DEPTH:
            raise InputError(f"the formula is nested more than {MAX_DEPTH} deep")
        self.op, self.parts, self.count, self.key = op, parts, count, None
        self.depth: int = depth + 1

    def __invert__(self) -> Formula:
        return Formula("not", _operands((self,)))

    def __and__(self, other: Formula) -> Formula:
        return all_of((self, other))

    def __rand__(self, other: Formula) -> Formula:
        return all_of((other, self))

    def __or__(self, other: Formula) -> Formula:
        return any_of((self, other))

    def __ror__(self, other: Formula) -> Formula:
        return any_of((other, self))

    def implies(self, other: Formula) -> Formula:
        return Formula("->", _operands((self, other)))

    def iff(self, other: Formula) -> Formula:
        return Formula("<->", _operands((self, other)))

    def __bool__(self) -> NoReturn:
        raise RuleTypeError("a formula has no truth value of its own: write &, | and ~ for and, or and not")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Formula):
            return False
        return self.key == other.key if self.key or other.key else _postfix(self) == _postfix(other)

    def __hash__(self) -> int:
        return hash(self.key or _postfix(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return _assembled, (_postfix(self),)

    def __deepcopy__(self, _: dict[int, Any]) -> Formula:
        return self

    def __repr__(self) -> str:
        return f"<Formula {self}>"

    def __str__(self) -> str:
        return _text(self, 0)


class Atom(Formula):
    """A statement about the path, or a free variable. `Atom(*key)` is of the type in `atoms` whose word is `op`.

    Large sets of rules keep only the `key` of each, which is quick to hash. `band` holds flight levels.
    """

    __slots__ = ("band", "names")
    types: ClassVar[dict[str, type[Atom]]] = {}
    word: ClassVar[str]  # its `op`, which is also how the text calls it unless it has an `arity` of None
    arity: ClassVar[tuple[int, float] | None] = None  # the fewest and the most names in its brackets
    place_count: ClassVar[int | None] = 0  # so many names, or with None all, are vertices
    takes_selectors: ClassVar[bool] = False  # in place of those vertices
    takes_band: ClassVar[bool] = False
    of_flights: ClassVar[bool] = False
    is_one_literal: ClassVar[bool] = False  # and brings no clauses of its own
    is_event: ClassVar[bool] = False  # one vertex or arc of a path makes it true for good

    def __init_subclass__(cls) -> None:
        if "word" in vars(cls):
            Atom.types[cls.word] = cls

    def __new__(cls, op: str, names: tuple[Any, ...], band: Band | None = None) -> Atom:
        return object.__new__(Atom.types[op])

    def __init__(self, op: str, names: tuple[Any, ...], band: Band | None = None) -> None:
        self.op, self.parts, self.count, self.depth = op, (), 0, 0
        self.names, self.band, self.key = names, band, (op, names, band)

    @classmethod
    def arity_in_words(cls) -> str:
        fewest, most = cls.arity or (0, 0)
        if most == math.inf:
            return f"{'two' if fewest == 2 else fewest} or more"
        return str(fewest) if fewest == most else f"{fewest} or {most}"

    @property
    def subject(self) -> Atom | None:
        """The atom that this one counts, or puts into a window."""
        return None

    def written_out(self) -> Formula:
        """A shorthand returns the formula that it stands for, so that nothing beyond the parser ever meets it."""
        return self

    def about(self, subject: Atom) -> Atom:
        """The same with another `subject`."""
        return Atom(self.op, (subject.key, *self.names[1:]))

    @property
    def vertices(self) -> tuple[Any, ...]:
        """The names that are vertices."""
        own = tuple(name for name in self.names[: self.place_count] if not isinstance(name, Selector))
        return self.subject.vertices if self.subject is not None else own

    def text(self, quote: Callable[[Any], str]) -> str:
        """`quote` writes a name."""
        names = [name.text(quote) if isinstance(name, Selector) else quote(name) for name in self.names]
        band = [f"fl={_level(self.band[0])}..{_level(self.band[1])}"] if self.band else []
        return f"{self.op.removesuffix('_with')}({', '.join(names + band)})"


@dataclass(frozen=True)
class Selector:
    """The vertices or arcs whose attribute has a value, given as text, or compares so with a number."""

    name: str
    value: Any
    sign: str = "="

    def text(self, quote: Callable[[Any], str]) -> str:
        name = json.dumps(self.name) if self.name.lower() == "fl" else quote(self.name)
        return f"{name}{self.sign}{quote(self.value) if self.sign == '=' else repr(self.value)}"

    def __str__(self) -> str:
        return self.text(written)


class Name(str):
    """A name that came from text. It matches a vertex by `str()`, where a Python object matches by equality first."""

    __slots__ = ()


TRUE = Formula("and", ())
FALSE = Formula("or", ())


def all_of(formulas: Iterable[Formula]) -> Formula:
    """Every one of the formulas holds.

    Args:
        formulas: Any number; without one, the result is `TRUE`.

    >>> from lcspkit import visits
    >>> print(all_of(map(visits, "abc")))
    visits(a) and visits(b) and visits(c)
    """
    return joined("and", _operands(formulas))


def any_of(formulas: Iterable[Formula]) -> Formula:
    """At least one of the formulas holds.

    Args:
        formulas: Any number; without one, the result is `FALSE`.

    >>> from lcspkit import visits
    >>> print(any_of(map(visits, "ab")))
    visits(a) or visits(b)
    """
    return joined("or", _operands(formulas))


def atmost(count: int, formulas: Iterable[Formula]) -> Formula:
    """No more than `count` of the formulas hold. A repeated one counts each time.

    Args:
        count: A whole number that is not negative.
        formulas: What is counted.

    >>> from lcspkit import visits
    >>> print(atmost(1, map(visits, "ab")))
    atmost(1, visits(a), visits(b))
    """
    return _counting("atmost", count, formulas)


def atleast(count: int, formulas: Iterable[Formula]) -> Formula:
    """No fewer than `count` of the formulas hold.

    Args:
        count: A whole number that is not negative.
        formulas: What is counted.

    >>> from lcspkit import visits
    >>> print(atleast(1, map(visits, "ab")))
    atleast(1, visits(a), visits(b))
    """
    return _counting("atleast", count, formulas)


def exactly(count: int, formulas: Iterable[Formula]) -> Formula:
    """Exactly `count` of the formulas hold.

    Args:
        count: A whole number that is not negative.
        formulas: What is counted.

    >>> from lcspkit import visits
    >>> print(exactly(1, map(visits, "ab")))
    exactly(1, visits(a), visits(b))
    """
    return _counting("exactly", count, formulas)


def joined(op: str, parts: Iterable[Formula]) -> Formula:
    """A flat `and` or `or`, so that a chain built in a loop does not nest."""
    flat: list[Formula] = []
    for part in parts:
        if part.op == op:
            flat += part.parts
        else:
            flat.append(part)
    return flat[0] if len(flat) == 1 else Formula(op, tuple(flat))


def dissected(formula: Formula) -> tuple[tuple[Atom, ...], str]:
    """Every occurrence of an atom, left to right; and a text that is equal for formulas that differ only in those."""
    atoms, shape, stack = [], [], [formula]
    while stack:
        part = stack.pop()
        if isinstance(part, Atom):
            atoms.append(part)
            shape.append("." if part.is_one_literal else "@")
        else:
            stack += part.parts[::-1]
            shape.append(f"{part.op}{len(part.parts)},{part.count}")
    return tuple(atoms), sys.intern("".join(shape))


def refilled(formula: Formula, atoms: Iterator[Atom]) -> Formula:
    """The same formula with other atoms, from left to right."""
    if formula.key:
        return next(atoms)
    parts = [next(atoms) if part.key else refilled(part, atoms) for part in formula.parts]
    return Formula(formula.op, tuple(parts), formula.count)


def checked_band(band: Any) -> Band:
    try:
        low, high = (float(level) for level in band)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"fl must be a pair of flight levels, not {reprlib.repr(band)}") from None
    if not 0 <= low <= high < math.inf:
        raise InputError(f"the flight levels {low:g}..{high:g} must be finite, not negative, and the lower one first")
    return low, high


def is_bare(name: str) -> bool:
    """Whether a name needs no quotes. Marks count as letters, since many scripts write vowels with them."""
    return bool(name) and all(c.isalnum() or c in "_." or unicodedata.category(c)[0] == "M" for c in name)


def written(name: object) -> str:
    text = str(name)
    return text if is_bare(text) else json.dumps(text, ensure_ascii=not text.isprintable())


def not_a_formula(thing: object) -> RuleTypeError:
    if isinstance(thing, bool):
        return RuleTypeError(f"the Python value {thing} is no formula; for f == g write f.iff(g), and TRUE for True")
    if hasattr(thing, "advice"):
        return RuleTypeError(f"{thing} is no formula; {thing.advice}")
    return RuleTypeError(f"expected a formula, not {reprlib.repr(thing)}")


def _operands(formulas: Iterable[Formula]) -> tuple[Formula, ...]:
    if not isinstance(formulas, Iterable) or isinstance(formulas, str):
        raise RuleTypeError(f"expected a list of formulas, not {reprlib.repr(formulas)}")
    parts = tuple(formulas)
    for part in parts:
        if not isinstance(part, Formula) or part.op == "price":
            raise not_a_formula(part)
    return parts


def _counting(op: str, count: int, formulas: Iterable[Formula]) -> Formula:
    if isinstance(count, bool) or not isinstance(count, numbers.Integral) or count < 0:
        raise InputError(f"{op} needs a whole number that is not negative, not {reprlib.repr(count)}")
    return Formula(op, _operands(formulas), int(count))


def _postfix(formula: Formula) -> tuple[tuple[Any, ...], ...]:
    """A flat form, since comparing or pickling a nested one takes several frames of the stack for each level."""
    steps, stack = [], [formula]
    while stack:
        part = stack.pop()
        steps.append(part.key or (part.op, len(part.parts), part.count))
        stack += part.parts
    return tuple(reversed(steps))


def _assembled(postfix: Iterable[tuple[Any, ...]]) -> Formula:
    stack: list[Formula] = []
    for step in postfix:
        if isinstance(step[1], int):
            start = len(stack) - step[1]
            stack[start:] = [Formula(step[0], tuple(stack[start:]), step[2])]
        else:
            stack.append(Atom(*step))
    return stack[0]


def _level(level: float) -> str:
    return f"{level:.9f}".rstrip("0").rstrip(".")


def _text(formula: Formula, outer_binding: int) -> str:
    op, parts = formula.op, formula.parts
    if isinstance(formula, Atom):
        return formula.text(written)
    if op in COUNTS:
        return f"{op}({', '.join([str(formula.count), *[_text(part, 0) for part in parts]])})"
    if not parts:
        return "true" if op == "and" else "false"
    binding = BINDING[op]
    if op == "not":
        return f"not {_text(parts[0], binding)}"
    if op in ("->", "<->"):
        text = f"{_text(parts[0], binding + 1)} {op} {_text(parts[1], binding)}"
    else:
        text = f" {op} ".join([_text(part, binding) for part in parts])
    return f"({text})" if binding < outer_binding else text
