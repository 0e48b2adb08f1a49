"""A column of a file, kept as its raw cells until a rule or a writer asks for its values."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from lcspkit.formats.tables.numerals import Stored, is_numeral, marks_shown, parse_numbers, value_of
from lcspkit.problem.attributes import LazyColumn, LocalNumeral, list_in

_INTEGER = re.compile(r"0|-?[1-9]\d{0,30}", re.ASCII)
# Not "[closed]", which stays text so that a rule may name it as it is.
_LITERAL_LIST = re.compile(r"""\[\s*(?:[\[\]('"]|np\.|(?:[-+\d.e]+|True|False|None)\s*[,\]])""")
_TRUTH = {"true": True, "false": False}


@dataclass(eq=False)
class TextColumn(LazyColumn):
    """A cell becomes a number, a truth value or a list only where that loses nothing of its text: 007 stays 007."""

    cells: Sequence[str]
    decimal: str | None = None  # the mark that the user named
    usual: str = "."  # the mark that this kind of file mostly has
    weight_cells: Sequence[str] = ()  # they show the file's mark where this column does not

    def weights(self, place: Callable[[int], str], what: str = "the weight") -> list[float]:
        """Every cell as a number or inf, or else an error."""
        return parse_numbers(list(self.cells), place, what, decimal=self.decimal, usual=self.usual, closing=True)

    def compute(self) -> list[Any]:
        marks = {self.decimal} if self.decimal else marks_shown(self.cells) or marks_shown(self.weight_cells)
        values = {cell: self._value(cell.strip(), marks) for cell in set(self.cells)}
        return [_stored_value(cell) if type(cell) is Stored else values[cell] for cell in self.cells]

    def _value(self, text: str, marks: set[str]) -> Any:
        if not text:
            return None
        if _INTEGER.fullmatch(text):
            return int(text)
        if not is_numeral(text):
            members = list_in(text) if _LITERAL_LIST.match(text) else None
            return _TRUTH.get(text.lower(), text) if members is None else members
        number = value_of(text, marks, self.usual)
        with suppress(ValueError):
            if float(text) == number:
                return number if repr(number) == text else text
        local = LocalNumeral(text)
        local.number = number
        return local


def text_columns(
    cells: Mapping[str, Sequence[str]], weight: str | None, decimal: str | None, usual: str = "."
) -> dict[str, TextColumn]:
    """The columns of one file, of which the one called `weight` holds the weights."""
    weight_cells = () if weight is None else cells[weight]
    return {name: TextColumn(column, decimal, usual, weight_cells) for name, column in cells.items()}


def _stored_value(cell: str) -> float:
    return int(cell) if _INTEGER.fullmatch(cell) else float(cell)
