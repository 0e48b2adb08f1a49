"""The sheets of an xlsx workbook, as cells of text."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from io import BytesIO
from itertools import islice
from typing import Any

import openpyxl

from lcspkit.errors import InputError
from lcspkit.formats import text
from lcspkit.formats.tables.numerals import Stored
from lcspkit.formats.text import FilePath, shown

MAX_ROWS = 1_048_576  # Excel's own limit
MAX_CELLS = 100_000_000  # empty ones count: a small file can describe a vast, empty sheet


@dataclass(frozen=True)
class Sheet:
    path: FilePath
    cells: Any  # openpyxl's

    @property
    def origin(self) -> str:
        return f"{self.path}, sheet {shown(self.cells.title)}"

    def rows_after(self, skipped: int, most: int | None = None) -> list[tuple[int, list[str]]]:
        """Those that are not empty, with their numbers."""
        with guarded(self.path):
            return list(islice(self._rows(skipped), most))

    def _rows(self, skipped: int) -> Iterator[tuple[int, list[str]]]:
        self.cells.reset_dimensions()  # some programs state a wrong size, and rows beyond it would be lost
        count = 0
        for number, values in enumerate(self.cells.iter_rows(values_only=True), 1):
            count += len(values)
            if number > MAX_ROWS or count > MAX_CELLS:
                raise InputError(f"{self.origin}: more than the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")
            if number > skipped and values.count(None) < len(values):
                row = list(map(_as_text, values))
                if "".join(row).strip():
                    yield number, row


def sheets_of(data: bytes, path: FilePath, wanted: str | None) -> list[Sheet]:
    """The sheet of this name, or else all that are not hidden."""
    with guarded(path):
        if sum(part.file_size for part in zipfile.ZipFile(BytesIO(data)).infolist()) > text.MAX_BYTES:
            raise InputError(f"{path}: the workbook unpacks to more than the limit of {text.MAX_BYTES / 1e6:g} MB")
        sheets = openpyxl.load_workbook(BytesIO(data), read_only=True, data_only=True, keep_links=False).worksheets
    if wanted is None:
        return [Sheet(path, sheet) for sheet in sheets if sheet.sheet_state == "visible"]
    named = [sheet for sheet in sheets if sheet.title.strip().casefold() == str(wanted).strip().casefold()]
    if not named:
        titles = ", ".join(shown(sheet.title) for sheet in sheets[:20])
        raise InputError(f"{path}: there is no sheet {shown(wanted)}; the sheets are {titles}")
    return [Sheet(path, named[0])]


def _as_text(value: object) -> str:
    if isinstance(value, float):
        return Stored(int(value) if value.is_integer() else value)  # the vertex 7 is not "7.0"
    return "" if value is None else str(value)


@contextmanager
def guarded(path: FilePath) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which mean nothing to us
            yield
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever a damaged part makes zipfile, the XML parser or itself raise
        raise InputError(f"{path}: this is not an xlsx workbook, or it is damaged or cut short") from None
