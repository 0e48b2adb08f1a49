"""The text form of a formula."""

import json
import re

from lcspkit.errors import InputError, suggestion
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

# No string starts at an escaped quote; else one that is never closed would be scanned again from each of them.
STRING = r'(?<!\\)"(?:[^"\\\n]|\\.)*+"'
_TOKEN = re.compile(rf"(?:[\w.]|[^\x00-\x7f\s])++|<->|->|[<>]=|{STRING}|#[^\n]*|\S")
_BAND = re.compile(r"(\d{1,9}(?:\.\d+)?)\.\.(\d{1,9}(?:\.\d+)?)")
_SYMBOLS = {"!": "not", "~": "not", "&": "and", "|": "or"}
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?", re.IGNORECASE | re.ASCII)
_ARITY: dict[str, tuple[int, ...] | None] = {
    **{"visits": (1,), "uses": (2, 3), "before": (2,), "var": (1,)},
    **dict.fromkeys(("along", "via", "total", "departs", "arrives", "enters")),
}
_END = ""
HOLE = Atom("var", ("_",))


def parse_formula(text: str, start: int = 0) -> Formula:
    """Parse `text[start:]`. An error gives the column within the whole text.

    >>> parse_formula("!visits(a) | USES(a, b)")
    <Formula not visits(a) or uses(a, b)>
    """
    return _Parser(text, start).whole()


def parse_skeleton(text: str) -> Formula:
    """As `parse_formula`, but `_` may stand for an atom."""
    return _Parser(text, 0, hole="_").whole()


def parse_string(token: str) -> str:
    try:
        return str(json.loads(token, strict=False))
    except ValueError:
        raise InputError(f"{token[:60]} is not a valid JSON string; a backslash is written twice") from None


class _Parser:
    """Precedence climbing over a list of tokens."""

    def __init__(self, text: str, start: int, hole: str | None = None) -> None:
        self.text, self.start, self.at, self.hole = text, start, 0, hole
        self.tokens = [token for token in _TOKEN.findall(text, start) if token[0] != "#"]
        self.tokens += [_END, _END]

    def whole(self) -> Formula:
        formula = self.formula(0, 0)
        if self.tokens[self.at] != _END:
            raise self.unexpected("'and', 'or', '->', '<->' or the end of the rule")
        return formula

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
        if word not in _ARITY and word not in ("not", "(", "true", "false", *COUNTS):
            hint = suggestion(word, [*_ARITY, *COUNTS]) if is_bare(word) else ""
            raise self.unexpected("a formula such as visits(a)", hint)
        self.at += 1
        if word in _ARITY:
            return self._atom(word)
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

    def _atom(self, op: str) -> Atom:
        first = self.at - 1
        self._expect("(")
        if op == "total":
            return self._total()
        if (
            op in ("visits", "uses")
            and self.tokens[min(self.at + 1, len(self.tokens) - 1)] == "="
            and self._word() != "fl"
        ):
            selector = self._selector()
            self._expect(")")
            return Atom(f"{op}_with", selector)
        names, band = [self._name()], None
        while band is None and self._accept(","):
            if self.tokens[self.at + 1] == "=" and self._word() == "fl" and op in ("visits", "uses", "enters"):
                band = self._band()
            else:
                names.append(self._name())
        if not self._accept(")"):
            raise self.unexpected("',' or ')'", "; a name with other signs than _ and . goes in double quotes")
        arity = _ARITY[op]
        if arity and len(names) not in arity:
            self.at = first
            raise self._error(f"{op} takes {' or '.join(map(str, arity))} name{'s' * (arity[0] > 1)}, not {len(names)}")
        if op in ("along", "via") and len(names) < 2:
            self.at = first
            raise self._error(f"{op} takes two or more names, not 1")
        return Atom(op, tuple(names), band)

    def _total(self) -> Atom:
        name, selector = str(self._name()), self._selector() if self._accept(",") else None
        self._expect(")")
        comparison = self.tokens[self.at]
        if comparison not in ("<=", "<", ">=", ">"):
            raise self.unexpected("'<=', '<', '>=' or '>' after a total")
        self.at += 1
        return Atom("total", (name, selector, comparison, self._number()))

    def _selector(self) -> Selector:
        name = str(self._name())
        self._expect("=")
        return name, "-" * self._accept("-") + self._name()

    def _number(self) -> float:
        """The signs in one, as in -1e-3, are tokens of their own."""
        first, text = self.at, ""
        while self.tokens[self.at] != _END and (not text or text[-1] in "+-eE") and self.at < first + 4:
            text += self.tokens[self.at]
            self.at += 1
        if not _NUMBER.fullmatch(text) or len(text) > 99 or abs(float(text)) > 1e150:
            self.at = first
            raise self.unexpected("a finite number such as 60 or 0.5")
        return int(text) if text.lstrip("+-").isdigit() else float(text)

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
        self.at += 2
        first, text = self.at, ""
        while self.tokens[self.at] not in (")", ",", _END):
            text += " " + self.tokens[self.at]
            self.at += 1
        match = _BAND.fullmatch(text.strip().replace(" ..", "..").replace(".. ", ".."))
        if not match:
            self.at = first
            raise self.unexpected("flight levels such as 245..660")
        return checked_band(match.groups())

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
