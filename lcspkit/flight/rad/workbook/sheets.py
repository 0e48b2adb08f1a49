"""The sheets of a EUROCONTROL workbook, without the text that is struck through."""

import re
import unicodedata
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from io import BytesIO
from typing import Any, NamedTuple

from openpyxl.cell.rich_text import CellRichText
from openpyxl.reader.excel import ExcelReader

from lcspkit.errors import InputError
from lcspkit.flight.rad.workbook.progress import announce
from lcspkit.formats import text
from lcspkit.formats.tables.workbook import guarded
from lcspkit.formats.text import FilePath, shown

TOP_ROWS = 30  # a title may stand above the header

_ESCAPE = re.compile(r"_x(00[01][0-9A-F])_", re.IGNORECASE)
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff\u00ad"))


class BadSheet(Exception):
    """One sheet cannot be read, though the rest of its workbook can."""


class Cell(NamedTuple):
    text: str = ""
    struck: str = ""


BLANK = Cell()


@dataclass(frozen=True)
class Record:
    """A row under a header, by the caller's names for the columns."""

    number: int
    cells: Mapping[str, Cell]

    def __getitem__(self, column: str) -> str:
        return self.cells.get(column, BLANK).text

    def struck(self, column: str) -> str:
        return self.cells.get(column, BLANK).struck


@dataclass(frozen=True)
class Sheet:
    title: str
    rows: list[tuple[int, dict[int, Cell]]]  # those with text, by their numbers and columns
    damaged: bool = False

    def __str__(self) -> str:
        return f"sheet {shown(self.title)}"

    def has(self, pattern: str) -> bool:
        return any(_columns(cells, pattern) for _, cells in self.rows[:TOP_ROWS])

    def records(self, required: Mapping[str, str], optional: Mapping[str, str]) -> Iterator[Record]:
        """Columns are given as `name: pattern`, which matches a heading's lower-case letters."""
        if self.damaged:
            raise BadSheet(f"{self}: it is damaged")
        if not self.rows:
            return
        top = [sum(bool(_columns(cells, p)) for p in required.values()) for _, cells in self.rows[:TOP_ROWS]]
        position = top.index(max(top))
        number, header = self.rows[position]
        columns = {name: _columns(header, pattern) for name, pattern in {**required, **optional}.items()}
        for name, found in columns.items():
            if len(found) > 1 or (not found and name in required):
                raise BadSheet(f"{self}, row {number}: there is {'more than one' if found else 'no'} column {name!r}")
        for number, cells in self.rows[position + 1 :]:
            if cells != header:
                yield Record(number, {name: cells.get(found[0], BLANK) for name, found in columns.items() if found})


def read_sheets(data: bytes, path: FilePath) -> list[Sheet]:
    with guarded(path):
        if sum(part.file_size for part in zipfile.ZipFile(BytesIO(data)).infolist()) > text.MAX_BYTES:
            raise InputError(f"{path}: the workbook unpacks to more than the limit of {text.MAX_BYTES / 1e6:g} MB")
        announce(f"reading {path} for the first time")
        # Not read-only: in that mode openpyxl loses the fonts of text that is stored in the sheet itself.
        reader = _SheetBySheet(BytesIO(data), data_only=True, keep_links=False, rich_text=True)
        reader.read()
        return reader.sheets


class _SheetBySheet(ExcelReader):
    """openpyxl's own reader gives up the whole workbook for one damaged sheet."""

    def read_worksheets(self) -> None:
        self.sheets: list[Sheet] = []
        for listed, part in list(self.parser.find_sheets()):
            self.parser.find_sheets = partial(list, [(listed, part)])
            try:
                super().read_worksheets()
                if "chartsheet" not in part.Type:
                    self.sheets.append(Sheet(listed.name, _rows(self.wb[listed.name])))
            except Exception:  # whatever the damage makes zipfile, the XML parser or openpyxl raise
                self.sheets.append(Sheet(listed.name, [], damaged=True))
        self.parser.assign_names = lambda: None  # named ranges may point into a damaged sheet, and we need none


def _rows(sheet: Any) -> list[tuple[int, dict[int, Cell]]]:
    rows: dict[int, dict[int, Cell]] = defaultdict(dict)
    for (number, column), stored in sorted(sheet._cells.items()):  # iter_rows would create every empty cell  # noqa: SLF001
        if stored.value is not None and (cell := _cell(stored)) != BLANK:
            rows[number][column] = cell
    return list(rows.items())


def _cell(cell: Any) -> Cell:
    value = int(cell.value) if isinstance(cell.value, float) and cell.value.is_integer() else cell.value
    kept: list[str] = []
    struck: list[str] = []
    for run in value if isinstance(value, CellRichText) else [value]:
        font = run.font if hasattr(run, "font") else cell.font  # a run with no font of its own has the cell's
        (struck if font and font.strike else kept).append(str(run))
    return Cell(_plain("".join(kept)), _plain("".join(struck)))


@lru_cache(maxsize=4096)  # most cells are blank, or the same as many others
def _plain(content: str) -> str:
    content = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), content)
    if not content.isascii():
        content = unicodedata.normalize("NFKC", content).translate(_INVISIBLE)
    return re.sub(r"\r+\n?|\x0b", "\n", content).strip()


def _columns(cells: dict[int, Cell], pattern: str) -> list[int]:
    return [i for i, cell in cells.items() if re.fullmatch(pattern, re.sub("[^a-z]", "", cell.text.lower()))]
