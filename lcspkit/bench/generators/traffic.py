"""Made-up traffic flow restrictions, in the forms that published ones take, laid along short routes between hubs."""

from collections.abc import Iterator
from itertools import islice
from random import Random

import numpy as np
from scipy.spatial import KDTree

from lcspkit.bench.generators.corridor import Corridor
from lcspkit.flight.network.network import Network
from lcspkit.logic.builders import arrives, departs, uses, visits
from lcspkit.logic.formula import Band, Formula, any_of
from lcspkit.logic.rule import Rule
from lcspkit.runtime.facade import inner

EUROPE = ("E", "L")  # first letters of airport codes
STRETCH = 1.05  # the short routes lie well inside a flight's ellipse, and a narrow one is searched sooner
CONGESTION_M = 400  # the detour that a point seems once a rule names it, so that later rules meet other routes
FLOORS_FL = (245, 285, 315, 345)
TOP_FL = 660
# Of the flows: those inside one country of Europe, inside Europe, and to or from it. The rest are anywhere.
DOMESTIC, EUROPEAN, OVERSEAS = 0.1, 0.65, 0.1
MOST_RULES_PER_FLOW = 250
UNCONDITIONAL = 0.01  # the share of rules that bind all traffic


def restrictions(network: Network, hubs: list[str], count: int, rng: Random) -> list[Rule]:
    """Most flows between two hubs get a few rules, and a few get very many."""
    layer = _Layer(network, rng)
    formulas: dict[Formula, None] = {}
    while len(formulas) < count:
        wanted = min(int(3 * rng.paretovariate(0.7)), MOST_RULES_PER_FLOW, count - len(formulas))
        formulas.update(dict.fromkeys(islice(layer.rules_along(*_flow(hubs, rng)), wanted)))
    return [Rule(formula, f"G{number}") for number, formula in enumerate(formulas, 1)]


def _flow(hubs: list[str], rng: Random) -> tuple[str, str]:
    european = [hub for hub in hubs if hub.startswith(EUROPE)]
    first, kind = rng.choice(european), rng.random()
    if kind < DOMESTIC:
        second = rng.choice([hub for hub in european if hub[:2] == first[:2]])
    elif kind < DOMESTIC + EUROPEAN:
        second = rng.choice(european)
    elif kind < DOMESTIC + EUROPEAN + OVERSEAS:
        second = rng.choice(hubs)
    else:
        first = rng.choice(hubs)
        second = rng.choice([hub for hub in hubs if hub[0] == first[0]])
    return (first, second) if rng.random() < 0.5 else (second, first)


class _Layer:
    def __init__(self, network: Network, rng: Random) -> None:
        self._network, self._rng, self._names = network, rng, network.names
        self._en_route = np.flatnonzero(~network.is_airport)
        self._tree = KDTree(inner(network).unit_vectors[self._en_route])

    def rules_along(self, origin: str, destination: str) -> Iterator[Formula]:
        """Each rule is laid on the route that is shortest once the points of the earlier ones seem congested."""
        if origin == destination:
            return
        (start,), (end,) = inner(self._network).named(origin), inner(self._network).named(destination)
        corridor = Corridor(self._network, start, end, STRETCH)
        seeming = corridor.metres.copy()
        while len(route := corridor.route(seeming)[1:-1]) >= 3:
            for _ in range(1 + len(route) // 8):
                i = self._rng.randrange(len(route) - 2)
                later = route[self._rng.randrange(i + 2, min(i + 8, len(route)))]
                rule = self._rule(route, route[i], route[i + 1], later)
                yield rule if self._rng.random() < UNCONDITIONAL else self._traffic(origin, destination).implies(rule)
                seeming[(corridor.heads == route[i]) | (corridor.heads == later)] += CONGESTION_M

    def _traffic(self, origin: str, destination: str) -> Formula:
        from_country, to_country = departs(f"{origin[:2]}*"), arrives(f"{destination[:2]}*")
        kinds = [
            departs(origin) & to_country,
            from_country & arrives(destination),
            from_country & to_country,
            departs(origin),
            arrives(destination),
        ]
        return self._rng.choices(kinds, [3, 3, 2, 1, 1])[0]

    def _rule(self, route: list[int], point: int, following: int, later: int) -> Formula:
        rng = self._rng
        band = rng.choice(FLOORS_FL), TOP_FL
        leg = uses(self._names[point], self._names[following], fl=rng.choice([None, band]))
        kind = rng.random()
        if kind < 0.1:  # a level cap
            return ~self._via(self._around(point), band)
        if kind < 0.2:  # a closed segment
            return ~leg
        if kind < 0.3:  # a compulsory way on
            others = [other for other in self._around(later, 4) if other not in route]
            return leg.implies(self._via(others))
        if kind < 0.45:  # a segment that is not available on the way to some place
            return ~(leg & self._via(self._around(later)))
        first, second = self._around(point), self._around(later)  # two places that exclude each other
        second = [other for other in second if other not in first]
        return ~(self._via(first, rng.choice([None, None, band])) & self._via(second or [later]))

    def _around(self, point: int, count: int | None = None) -> list[int]:
        """The point and its nearest neighbours, since a rule on a single one is dodged at almost no cost."""
        ranks = range(1, (count or self._rng.randint(1, 4)) + 1)
        return self._en_route[self._tree.query(inner(self._network).unit_vectors[point], list(ranks))[1]].tolist()

    def _via(self, points: list[int], band: Band | None = None) -> Formula:
        return any_of(visits(self._names[point], fl=band) for point in points)
