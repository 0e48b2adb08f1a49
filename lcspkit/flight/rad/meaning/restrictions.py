"""The rule that a heading makes of an object and a condition."""

from dataclasses import dataclass, replace

from lcspkit.check.formulas import holds
from lcspkit.flight.network.network import DIRECT
from lcspkit.flight.rad.language.syntax import AirportSet, Block, Heading
from lcspkit.flight.rad.meaning.conditions import Meaning, Place, has_bare_level
from lcspkit.flight.rad.meaning.offers import Offers
from lcspkit.flight.rad.meaning.passages import NO_LEG, NO_POINT
from lcspkit.flight.rad.meaning.verdict import NO, YES, Verdict, between, every, exactly, some, unknown
from lcspkit.flight.rad.workbook.annexes import Connection, DirectLeg, Flow
from lcspkit.logic.builders import uses
from lcspkit.logic.formula import FALSE, Band
from lcspkit.runtime.facade import inner


@dataclass(frozen=True)
class Piece:
    """One point or leg of an object: that the flight uses it, and where its levels apply."""

    used: Verdict
    place: Place


@dataclass(frozen=True)
class Subject:
    """The object of a row. To use any of its `pieces` is to use it, but a compulsory one asks for the `whole`."""

    pieces: list[Piece]
    whole: Verdict
    traffic: Verdict | None = None  # the flights that the row is about, if its object says so
    offered_elsewhere: bool = False  # another row opens the same leg, perhaps to other traffic


def rule_of(block: Block, subject: Subject, meaning: Meaning) -> Verdict:
    parts = [unknown("the routing after 'shall file'")] if block.advice else []
    if block.heading in (Heading.NOT_AVAILABLE, Heading.ONLY_AVAILABLE, Heading.ONLY_AND_COMPULSORY):
        parts.append(_availability(block, subject, meaning))
    if block.heading in (Heading.COMPULSORY, Heading.ONLY_AND_COMPULSORY):
        # A flight that avoids the object has no level at it, so such a level stays unknown here.
        condition = meaning.of(block.condition)
        if subject.traffic is None and holds(condition.surely, ()):  # else it would bind every flight on earth
            condition &= unknown("compulsory, but not said for which traffic")
        parts.append(((subject.traffic or YES) & condition).implies(subject.whole))
    return meaning.clock.verdict(block.schedule).implies(every(parts))


def _availability(block: Block, subject: Subject, meaning: Meaning) -> Verdict:
    meaning = replace(meaning, wanted=block.heading is not Heading.NOT_AVAILABLE)
    if has_bare_level(block.condition):
        pairs = [(piece.used, replace(meaning, place=piece.place).of(block.condition)) for piece in subject.pieces]
    else:
        pairs = [(some(piece.used for piece in subject.pieces), meaning.of(block.condition))]
    if block.heading is Heading.NOT_AVAILABLE:
        return every(~(used & condition) for used, condition in pairs)
    otherwise = unknown("a direct leg that another row offers too") if subject.offered_elsewhere else NO
    return every(used.implies(condition | otherwise) for used, condition in pairs)


def flow_subject(flow: Flow, meaning: Meaning) -> Subject:
    if not flow.airways:
        routes = [(name,) for name in flow.places]
        pieces = [Piece(meaning.passages.passage(r, meaning.state).verdict, meaning.along(r)) for r in routes]
        return Subject(pieces, some(piece.used for piece in pieces))
    start, end = flow.places
    stretches = [_stretch(start, airway, end, None, meaning) for airway in flow.airways]
    if len(set(map(len, stretches))) == 1:  # a flight may change from the lower airway to the upper on the way
        whole = every(some(piece.used for piece in side_by_side) for side_by_side in zip(*stretches, strict=True))
    else:
        whole = some(every(piece.used for piece in stretch) for stretch in stretches)
    return Subject([piece for stretch in stretches for piece in stretch], whole)


def direct_subject(leg: DirectLeg, offers: Offers, meaning: Meaning) -> Subject:
    pieces = _stretch(leg.start, DIRECT, leg.end, leg.band, meaning)
    if not leg.available and pieces[0].used.doubts == (NO_LEG,):
        return Subject([], NO)  # what is not there is closed in full
    return Subject(pieces, pieces[0].used, offered_elsewhere=offers.has_rival(leg))


def _stretch(start: str, airway: str, end: str, band: Band | None, meaning: Meaning) -> list[Piece]:
    def legs(band: Band | None) -> list[Verdict]:
        return meaning.passages.legs(start, airway, end, meaning.state, band)

    def piece(position: int, used: Verdict) -> Piece:
        return Piece(used, Place(lambda band: legs(band)[position], ((start, airway, end),)))

    return [piece(*numbered) for numbered in enumerate(legs(band))]


def connection_subject(row: Connection, offers: Offers, meaning: Meaning) -> Subject:
    passages, network = meaning.passages, meaning.passages.network
    traffic = meaning.airports.verdict(row.end, row.airports)
    codes = meaning.airports.codes(row.airports)
    airports = tuple(airport for code in codes for airport in inner(network).bearers.get(code, []))

    def connected(name: str) -> Verdict:
        spot = passages.gazetteer.spot(name, meaning.state, airports)
        if not spot:
            return unknown(NO_POINT)
        ways: list[Verdict] = []
        joined = []
        for code in codes:
            legs = [(airport, point) for airport in inner(network).bearers.get(code, []) for point in spot]
            legs = [leg if row.end == "DEP" else leg[::-1] for leg in legs]
            if flown := [
                uses(network.names[u], network.names[v]) for u, v in legs if inner(network).rows_between(u, v)
            ]:
                ways += map(exactly, flown)
                joined.append(code)
        if len(joined) < len(meaning.airports.patterns(row.airports)):
            others = ~meaning.airports.verdict(row.end, AirportSet(tuple(joined)))
            ways.append(between(FALSE, (others & passages.at(spot)).maybe, [NO_LEG]))
        return some(ways)

    def piece(name: str) -> Piece:
        used = traffic & connected(name)
        # The network has one leg for both a procedure and a direct, and closing one must leave the other open.
        if offers.has_other_kind(row, name):
            used &= unknown("a procedure and a direct leg to the same point")

        spot = passages.gazetteer.spot(name, meaning.state, airports)
        return Piece(used, Place(lambda band: passages.at(spot, band) if spot else unknown(NO_POINT)))

    names = list(dict.fromkeys(row.by_procedure + row.direct))
    return Subject(list(map(piece, names)), some(map(connected, names)), traffic, offers.has_rival(row))
