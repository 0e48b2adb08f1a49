"""Which points of a network the names in a workbook mean."""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterable
from functools import cached_property

import numpy as np

from lcspkit.flight.network.network import EARTH_RADIUS_M, Network
from lcspkit.flight.rad.workbook.annexes import Connection, DirectLeg, Flow
from lcspkit.flight.rad.workbook.edition import Entry
from lcspkit.runtime.facade import inner

ENOUGH_TO_LOCATE = 20  # points that a state's rows must name, for us to tell where it lies
STATE_REACH_M = 2_500_000
SAME_PLACE_M = 50_000
PREFERENCE = 4  # a point of the current free-route list counts as this many times nearer than an older namesake

Spot = tuple[int, ...]  # the points that bear one name at one place, such as a VOR and an NDB


class Gazetteer:
    """Names repeat around the world. A row means the bearer near its own state, whose code begins the row's ID."""

    def __init__(self, network: Network, entries: Iterable[Entry], preferred: Container[int] = ()) -> None:
        self.network, self._preferred = network, preferred
        self._spots: dict[tuple[str, str], list[Spot]] = {}
        named: dict[str, set[int]] = defaultdict(set)
        for entry in entries:
            bearers = [inner(network).bearers.get(name, []) for name in _points_of(entry)]
            named[entry.id[:2]].update(points[0] for points in bearers if len(points) == 1)
        named[""] = set().union(*named.values())
        self._centres = {
            state: np.median(inner(network).unit_vectors[sorted(points)], axis=0)
            for state, points in named.items()
            if len(points) >= ENOUGH_TO_LOCATE
        }
        # A CSV network does not say which points are airports, but their codes have four letters.
        coded = np.array([len(name) == 4 and name.isalpha() for name in network.idents], bool)
        self.airports = np.flatnonzero(coded & network.is_airport if network.is_airport.any() else coded)
        self.codes = np.array([network.idents[airport] for airport in self.airports], "U4")
        self.states = {code[:2] for code in self.codes.tolist()}

    def airports_matching(self, patterns: list[str]) -> np.ndarray:
        found = np.isin(self.codes, patterns)
        for pattern in patterns:
            if pattern.endswith("*"):
                found |= np.char.startswith(self.codes, pattern[:-1])
        return self.airports[found]

    def patterns_for(self, airports: np.ndarray) -> tuple[str, ...]:
        """Few codes and patterns that match these airports, and no others."""
        codes = sorted(self.network.idents[airport] for airport in airports)
        counts = _starts(codes)

        def shortest(code: str) -> str:
            return next((f"{code[:n]}*" for n in (2, 3) if 1 < counts[code[:n]] == self._all_starts[code[:n]]), code)

        return tuple(dict.fromkeys(map(shortest, codes)))

    @cached_property
    def _all_starts(self) -> Counter[str]:
        return _starts(self.codes.tolist())

    def spot(self, name: str, state: str, near: Spot = ()) -> Spot:
        """Of several places, the one nearest to `near`; without that, the likeliest."""
        if (name, state) not in self._spots:
            self._spots[name, state] = self._places(inner(self.network).bearers.get(name, []), state)
        places = self._spots[name, state]
        if near and len(places) > 1:
            return min(places, key=lambda place: float(inner(self.network).distance(place[0], near[0])))
        return places[0] if places else ()

    def ends(self, start: str, end: str, state: str) -> tuple[Spot, Spot]:
        """The two ends of a leg or an airway are near each other."""
        head = self.spot(end, state, self.spot(start, state))
        return self.spot(start, state, head), head

    def is_airspace(self, name: str) -> bool:
        """For a name that stands alone. A few beacons bear the code of a state."""
        bearers = inner(self.network).bearers.get(name)
        if bearers:
            return (len(name) == 2 and name in self.states) or bool(self.network.is_airport[bearers[0]])
        return not re.fullmatch(r"[A-Z]{3}|[A-Z0-9]{5}", name)

    def _places(self, bearers: list[int], state: str) -> list[Spot]:
        centre = self._centres.get(state, self._centres.get(""))
        if centre is None:
            return [tuple(bearers)] if bearers else []
        vectors = inner(self.network).unit_vectors
        metres = {point: np.linalg.norm(vectors[point] - centre) * EARTH_RADIUS_M for point in bearers}
        reach = STATE_REACH_M * (1 if state in self._centres else 2)
        left = [point for point in bearers if metres[point] <= reach or point in self._preferred]
        left.sort(key=lambda point: metres[point] / (PREFERENCE if point in self._preferred else 1))
        places = []
        while left:
            places.append((left[0], *(p for p in left[1:] if inner(self.network).distance(p, left[0]) <= SAME_PLACE_M)))
            left = [point for point in left if point not in places[-1]]
        return places


def _starts(codes: list[str]) -> Counter[str]:
    return Counter(code[:letters] for code in codes for letters in (2, 3))


def _points_of(entry: Entry) -> tuple[str, ...]:
    match entry.content:
        case Flow(places):
            return places
        case Connection(_, _, by_procedure, direct):
            return by_procedure + direct
        case DirectLeg(start, end):
            return start, end
    return ()
