"""Dates as the workbook spells them."""

import re
from datetime import date

from lcspkit.flight.rad.language.parsing import NotUnderstood
from lcspkit.flight.rad.language.schedule import cycle_starts
from lcspkit.flight.rad.language.times import MONTHS

YEARS = range(1990, 2200)

_SPELLINGS = (
    re.compile(r"\b(?P<day>\d\d?)[-\s]*(?P<month>[A-Z]{3})[A-Z]*[-\s]*(?P<year>\d{4}|\d\d)\b"),
    re.compile(r"\b(?P<month>[A-Z]{3})[A-Z]* (?P<day>\d\d?), (?P<year>\d{4})\b"),
    re.compile(r"\b(?P<year>\d{4})[-/](?P<month>\d\d?)[-/](?P<day>\d\d?)(?!\d)"),
    re.compile(r"\b(?P<day>\d\d?)[./](?P<month>\d\d?)[./](?P<year>\d{4})\b"),  # day first, as on the RAD's cover
)


def parse_date(text: str) -> date | None:
    """None for a blank, and for "until further notice" and "beginning of time".

    >>> parse_date("2512 [27 NOV 2025]") == parse_date("27 NOV 2025 [2512]") == date(2025, 11, 27)
    True
    """
    if text.upper().rstrip(".") in ("", "UFN", "PERM", "BOT", "EOT", "-"):
        return None
    for spelling in _SPELLINGS:
        if match := spelling.search(text.upper()):
            month, year = match["month"], int(match["year"]) + 2000 * (len(match["year"]) == 2)
            try:
                if year in YEARS:
                    return date(year, int(month) if month.isdigit() else MONTHS.index(month) + 1, int(match["day"]))
            except ValueError:
                break
    raise NotUnderstood("date not understood", text)


def first_day_on(cover: str) -> date | None:
    """The day after "Valid From", or else the first day of the cycle that the cover names."""
    if match := re.search(r"(?:VALID\s+FROM|EFFECTIVE(?:\s+DATE)?)[\s:-]*((?:[A-Z]+ )?\d.*)", cover, re.IGNORECASE):
        return parse_date(match[1])
    if match := re.search(r"\bRAD[ _]?(\d\d)(0[1-9]|1[0-3])\b", cover):
        return cycle_starts(2000 + int(match[1]))[int(match[2]) - 1]
    return None
