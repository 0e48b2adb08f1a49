"""The real airways between two airports, without flight levels, under generated traffic rules."""

import random
from collections.abc import Hashable

import numpy as np

from lcspkit.bench.generators.corridor import Corridor
from lcspkit.bench.generators.planting import atoms_on, check_counts, planted
from lcspkit.check.formulas import holds
from lcspkit.errors import InputError
from lcspkit.flight.network.folders import default_network
from lcspkit.flight.network.network import Network
from lcspkit.logic.builders import uses, visits
from lcspkit.logic.formula import Formula
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.instance import Instance
from lcspkit.runtime.facade import inner

STRETCH = 1.2
CONGESTION = 0.05  # of a typical leg: the detour that a point seems once a rule names it, so that later ones move on
SPAN = 6  # how many points of a route one rule spans


def airways(
    origin: str = "EDDF", destination: str = "EGLL", rules: int = 60, seed: int = 1, network: Network | None = None
) -> Instance:
    """An acyclic instance with a solution. Weights are whole metres, and positions are longitude and latitude.

    Each rule is broken by a short route, and the first by the shortest.
    """
    check_counts(rules=(rules, 0, 100_000))
    network = network or default_network()
    start, end = _point(network, origin), _point(network, destination)
    if start == end:
        raise InputError(f"the origin and the destination are both {origin!r}")
    corridor = Corridor(network, start, end, STRETCH)
    metres = np.maximum(corridor.metres.round(), 1)
    shortest = corridor.route(metres)
    if not shortest:
        raise InputError(f"no airways lead from {origin} to {destination} within {STRETCH} times their distance")
    rng, names, seeming = random.Random(f"airways {seed}"), network.names, metres.copy()
    detours = np.array([rng.uniform(1, 3) for _ in metres]) * np.where(np.isin(corridor.heads, shortest), 10, 1)
    hidden = [names[point] for point in corridor.route(metres * detours)]
    useful = corridor.useful_arcs()
    begun, typical_leg = False, float(np.median(metres))

    def draw() -> Formula | None:
        nonlocal begun
        route = corridor.route(seeming)
        if len(route) < 3:
            return None
        i = rng.randrange(len(route) - 2)
        a, b, later = route[i], route[i + 1], route[rng.randrange(i + 2, min(i + SPAN, len(route)))]
        exits = [point for point in corridor.heads[useful & (corridor.tails == b)].tolist() if point not in route]
        arc = uses(names[a], names[b])
        forms = [~arc] if later == end else [~(visits(names[b]) & visits(names[later])), ~(arc & visits(names[later]))]
        forms += [arc.implies(visits(names[rng.choice(exits)]))] if exits else []
        formula = rng.choice(forms)
        begun = begun or holds(formula, atoms_on(hidden))  # stay on the shortest route until a rule on it is kept
        if begun:
            seeming[np.isin(corridor.heads, [b, later])] += CONGESTION * typical_leg
        return formula

    laid = planted(draw, rules, hidden, "traffic")
    tails, heads = corridor.tails[useful].tolist(), corridor.heads[useful].tolist()
    arcs = [(names[u], names[v], int(length)) for u, v, length in zip(tails, heads, metres[useful], strict=True)]
    graph = ArcList.of(arcs, positions=_positions(network, start, sorted({*tails, *heads})))
    return Instance(graph, names[start], names[end], laid, name=f"airways-{origin}-{destination}-{rules}-{seed}")


def _point(network: Network, name: str) -> int:
    points = inner(network).named(name.upper() if name.upper() in inner(network).bearers else name)
    if len(points) > 1:
        raise InputError(f"several points are called {name!r}: {', '.join(network.names[p] for p in points[:5])}")
    return points[0]


def _positions(network: Network, origin: int, points: list[int]) -> dict[Hashable, tuple[float, float]]:
    """Longitudes run on past 180 degrees, so that a drawing is not cut at the date line."""
    turns = ((network.lon[points] - network.lon[origin]) / 360).round()
    places = zip((network.lon[points] - 360 * turns).tolist(), network.lat[points].tolist(), strict=True)
    return dict(zip((network.names[point] for point in points), places, strict=True))
