"""Tables as people save them: finding the header among titles, delimiters and sheets, and reading the columns."""

from collections.abc import Mapping, Sequence

from lcspkit.errors import InputError
from lcspkit.formats.tables.cells import unguarded
from lcspkit.formats.tables.grid import SPACES, Grid, Row, grids_of
from lcspkit.formats.tables.numerals import is_numeral, parse_numbers
from lcspkit.formats.tables.text_column import TextColumn, text_columns
from lcspkit.formats.text import FilePath, UnclearInput, shown
from lcspkit.problem.adapters.headings import matching
from lcspkit.problem.attributes import Places
from lcspkit.runtime.collector import collector_paused

Spellings = Mapping[str, tuple[str, ...]]


class Table:
    """The rows below a header, without the empty ones and comments. `columns` gives our names for its columns."""

    def __init__(self, grid: Grid, header: Row, columns: Mapping[str, int | None], decimal: str | None = None) -> None:
        self._grid, self._columns, self._decimal = grid, columns, decimal
        self.headings = {name: header[1][index] for name, index in columns.items() if index is not None}
        self._usual_mark = "," if grid.delimiter == ";" else "."
        self._lines: list[int] = []
        self._rows: list[list[str]] = []
        with collector_paused():
            self._collect(*header)

    def __len__(self) -> int:
        return len(self._rows)

    def place(self, row: int) -> str:
        """Such as "roads.csv, line 7", for a row counted from 0."""
        return self._grid.place(self._lines[row])

    @property
    def places(self) -> Places:
        return self._grid.places(self._lines)

    def filled(self, path: FilePath, what: str) -> "Table":
        """Itself, if it has a row."""
        if not self._rows:
            raise InputError(f"{path}: there are no {what} below the header")
        return self

    def names(self, column: str) -> list[str]:
        """A column in which no cell may be empty."""
        names = self.column(column)
        if "" in names:
            raise InputError(f"{self.place(names.index(''))}: the {column!r} cell is empty")
        return list(map(unguarded, names))

    def row(self, row: int) -> list[str]:
        return self._rows[row]

    def drop(self, row: int) -> None:
        del self._rows[row], self._lines[row]

    def column(self, name: str) -> list[str]:
        """The stripped cells; all empty for an optional column that is absent."""
        cells = list(map(str.strip, self._cells(name)))
        if "\n" in "".join(cells):  # two stray quotes would silently join all the rows between them
            row = next(row for row, cell in enumerate(cells) if "\n" in cell)
            raise InputError(f"{self.place(row)}: the cell {shown(cells[row])} runs over several lines")
        return cells

    def numbers(self, name: str, blank: float | None = None) -> list[float]:
        """Finite numbers. An empty cell is `blank`, or an error if that is None."""
        cells, what = self._cells(name), f"the {name}"
        return parse_numbers(cells, self.place, what, blank=blank, decimal=self._decimal, usual=self._usual_mark)

    def text_columns(self, names: Sequence[str], weight: int | None) -> dict[str, TextColumn]:
        """The columns that have a name here, unread. The one at `weight` helps to tell the file's decimal mark."""
        cells = {name: self._cells_at(index) for index, name in enumerate(names) if name}
        return text_columns(cells, None if weight is None else names[weight], self._decimal, self._usual_mark)

    def _cells(self, name: str) -> list[str]:
        return self._cells_at(self._columns[name])

    def _cells_at(self, index: int | None) -> list[str]:
        return [""] * len(self) if index is None else [row[index] for row in self._rows]

    def _collect(self, header_line: int, header: list[str]) -> None:
        width, spaced = len(header), self._grid.delimiter == SPACES
        while width > 1 and not header[width - 1].strip():
            width -= 1
        repeated = None if all(map(is_numeral, filter(None, header))) else header  # as joined files have it
        for line, cells in self._grid.rows_after(header_line):
            first = cells[0].strip() if cells else ""
            if (not first and not "".join(cells).strip()) or cells == repeated:
                continue
            if first[:1] in ("#", "%") and is_comment(cells, self._grid):
                continue
            if len(cells) != width:
                # More cells than names, or fewer where only spaces part them, and we cannot tell which is which.
                surplus = self._grid.sheet is None and "".join(cells[width:]).strip()
                if surplus or spaced:
                    hint = f"; a cell with {self._grid.delimiter!r} in it goes in double quotes" if surplus else ""
                    raise InputError(f"{self._grid.place(line)}: expected {width} cells, found {len(cells)}{hint}")
                cells += [""] * (width - len(cells))
            self._lines.append(line)
            self._rows.append(cells)


