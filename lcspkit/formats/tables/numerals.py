"""Numbers as people write them: with a decimal point or comma, and perhaps with their thousands set apart."""

import math
import re
from collections.abc import Callable, Iterable, Sequence

from lcspkit.errors import InputError
from lcspkit.formats.text import UnclearInput, shown
from lcspkit.problem.weights import advice_on_steps

_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)  # 1.234 is a little over one, or over a thousand
_NUMERAL = re.compile(
    r"""(?P<whole> [-+]? (?: [1-9]\d{0,2} (?P<gap>[.,'’\ \xa0\u202f\u2009]) \d{3} (?:(?P=gap)\d{3})*+ | \d*+ ))
        (?: (?P<mark>[.,]) (?P<fraction>\d*+) )?  (?P<exponent>[eE][-+]?\d++)?""",
    re.ASCII | re.VERBOSE,
)
_CLOSING = ("inf", "infinity", "∞")
_OTHER = {".": ",", ",": "."}


class Stored(str):
    """The text of a number that a workbook or an XML file holds as a number, so that its point is a decimal point."""

    __slots__ = ()


def is_numeral(text: str) -> bool:
    return _split(text.strip().replace("\u2212", "-")) is not None


def is_closing(text: str) -> bool:
    """Whether this is the weight of a closed arc."""
    return text.strip().lower().removeprefix("+") in _CLOSING


def marks_shown(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells give away."""
    texts = {cell.strip() for cell in cells if type(cell) is not Stored and ("." in cell or "," in cell)}
    numerals = (
        _split(text.replace("\u2212", "-")) for text in texts if not _EITHER_WAY.fullmatch(text.lstrip("\u2212"))
    )
    return {numeral[1] for numeral in numerals if numeral and numeral[1]}


def value_of(numeral: str, marks: set[str], usual: str) -> float | None:
    """None if `marks`, the decimal marks of the numbers around it, leave open what a value like 1.234 is."""
    text = numeral.replace("\u2212", "-")
    if not _EITHER_WAY.fullmatch(text):
        return (_split(text) or (None,))[0]
    if len(marks) > 1 or (not marks and text[-4] != usual):
        return None
    return float(text.replace(",", ".") if text[-4] in (marks or usual) else text[:-4] + text[-3:])


def parse_numbers(
    cells: Sequence[str],
    place: Callable[[int], str],
    what: str,
    *,
    blank: float | None = None,
    decimal: str | None = None,
    usual: str = ".",
    closing: bool = False,
) -> list[float]:
    """The finite numbers of one column, which errors call `what`. With `closing`, inf is one too.

    A value like 1.234 or 1,234 is read by `decimal`, the mark that the user named; else by the mark that the rest of
    the column shows; else as a fraction if its mark is the `usual` one in this kind of file. Otherwise it is refused.
    """
    whole = "".join(cells)
    if "_" not in whole and ((decimal or usual) == "." or "." not in whole):
        try:
            values = [float(cell) if cell or blank is None else blank for cell in cells]
            if math.isfinite(sum(filter(None, map(_if_given, cells, values)) if blank else values)):
                return values
        except ValueError:
            pass
    marks = {decimal} if decimal else marks_shown(cells)

    def carefully(row: int, text: str) -> float:
        if not text and blank is not None:
            return blank
        if closing and is_closing(text):
            return math.inf
        value = float(text) if type(cells[row]) is Stored else value_of(text, marks, usual)
        if value is None and is_numeral(text):
            large = text[:-4] + text[-3:]
            cause = f"{what} {text!r} may be {large}, or have three decimals; write it as {large} or {text}0"
            raise UnclearInput(f"{place(row)}: {cause}", "decimal")
        if value is None or not math.isfinite(value):
            raise InputError(f"{place(row)}: {what} {_fault(text, value)}")
        return value

    known: dict[tuple[type, str], float] = {}
    for row, cell in enumerate(cells):
        if (type(cell), cell) not in known:
            known[type(cell), cell] = carefully(row, cell.strip())
    return [known[type(cell), cell] for cell in cells]


def _if_given(cell: str, value: float) -> float | None:
    return value if cell else None  # the stand-in for a blank may be infinite


def _split(text: str) -> tuple[float, str | None] | None:
    """The value of a numeral, and the decimal mark that it gives away."""
    match = _NUMERAL.fullmatch(text)
    if not match or (match["gap"] and match["gap"] == match["mark"]):
        return None
    gap, whole, mark = match["gap"], match["whole"], match["mark"]
    if gap in _OTHER and match["exponent"] and not mark:  # 1.234E+05 has no thousands
        return (float(text.replace(",", ".")), gap) if whole.count(gap) == 1 else None
    try:
        value = float(f"{whole.replace(gap, '') if gap else whole}.{match['fraction'] or ''}{match['exponent'] or ''}")
    except ValueError:
        return None
    return value, mark or _OTHER.get(gap)


def _fault(text: str, value: float | None) -> str:
    word = text.lower().lstrip("+-")
    if not text:
        return "is missing"
    if (value is not None and math.isinf(value)) or word in _CLOSING:
        return "is infinite"
    return "is NaN" if word == "nan" else f"{shown(text)} is not a number{advice_on_steps(text)}"
