"""Parsing the text of one item."""

import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

from lark import Lark, Token, Transformer, v_args

from lcspkit.flight.rad.language.parsing import NotUnderstood, parse, parser_for
from lcspkit.flight.rad.language.schedule import Schedule
from lcspkit.flight.rad.language.syntax import (
    ANY_WAY,
    HAIR_FL,
    TOP_FL,
    Airports,
    AirportSet,
    Airspace,
    AllOf,
    AnyOf,
    Condition,
    During,
    Level,
    Not,
    Readings,
    Then,
    Trait,
    Via,
    conjunction,
)
from lcspkit.flight.rad.language.times import parse_schedule
from lcspkit.flight.rad.language.wording import current_conditions
from lcspkit.flight.rad.meaning import routes
from lcspkit.logic.formula import Band

KIND = "wording not understood"

# In "LFPO, PN" the two letters end a code; in "LFPO, EG" they are a state in or next to Europe.
_SHORTHAND_AFTER_COMMA = re.compile(r"[EL][A-Z]{3},[^BDEGLOU][A-Z](/|$)")


@dataclass(frozen=True)
class _Bare:
    """Names with no VIA before them. Stray words look the same, so they count only where a route must stand."""

    via: Condition
    names: str
    has_airway: bool


Terms = tuple[Condition | _Bare | str, ...]  # the strings are THEN, VIA and line ends
Members = tuple[str | AirportSet, ...]


@dataclass(frozen=True)
class Clause:
    """`terms EXC exceptions[0] EXC exceptions[1] ... SHALL-FILE advice`."""

    terms: Terms
    exceptions: tuple[Terms, ...] = ()
    advice: Terms | None = None

    @property
    def leads_to_routes(self) -> bool:
        last = self.advice if self.advice is not None else (self.terms, *self.exceptions)[-1]
        return self.advice is not None or last[-1:] in (("VIA",), ("THEN",))

    def condition(self, items: Condition | None = None, after_via: bool = False) -> Condition | None:
        """The meaning, with the numbered `items` that follow it."""
        runs = [self.terms, *self.exceptions]
        if items:
            goes_on = not runs[-1] or runs[-1][-1] in ("VIA", "THEN", "\n")
            runs[-1] += (items,) if goes_on else ("\n", items)
        held = _joined(("VIA",) * after_via + runs[0]) if runs[0] else []
        if len(runs) == 1:
            return conjunction(held) if held else None
        # An exception may end with its line or reach to the end, where a further EXC is an exception to it.
        narrow: list[Condition] = []
        wide: list[Condition] = []
        for run in runs[1:]:
            end = run.index("\n") if "\n" in run[1:] and run[0] != "\n" else len(run)
            narrow += [Not(conjunction(_joined(run[:end]))), *(_joined(run[end:]) if run[end:] else [])]
        for run in reversed(runs[1:]):
            wide = [Not(conjunction(_joined(run) + wide))]
        return conjunction(held + (wide if narrow == wide else [Readings((conjunction(narrow), *wide))]))

    def advised(self, items: Condition | None) -> Condition:
        return conjunction(_joined(("VIA", *(self.advice or ()), *([items] if items else []))))


@lru_cache(maxsize=4096)
def parse_clause(text: str) -> Clause:
    return parse(_parser(), current_conditions(text), "clause", KIND)


def parse_airports(text: str) -> AirportSet:
    plain = current_conditions(text.replace("\n", " "))
    return parse(_parser(), plain, "inner_set", "airports not understood")


def parse_cap(text: str) -> float:
    return parse(_parser(), current_conditions(text), "cap", "level not understood")


def _joined(terms: Terms) -> list[Condition]:
    parts: list[Condition] = []
    for i, term in enumerate(terms):
        if isinstance(term, str):
            continue
        before = terms[max(i - 2, 0) : i] if terms[i - 1 : i] == ("VIA",) else terms[i - 1 : i]
        if isinstance(term, _Bare):
            if not (term.has_airway or "VIA" in before or "THEN" in before or terms[i + 1 : i + 2] == ("THEN",)):
                raise NotUnderstood(KIND, term.names)
            term = term.via
        parts.append(Then(term) if "THEN" in before else term)
    if not parts or terms[-1] in ("VIA", "THEN"):
        raise NotUnderstood("nothing follows", str(terms[-1] if terms and terms[-1] != "\n" else "EXC"))
    return parts


def _flight_level(word: str) -> float:
    if word.endswith("FT"):
        return min(int(word[:-2]) / 100, TOP_FL)
    return {"GND": 0.0, "UNL": TOP_FL}[word] if word.isalpha() else float(word[2:])


def _via(readings: list[routes.Choice], band: Band | None = None, requested: bool = False) -> Condition:
    vias = tuple(Via(routes.checked(choice), band, requested) for choice in readings)
    return vias[0] if len(vias) == 1 else Readings(vias)


def _codes(word: str) -> list[str]:
    """EGPF/PH is EGPF and EGPH."""
    codes: list[str] = []
    for code in re.split(" ?/ ?", word):
        short = len(code) == 2 and codes and len(codes[-1]) == 4
        codes.append(codes[-1][:2] + code if short else code)
    return codes


def _plain_names(listed: AirportSet) -> tuple[str, ...]:
    """None at all if some are taken out."""
    parts = [(member,) if isinstance(member, str) else _plain_names(member) for member in listed.members]
    return sum(parts, ()) if all(parts) and not listed.without else ()


