"""A formula with a name and perhaps a penalty, and its form as one line of text."""

from __future__ import annotations

import json
import math
import numbers
import re
import reprlib
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING

from lcspkit.errors import InputError, RuleTypeError
from lcspkit.logic.anatomy import Anatomy, Dissector, anatomy_of
from lcspkit.logic.atoms import Priced
from lcspkit.logic.formula import Formula, not_a_formula
from lcspkit.logic.parser import STRING, parse_formula, parse_priced, parse_string
from lcspkit.logic.quantities import Quantity, as_printed, priced
from lcspkit.runtime.collector import collector_paused
from lcspkit.runtime.facade import inner

MAX_NUMBER = 1e150  # sums and products of such numbers stay finite

_UP_TO_COLON = re.compile(rf"((?:{STRING}|[^:#]|:(?=\d))*+):")  # no formula begins with a digit, as in 8:30
_HEADING = re.compile(rf"({STRING}|[^\[]*+)\s*+(?:\[([^\]]*+)\])?")
_PENALTY = re.compile(r"(penalty|price)\s++([-+]?(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d++)?)", re.IGNORECASE | re.ASCII)


@dataclass(frozen=True, init=False, repr=False, slots=True)
class Rule:
    """A formula that must hold; with a `penalty`, one that may be broken; with a `price`, a quantity to pay for.

    Args:
        formula: A formula, or its text. With a price, a `total`, `count` or `changes`.
        name: What results and errors call the rule. Without one it is "rule 3", by its position.
        penalty: What breaking the rule adds to the cost: a finite number that is not negative.
        price: What each unit of the quantity adds to the cost: such a number too.

    >>> print(Rule("not visits(a)", name="avoid a", penalty=5))
    avoid a [penalty 5]: not visits(a)
    """

    formula: Formula
    name: str | None
    penalty: float | None
    price: float | None
    _inner: Anatomy = field(compare=False)

    def __init__(
        self,
        formula: Formula | Quantity | str,
        name: str | None = None,
        penalty: float | None = None,
        price: float | None = None,
    ) -> None:
        if penalty is not None and price is not None:
            raise InputError("a rule has either a penalty, which is paid once, or a price for each unit")
        if isinstance(formula, str):
            formula = parse_formula(formula) if price is None else parse_priced(formula)
        elif isinstance(formula, Quantity) and price is not None:
            formula = priced(formula.measure)
        if not isinstance(formula, Formula) or (price is None and isinstance(formula, Priced)):
            raise not_a_formula(formula)
        if price is not None and not isinstance(formula, Priced):
            raise InputError(f"a price is paid for each unit of a quantity; the formula {formula} takes a penalty")
        _set_formula(self, formula)
        _set_name(self, _checked_name(name))
        _set_penalty(self, None if penalty is None else _checked_penalty(penalty))
        _set_price(self, None if price is None else _checked_penalty(price, "price"))
        _set_inner(self, anatomy_of(formula))

    if not TYPE_CHECKING:  # else any attribute would pass for one of a rule

        def __getattr__(self, attribute: str) -> Formula:
            """A `RuleReader` leaves `formula` unset, since most of a large set of rules is never asked for it."""
            if attribute != "formula":
                return object.__getattribute__(self, attribute)
            _set_formula(self, inner(self).formula())
            return self.formula

    def __repr__(self) -> str:
        amount = f"penalty={self.penalty!r}" if self.price is None else f"price={self.price!r}"
        return f"Rule(formula={self.formula!r}, name={self.name!r}, {amount})"

    def __str__(self) -> str:
        name = self.name or ""
        if re.search(r'[:#\["]', name) or name != name.strip() or not name.isprintable():
            name = json.dumps(name, ensure_ascii=not name.isprintable())
        word, amount = ("penalty", self.penalty) if self.price is None else ("price", self.price)
        heading = name if amount is None else f"{name} [{word} {amount!r}]".lstrip()
        return f"{heading}: {self.formula}" if heading else str(self.formula)


RuleLike = Rule | Formula | str

# The way into a frozen class; these take half the time of `object.__setattr__`.
_set_formula, _set_name, _set_penalty, _set_price, _set_inner = (vars(Rule)[own.name].__set__ for own in fields(Rule))


