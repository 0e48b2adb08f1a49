"""A whole workbook, parsed. Nothing here depends on a network or on the time of a flight."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date

from lcspkit.errors import InputError
from lcspkit.flight.cache import cached
from lcspkit.flight.rad.annexes import LAYOUTS, RELEASE, VALIDITY, Content, Layout
from lcspkit.flight.rad.dates import first_day_on, parse_date
from lcspkit.flight.rad.parsing import GRAMMARS, NotUnderstood, grammar_text
from lcspkit.flight.rad.sheets import Record, Sheet, read_sheets
from lcspkit.formats.text import FilePath, read_bytes, shown
from lcspkit.support.collector import collector_paused

WITHDRAWN = {"DEL": "deleted", "SUS": "suspended"}
IN_FORCE = ("", "NEW", "AMD", "UNS")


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


def read_edition(path: FilePath) -> Edition:
    data = read_bytes(path)
    with collector_paused():
        return cached("rad", [data, *map(grammar_text, GRAMMARS)], lambda: _edition(read_sheets(data, path), path))


def _edition(sheets: list[Sheet], path: FilePath) -> Edition:
    entries: list[Entry] = []
    first_day, annexes = None, 0
    for sheet in sheets:
        title = re.sub("[^a-z0-9]", "", sheet.title.lower())
        layout = next((layout for layout in LAYOUTS if re.fullmatch(f"(annex)?{layout.title}", title)), None)
        if layout:
            annexes += 1
            rows = sheet.records(
                {**layout.required, **(VALIDITY if layout.read else {})}, {**layout.optional, **VALIDITY, **RELEASE}
            )
            entries += [_entry(row, layout, sheet.title) for row in rows]
        elif title.startswith("annex"):
            raise InputError(
                f"{sheet}: this is no annex that we know; they are 1, 2A, 2B, 2C, 3A DEP, 3A ARR and 3B DCT"
            )
        elif not first_day:
            try:
                first_day = first_day_on(
                    "\n".join(" ".join(cell.text for cell in cells.values()) for _, cells in sheet.rows[:50])
                )
            except NotUnderstood as error:
                raise InputError(f"{sheet}: {error}") from None
    if not annexes:
        titles = ", ".join(shown(sheet.title) for sheet in sheets[:10])
        raise InputError(
            f"{path}: this is no RAD workbook, as it has no sheet like 'Annex 2B'; its sheets are {titles}"
        )
    starts = [entry.valid_from for entry in entries if entry.valid_from > date.min]
    return Edition(first_day or max(starts, default=None), entries)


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
