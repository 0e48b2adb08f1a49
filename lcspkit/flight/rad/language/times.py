"""Reading the cells that say when a restriction applies."""

import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from lark import Lark, Token, Transformer, v_args

from lcspkit.flight.rad.language.parsing import NotUnderstood, parse, parser_for
from lcspkit.flight.rad.language.schedule import ALWAYS, DAY, ClockSeason, Hours, Mark, Period, Schedule, Season, Span
from lcspkit.flight.rad.language.wording import current_times

MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
WEEKDAYS = ("MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN")
KIND = "time not understood"

Label = tuple[str, ...]  # the item "1. a." is ("1", "A")

_STEP = r"(?:(?:[A-Z]{1,2}|[IVX]+)(?:\.|\)\.?)|[A-Z](?=,))"
_LABEL = rf"(?:\d+(?:\.(?!\.)|\)|(?=\s*,)|(?={_STEP}))|{_STEP}(?!\.))(?:\s*{_STEP}(?!\.))*"
_LABELLED = re.compile(rf"\s*({_LABEL}(?:\s*[,&]\s*{_LABEL})*)(.*)")


@dataclass(frozen=True)
class _Days:
    weekdays: tuple[int, ...]


@dataclass(frozen=True)
class _Summer:
    span: Span


@dataclass(frozen=True)
class _Unknown:
    reason: str
    narrows: bool
    widens: bool


_Part = Season | ClockSeason | _Days | Hours | Period | _Summer | _Unknown


def item_times(text: str) -> dict[Label, Schedule]:
    """The times of one block, by the item that they belong to. Those of the whole block have the empty label."""
    lines: dict[Label, list[str]] = {}
    labels: list[Label] = [()]
    for line in text.upper().split("\n"):
        if match := _LABELLED.fullmatch(line):
            outer = labels[0][:1] if labels[0] and labels[0][0].isdigit() else ()
            labels = [tuple(re.findall(r"\d+|[A-Z]+", label)) for label in re.split("[,&]", match[1])]
            labels = [label if label[0].isdigit() else outer + label for label in labels]
            line = match[2]
        for label in labels:
            lines.setdefault(label, []).append(line)
    return {label: parse_schedule(" ".join(own)) for label, own in lines.items() if "".join(own).strip()}


@lru_cache(maxsize=4096)
def parse_schedule(text: str) -> Schedule:
    text = current_times(text)
    if not text:
        return ALWAYS
    parts: list[_Part] = parse(_parser(), text, "schedule", KIND)
    unknown = [part for part in parts if isinstance(part, _Unknown)]
    periods = _periods(_with_summers([part for part in parts if not isinstance(part, _Unknown)]), text)
    narrowed = next((part.reason for part in unknown if part.narrows or not periods), "")
    return Schedule(periods or (Period(),), narrowed, next((part.reason for part in unknown if part.widens), ""))


def _with_summers(parts: list[_Part]) -> list[_Part]:
    """Hours in brackets are the summer form of the hours before them, or else hold in summer only."""
    merged: list[_Part] = []
    waiting: list[int] = []
    for part in parts:
        if isinstance(part, _Summer) and waiting and isinstance(hours := merged[waiting[0]], Hours):
            merged[waiting.pop(0)] = replace(hours, summer=part.span)
        elif isinstance(part, _Summer):
            merged.append(Hours((0, 0), part.span))
        else:
            waiting = [*waiting, len(merged)] if isinstance(part, Hours) else []
            merged.append(part)
    return merged


def _periods(parts: list[_Part], text: str) -> tuple[Period, ...]:
    """Seasons and days govern the hours that follow them, up to the next season or days."""
    kinds = "".join("s" if isinstance(p, Season | ClockSeason) else "d" if isinstance(p, _Days) else "h" for p in parts)
    if re.fullmatch("h+[sd]+|d+h*s+|d+s+h+", kinds):  # a single period, written in another order
        order = sorted(range(len(parts)), key=lambda i: "sdh".index(kinds[i]))
        parts, kinds = [parts[i] for i in order], "".join(kinds[i] for i in order)
    if re.search("^[dh]+s", kinds):
        raise NotUnderstood("unclear which hours belong to which season", text)
    periods: list[Period] = []
    current = Period()
    for i, part in enumerate(parts):
        goes_on = i > 0 and kinds[i - 1] == kinds[i]
        if isinstance(part, Season | ClockSeason):
            current = Period((*current.seasons, part) if goes_on else (part,))
        elif isinstance(part, _Days):
            current = replace(current, weekdays=current.weekdays * goes_on + part.weekdays)
        elif isinstance(part, Hours):
            periods.append(replace(current, hours=part))
        elif isinstance(part, Period):
            periods.append(replace(part, seasons=current.seasons))
        if kinds[i:] in ("s", "d") or kinds[i : i + 2] == "ds":
            periods.append(current)
    return tuple(periods)


def _minute(text: str) -> int:
    hour, minute = text.strip("()").split(":")
    return int(hour) * 60 + int(minute)


def _span(start: int, end: int, days: int = 0) -> Span:
    end += days * DAY + (end == DAY - 1)  # 23:59 means midnight
    return start, end if end > start else end + DAY


@v_args(inline=True)
class _Builder(Transformer):
    def schedule(self, *parts: _Part) -> list[_Part]:
        return list(parts)

    def season(self, first: Mark, last: Mark | None) -> Season:
        return Season(first, last or first)

    def cycle(self, ordinal: Token | None, month: Token, year: Token | None) -> Mark:
        return Mark(MONTHS.index(month) + 1, None, int(year) if year else None, str(ordinal or "ANY"))

    def calendar(self, day: Token | None, month: Token, year: Token | None) -> Mark:
        return Mark(MONTHS.index(month) + 1, int(day) if day else None, int(year) if year else None)

    def clock_season(self, word: Token) -> ClockSeason:
        return ClockSeason(word == "SUMMER")

    def weekdays(self, first: Token, last: Token | None) -> _Days:
        start, end = WEEKDAYS.index(first), WEEKDAYS.index(last or first)
        return _Days(tuple((start + n) % 7 for n in range((end - start) % 7 + 1)))

    def all_day(self) -> Hours:
        return Hours()

    def clock(self, winter: Token, summer: Token | None) -> Span:
        return _minute(winter), _minute(summer or winter)

    def hours(self, start: Span, end: Span) -> Hours:
        return Hours(_span(start[0], end[0]), _span(start[1], end[1]))

    def summer_hours(self, start: Token, end: Token) -> _Summer:
        return _Summer(_span(_minute(start), _minute(end)))

    def long_hours(self, first: Token, start: Span, last: Token, end: Span) -> Period:
        days = (WEEKDAYS.index(last) - WEEKDAYS.index(first)) % 7
        hours = Hours(_span(start[0], end[0], days), _span(start[1], end[1], days))
        return Period((), (WEEKDAYS.index(first),), hours)

    def activation(self) -> _Unknown:
        return _Unknown("the activation of an area", True, True)

    def conditional_route(self) -> _Unknown:
        return _Unknown("the opening of a conditional route", True, False)

    def announced(self) -> _Unknown:
        return _Unknown("times announced on the day", True, False)

    def holidays(self) -> _Unknown:
        return _Unknown("public holidays", False, True)

    def no_holidays(self) -> _Unknown:
        return _Unknown("public holidays", True, False)


@cache
def _parser() -> Lark:
    return parser_for("times.lark", _Builder(), ["schedule"])