@v_args(inline=True)
class _Builder(Transformer):
    def clause(self, terms: Terms, *rest: Terms) -> Clause:
        return Clause(terms, rest[:-1], rest[-1])

    def exception(self, terms: Terms) -> Terms:
        return terms

    advice = exception

    def terms(self, *terms: Condition | _Bare | Token) -> Terms:
        return tuple(str(term) if isinstance(term, Token) else term for term in terms)

    def negation(self, part: Condition) -> Not:
        return Not(part)

    def bracketed(self, terms: Terms, *exceptions: Terms) -> Condition:
        return Clause(terms, exceptions).condition() or AllOf(())

    def airports(self, ends: Token, airports: AirportSet) -> Condition:
        overflown = Airspace("OVERFLY", _plain_names(airports))
        parts = tuple(overflown if end == "OVERFLY" else Airports(end, airports) for end in ends.split("/"))
        return parts[0] if len(parts) == 1 else AnyOf(parts)

    def airport_set(self, members: Members, *without: Members) -> AirportSet:
        return AirportSet(members, sum(without, ()))

    def members(self, *members: Token | AirportSet) -> Members:
        listed: list[str | AirportSet] = []
        for member in members:
            previous = listed[-1] if listed and isinstance(listed[-1], str) else ""
            if isinstance(member, str) and _SHORTHAND_AFTER_COMMA.match(f"{previous},{member}"):
                listed += _codes(f"{previous}/{member}")[1:]
            else:
                listed += _codes(str(member)) if isinstance(member, str) else [member]
        return tuple(listed)

    inner_set, inner_members = airport_set, members

    def trimmed(self, name: Token, without: Members) -> AirportSet:
        return AirportSet(tuple(_codes(str(name))), (AirportSet(without),))

    def via(self, readings: list[routes.Choice]) -> Condition:
        return _via(readings)

    def both_ways(self, place: Airspace | list[routes.Choice]) -> Condition:
        if isinstance(place, Airspace):
            return AnyOf((place, replace(place, names=place.beyond, beyond=place.names)))
        return _via([choice + [route[::-1] for route in choice] for choice in place])

    def in_order(self, *parts: list[routes.Choice] | Token) -> list[routes.Choice]:
        return self.routes(self.steps(*(Token("DASH", ANY_WAY) if isinstance(part, Token) else part for part in parts)))

    def single_levels(self, requested: Token | None, *rest: Any) -> Condition:
        *levels, place = rest
        return AnyOf(tuple(self.level(requested, (level, level), place) for level in map(_flight_level, levels)))

    def bare_route(self, readings: list[routes.Choice]) -> _Bare:
        first = readings[0]
        return _Bare(_via(readings), " ".join(first[0]), any(len(route) > 1 for route in first))

    def routes(self, *listed: list[list[routes.Choice]]) -> list[routes.Choice]:
        # Each step holds its own readings; the first of each go together, and the last of each.
        found = [
            choice
            for pick in (0, -1)
            for choice in routes.comma_readings([[step[pick] for step in steps] for steps in listed])
        ]
        return [found[0]] if found[0] == found[-1] else [found[0], found[-1]]

    def steps(self, *steps: Token | list) -> list:
        return [[[(str(step),)]] if isinstance(step, Token) else step for step in steps]

    def level(self, requested: Token | None, band: Band, place: Airspace | list | None) -> Condition:
        if isinstance(place, Airspace):
            return replace(place, band=band, requested=bool(requested))
        return _via(place, band, bool(requested)) if place else Level(band, bool(requested))

    def above(self, level: Token) -> Band:
        return min(_flight_level(level) + HAIR_FL, TOP_FL), TOP_FL

    def below(self, level: Token) -> Band:
        return 0.0, max(_flight_level(level) - HAIR_FL, 0.0)

    def at_most(self, level: Token) -> Band:
        return 0.0, _flight_level(level)

    def at_least(self, level: Token) -> Band:
        return _flight_level(level), TOP_FL

    def between(self, low: Token, _dash: Token, high: Token) -> Band:
        if _flight_level(low) > _flight_level(high):
            raise NotUnderstood("the higher level comes first", f"{low}-{high}")
        return _flight_level(low), _flight_level(high)

    def cap(self, *words: Token) -> float:
        return _flight_level(words[-1])

    def at_routes(self, place: Airspace | list) -> Airspace | list:
        return place

    at_crossing = at_routes

    def in_airspace(self, names: tuple[str, ...]) -> Airspace:
        return Airspace("IN", names)

    def names(self, *names: Token | tuple[str, ...]) -> tuple[str, ...]:
        return tuple(str(name) for one in names for name in ([one] if isinstance(one, str) else one))

    def crossing(self, left: tuple[str, ...], _dash: Token, entered: tuple[str, ...]) -> Airspace:
        return Airspace("XNG", left, entered)

    def exiting(self, word: Token, names: tuple[str, ...]) -> Airspace:
        return Airspace(str(word), names)

    def activation(self, _areas: object) -> During:
        return During(Schedule(narrowed_by="the activation of an area"))

    def during(self, times: Token) -> During:
        return During(parse_schedule(str(times)))

    def trait(self, kind: Token, *values: Token) -> Trait:
        return Trait(str(kind), tuple(map(str, values)))


@cache
def _parser() -> Lark:
    return parser_for("conditions.lark", _Builder(), ["clause", "inner_set", "cap"])
