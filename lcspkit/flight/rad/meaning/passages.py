"""Routes of the workbook, laid over the points and airways of a network."""

from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from lcspkit.flight.network.network import DIRECT
from lcspkit.flight.rad.language.syntax import ANY_POINT, ANY_WAY, Route
from lcspkit.flight.rad.meaning.gazetteer import Gazetteer, Spot
from lcspkit.flight.rad.meaning.regions import AIRSPACE, Regions
from lcspkit.flight.rad.meaning.routes import is_airway
from lcspkit.flight.rad.meaning.verdict import (
    YES,
    Verdict,
    between,
    either,
    every,
    exactly,
    one_reading_of,
    some,
    unknown,
)
from lcspkit.logic.builders import before, uses, visits
from lcspkit.logic.formula import FALSE, TRUE, Band, Formula
from lcspkit.runtime.facade import inner

NO_POINT = "a point that the network lacks"
NO_LEG = "a direct leg that the network lacks"
NO_AIRWAY = "an airway that the network lacks"
UPPER_TWIN = "an airway that the network also has with a U in front"

Leg = tuple[int, int]


@dataclass(frozen=True)
class Passage:
    """That the flight takes a route, and where that starts and ends; nowhere, if the network cannot tell."""

    verdict: Verdict
    first: Spot = ()
    last: Spot = ()


