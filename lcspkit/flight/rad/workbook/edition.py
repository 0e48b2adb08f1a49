"""The workbooks of an edition, parsed. Nothing here depends on a network or on the time of a flight."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from lcspkit.errors import InputError
from lcspkit.flight.cache import Steps, cached_in_steps
from lcspkit.flight.rad.language.dates import first_day_on, parse_date
from lcspkit.flight.rad.language.parsing import NotUnderstood
from lcspkit.flight.rad.workbook.annexes import LAYOUTS, RELEASE, VALIDITY, Content, Layout
from lcspkit.flight.rad.workbook.progress import announce
from lcspkit.flight.rad.workbook.sheets import BadSheet, Record, Sheet, read_sheets
from lcspkit.formats.text import FilePath, read_bytes, shown
from lcspkit.runtime.collector import collector_paused

WITHDRAWN = {"DEL": "deleted", "SUS": "suspended"}
IN_FORCE = ("", "NEW", "AMD", "UNS")
MANY_ROWS = 500  # enough to be worth a line of progress
UNREAD = "its sheet cannot be read"

Flaw = tuple[int, str]  # by the position of the workbook, since what is cached must not hold a file's name


@dataclass(frozen=True)
class Entry:
    """One row. It has `content`, or else is `idle` or has a `fault`, which say why."""

    annex: str
    id: str
    sheet: str
    number: int
    change: str = ""
    valid_from: date = date.min
    valid_until: date = date.max
    released: date = date.min
    subject: str = ""
    content: Content | None = None
    idle: str = ""
    fault: str = ""


@dataclass(frozen=True)
class Edition:
    first_day: date | None
    entries: list[Entry]
    flaws: list[Flaw] = field(default_factory=list)
    sheets_read: tuple[str, ...] = ()

    def not_in_force(self, day: date) -> list[str]:
        """For each entry, why it is not in force on that day; empty if it is."""
        # A rolling edition keeps the earlier versions of a row that changed during the cycle.
        newest: dict[tuple[str, str], tuple[date, date]] = defaultdict(lambda: (date.min, date.min))
        for entry in self.entries:
            lapsed = entry.change == "SUS" and entry.valid_until < day
            if entry.change and entry.id and entry.valid_from <= day and not lapsed:
                key = entry.sheet, entry.id
                newest[key] = max(newest[key], (entry.valid_from, entry.released))

        def why(entry: Entry) -> str:
            if entry.idle:
                return entry.idle
            if not entry.valid_from <= day <= entry.valid_until:
                return "not yet valid" if day < entry.valid_from else "no longer valid"
            replaced = (entry.valid_from, entry.released) < newest[entry.sheet, entry.id]
            return "replaced by a later row" if replaced else ""

        return list(map(why, self.entries))


def read_edition(paths: Sequence[FilePath]) -> Edition:
    """Its first day is the latest of the workbooks', since an annex that has not changed keeps its older cover."""
    books = list(map(_read_workbook, paths))
    flaws = [(position, flaw) for position, book in enumerate(books) for _, flaw in book.flaws]
    if not any(book.sheets_read for book in books):
        raise InputError(f"{paths[flaws[0][0]]}, {flaws[0][1]}")
    flaws = [(position, f"{flaw}; the sheet is left out") for position, flaw in flaws]
    for position, book in enumerate(books):
        if repeated := [title for title in book.sheets_read if any(title in b.sheets_read for b in books[:position])]:
            flaws.append((position, f"sheet {shown(repeated[0])}: an earlier workbook has it too, and both are obeyed"))
    entries = [entry for book in books for entry in book.entries]
    starts = [book.first_day for book in books if book.first_day]
    starts = starts or [entry.valid_from for entry in entries if entry.valid_from > date.min]
    return Edition(max(starts, default=None), entries, flaws)


def _read_workbook(path: FilePath) -> Edition:
    data = read_bytes(path)
    with collector_paused():
        return cached_in_steps(
            "rad", [data], lambda steps: _edition(steps.once(lambda: read_sheets(data, path)), path, steps)
        )


