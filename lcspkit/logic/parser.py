"""The text form of a formula."""

import json
import re
from collections.abc import Callable
from typing import Any, TypeVar

from lcspkit.errors import InputError, suggestion
from lcspkit.logic.atoms import COUNTABLE, QUANTITIES, WITH_SELECTOR, Count, Measure, Peak, Total, Visits
from lcspkit.logic.builders import in_window
from lcspkit.logic.formula import (
    BINDING,
    COUNTS,
    FALSE,
    MAX_DEPTH,
    TRUE,
    Atom,
    Band,
    Formula,
    Name,
    Selector,
    checked_band,
    is_bare,
    joined,
)
from lcspkit.logic.quantities import priced

# No string starts at an escaped quote; else one that is never closed would be scanned again from each of them.
STRING = r'(?<!\\)"(?:[^"\\\n]|\\.)*+"'
_TOKEN = re.compile(rf"(?:[\w.]|[^\x00-\x7f\s])++|<->|->|[<>]=|{STRING}|#[^\n]*|\S")
_BAND = re.compile(r"(\d{1,9}(?:\.\d+)?)\.\.(\d{1,9}(?:\.\d+)?)")
_SYMBOLS = {"!": "not", "~": "not", "&": "and", "|": "or"}
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?", re.IGNORECASE | re.ASCII)
_WINDOW = re.compile(rf"({_NUMBER.pattern})??\.\.({_NUMBER.pattern})?", re.IGNORECASE | re.ASCII)
_SIGNS = ("<=", "<", ">=", ">")
_ATOMS = {word: kind for word, kind in Atom.types.items() if kind.arity}
_END = ""
Made = TypeVar("Made")
HOLE = Atom("var", ("_",))


def parse_formula(text: str, start: int = 0) -> Formula:
    """Parse `text[start:]`. An error gives the column within the whole text.

    >>> parse_formula("!visits(a) | USES(a, b)")
    <Formula not visits(a) or uses(a, b)>
    """
    return _Parser(text, start).whole()


def parse_priced(text: str, start: int = 0) -> Formula:
    """As `parse_formula`, for the quantity of a rule with a price."""
    return _Parser(text, start).priced()


def parse_skeleton(text: str) -> Formula:
    """As `parse_formula`, but `_` may stand for an atom."""
    return _Parser(text, 0, hole="_").whole()


def parse_string(token: str) -> str:
    try:
        return str(json.loads(token, strict=False))
    except ValueError:
        raise InputError(f"{token[:60]} is not a valid JSON string; a backslash is written twice") from None


def _value(number: str) -> float:
    return int(number) if number.lstrip("+-").isdigit() else float(number)


