"""Which columns of an edge list hold the ends and the weights, and whether its first row is a header or an arc."""

from collections.abc import Sequence
from typing import NamedTuple

from lcspkit.errors import InputError, warn_of_doubt
from lcspkit.formats.content import Options
from lcspkit.formats.graphs.numbered import is_count
from lcspkit.formats.graphs.weights import choose_weight, named
from lcspkit.formats.tables.grid import SPACES, Grid, Row
from lcspkit.formats.tables.numerals import is_closing, is_numeral
from lcspkit.formats.tables.table import find_header, is_comment, listed, no_header, only_grid
from lcspkit.formats.text import UnclearInput, shown
from lcspkit.problem.adapters.headings import HEADS, TAILS, end_columns, matching


class Layout(NamedTuple):
    """Columns count from 0. A file without a header gets one, on the line above its first arc."""

    grid: Grid
    header: Row
    tail: int
    head: int
    weight: int | None
    key: int | None = None


def layout_of(grids: Sequence[Grid], options: Options) -> Layout:
    if options.columns and (layout := _by_numbers(grids, options)):
        return layout
    tails, heads = ((name,) for name in options.columns) if options.columns else (TAILS, HEADS)
    required = {"tail": tails, "head": heads}
    found = find_header(grids, required)
    if found and (options.columns or not _is_arc(found[1][1])):
        grid, header = found
        return _with_header(grid, header, _named_ends(header[1], options, grid.place(header[0])), options)
    if not options.columns and (layout := _without_header(grids, options)):
        return layout
    raise no_header(grids, required, "columns")


def _by_numbers(grids: Sequence[Grid], options: Options) -> Layout | None:
    """For `--columns 1 2`. None if those are not the numbers of two columns, and so must be headings."""
    tail, head = map(_column_number, options.columns or ())
    if tail is None or head is None:
        return None
    needed = max(tail, head) + 1
    grid = only_grid(_as_wide_as(grids, max(needed, 3)) or _as_wide_as(grids, needed))
    if grid is None:
        return None
    first = line, cells = _top_rows(grid)[0]
    if tail == head:
        raise UnclearInput(f"{grid.place(line)}: both ends of an arc are column {tail + 1}", "columns")
    if not any(map(_is_weight, cells)) and not _ends_recur(grid, first, (tail, head)):
        return _with_header(grid, first, (tail, head), options)
    if _is_pandas_header(cells):
        cause = f"{listed(cells)} is read as an arc; if it is a header, put words in its place"
        warn_of_doubt(grid.place(line), cause)
    return _numbered_layout(grid, (tail, head), options)


def _with_header(grid: Grid, header: Row, ends: tuple[int, int], options: Options) -> Layout:
    place, headings = grid.place(header[0]), header[1]
    if _may_be_arc(grid, header, ends, options):
        raise _header_or_arc(grid, header)
    others = ["" if i in ends else heading for i, heading in enumerate(headings)]
    key = next((i for i in matching(others, ["key"]) if i not in named(others, options.weight or "")), None)
    others = ["" if i == key else heading for i, heading in enumerate(others)]
    weight = _column_number(options.weight or "")
    if weight is None or named(others, options.weight or "") or not "".join(others[weight : weight + 1]).strip():
        weight = choose_weight(others, options, place)
    if weight is None and not options.counts_arcs:
        _refuse_unnamed_cells(grid, header)
    return Layout(grid, header, *ends, weight, key)


def _named_ends(headings: Sequence[str], options: Options, place: str) -> tuple[int, int]:
    if options.columns:
        tails, heads = (named(headings, name) for name in options.columns)
        pairs = [(tail, head) for tail in tails[:5] for head in heads[:5]]
    else:
        pairs = end_columns(headings)
    if len(pairs) > 1:
        choices = ", or ".join(" and ".join(shown(headings[i].strip()) for i in pair) for pair in pairs[:3])
        raise UnclearInput(f"{place}: the ends of an arc could be {choices}", "columns")
    if pairs[0][0] == pairs[0][1]:
        raise UnclearInput(f"{place}: both ends of an arc are the column {shown(headings[pairs[0][0]])}", "columns")
    return pairs[0]


def _may_be_arc(grid: Grid, header: Row, ends: tuple[int, int], options: Options) -> bool:
    """Whether taking this row for a header could cost an arc."""
    line, cells = header
    below = [row for number, row in _top_rows(grid) if number > line]
    words = [i for i, cell in enumerate(cells) if i not in ends and cell.strip() and not _is_weight(cell)]
    if _is_pandas_header(cells) or any(_is_weight(row[i]) for i in words for row in below if i < len(row)):
        return False
    usual = end_columns([cells[i] for i in ends]) and not any(map(_is_weight, cells))
    return not (usual and (words or options.columns or options.counts_arcs)) and _ends_recur(grid, header, ends)


def _ends_recur(grid: Grid, row: Row, ends: tuple[int, int]) -> bool:
    """Whether what the row has in the ends' columns is a vertex further down."""
    line, first = row
    names = {first[i].strip() for i in ends}
    below = (cells for _, cells in grid.rows_after(line) if len(cells) > max(ends) and cells != first)
    return any(cells[i].strip() in names for cells in below for i in ends)