def _edition(sheets: list[Sheet], path: FilePath, steps: Steps) -> Edition:
    entries: list[Entry] = []
    first_day, flaws, sheets_read = None, list[Flaw](), list[str]()
    for sheet in sheets:
        annex, layout = _recognised(sheet.title)
        try:
            if annex:
                entries += _entries(sheet, layout, steps)
                sheets_read.append(sheet.title)
            else:
                first_day = first_day or _first_day(sheet)
        except BadSheet as error:
            flaws.append((0, str(error)))
            rows = sheet.rows[1:] if annex else []
            entries += [Entry(annex, "", sheet.title, number, fault=UNREAD) for number, _ in rows]
    if not any(_recognised(sheet.title)[0] for sheet in sheets):
        titles = ", ".join(shown(sheet.title) for sheet in sheets[:10])
        raise InputError(
            f"{path}: this is no RAD workbook, as it has no sheet like 'Annex 2B'; its sheets are {titles}"
        )
    return Edition(first_day, entries, flaws, tuple(sheets_read))


def _recognised(title: str) -> tuple[str, Layout | None]:
    """The annex that a sheet's name speaks of, if any, and its layout if we know that."""
    plain = re.sub("[^a-z0-9]", "", title.lower())
    for layout in LAYOUTS:
        if re.fullmatch(f"(rad[0-9]{{0,4}})?(annex)?({layout.title})", plain):
            return layout.annex, layout
    named = re.match(r"\W*ANNEX[\W_]*(\d+[A-Z]?\b)?", title.upper())
    return (named[1] or "?" if named else ""), None


def _entries(sheet: Sheet, layout: Layout | None, steps: Steps) -> list[Entry]:
    if layout is None:
        raise BadSheet(f"{sheet}: this is no annex that we know; they are 1, 2A, 2B, 2C, 3A DEP, 3A ARR and 3B DCT")
    required = {**layout.required, **(VALIDITY if layout.read else {})}
    rows = list(sheet.records(required, {**layout.optional, **VALIDITY, **RELEASE}))
    if len(rows) >= MANY_ROWS:
        announce(f"parsing the {len(rows):,} rows of {sheet}")
    return steps.each(lambda row: _entry(row, layout, sheet.title), rows)


def _first_day(cover: Sheet) -> date | None:
    if cover.damaged:
        raise BadSheet(f"{cover}: it is damaged")
    try:
        return first_day_on("\n".join(" ".join(cell.text for cell in cells.values()) for _, cells in cover.rows[:50]))
    except NotUnderstood as error:
        raise BadSheet(f"{cover}: {error}") from None


def _entry(row: Record, layout: Layout, sheet: str) -> Entry:
    change = row["Change"].upper().rstrip(".")
    name = "".join((row["ID"] or row.struck("ID")).split())
    entry = Entry(layout.annex, name, sheet, row.number, change, idle=WITHDRAWN.get(change, ""))
    if layout.annex == "2C":
        return replace(entry, idle="applies while a military area is active")
    try:
        start, end = parse_date(row["Valid From"]) or date.min, parse_date(row["Valid Until"]) or date.max
        entry = replace(entry, valid_from=start, valid_until=end, released=_released(row))
        if entry.idle:
            return entry
        if change not in IN_FORCE:
            raise NotUnderstood("expected NEW, AMD, DEL, SUS or UNS", change)
        if not layout.read:
            return replace(entry, fault="general conditions in prose, which are not read")
        if row.struck(layout.wording) and not row[layout.wording]:
            return replace(entry, idle="struck through")
        if not name:
            raise NotUnderstood("the ID is missing", f"row {row.number}")
        subject, content = layout.read(row)
        return replace(entry, subject=subject, content=content)
    except NotUnderstood as error:
        return replace(entry, fault=str(error))
    except RecursionError:
        return replace(entry, fault="the brackets nest too deep")


def _released(row: Record) -> date:
    """It only orders two versions of one day, so a flaw in it is no reason to give up the row."""
    try:
        return parse_date(row["Released"]) or date.min
    except NotUnderstood:
        return date.min