class _Parser:
    """Precedence climbing over a list of tokens."""

    def __init__(self, text: str, start: int, hole: str | None = None) -> None:
        self.text, self.start, self.at, self.hole = text, start, 0, hole
        self.tokens = [token for token in _TOKEN.findall(text, start) if token[0] != "#"]
        self.tokens += [_END] * 3

    def whole(self) -> Formula:
        formula = self.formula(0, 0)
        if self.tokens[self.at] != _END:
            raise self.unexpected("'and', 'or', '->', '<->' or the end of the rule")
        return formula

    def priced(self) -> Formula:
        advice = "; a price is paid for each unit of a quantity, and a formula takes a penalty"
        if self._word() not in QUANTITIES:
            raise self.unexpected("total, count or changes", advice)
        measure = self._measure()
        if self.tokens[self.at] != _END:
            raise self.unexpected("the end of the rule", advice)
        return self._placed(0, lambda: priced(measure))

    def formula(self, weakest: int, depth: int) -> Formula:
        left = self._operand(depth)
        while (op := self._word()) != "not" and BINDING.get(op, -1) >= weakest:
            if op in ("and", "or"):
                parts = [left]
                while self._word() == op:
                    self.at += 1
                    parts.append(self.formula(BINDING[op] + 1, depth + 1))
                left = joined(op, parts)
            else:
                self.at += 1
                left = Formula(op, (left, self.formula(BINDING[op], depth + 1)))
        return left

    def _operand(self, depth: int) -> Formula:
        # A level of a formula takes at most two steps here: its operator and its brackets.
        if depth > 2 * MAX_DEPTH:
            raise self._error(f"the formula is nested more than {MAX_DEPTH} deep")
        word = self._word()
        if word == self.hole:
            self.at += 1
            return HOLE
        if word in QUANTITIES:
            return self._comparison()
        if word in _ATOMS:
            return self._atom().written_out()
        if word not in ("not", "(", "true", "false", *COUNTS):
            hint = suggestion(word, [*_ATOMS, *QUANTITIES, *COUNTS]) if is_bare(word) else ""
            raise self.unexpected("a formula such as visits(a)", hint)
        self.at += 1
        if word == "not":
            return Formula("not", (self._operand(depth + 1),))
        if word == "(":
            inner = self.formula(0, depth + 1)
            self._expect(")")
            return inner
        if word in COUNTS:
            return self._counting(word, depth)
        return TRUE if word == "true" else FALSE

    def _counting(self, op: str, depth: int) -> Formula:
        self._expect("(")
        count = self.tokens[self.at]
        if not (count.isascii() and count.isdigit() and len(count) < 19):
            raise self.unexpected(f"a whole number after '{op}('")
        self.at += 1
        parts = []
        while self._accept(","):
            parts.append(self.formula(0, depth + 2))
        self._expect(")")
        return Formula(op, tuple(parts), int(count))

    def _atom(self) -> Atom:
        first, kind = self.at, _ATOMS[self._word()]
        self.at += 1
        self._expect("(")
        if kind.word in WITH_SELECTOR and self._is_selector() and self._word() != "fl":
            atom = Atom(WITH_SELECTOR[kind.word], (self._selector(),))
        else:
            atom = self._named(kind, first)
        timing: dict[str, Any] = {}
        while self.tokens[self.at] == "," and (word := self._setting(kind)) in ("at", "stay") and word not in timing:
            self.at += 3
            timing[word] = self._window() if word == "at" else self._number()
        if not self._accept(")"):
            raise self._unclosed(kind, atom.op == kind.word and not timing)
        if timing:
            return self._placed(first, lambda: in_window(atom, timing.get("at", (None, None)), timing.get("stay", 0)))
        return atom

    def _unclosed(self, kind: type[Atom], takes_names: bool) -> InputError:
        found, following = self.tokens[self.at : self.at + 2]
        if found == "," and following.lower() == "stay" and kind is not Visits:
            return self.unexpected("')'", "; a path stays at a vertex, so only visits takes stay=")
        if kind.word in WITH_SELECTOR and found in (",", "=", *_SIGNS):
            advice = "; for an arc between kinds of vertices, write along" * (kind is not Visits)
            return self.unexpected("')'", f"; {kind.word} takes names or one selector, and one window{advice}")
        quoting = "; a name with other signs than _ and . goes in double quotes"
        return self.unexpected("',' or ')'", quoting) if takes_names else self.unexpected("')'")

    def _named(self, kind: type[Atom], first: int) -> Atom:
        def name() -> Name | Selector:
            return self._selector() if kind.takes_selectors and self._is_selector() else self._name()

        names, band = [name()], None
        while self.tokens[self.at] == "," and not self._setting(kind):
            self.at += 1
            names.append(name())
        if self.tokens[self.at] == "," and self._setting(kind) == "fl":
            band = self._band()
        assert kind.arity
        fewest, most = kind.arity
        if not fewest <= len(names) <= most and self.tokens[self.at] in (",", ")"):
            self.at = first
            raise self._error(f"{kind.word} takes {kind.arity_in_words()} name{'s' * (most > 1)}, not {len(names)}")
        return Atom(kind.word, tuple(names), band)

    def _setting(self, kind: type[Atom]) -> str | None:
        """The word after the present comma, if it begins `fl=`, `at=` or `stay=` and this kind of atom takes that."""
        word = self.tokens[self.at + 1].lower()
        takes = {"fl": kind.takes_band, "at": kind.word in WITH_SELECTOR, "stay": kind is Visits}
        return word if self.tokens[self.at + 2] == "=" and takes.get(word) else None

    def _comparison(self) -> Atom:
        word, subject, selector = self._measure()
        sign = self.tokens[self.at]
        if sign not in _SIGNS:
            advice = "" if word == Peak.word or sign else "; to pay for each unit, give the rule a price and no penalty"
            raise self.unexpected(f"'<=', '<', '>=' or '>' after {'a ' * (word != 'changes')}{word}", advice)
        self.at += 1
        return Atom(word, (subject, selector, sign, self._number()))

    def _measure(self) -> Measure:
        word, selector = self._word(), None
        self.at += 1
        self._expect("(")
        if word == Count.word:
            first, atom = self.at, self._atom() if self._word() in _ATOMS else None
            if not isinstance(atom, COUNTABLE):
                self.at = first
                raise self._error("count takes one visits, uses or along without a window")
            subject = atom.key
        else:
            subject = str(self._name())
        if word in (Total.word, Peak.word) and self._accept(","):
            if word == Peak.word and self._word() != "since":
                raise self.unexpected("'since' and a selector, as in 'since kind=charger'")
            self.at += word == Peak.word
            selector = self._selector()
        self._expect(")")
        return Measure(word, subject, selector)

    def _is_selector(self) -> bool:
        return self.tokens[self.at + 1] in ("=", *_SIGNS)

    def _selector(self) -> Selector:
        name, sign = str(self._name()), self.tokens[self.at]
        if sign in _SIGNS:
            self.at += 1
            return Selector(name, self._number(), sign)
        self._expect("=")
        return Selector(name, "-" * self._accept("-") + self._name())

    def _number(self) -> float:
        """The signs in one, as in -1e-3, are tokens of their own."""
        first, text = self.at, ""
        while self.tokens[self.at] != _END and (not text or text[-1] in "+-eE") and self.at < first + 4:
            text += self.tokens[self.at]
            self.at += 1
        if not _NUMBER.fullmatch(text) or len(text) > 99 or abs(float(text)) > 1e150:
            self.at = first
            raise self.unexpected("a finite number such as 60 or 0.5")
        return _value(text)

    def _name(self) -> Name:
        token = self.tokens[self.at]
        if len(token) > 1 and token[0] == '"':
            token = parse_string(token)
        elif not (token.isalnum() or is_bare(token)):
            hint = "; one with other signs than _ and . goes between a pair of straight double quotes"
            raise self.unexpected("a name", hint if token not in (_END, ")", ",") else "")
        self.at += 1
        return Name(token)

    def _band(self) -> Band:
        self.at += 3
        return checked_band(self._range(_BAND, "flight levels such as 245..660"))

    def _window(self) -> list[float | None]:
        ends = self._range(_WINDOW, "a window of plain numbers, such as 540..600, ..600 or 540..")
        return [None if end is None else _value(end) for end in ends]

    def _range(self, pattern: re.Pattern[str], wanted: str) -> tuple[Any, ...]:
        first, text = self.at, ""
        while self.tokens[self.at] not in (")", ",", _END):
            text += " " + self.tokens[self.at]
            self.at += 1
        match = len(text) < 200 and pattern.fullmatch(re.sub(r" ?(\.\.|[-+]) ?", r"\1", text.strip()))
        if not match:
            self.at = first
            raise self.unexpected(wanted)
        return match.groups()

    def _placed(self, first: int, make: Callable[[], Made]) -> Made:
        """An error in making it gets the column of this token."""
        try:
            return make()
        except InputError as error:
            self.at = first
            raise self._error(str(error)) from None

    def _word(self) -> str:
        token = self.tokens[self.at]
        return _SYMBOLS.get(token) or token.lower()

    def _accept(self, token: str) -> bool:
        found = self.tokens[self.at] == token
        self.at += found
        return found

    def _expect(self, token: str) -> None:
        if not self._accept(token):
            raise self.unexpected(repr(token))

    def unexpected(self, wanted: str, hint: str = "") -> InputError:
        found = self.tokens[self.at]
        return self._error(f"expected {wanted}, found {repr(found[:40]) if found else 'the end'}{hint}")

    def _error(self, cause: str) -> InputError:
        starts = [m.start() for m in _TOKEN.finditer(self.text, self.start) if m.group()[0] != "#"]
        column = starts[self.at] if self.at < len(starts) else len(self.text.rstrip())
        return InputError(f"column {column + 1}: {cause}")