class Passages:
    def __init__(self, gazetteer: Gazetteer, regions: Regions) -> None:
        self.gazetteer, self.regions, self.network = gazetteer, regions, gazetteer.network
        self._number = inner(self.network).airway_numbers
        self._by_head = np.argsort(self.network.heads, kind="stable")
        self._first_by_head = self.network.heads[self._by_head].searchsorted(np.arange(len(self.network.names) + 1))
        self._by_airway = np.argsort(self.network.airway, kind="stable")
        self._first_by_airway = self.network.airway[self._by_airway].searchsorted(np.arange(len(self._number) + 1))
        self._known: dict[tuple[Route, str, Band | None], Passage] = {}

    def passage(self, route: Route, state: str, band: Band | None = None) -> Passage:
        """With a band, the flight is inside it somewhere on the route."""
        if (route, state, band) not in self._known:
            made = self._lone_name(route[0], state, band) if len(route) == 1 else self._chain(route, state, band)
            self._known[route, state, band] = made
        return self._known[route, state, band]

    def legs(self, start: str, airway: str, end: str, state: str, band: Band | None = None) -> list[Verdict]:
        """For each leg of a stretch of airway, that the flight flies it."""
        tails, heads = self.gazetteer.ends(start, end, state)
        if (not tails and start != ANY_POINT) or (not heads and end != ANY_POINT):
            return [unknown(NO_POINT)]
        if ANY_POINT in (start, end):
            return [self._any_leg(tails, airway, heads, band)]
        if airway == ANY_WAY:
            return [self.in_order(tails, heads) & (unknown(AIRSPACE) if band else YES)]
        if airway == DIRECT:
            path = [(u, v) for u in tails for v in heads if self.has_leg((u, v), DIRECT)]
            path_legs = [some(self._flown([leg], DIRECT, band) for leg in path)] if path else []
        else:
            path = self._path(tails, heads, [airway]) or self._path(tails, heads, [airway, _twin(airway)])
            path_legs = [self._flown([leg], airway, band) for leg in path]
        missing = NO_LEG if airway == DIRECT else NO_AIRWAY
        return path_legs or [between(FALSE, self.in_order(tails, heads).maybe, [missing])]

    def points_of(self, routes: Iterable[Route], state: str) -> Spot:
        """The points that the routes name, as far as the network has them."""
        names = [name for route in routes for name in route[::2] if not self.gazetteer.is_airspace(name)]
        return tuple(point for name in names for point in self.gazetteer.spot(name, state))

    def at(self, spot: Spot, band: Band | None = None) -> Verdict:
        return exactly(either(visits(self.network.names[point], fl=band) for point in spot))

    def in_order(self, first: Spot, second: Spot) -> Verdict:
        if not first or not second:
            return unknown(NO_POINT)
        names = self.network.names
        return exactly(TRUE if first == second else either(before(names[u], names[v]) for u in first for v in second))

    def has_leg(self, leg: Leg, airway: str) -> bool:
        rows = inner(self.network).rows_between(*leg)
        return self._number.get(airway) in self.network.airway[rows.start : rows.stop].tolist()

    def _lone_name(self, name: str, state: str, band: Band | None) -> Passage:
        if name not in inner(self.network).bearers and is_airway(name):
            legs = self._legs_of([airway for airway in (name, _twin(name)) if airway in self._number])
            return Passage(self._flown(legs, name, band) if legs else unknown(NO_AIRWAY))
        if self.gazetteer.is_airspace(name) or (name in self.regions and not self.gazetteer.spot(name, state)):
            return Passage(self.regions.entered([name], band))
        spot = self.gazetteer.spot(name, state)
        return Passage(self.at(spot, band), spot, spot) if spot else Passage(unknown(NO_POINT))

    def _chain(self, route: Route, state: str, band: Band | None) -> Passage:
        stretches = [route[i : i + 3] for i in range(0, len(route) - 1, 2)]
        legs = [leg for start, airway, end in stretches for leg in self.legs(start, airway, end, state)]
        ends = [self.gazetteer.ends(start, end, state) for start, _, end in stretches]
        named = zip(route[::2], [ends[0][0], *(head for _, head in ends)], strict=True)
        spots = [spot for name, spot in named if name != ANY_POINT]
        if band:
            inside = some(leg for start, airway, end in stretches for leg in self.legs(start, airway, end, state, band))
            # It is open whether a level at a route of several legs also asks for all of them.
            legs = [one_reading_of([every([*legs, inside]), inside]) if len(legs) > 1 else inside]
        if not all(spots):  # the points that we know must still be passed
            legs += [self.at(spot) for spot in spots if spot]
        return Passage(every(legs), spots[0], spots[-1])

    def _any_leg(self, tails: Spot, airway: str, heads: Spot, band: Band | None) -> Verdict:
        network = self.network
        if airway == ANY_WAY:
            return self.at(tails or heads, band)
        rows = [np.arange(*inner(network).first_row[point : point + 2]) for point in tails]
        rows += [self._by_head[slice(*self._first_by_head[point : point + 2])] for point in heads]
        found = np.concatenate(rows)
        wanted = [self._number[name] for name in (airway, _twin(airway)) if name in self._number]
        found = found[np.isin(network.airway[found], wanted)]
        legs = list(dict.fromkeys(zip(network.tails[found].tolist(), network.heads[found].tolist(), strict=True)))
        if airway == DIRECT:
            return exactly(either(self._uses(leg, DIRECT, band) for leg in legs))
        return self._flown(legs, airway, band) if legs else unknown(NO_AIRWAY) & self.at(tails or heads)

    def _flown(self, legs: list[Leg], airway: str, band: Band | None) -> Verdict:
        """Any of the legs. Many states dropped the U of their upper airways, so L9 may mean an older network's UL9."""
        named, twins = (
            either(self._uses(leg, name, band) for leg in legs if self.has_leg(leg, name))
            for name in (airway, _twin(airway))
        )
        return between(named, either((named, twins)), [UPPER_TWIN])

    def _uses(self, leg: Leg, airway: str, band: Band | None) -> Formula:
        return uses(self.network.names[leg[0]], self.network.names[leg[1]], airway, fl=band)

    def _legs_of(self, airways: list[str]) -> list[Leg]:
        legs: list[Leg] = []
        for number in (self._number[airway] for airway in airways if airway in self._number):
            rows = self._by_airway[slice(*self._first_by_airway[number : number + 2])]
            legs += zip(self.network.tails[rows].tolist(), self.network.heads[rows].tolist(), strict=True)
        return list(dict.fromkeys(legs))

    def _path(self, tails: Spot, heads: Spot, airways: list[str]) -> list[Leg]:
        """The legs from one spot to the other along these airways; none if they do not lead there."""
        onward = defaultdict(list)
        for tail, head in self._legs_of(airways):
            onward[tail].append(head)
        seen = set(tails)
        queue: deque[tuple[int, ...]] = deque((tail,) for tail in tails)
        while queue:
            path = queue.popleft()
            if path[-1] in heads:
                return list(pairwise(path))
            fresh = [head for head in onward[path[-1]] if head not in seen]
            seen.update(fresh)
            queue.extend((*path, head) for head in fresh)
        return []


def _twin(airway: str) -> str:
    return "U" + airway
