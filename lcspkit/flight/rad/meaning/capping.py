"""The highest level for a city pair.

It is a ban on the airspaces that the row names, above that level. For a state that the user's airspaces lack, it is a
ban on the points that such a flight could pass there.
"""

from collections import defaultdict
from functools import cached_property

import numpy as np

from lcspkit.flight.network.network import EARTH_RADIUS_M
from lcspkit.flight.rad.language.syntax import HAIR_FL, TOP_FL
from lcspkit.flight.rad.meaning.conditions import Meaning
from lcspkit.flight.rad.meaning.gazetteer import Gazetteer
from lcspkit.flight.rad.meaning.regions import AIRSPACE
from lcspkit.flight.rad.meaning.verdict import NO, Verdict, between, unknown
from lcspkit.flight.rad.workbook.annexes import Cap, CityPair
from lcspkit.logic.builders import visits
from lcspkit.logic.formula import FALSE, TRUE, Band, Formula, any_of
from lcspkit.runtime.facade import inner

STRETCH = 1.2  # that of a flight's search space, by default
SMALL_NETWORK = 2000  # points; up to here it costs little to cap them all
BORDER_M = 30_000
NEIGHBOURS = 6


class Capping:
    def __init__(self, gazetteer: Gazetteer) -> None:
        self.network, self._gazetteer = gazetteer.network, gazetteer
        self._atoms: dict[float, dict[int, Formula]] = defaultdict(dict)
        self._ceiling = np.zeros(len(self.network.names))  # of the legs on which a flight can leave each point
        np.maximum.at(self._ceiling, self.network.tails, self.network.max_fl)

    def rule_of(self, pair: CityPair, cap: Cap, meaning: Meaning) -> Verdict:
        ends = meaning.airports.verdict("DEP", pair.origins) & meaning.airports.verdict("ARR", pair.destinations)
        traffic = ends & meaning.of(cap.condition) & meaning.clock.verdict(cap.schedule)
        if traffic.surely is FALSE:
            return traffic.implies(unknown(traffic.doubts[0])) if traffic.doubts else ~traffic
        regions = meaning.passages.regions
        known = [name for name in pair.crossing if name in regions]
        others = [name for name in pair.crossing if name not in regions]
        in_known = regions.entered(known, _above(cap.level)) if known else NO
        in_others = self._at_points(pair, others, cap, meaning) if others or not known else NO
        return traffic.implies(~(in_known | in_others))

    def _at_points(self, pair: CityPair, crossing: list[str], cap: Cap, meaning: Meaning) -> Verdict:
        """That the flight is above the cap, at a point in these states; without any, anywhere."""
        high = ~self.network.is_airport & (self._ceiling > cap.level)
        inside = high & self._inside(crossing)
        doubts = [AIRSPACE] if (inside != high).any() else []
        capped = np.flatnonzero(inside)
        if len(self.network.names) > SMALL_NETWORK:
            ends = map(meaning.airports.patterns, (pair.origins, pair.destinations))
            capped = capped[self._on_the_way(capped, *map(self._gazetteer.airports_matching, ends))]
            if len(capped) < inside.sum():
                doubts.append("capped only within the default search space")
        above = any_of(self._visit_above(point, cap.level) for point in capped.tolist()) if len(capped) else FALSE
        return between(above, TRUE if doubts else above, doubts)

    def _visit_above(self, point: int, level: float) -> Formula:
        atoms = self._atoms[level]
        if point not in atoms:
            atoms[point] = visits(self.network.names[point], fl=_above(level))
        return atoms[point]

    def _inside(self, crossing: list[str]) -> np.ndarray:
        """With no borders to go by, a point is in the listed states if all the airports nearest to it are."""
        if not crossing or not len(self._gazetteer.airports):
            return np.full(len(self.network.names), not crossing)
        states = [name.rstrip("*") for name in crossing if len(name.rstrip("*")) == 2]
        listed = np.isin(self._gazetteer.codes.astype("U2"), states)
        return listed[self._nearest_airports].all(axis=1)

    @cached_property
    def _nearest_airports(self) -> np.ndarray:
        """By point, its nearest airport and those that are hardly farther, as positions in the list of airports."""
        from scipy.spatial import KDTree

        vectors, airports = inner(self.network).unit_vectors, self._gazetteer.airports
        count = min(NEIGHBOURS, len(airports))
        chords, nearest = KDTree(vectors[airports]).query(vectors, list(range(1, count + 1)))
        return np.where(chords <= chords[:, :1] + BORDER_M / EARTH_RADIUS_M, nearest, nearest[:, :1])

    def _on_the_way(self, points: np.ndarray, origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
        def angles(these: np.ndarray, those: np.ndarray) -> np.ndarray:
            return np.arccos(
                np.clip(inner(self.network).unit_vectors[these] @ inner(self.network).unit_vectors[those].T, -1, 1)
            )

        onward, found = angles(destinations, points), np.zeros(len(points), bool)
        for outward, direct in zip(angles(origins, points), angles(origins, destinations), strict=True):
            found |= (outward + onward <= STRETCH * direct[:, None] + 1e-6).any(axis=0)
        return found


def _above(level: float) -> Band:
    return min(level + HAIR_FL, TOP_FL), TOP_FL