def _refuse_unnamed_cells(grid: Grid, header: Row) -> None:
    """Counting arcs would silently pass over weights that lack a heading. pandas' index, on the left, has none."""
    width = len(_trimmed(header[1]))
    for line, cells in _top_rows(grid):
        if line > header[0] and len(cells) > width:
            raise InputError(f"{grid.place(line)}: a column has no heading; if it holds the weights, call it 'weight'")


def _without_header(grids: Sequence[Grid], options: Options) -> Layout | None:
    """If the first row is an arc. Three cells come before two, since "a b 1,5" has two at the comma."""
    firsts = [(grid, rows[0][1]) for grid in grids if (rows := _top_rows(grid))]
    fitting = [grid for grid, cells in firsts if _is_arc(cells)]
    if not fitting and not any(len(cells) > 2 for grid, cells in firsts if grid.delimiter != SPACES):
        fitting = [grid for grid, _ in firsts if all(len(cells) == 2 for _, cells in _top_rows(grid))]
    if grid := only_grid(fitting):
        first = _top_rows(grid)[0]
        if len(first[1]) == 2 and not all(map(is_numeral, first[1])) and not _ends_recur(grid, first, (0, 1)):
            raise _header_or_arc(grid, first)
        return _numbered_layout(grid, (0, 1), options)
    grid = only_grid([grid for grid, cells in firsts if _starts_with_wide_arc(grid, cells)])
    return None if grid is None else _guessed_layout(grid, options)


def _starts_with_wide_arc(grid: Grid, cells: list[str]) -> bool:
    as_wide = grid.delimiter != SPACES or all(len(row) == len(cells) for _, row in _top_rows(grid))
    return len(cells) > 3 and as_wide and any(map(_is_weight, cells[2:]))


def _guessed_layout(grid: Grid, options: Options) -> Layout:
    """Of four columns or more, the first two are the ends only if they share names, and no other column does."""
    line, first = _top_rows(grid)[0]
    rows = [cells for _, cells in _top_rows(grid)]
    tails, heads, *others = ({row[i].strip() for row in rows if i < len(row)} for i in range(len(first)))
    if tails.isdisjoint(heads) or not (tails | heads).isdisjoint(set().union(*others)):
        remedy = "give the columns by their numbers, as in --columns 1 2 --weight 3"
        raise InputError(f"{grid.place(line)}: {listed(first)} looks like an arc, not a header; {remedy}")
    layout = _numbered_layout(grid, (0, 1), options)
    if options.weight is None:
        cause = f"there is no header, so arcs lead from column 1 to column 2, and column {(layout.weight or 0) + 1}"
        warn_of_doubt(grid.place(line), f"{cause} has the weights; --columns 1 2 confirms that")
    return layout


def _numbered_layout(grid: Grid, ends: tuple[int, int], options: Options) -> Layout:
    line, cells = _top_rows(grid)[0]
    width = len(dict(grid.top)[line]) if options.columns or len(cells) > 3 else len(cells)
    others = [i for i in range(len(cells)) if i not in ends]
    candidates = [i for i in others if _is_weight(cells[i])] if len(others) > 1 else others
    if options.counts_arcs or (options.weight is None and not others):
        weight = None
    elif options.weight is None and len(candidates) == 1:
        weight = candidates[0]
    elif (weight := _column_number(options.weight or "")) is None or weight >= width or weight in ends:
        cause = "" if options.weight is None else f", and no column {shown(options.weight)} for the weights"
        choices = " or ".join(f"--weight {i + 1}" for i in candidates[:5]) or "--weight none"
        raise InputError(f"{grid.place(line)}: there is no header{cause}; choose by number, with {choices}")
    headings = ["weight" if i == weight else f"column{i + 1}" for i in range(width)]
    return Layout(grid, (line - 1, headings), *ends, weight)


def _as_wide_as(grids: Sequence[Grid], width: int) -> list[Grid]:
    return [grid for grid in grids if (rows := _top_rows(grid)) and len(rows[0][1]) >= width]


def _top_rows(grid: Grid) -> list[Row]:
    return [(line, _trimmed(cells)) for line, cells in grid.top if not is_comment(cells, grid)]


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((i + 1 for i, cell in enumerate(cells) if cell.strip()), default=0)]


def _column_number(choice: str) -> int | None:
    return int(choice) - 1 if is_count(choice) and int(choice) else None


def _is_weight(cell: str) -> bool:
    return is_numeral(cell) or is_closing(cell)


def _is_arc(cells: list[str]) -> bool:
    """Two names and a number are an arc, even if the names are u and v. So are two numbers and a faulty weight."""
    return len(_trimmed(cells)) == 3 and (_is_weight(cells[2]) or all(cell.strip().isdigit() for cell in cells[:2]))


def _is_pandas_header(cells: list[str]) -> bool:
    """pandas calls nameless columns 0, 1, 2, and writes its index to the left of them."""
    names = [cell.strip() for cell in cells if cell.strip()]
    return len(names) > 2 and names == list(map(str, range(len(names))))


def _header_or_arc(grid: Grid, row: Row) -> InputError:
    remedy = (
        "if an arc, give the columns by their numbers, as in --columns 1 2; if a header, call the ends 'from' and 'to'"
    )
    return InputError(f"{grid.place(row[0])}: {listed(row[1])} could be a header or an arc; {remedy}")
