"""The highest level for a city pair, as a ban on the points that such a flight could pass above it."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from lcspkit.flight.network import EARTH_RADIUS_M
from lcspkit.flight.rad.annexes import Cap, CityPair
from lcspkit.flight.rad.conditions import Meaning
from lcspkit.flight.rad.gazetteer import Gazetteer
from lcspkit.flight.rad.passages import AIRSPACE
from lcspkit.flight.rad.syntax import HAIR_FL, TOP_FL
from lcspkit.flight.rad.verdict import Verdict, between, unknown
from lcspkit.logic.atoms import visits
from lcspkit.logic.formula import FALSE, TRUE, Formula, any_of
from lcspkit.support.facade import inner

STRETCH = 1.2  # that of a flight's search space, by default
SMALL_NETWORK = 2000  # points; up to here it costs little to cap them all
BORDER_M = 30_000
NEIGHBOURS = 6


class Capping:
    def __init__(self, gazetteer: Gazetteer) -> None:
        self.network, self._airports = gazetteer.network, gazetteer.airports
        self._atoms: dict[float, dict[int, Formula]] = defaultdict(dict)
        self._codes = np.array([self.network.idents[airport] for airport in self._airports], "U4")
        self._ceiling = np.zeros(len(self.network.names))  # of the legs on which a flight can leave each point
        np.maximum.at(self._ceiling, self.network.tails, self.network.max_fl)

    def rule_of(self, pair: CityPair, cap: Cap, meaning: Meaning) -> Verdict:
        ends = meaning.airports.verdict("DEP", pair.origins) & meaning.airports.verdict("ARR", pair.destinations)
        traffic = ends & meaning.of(cap.condition) & meaning.clock.verdict(cap.schedule)
        if traffic.surely is FALSE:
            return traffic.implies(unknown(traffic.doubts[0])) if traffic.doubts else ~traffic
        high = ~self.network.is_airport & (self._ceiling > cap.level)
        inside = high & self._inside(pair.crossing)
        doubts = [AIRSPACE] if (inside != high).any() else []
        capped = np.flatnonzero(inside)
        if len(self.network.names) > SMALL_NETWORK:
            origins, destinations = (meaning.airports.patterns(end) for end in (pair.origins, pair.destinations))
            capped = capped[self._on_the_way(capped, self._matching(origins), self._matching(destinations))]
            if len(capped) < inside.sum():
                doubts.append("capped only within the default search space")
        above = any_of(self._above(point, cap.level) for point in capped.tolist()) if len(capped) else FALSE
        return traffic.implies(~between(above, TRUE if doubts else above, doubts))

    def _above(self, point: int, level: float) -> Formula:
        atoms = self._atoms[level]
        if point not in atoms:
            atoms[point] = visits(self.network.names[point], fl=(min(level + HAIR_FL, TOP_FL), TOP_FL))
        return atoms[point]

    def _matching(self, patterns: list[str]) -> np.ndarray:
        found = np.isin(self._codes, patterns)
        for pattern in patterns:
            if pattern.endswith("*"):
                found |= np.char.startswith(self._codes, pattern[:-1])
        return self._airports[found]

    def _inside(self, crossing: tuple[str, ...]) -> np.ndarray:
        """Borders are not in the data. A point is in the listed states if all the airports nearest to it are."""
        if not crossing or not len(self._airports):
            return np.full(len(self.network.names), not crossing)
        states = [name.rstrip("*") for name in crossing if len(name.rstrip("*")) == 2]
        listed = np.isin(self._codes.astype("U2"), states)
        return listed[self._nearest_airports].all(axis=1)

    @cached_property
    def _nearest_airports(self) -> np.ndarray:
        """By point, its nearest airport and those that are hardly farther, as positions in `_airports`."""
        from scipy.spatial import KDTree

        vectors = inner(self.network).unit_vectors
        count = min(NEIGHBOURS, len(self._airports))
        chords, nearest = KDTree(vectors[self._airports]).query(vectors, list(range(1, count + 1)))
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
