"""When something applies, as minutes of a day in UTC."""

from __future__ import annotations

import calendar
from dataclasses import dataclass
from datetime import date, timedelta

DAY = 24 * 60
WHOLE_DAY = (1 << DAY) - 1  # a set of minutes is an integer with one bit for each
AIRAC_EPOCH = date(2020, 1, 2)
AIRAC_DAYS = 28

Span = tuple[int, int]  # minutes from a midnight, which may run into later days


@dataclass(frozen=True)
class Mark:
    """One end of a season: a month, a day, or an AIRAC cycle that starts in the month."""

    month: int
    day: int | None = None
    year: int | None = None
    cycle: str | None = None  # FIRST, LAST, or ANY where the text does not say

    def days(self, year: int, widest: bool) -> tuple[date, date]:
        """The first and the last day. Where ANY has two cycles to choose from, `widest` says which to take."""
        year = self.year or year
        length = calendar.monthrange(year, self.month)[1]
        if not self.cycle:
            return date(year, self.month, min(self.day or 1, length)), date(
                year, self.month, min(self.day or length, length)
            )
        starts = [day for day in cycle_starts(year) if day.month == self.month]
        first, last = {"FIRST": (0, 0), "LAST": (-1, -1), "ANY": (0, -1) if widest else (-1, 0)}[self.cycle]
        return starts[first], starts[last] + timedelta(AIRAC_DAYS - 1)


@dataclass(frozen=True)
class Season:
    first: Mark
    last: Mark

    def includes(self, day: date, widest: bool) -> bool:
        wraps = (self.last.month, self.last.day or 31) < (self.first.month, self.first.day or 1)
        years = [self.last.year - wraps] if self.last.year else [day.year - 1, day.year]
        return any(
            self.first.days(year, widest)[0] <= day <= self.last.days(year + wraps, widest)[1]
            for year in ([self.first.year] if self.first.year else years)
        )


@dataclass(frozen=True)
class ClockSeason:
    summer: bool

    def includes(self, day: date, widest: bool) -> bool:
        return is_summer(day) == self.summer


@dataclass(frozen=True)
class Hours:
    winter: Span = (0, DAY)
    summer: Span = (0, DAY)


@dataclass(frozen=True)
class Period:
    """Hours that begin on some days of the week, in some seasons. None given means all."""

    seasons: tuple[Season | ClockSeason, ...] = ()
    weekdays: tuple[int, ...] = ()
    hours: Hours = Hours()

    def minutes(self, day: date, widest: bool) -> int:
        if self.seasons and not any(season.includes(day, widest) for season in self.seasons):
            return 0
        start, end = self.hours.summer if is_summer(day) else self.hours.winter
        span, found = (1 << end) - (1 << start), 0
        for days_ago in range(end // DAY + 1):
            if not self.weekdays or (day.weekday() - days_ago) % 7 in self.weekdays:
                found |= span >> days_ago * DAY
        return found & WHOLE_DAY


@dataclass(frozen=True)
class Schedule:
    """The periods, perhaps narrowed or widened by what no calendar tells, such as a military area's activation."""

    periods: tuple[Period, ...] = (Period(),)
    narrowed_by: str = ""
    widened_by: str = ""

    def minutes(self, day: date, widest: bool) -> int:
        """The minutes in which it may apply if `widest`, and else those in which it surely does."""
        if self.widened_by if widest else self.narrowed_by:
            return WHOLE_DAY if widest else 0
        found = 0
        for period in self.periods:
            found |= period.minutes(day, widest)
        return found


ALWAYS = Schedule()


def cycle_starts(year: int) -> list[date]:
    new_year = date(year, 1, 1)
    first = new_year + timedelta((AIRAC_EPOCH - new_year).days % AIRAC_DAYS)
    return [day for n in range(14) if (day := first + timedelta(n * AIRAC_DAYS)).year == year]


def is_summer(day: date) -> bool:
    """European summer time runs from the last Sunday of March to the last Sunday of October."""
    start, end = (
        last - timedelta((last.weekday() + 1) % 7) for last in (date(day.year, 3, 31), date(day.year, 10, 31))
    )
    return start <= day < end