class RuleReader:
    """Makes many rules from text, and is the quicker the more they have in common. Use one for each file or list."""

    def __init__(self) -> None:
        self._dissect = Dissector().dissect

    def line(self, line: str) -> Rule:
        """Parse `formula`, `name: formula`, `name [penalty 5]: formula` or `name [price 2]: quantity`."""
        start = ":" in line and _UP_TO_COLON.match(line)
        return self.rule(line, *_heading(start), start=start.end()) if start else self.rule(line)

    def rule(
        self,
        text: str,
        name: str | None = None,
        penalty: float | None = None,
        price: float | None = None,
        start: int = 0,
    ) -> Rule:
        """The same as `Rule(text[start:], name, penalty, price)`."""
        anatomy = self._dissect(text[start:]) if price is None else None
        if anatomy is None:
            return Rule((parse_formula if price is None else parse_priced)(text, start), name, penalty, price)
        rule = object.__new__(Rule)
        _set_name(rule, name if name is None else _checked_name(name))
        _set_penalty(rule, penalty if penalty is None else _checked_penalty(penalty))
        _set_price(rule, None)
        _set_inner(rule, anatomy)
        return rule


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
    """As `RuleReader.line`, for a single rule."""
    start = _UP_TO_COLON.match(line)
    name, penalty, price = _heading(start) if start else (None, None, None)
    return Rule(
        (parse_formula if price is None else parse_priced)(line, start.end() if start else 0), name, penalty, price
    )


def as_rules(rules: RuleLike | Iterable[RuleLike] | None) -> tuple[Rule, ...]:
    """Rules from any mix of rules, formulas and lines of text."""
    if rules is None:
        return ()
    if isinstance(rules, RuleLike) or not isinstance(rules, Iterable):
        rules = [rules]
    elif isinstance(rules, dict):
        raise RuleTypeError("rules must be a list, not a dict; name a rule with Rule(formula, name)")
    made, read = list[Rule](), RuleReader().line
    with collector_paused():
        for rule in rules:
            try:
                made.append(read(rule) if isinstance(rule, str) else rule if isinstance(rule, Rule) else Rule(rule))
            except InputError as error:
                raise type(error)(f"rule {len(made) + 1}: {error}") from None
    return tuple(made)


def _heading(start: re.Match[str]) -> tuple[str, float | None, float | None]:
    """The name, the penalty and the price."""
    heading = _HEADING.fullmatch(start[1].strip())
    price = _PENALTY.fullmatch(heading[2].strip()) if heading and heading[2] is not None else None
    if not heading or (heading[2] is not None and not price):
        raise InputError(f"expected 'name:', 'name [penalty 5]:' or 'name [price 2]:', found {start[0].strip()[:60]!r}")
    name = heading[1].strip()
    if name.startswith('"') and re.fullmatch(STRING, name):
        name = parse_string(name)
    if not price:
        return name, None, None
    amount = int(price[2]) if price[2].isdigit() and len(price[2]) < 99 else float(price[2])
    return (name, None, amount) if price[1].lower() == "price" else (name, amount, None)


def _checked_name(name: object) -> str | None:
    if name is not None and not isinstance(name, str):
        raise InputError(f"a rule's name must be text, not {reprlib.repr(name)}")
    return name or None


def _checked_penalty(penalty: object, word: str = "penalty") -> float:
    if type(penalty) is int and 0 <= penalty <= MAX_NUMBER:  # the tests below take longer than reading a rule
        return penalty
    if isinstance(penalty, bool) or not isinstance(penalty, numbers.Real):
        raise InputError(f"a {word} must be a number, not {reprlib.repr(penalty)}")
    if isinstance(penalty, numbers.Integral) and 0 <= int(penalty) <= MAX_NUMBER:
        return int(penalty)
    if MAX_NUMBER < as_printed(penalty) < math.inf:
        raise InputError(f"a {word} must be at most {MAX_NUMBER:g}, not {reprlib.repr(penalty)}")
    if isinstance(penalty, numbers.Integral) or math.isnan(penalty) or not 0 <= float(penalty) <= MAX_NUMBER:
        raise InputError(f"a {word} must be finite and not negative, not {reprlib.repr(penalty)}")
    return float(as_printed(penalty))
