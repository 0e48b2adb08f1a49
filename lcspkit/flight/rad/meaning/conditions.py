"""The meaning of a condition, on one network at one time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import partial

from lcspkit.flight.rad.language import syntax
from lcspkit.flight.rad.language.schedule import ALWAYS, WHOLE_DAY, Schedule
from lcspkit.flight.rad.language.syntax import AirportSet, Condition, Level, Route, Trait
from lcspkit.flight.rad.meaning.airports import AirportLists
from lcspkit.flight.rad.meaning.cruising import climbing_at, filed_in
from lcspkit.flight.rad.meaning.passages import Passage, Passages
from lcspkit.flight.rad.meaning.regions import AIRSPACE, UNLISTED_CROSSING
from lcspkit.flight.rad.meaning.verdict import NO, YES, Verdict, every, one_reading_of, some, unknown
from lcspkit.logic.formula import Band

PART_OF_DAY = "applies for part of the day"

_SPECIAL_FLIGHTS = {"M", "X", "N", "G", "MIL", "MILITARY", "NATO", "STATE"}
_HELICOPTERS = {"HEL", "HELICOPTER"}


@dataclass(frozen=True)
class Clock:
    """A day, or one minute of it."""

    day: date
    minutes: int

    @classmethod
    def at(cls, moment: datetime | date) -> "Clock":
        if isinstance(moment, datetime):
            return cls(moment.date(), 1 << moment.hour * 60 + moment.minute)
        return cls(moment, WHOLE_DAY)

    def verdict(self, schedule: Schedule) -> Verdict:
        if schedule == ALWAYS:
            return YES
        surely, maybe = (schedule.minutes(self.day, widest) & self.minutes for widest in (False, True))
        if surely == self.minutes or not maybe:
            return YES if surely else NO
        if maybe != self.minutes:
            return unknown(PART_OF_DAY)
        return unknown(schedule.narrowed_by or schedule.widened_by or "a month with two AIRAC cycles")

    def excuse(self, schedule: Schedule, condition: Condition | None = None) -> str:
        """Why nothing of a block applies at this time; empty if something does."""
        excuses = self._excuses(syntax.AllOf((syntax.During(schedule), *([condition] if condition else []))))
        return PART_OF_DAY if PART_OF_DAY in excuses else "".join(excuses)

    def _excuses(self, condition: Condition) -> set[str]:
        match condition:
            case syntax.During(schedule):
                verdict = self.verdict(schedule)
                return {"does not apply at this time"} if verdict is NO else {*verdict.doubts} & {PART_OF_DAY}
            case syntax.Then(part):
                return self._excuses(part)
            case syntax.AllOf(parts):
                return next(filter(None, map(self._excuses, parts)), set())
            case syntax.AnyOf(parts) | syntax.Readings(parts):
                each = list(map(self._excuses, parts))
                return set().union(*each) if all(each) else set()
        return set()


@dataclass(frozen=True)
class Place:
    """Where a level applies: that the flight is there within a band, and the names by which to find it on the map."""

    flown_in: Callable[[Band], Verdict]
    routes: tuple[Route, ...] = ()


@dataclass(frozen=True)
class Meaning:
    """`state` tells which of the points of one name is meant, and `place` where a level applies that names none.

    `wanted` says whether the condition's being true helps the flight. What is the flight's own choice is settled by it.
    """

    passages: Passages
    airports: AirportLists
    clock: Clock
    state: str = ""
    place: Place | None = None
    wanted: bool = False

    def of(self, condition: Condition | None, after: Sequence[Passage] = ()) -> Verdict:
        """`after` holds the ways in which the flight came here, where the condition follows AND-THEN."""
        match condition:
            case None:
                return YES
            case syntax.Airports(end, airports):
                return self.airports.verdict(end, airports)
            case syntax.Via() | syntax.Airspace():
                return some(passage.verdict for passage in self._passages(condition, after))
            case Level():
                return self._level(condition, self.place) if self.place else unknown("a level with no place to apply")
            case Trait():
                return _trait(condition)
            case syntax.During(schedule):
                return self.clock.verdict(schedule)
            case syntax.Not(part):
                return ~replace(self, wanted=not self.wanted).of(part)
            case syntax.Then(part):
                return self.of(part, after)
            case syntax.AnyOf(parts):
                return some(self.of(part, after) for part in parts)
            case syntax.Readings(parts):
                return one_reading_of([self.of(part, after) for part in parts])
            case syntax.AllOf(parts):
                return self._in_turn(parts, after)

    def _in_turn(self, parts: Sequence[Condition], after: Sequence[Passage]) -> Verdict:
        """AND-THEN ties a place to the last place before it, whatever else stands between the two."""
        verdicts: list[Verdict] = []
        chain, tied = after, bool(after)
        slot = None  # where the chain's verdict stands, since a longer chain implies it
        for part in parts:
            if isinstance(part, syntax.Then):
                part, tied = part.part, True
            if not isinstance(part, syntax.Via | syntax.Airspace) or (chain and not tied and part.band):
                verdicts.append(self.of(part, chain if tied else ()))
                if _names_places(part):
                    chain, tied, slot = [Passage(verdicts[-1])], False, len(verdicts) - 1
                elif isinstance(part, syntax.Airports) and part.end == "ARR":
                    tied = False  # no place comes after the arrival
                continue
            chain = self._passages(part, chain if tied else ())
            if not tied or slot is None:
                slot = len(verdicts)
                verdicts.append(YES)
            verdicts[slot], tied = some(passage.verdict for passage in chain), False
        return every(verdicts)

    def _passages(self, place: syntax.Via | syntax.Airspace, after: Sequence[Passage]) -> list[Passage]:
        if isinstance(place, syntax.Airspace):
            found = [Passage(self._airspace(place))]
        else:
            found = [self._passage(route, place) for route in place.routes]
        if not after:
            return found
        return [replace(later, verdict=some(self._then(earlier, later) for earlier in after)) for later in found]

    def _passage(self, route: Route, via: syntax.Via) -> Passage:
        passage = self.passages.passage(route, self.state, via.band)
        if via.band is None:
            return passage
        return replace(passage, verdict=self._level(Level(via.band, via.requested), self.along(route)))

    def along(self, route: Route) -> Place:
        return Place(lambda band: self.passages.passage(route, self.state, band).verdict, (route,))

    def _level(self, level: Level, place: Place) -> Verdict:
        if not level.requested:
            return place.flown_in(level.band)
        points = self.passages.points_of(place.routes, self.state)
        volumes = self.passages.regions.volumes(route[0] for route in place.routes if len(route) == 1)
        climbing = partial(climbing_at, self.passages.gazetteer, points, volumes)
        return filed_in(level.band, place.flown_in, climbing, self.wanted)

    def _airspace(self, statement: syntax.Airspace) -> Verdict:
        names = statement.names
        if statement.relation == "OVERFLY" and names:
            # A list may mean any one of its airspaces, or all of them as one.
            return one_reading_of([some(self._overflown((name,)) for name in names), self._overflown(names)])
        if statement.relation not in ("IN", "XNG"):
            return unknown(AIRSPACE)
        there = partial(self._inside if statement.relation == "IN" else self._crossed, statement)
        if statement.band is None:
            return there(None)
        # Every flight from an airport there is low in the airspace, so "below" can only be meant of its cruise.
        cruising = statement.requested or (statement.relation == "IN" and statement.band[0] <= 0 and not self.wanted)
        return self._level(Level(statement.band, cruising), Place(there, tuple(zip(names))))

    def _inside(self, statement: syntax.Airspace, band: Band | None) -> Verdict:
        regions = self.passages.regions
        return regions.entered(statement.names, band) | (regions.above(statement.names, band) if self.wanted else NO)

    def _overflown(self, names: tuple[str, ...]) -> Verdict:
        regions = self.passages.regions
        if not all(name in regions for name in names):
            return unknown(AIRSPACE)
        ends = some(self.airports.verdict(end, AirportSet(names)) for end in ("DEP", "ARR"))
        return (regions.entered(names) | regions.above(names, None)) & ~ends

    def _crossed(self, border: syntax.Airspace, band: Band | None) -> Verdict:
        regions = self.passages.regions
        crossed = regions.crossed(border.names, border.beyond, band)
        if not self.wanted:
            return crossed
        both_sides = regions.entered(border.names, band) & regions.entered(border.beyond, band)
        return crossed | (both_sides & ~regions.crossed(border.beyond, border.names, None) & unknown(UNLISTED_CROSSING))

    def _then(self, earlier: Passage, later: Passage) -> Verdict:
        if not earlier.last or not later.first:
            both = earlier.verdict & later.verdict
            return both & unknown(both.doubts[0] if both.doubts else "the order of two places")
        order = self.passages.in_order(earlier.last, later.first)
        ends = [end.verdict for end in (earlier, later) if order is YES or not self._only_visits(end)]
        return every([*ends, order])

    def _only_visits(self, passage: Passage) -> bool:
        """Then `before` says all that it does."""
        return not passage.verdict.doubts and passage.verdict.maybe == self.passages.at(passage.last).maybe


def has_bare_level(condition: Condition | None) -> bool:
    match condition:
        case syntax.Not(part) | syntax.Then(part):
            return has_bare_level(part)
        case syntax.AllOf(parts) | syntax.AnyOf(parts) | syntax.Readings(parts):
            return any(map(has_bare_level, parts))
    return isinstance(condition, Level)


def _names_places(condition: Condition) -> bool:
    """For brackets and lists of items, which have no one place to end at."""
    compound = isinstance(condition, syntax.AllOf | syntax.AnyOf | syntax.Readings)
    return compound and bool(syntax.routes_in(condition))


def _trait(trait: Trait) -> Verdict:
    """The flight is civil, scheduled and fully equipped, and its aircraft is an aeroplane of no stated type."""
    if trait.kind in ("SID", "STAR"):
        return unknown("a named procedure")
    if trait.kind == "STS":
        return NO
    return some(_value(trait.kind, value) for value in trait.values)


def _value(kind: str, value: str) -> Verdict:
    if kind == "ACFT-PBN":
        return NO if value == "CONV" else YES
    if kind in ("FLT-TYPE", "TYP") and value in _SPECIAL_FLIGHTS | _HELICOPTERS | {"S"}:
        return YES if value == "S" else NO
    return unknown("the type of flight" if kind == "FLT-TYPE" else "the type of aircraft or engine")
