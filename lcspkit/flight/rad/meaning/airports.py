"""Lists of airports, with their groups and patterns."""

import re
from collections.abc import Callable, Mapping
from fnmatch import fnmatchcase

from lcspkit.flight.rad.language.syntax import AirportSet
from lcspkit.flight.rad.meaning.verdict import NO, Verdict, exactly, one_reading_of, some, unknown
from lcspkit.logic.builders import arrives, departs
from lcspkit.logic.formula import Formula

_ATOMS: dict[str, Callable[..., Formula]] = {"DEP": departs, "ARR": arrives}


class AirportLists:
    def __init__(self, groups: Mapping[str, AirportSet]) -> None:
        self._groups = groups

    def verdict(self, end: str, airports: AirportSet, within: tuple[str, ...] = ()) -> Verdict:
        """That the flight's `end`, DEP or ARR, is one of the airports."""
        listed = self._listed(end, airports.members, within)
        if not airports.without:
            return listed
        verdict = listed & ~self._listed(end, airports.without, within)
        # In "A EXC B, C" the list may go on at C. It would be pointless to take out what is not in it.
        patterns = self.patterns(AirportSet(airports.members))
        strays = tuple(
            member
            for member in airports.without[1:]
            if not any(_overlap(own, other) for own in self.patterns(AirportSet((member,))) for other in patterns)
        )
        if not strays:
            return verdict
        return one_reading_of([verdict, verdict | self._listed(end, strays, within)])

    def patterns(self, airports: AirportSet, within: tuple[str, ...] = ()) -> list[str]:
        """The codes and patterns that a set names, before any are taken out."""
        found: list[str] = []
        for member in airports.members:
            if isinstance(member, AirportSet):
                found += self.patterns(member, within)
            elif member in self._groups and member not in within:
                found += self.patterns(self._groups[member], (*within, member))
            elif pattern := _pattern(member):
                found.append(pattern)
        return found

    def codes(self, airports: AirportSet) -> list[str]:
        """The single airports that a set names and does not take out."""
        without = self.patterns(AirportSet(airports.without))
        return [
            code
            for code in self.patterns(airports)
            if "*" not in code and not any(fnmatchcase(code, p) for p in without)
        ]

    def _listed(self, end: str, members: tuple[str | AirportSet, ...], within: tuple[str, ...]) -> Verdict:
        patterns: list[str] = []
        others: list[Verdict] = []
        for member in members:
            if isinstance(member, AirportSet):
                others.append(self.verdict(end, member, within))
            elif member in within:
                others.append(NO)  # a group that lists itself adds nothing by that
            elif member in self._groups:
                others.append(self.verdict(end, self._groups[member], (*within, member)))
            elif pattern := _pattern(member):
                patterns.append(pattern)
            elif member.endswith(("GROUP", "AREA")):
                others.append(unknown("a group that Annex 1 lacks"))
            else:
                others.append(unknown("the airports of an airspace"))
        plain = [other for other in others if not other.doubts and other.maybe.key]
        patterns += [name for other in plain for name in other.maybe.key[1]]
        atom = [exactly(_ATOMS[end](*dict.fromkeys(patterns)))] if patterns else []
        return some(atom + [other for other in others if other not in plain])


def _pattern(name: str) -> str:
    """ED** and the bare code of a state, ED, both become ED*. Empty for what is no airport."""
    if re.fullmatch(r"[A-Z0-9]{4}", name):
        return name
    return name.rstrip("*") + "*" if re.fullmatch(r"[A-Z]{1,3}\*+|[A-Z]{1,2}", name) else ""


def _overlap(one: str, other: str) -> bool:
    return fnmatchcase(one, other) or fnmatchcase(other, one)
