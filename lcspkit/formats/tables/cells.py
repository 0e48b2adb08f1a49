"""CSV whose text stays text in a spreadsheet."""

import csv
import re
from collections.abc import Iterable, Sequence
from io import StringIO

# A spreadsheet runs a cell that starts like a formula, and our reader skips one that starts like a comment.
_RISKY = re.compile(r"'*[-=+@#%\t\r]")


def guarded(text: str) -> str:
    """With an apostrophe in front where one is needed. `unguarded` takes it off again.

    >>> guarded("=1+1"), guarded("EDDF")
    ("'=1+1", 'EDDF')
    """
    return f"'{text}" if _RISKY.match(text) else text


def unguarded(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _RISKY.match(cell) else cell


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """The rows as they are: guard the cells that hold text."""
    text = StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
