"""results.csv: one row for each run, added as it ends, and read again to resume."""

from __future__ import annotations

import csv
import errno
import math
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from lcspkit.errors import InputError
from lcspkit.formats.tables.cells import csv_text, guarded, unguarded
from lcspkit.formats.text import decode, read_bytes, shown, write_whole
from lcspkit.problem.result import PROVED

ANSWERS = (*PROVED, "feasible", "unknown")  # the statuses of a solver's result
MISHAPS = ("timeout", "memory", "crash", "refused", "wrong")  # those of a run that gave none
MESSAGE_LENGTH = 500


class Row(NamedTuple):
    instance: str
    backend: str
    status: str
    cost: float | None = None
    bound: float | None = None
    seconds: float | None = None
    nodes: int | None = None
    searches: int | None = None
    relaxations: int | None = None
    cpu_seconds: float | None = None
    memory_mb: float | None = None
    solved_by: str = ""
    machine: str = ""
    message: str = ""

    @property
    def solved(self) -> bool:
        return self.status in PROVED


class Results:
    """The rows of a file, by instance and backend."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.rows: dict[tuple[str, str], Row] = {}
        if path.exists():
            self._read()
        # Written anew, so that no row is added behind half a line.
        write_whole(path, csv_text([Row._fields, *map(_cells, self.rows.values())]))

    def add(self, row: Row) -> None:
        row = row._replace(message=one_line(row.message)[:MESSAGE_LENGTH])
        try:
            with self._path.open("ab") as file:
                file.write(csv_text([_cells(row)]).encode())
                file.flush()
                _sync(file.fileno())
        except OSError as error:
            raise InputError(f"{self._path}: cannot be written: {error.strerror}") from None
        self.rows[row.instance, row.backend] = row

    def _read(self) -> None:
        content = read_bytes(self._path)
        whole_lines = content[: content.rfind(b"\n") + 1]  # a machine that stopped may have left half a row
        for number, line in enumerate(decode(whole_lines, self._path, "utf-8").split("\n")[:-1], 1):
            try:
                cells = next(csv.reader([line], strict=True))
                if number == 1 and tuple(cells) != Row._fields:
                    raise InputError(f"expected the header {','.join(Row._fields[:3])},... as bench writes it")
                if number > 1 and cells:
                    row = _row(cells)
                    if self.rows.setdefault((row.instance, row.backend), row) is not row:
                        raise InputError(f"an earlier row is of {shown(row.instance)} and {shown(row.backend)} too")
            except (InputError, csv.Error) as error:
                raise InputError(
                    f"{self._path}, line {number}: {error}; mend the line, or use another folder"
                ) from None


def _sync(descriptor: int) -> None:
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS):  # such a drive has the row all the same
            raise


def one_line(text: str) -> str:
    """Text that comes back from a cell as it went in."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def _cells(row: Row) -> list[object]:
    return [guarded(value) if isinstance(value, str) else value for value in row]


def _number(cell: str) -> float:
    return int(cell) if cell.lstrip("-").isdigit() else float(cell)  # a whole cost stays exact


_NUMBERS: dict[str, Callable[[str], float]] = {
    **dict.fromkeys(("cost", "bound", "memory_mb"), _number),
    **dict.fromkeys(("seconds", "cpu_seconds"), float),
    **dict.fromkeys(("nodes", "searches", "relaxations"), int),
}


def _row(cells: list[str]) -> Row:
    if len(cells) != len(Row._fields):
        raise InputError(f"expected {len(Row._fields)} cells, found {len(cells)}")
    row = Row(*map(_value, Row._fields, cells))
    if row.status not in ANSWERS + MISHAPS:
        raise InputError(f"{shown(row.status)} is not a status")
    if (row.status in ANSWERS and row.seconds is None) or (row.status in ("optimal", "feasible") and row.cost is None):
        raise InputError(f"the {'seconds are' if row.seconds is None else 'cost is'} missing")
    return row


def _value(column: str, cell: str) -> Any:
    if column not in _NUMBERS:
        return unguarded(cell)
    try:
        value = _NUMBERS[column](cell) if cell else None
    except ValueError:
        value = math.nan
    if value is not None and (math.isnan(value) or (column not in ("cost", "bound") and not 0 <= value < math.inf)):
        raise InputError(f"the {column} cannot be {shown(cell)}")
    return value
