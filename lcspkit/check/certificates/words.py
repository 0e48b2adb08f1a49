"""The words of a VIPR file, read as numbers and rows."""

import re
from collections.abc import Iterator
from fractions import Fraction
from io import StringIO
from itertools import chain, islice
from typing import NoReturn

from lcspkit.check.certificates.program import AT_LEAST, AT_MOST, EQUAL, Number, Row, Terms
from lcspkit.errors import InputError

SENSES = {"G": AT_LEAST, "E": EQUAL, "L": AT_MOST}

# Python would also take 1_0, other scripts' digits, and an exponent that fills the memory.
_NUMBER = re.compile(r"[-+]?(\d+/0*[1-9]\d*|\d+\.?\d*|\.\d+)", re.ASCII)
_INDEX = re.compile(r"\d{1,15}", re.ASCII)
_WHOLE_PAIRS = re.compile(r"(?:\d{1,15}+ -?\d{1,999}+ )*+", re.ASCII)


class Words:
    """What cannot be read raises `InputError`, with the file's `name` and the line."""

    def __init__(self, text: str, name: str) -> None:
        self._name, self._line = name, 0
        self._words = chain.from_iterable(self._lines(text))

    @property
    def place(self) -> str:
        return f"{self._name}, line {max(self._line, 1)}"

    def word(self) -> str:
        return self._take(1)[0]

    def one_of(self, *expected: str) -> str:
        word = self.word()
        return word if word in expected else self._fail(" or ".join(expected), word)

    def count(self, title: str = "") -> int:
        """A whole number from 0, perhaps after the title of a section."""
        if title:
            self.one_of(title)
        return self._index(self.word(), 10**15)

    def index(self, size: int) -> int:
        return self._index(self.word(), size)

    def number(self, word: str = "") -> Number:
        word = word or self.word()
        if not _NUMBER.fullmatch(word) or len(word) > 4000:
            self._fail("a number", word)
        return Fraction(word) if "/" in word or "." in word else int(word)

    def terms(self, size: int, objective: Terms | None = None) -> Terms:
        """Pairs of an index below `size` and a number, or where there is an `objective` its keyword."""
        first = self.word()
        if first == "OBJ" and objective is not None:
            return objective
        words = self._take(2 * self._index(first, 10**15))
        if _WHOLE_PAIRS.fullmatch(" ".join([*words, ""])):  # as most are, and this is ten times as quick
            terms: Terms = dict(zip(map(int, words[::2]), map(int, words[1::2]), strict=True))
        else:
            terms = {self._index(i, size): self.number(c) for i, c in zip(words[::2], words[1::2], strict=True)}
        if terms and max(terms) >= size:
            self._fail(f"an index below {size}", str(max(terms)))
        if 2 * len(terms) < len(words):
            raise InputError(f"{self.place}: an index is listed twice")
        return terms if all(terms.values()) else {index: c for index, c in terms.items() if c}

    def row(self, size: int, objective: Terms) -> Row:
        _, sense, side = self.word(), SENSES[self.one_of(*SENSES)], self.number()
        return Row(self.terms(size, objective), sense, side)

    def end(self) -> None:
        for word in self._words:
            self._fail("the end of the file", word)

    def _lines(self, text: str) -> Iterator[list[str]]:
        for line in StringIO(text):
            self._line += 1
            if not line.startswith("%"):
                yield line.split()

    def _take(self, count: int) -> list[str]:
        words = list(islice(self._words, count))
        if len(words) < count:
            raise InputError(f"{self.place}: the file ends too early")
        return words

    def _index(self, word: str, size: int) -> int:
        if not _INDEX.fullmatch(word) or int(word) >= size:
            self._fail("a count" if size == 10**15 else f"an index below {size}", word)
        return int(word)

    def _fail(self, expected: str, found: str) -> NoReturn:
        raise InputError(f"{self.place}: expected {expected}, found {found[:40]!r}")