def read_table(
    path: FilePath, required: Spellings, optional: Spellings | None = None, *, encoding: str | None = None
) -> Table:
    """Read delimited text or a workbook. Each of our column names maps to the headings that mean it.

    Headings match whatever their case, spaces and punctuation, and with a unit in brackets behind them.
    """
    grids = grids_of(path, encoding=encoding)
    found = find_header(grids, required)
    if not found:
        raise no_header(grids, required)
    grid, header = found
    wanted = {**required, **(optional or {})}
    return Table(grid, header, {name: _only_column(grid, header, name, wanted[name]) for name in wanted})


def find_header(grids: Sequence[Grid], required: Spellings) -> tuple[Grid, Row] | None:
    """The row that names all the required columns, and the grid in which it does."""
    found = []
    for grid in grids:
        headers = [row for row in grid.top if all(matching(row[1], names) for names in required.values())]
        # A title such as "Roads from A to B" has the words too, but is not as wide as the rows below it.
        fitting = [row for row in headers if _fits(grid, row)] or ([] if grid.delimiter == SPACES else headers)
        # A comment that describes the columns gives way to a header proper.
        fitting = [
            row for row in fitting if not is_comment(row[1], grid) and not any(map(is_numeral, row[1]))
        ] or fitting
        if fitting:
            found.append((grid, _uncommented(grid, fitting[0])))
    return found[0] if only_grid([grid for grid, _ in found]) else None


def only_grid(fitting: Sequence[Grid]) -> Grid | None:
    """Of the ways to split a text, the first that fits. Between sheets the user must choose."""
    if len(fitting) > 1 and fitting[0].sheet is not None:
        sheets = " and ".join(shown(grid.sheet) for grid in fitting[:5])
        path = fitting[0].origin.rpartition(", sheet ")[0]
        raise UnclearInput(f"{path}: the sheets {sheets} each hold such a table", "sheet")
    return fitting[0] if fitting else None


def _only_column(grid: Grid, header: Row, name: str, spellings: Sequence[str]) -> int | None:
    columns = matching(header[1], spellings)
    if len(columns) > 1:
        headings = " or ".join(shown(header[1][i].strip()) for i in columns[:5])
        raise InputError(f"{grid.place(header[0])}: the {name!r} column could be {headings}")
    return columns[0] if columns else None


def no_header(grids: Sequence[Grid], required: Spellings, option: str = "") -> InputError:
    """Names the row that comes nearest to a header, and what it lacks."""

    def nearness(candidate: tuple[Grid, Row]) -> tuple[int, bool, int]:
        grid, row = candidate
        hits = sum(bool(matching(row[1], names)) for names in required.values())
        return hits * (grid.delimiter != SPACES or _fits(grid, row)), len(row[1]) > 1 and _fits(grid, row), -row[0]

    grid, (line, cells) = max(((grid, row) for grid in grids for row in grid.top), key=nearness)
    lacking = [names for names in required.values() if not matching(cells, names)] or list(required.values())
    wanted = " or ".join(map(repr, lacking[0][:3]))
    return UnclearInput(f"{grid.place(line)}: expected a header with a column {wanted}, found {listed(cells)}", option)


def listed(headings: Sequence[str]) -> str:
    names = [shown(heading.strip()) for heading in headings if heading.strip()]
    return ", ".join(names[:12]) + (", ..." if len(names) > 12 else "")


def is_comment(cells: Sequence[str], grid: Grid) -> bool:
    """A line that starts with # or %, unless it is a row whose first cell is a name such as #12."""
    first = cells[0].strip()
    if not first.startswith(("#", "%")) or grid.sheet is not None:
        return False
    return grid.delimiter == SPACES or first[1:2] in (" ", "#", "%") or not "".join(cells[1:]).strip()


def _uncommented(grid: Grid, row: Row) -> Row:
    """numpy and SNAP write their header as a comment."""
    line, cells = row
    return (line, cells[1:]) if grid.delimiter == SPACES and cells[0] in ("#", "%") else row


def _fits(grid: Grid, header: Row) -> bool:
    below = next((cells for line, cells in grid.top if line > header[0] and not is_comment(cells, grid)), None)
    return below is None or len(below) == len(_uncommented(grid, header)[1])
