"""The paper's four experiments: their configurations, and the flights that they draw from."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lcspkit.bench.generators.world import World
from lcspkit.bench.plan import Configuration
from lcspkit.runtime.facade import inner

PAPER = "bnb:preset=paper"
BASELINE = Configuration("baseline", "bnb:preset=baseline")
TRIVIAL_BELOW_NODES = 10


class FlightExperiment(NamedTuple):
    title: str
    configurations: list[Configuration]
    flights: int = 30
    least_km: int = 1000  # the trees of shorter flights are too small to tell the rules apart
    most_km: int = 2200  # A* takes too long on longer ones
    least_nodes: int = (
        50  # of the baseline; the paper ranks its rules on flights where some configuration needs as many
    )
    time_limit: float = 30
    levels: int | None = None
    domestic: bool = False

    def up_to(self, most_km: int) -> FlightExperiment:
        """Short flights are hardly ever hard, so of those only the ones go that the paper calls trivial."""
        if most_km > self.least_km:
            return self._replace(most_km=most_km)
        return self._replace(least_km=0, most_km=most_km, least_nodes=TRIVIAL_BELOW_NODES)

    def pairs(self, world: World) -> list[tuple[str, str]]:
        """In the world's seeded order."""
        points = np.array([inner(world.network).named(hub)[0] for hub in world.hubs])
        near = {
            (origin, world.hubs[other])
            for origin, point in zip(world.hubs, points, strict=True)
            for other, km in enumerate(inner(world.network).distance(point, points) / 1000)
            if self.least_km <= km <= self.most_km
        }
        return [pair for pair in world.pairs() if pair in near and (not self.domestic or _is_domestic(*pair))]


def _is_domestic(origin: str, destination: str) -> bool:
    """In Europe, where all the paper's domestic flights are, a code's first two letters are the country."""
    return origin[0] in "EL" and origin[:2] == destination[:2]


def _varied(label: str, **options: str) -> Configuration:
    return Configuration(label, ",".join([PAPER, *(f"{name}={value}" for name, value in options.items())]))


_SELECTIONS = ("dfs", "most-feasible", "best-first", "plunging", "hybrid", "best-projection")
_BRANCHINGS = [
    ("clause", "regular"),
    *((rule, conflict) for rule in ("sup", "dup", "moms", "cvds") for conflict in ("regular", "graph")),
    ("strong", "graph"),
]

FLIGHT_EXPERIMENTS = {
    "selection": FlightExperiment(
        "Node selection rules",
        [*(_varied(rule, selection=rule) for rule in _SELECTIONS), BASELINE],
    ),
    "branching": FlightExperiment(
        "Branching rules and conflicts",
        [*(_varied(f"{rule}, {kind}", branching=rule, conflict=kind) for rule, kind in _BRANCHINGS), BASELINE],
    ),
    "search": FlightExperiment(
        "Shortest path searches",
        [
            _varied("A*", search="astar"),
            _varied("LPA*", search="lpa"),
            _varied("LPA*-N", search="lpa-n"),
            _varied("LPA*-N, dfs", search="lpa-n", selection="dfs"),
            _varied("sweep", search="sweep"),
            BASELINE,
        ],
    ),
    "mip": FlightExperiment(
        "Branch and bound against the MIP",
        [Configuration("MIP (SCIP)", "scip"), BASELINE, Configuration("paper", PAPER), Configuration("auto", "auto")],
        flights=36,
        least_km=0,
        most_km=600,
        least_nodes=TRIVIAL_BELOW_NODES,
        time_limit=120,
        levels=6,
        domestic=True,
    ),
}
