"""Rows of cells from delimited text or from a workbook, before anything is known of their meaning."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from io import StringIO
from itertools import islice

from lcspkit.errors import InputError
from lcspkit.formats.text import MAX_BYTES, FilePath, decode, numbered_lines, read_bytes, stem_and_extension
from lcspkit.problem.attributes import Places

Row = tuple[int, list[str]]  # the number of its line, and its cells

TOP_ROWS = 100  # how far down a header may stand, not counting empty lines and comments
SPACES = " "  # as a delimiter, any run of white space

_DELIMITERS = ("\t", ";", ",", "|", SPACES)
_DECLARED = re.compile(r'"?sep=(.)"?[ \t]*\n', re.IGNORECASE)  # Excel's way to name the delimiter
_COMMENT = re.compile(r"\s*[#%][ #%]")  # not a row that starts with a name such as #12
_WORD = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\S+)')


@dataclass(frozen=True)
class Grid:
    """One way to see a file as cells: a sheet of a workbook, or text split at one delimiter."""

    origin: str
    top: list[Row]  # the first rows that are not empty
    rows_after: Callable[[int], Iterable[Row]]  # all rows below the line of this number
    delimiter: str | None = None
    sheet: str | None = None

    def place(self, line: int) -> str:
        return self.places([line])(0)

    def places(self, lines: list[int]) -> Places:
        return Places(f"{self.origin}, {'line' if self.sheet is None else 'row'} ", lines)


def grids_of(path: FilePath, sheet: str | None = None, encoding: str | None = None) -> list[Grid]:
    """Each sheet of a workbook, or each way to split a text file. The header will tell which is meant."""
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        from lcspkit.formats.tables.workbook import sheets_of

        sheets = sheets_of(data, path, sheet)
        grids = [Grid(own.origin, own.rows_after(0, TOP_ROWS), own.rows_after, sheet=own.cells.title) for own in sheets]
    elif data and stem_and_extension(path)[1] in (".xlsx", ".xlsm"):
        raise InputError(f"{path}: this is not an xlsx workbook, or it has a password; save it as xlsx or CSV")
    elif sheet is not None:
        raise InputError(f"{path}: only a workbook has sheets")
    else:
        text = decode(data, path, encoding)
        declared = _DECLARED.match(text)
        delimiters = [declared[1]] if declared and declared[1] != '"' else _DELIMITERS
        text = "\n" + text[declared.end() :] if declared else text
        top = _top_lines(text)
        grids = [_split_at(delimiter, text, top, str(path)) for delimiter in delimiters]
    grids = [grid for grid in grids if grid.top]
    if not grids:
        raise InputError(f"{path}: the {'file' if sheet is None else 'sheet'} is empty")
    return grids


def _top_lines(text: str) -> list[tuple[int, str]]:
    """Of many comments the first and the last are kept, since one of them may be the header."""
    rows, comments = list[tuple[int, str]](), list[tuple[int, str]]()
    for line in numbered_lines(text):
        if not line[1].lstrip().startswith(("#", "%")):
            rows.append(line)
        elif len(comments) < TOP_ROWS or not rows:
            comments.append(line)
            del comments[TOP_ROWS:-TOP_ROWS]
        if len(rows) == TOP_ROWS:
            break
    return sorted(comments + rows)


def _split_at(delimiter: str, text: str, top: list[tuple[int, str]], origin: str) -> Grid:
    def rows_after(skipped: int) -> Iterator[Row]:
        lines = islice(StringIO(text), skipped, None)
        if delimiter == SPACES:
            return enumerate(map(_words, lines), skipped + 1)
        return _delimited_rows(lines, delimiter, skipped, origin)

    # Each line by itself, so that a stray quote in a title cannot swallow the header.
    rows = [(number, _cells(line[:100_000], delimiter)) for number, line in top]
    return Grid(origin, [row for row in rows if "".join(row[1]).strip()], rows_after, delimiter)


def _cells(line: str, delimiter: str) -> list[str]:
    return _words(line) if delimiter == SPACES else next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _words(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    return [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(line)]


def _delimited_rows(lines: Iterator[str], delimiter: str, skipped: int, origin: str) -> Iterator[Row]:
    ended, between_rows = False, True

    def watched() -> Iterator[str]:
        nonlocal ended, between_rows
        for text in lines:
            is_comment, between_rows = between_rows and _COMMENT.match(text), False
            yield "\n" if is_comment else text  # a quote in a comment must not swallow the rows below
        ended = True

    # The strict mode of csv would find an open quote too, but refuses a space after a closing one.
    reader = csv.reader(watched(), delimiter=delimiter, skipinitialspace=True)
    line = skipped + 1
    usual_limit = csv.field_size_limit(MAX_BYTES)  # one street's geometry can be longer than csv allows
    try:
        for cells in reader:
            if ended:
                raise InputError(f"{origin}, line {line}: a quote is never closed; is the file cut short?")
            yield line, cells
            line, between_rows = skipped + reader.line_num + 1, True
    finally:
        csv.field_size_limit(usual_limit)
