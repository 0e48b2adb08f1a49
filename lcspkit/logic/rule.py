"""A formula with a name and perhaps a penalty, and its form as one line of text."""

from __future__ import annotations

import json
import math
import numbers
import re
import reprlib
from collections.abc import Iterable
from dataclasses import dataclass, field

from lcspkit.errors import InputError, RuleTypeError
from lcspkit.logic.formula import Atom, Formula, dissected, not_a_formula
from lcspkit.logic.parser import STRING, parse_formula, parse_string
from lcspkit.support.facade import inner

MAX_NUMBER = 1e150  # sums and products of such numbers stay finite

_UP_TO_COLON = re.compile(rf"((?:{STRING}|[^:#])*+):")
_HEADING = re.compile(rf"({STRING}|[^\[]*+)\s*+(?:\[([^\]]*+)\])?")
_PENALTY = re.compile(r"penalty\s++([-+]?(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d++)?)", re.IGNORECASE | re.ASCII)


@dataclass(slots=True)
class Anatomy:
    """What is worked out once for a rule; see `dissected`."""

    atoms: tuple[Atom, ...]
    shape: str
    place: str | None = None  # where it was read


@dataclass(frozen=True, init=False, slots=True)
class Rule:
    """A formula that must hold; with a `penalty`, one that may be broken at that price.

    >>> print(Rule("not visits(a)", name="avoid a", penalty=5))
    avoid a [penalty 5]: not visits(a)
    """

    formula: Formula
    name: str | None
    penalty: float | None
    _inner: Anatomy = field(compare=False, repr=False)

    def __init__(self, formula: Formula | str, name: str | None = None, penalty: float | None = None) -> None:
        if isinstance(formula, str):
            formula = parse_formula(formula)
        elif not isinstance(formula, Formula):
            raise not_a_formula(formula)
        if name is not None and not isinstance(name, str):
            raise InputError(f"a rule's name must be text, not {reprlib.repr(name)}")
        object.__setattr__(self, "formula", formula)
        object.__setattr__(self, "name", name or None)
        object.__setattr__(self, "penalty", None if penalty is None else _checked_penalty(penalty))
        object.__setattr__(self, "_inner", Anatomy(*dissected(formula)))

    def __str__(self) -> str:
        name = self.name or ""
        if re.search(r'[:#\["]', name) or name != name.strip() or not name.isprintable():
            name = json.dumps(name, ensure_ascii=not name.isprintable())
        heading = name if self.penalty is None else f"{name} [penalty {self.penalty!r}]".lstrip()
        return f"{heading}: {self.formula}" if heading else str(self.formula)


RuleLike = Rule | Formula | str


def placed(rule: Rule, place: str) -> Rule:
    """Note where a rule was read, such as "tolls.rules, line 3", for later errors to name."""
    inner(rule).place = place
    return rule


def label(rule: Rule, index: int) -> str:
    """What results call the rule at this position of an instance."""
    return rule.name or f"rule {index + 1}"


def whereabouts(rule: Rule, index: int) -> str:
    """What errors call it."""
    return inner(rule).place or (f"rule {rule.name!r}" if rule.name else label(rule, index))


def parse_rule(line: str) -> Rule:
    """Parse `formula`, `name: formula` or `name [penalty 5]: formula`."""
    start = _UP_TO_COLON.match(line)
    if not start:
        return Rule(parse_formula(line))
    heading = _HEADING.fullmatch(start[1].strip())
    price = _PENALTY.fullmatch(heading[2].strip()) if heading and heading[2] is not None else None
    if not heading or (heading[2] is not None and not price):
        raise InputError(f"expected 'name:' or 'name [penalty 5]:', found {start[0].strip()[:60]!r}")
    name = heading[1].strip()
    if re.fullmatch(STRING, name):
        name = parse_string(name)
    penalty = None if not price else int(price[1]) if price[1].isdigit() and len(price[1]) < 99 else float(price[1])
    return Rule(parse_formula(line, start.end()), name, penalty)


def as_rules(rules: RuleLike | Iterable[RuleLike] | None) -> tuple[Rule, ...]:
    """Rules from any mix of rules, formulas and lines of text."""
    if rules is None:
        return ()
    if isinstance(rules, RuleLike) or not isinstance(rules, Iterable):
        rules = [rules]
    elif isinstance(rules, dict):
        raise RuleTypeError("rules must be a list, not a dict; name a rule with Rule(formula, name)")
    made: list[Rule] = []
    for rule in rules:
        try:
            made.append(rule if isinstance(rule, Rule) else parse_rule(rule) if isinstance(rule, str) else Rule(rule))
        except InputError as error:
            raise type(error)(f"rule {len(made) + 1}: {error}") from None
    return tuple(made)


def _checked_penalty(penalty: object) -> float:
    if isinstance(penalty, bool) or not isinstance(penalty, numbers.Real):
        raise InputError(f"a penalty must be a number, not {reprlib.repr(penalty)}")
    if isinstance(penalty, numbers.Integral) and 0 <= int(penalty) <= MAX_NUMBER:
        return int(penalty)
    if isinstance(penalty, numbers.Integral) or math.isnan(penalty) or not 0 <= float(penalty) <= MAX_NUMBER:
        raise InputError(f"a penalty must be finite and not negative, not {reprlib.repr(penalty)}")
    return float(penalty)
