"""Street grids under rules that are drawn anywhere. No path is known to obey them, so some have none."""

import random

import networkx as nx

from lcspkit.bench.generators.planting import check_counts
from lcspkit.logic.builders import visits
from lcspkit.logic.formula import any_of
from lcspkit.logic.quantities import total
from lcspkit.logic.rule import Rule
from lcspkit.problem.instance import Instance

MEAN_WEIGHT = 55
TIGHTNESS = 0.4  # where a budget lies between the least that a path can spend and what the shortest one does


def budgets(size: int = 20, limits: int = 2, rules: int = 50, seed: int = 1) -> Instance:
    """Quick streets tend to charge high tolls, of so many kinds. Forbidden pairs lie anywhere."""
    check_counts(size=(size, 3, 1000), limits=(limits, 0, 20), rules=(rules, 0, 1_000_000))
    rng = random.Random(f"budgets {seed}")
    graph, source, target = _streets(size, rng)
    shortest, laid = nx.shortest_path(graph, source, target, "weight"), []
    for toll in (f"toll{number}" for number in range(1, limits + 1)):
        for *_, data in graph.edges(data=True):
            data[toll] = max(round(rng.gauss(11 - data["weight"] / 10, 3)), 0)
        least, spent = nx.shortest_path_length(graph, source, target, toll), nx.path_weight(graph, shortest, toll)
        share = 1 - (1 - TIGHTNESS) / limits**0.5  # several budgets must each be looser, or hardly a path is left
        laid.append(Rule(total(toll) <= round(least + share * (spent - least)), toll))
    places = list(graph)[1:-1]
    for number in range(1, rules + 1):
        one, other = rng.sample(places, 2)
        laid.append(Rule(~(visits(one) & visits(other)), f"pair {number}"))
    return Instance(graph, source, target, laid, name=f"budgets-{size}-{limits}-{rules}-{seed}")


def anywhere(
    size: int = 20, stops: int = 6, wishes: int = 6, zones: int = 20, seed: int = 1, walk: bool = False
) -> Instance:
    """Stops that must be made, wishes that cost if missed, and zones that charge once."""
    check_counts(size=(size, 3, 1000), stops=(stops, 0, size**2 - 2))
    check_counts(wishes=(wishes, 0, size**2 - 2 - stops), zones=(zones, 0, size**2))
    rng = random.Random(f"anywhere {seed}")
    graph, source, target = _streets(size, rng)
    places = rng.sample(list(graph)[1:-1], stops + wishes)
    laid = [Rule(visits(place), f"stop {number}") for number, place in enumerate(places[:stops], 1)]
    for number, place in enumerate(places[stops:], 1):
        laid.append(Rule(visits(place), f"wish {number}", rng.randint(1, MEAN_WEIGHT * size // 2)))
    for number, centre in enumerate(rng.sample(list(graph), zones), 1):
        zone = nx.single_source_shortest_path_length(graph, centre, rng.randint(1, 3))
        laid.append(Rule(~any_of(map(visits, zone)), f"zone {number}", rng.randint(1, 4 * MEAN_WEIGHT)))
    return Instance(graph, source, target, laid, name=f"anywhere-{size}-{stops}-{wishes}-{zones}-{seed}", walk=walk)


def _streets(size: int, rng: random.Random) -> tuple[nx.DiGraph, str, str]:
    """With the first and the last crossing."""
    grid, graph = nx.grid_2d_graph(size, size, create_using=nx.DiGraph), nx.DiGraph()
    names = {cell: "{}_{}".format(*cell) for cell in sorted(grid)}
    graph.add_nodes_from((name, {"pos": cell}) for cell, name in names.items())
    graph.add_weighted_edges_from((names[u], names[v], rng.randint(10, 100)) for u, v in sorted(grid.edges))
    return graph, names[0, 0], names[size - 1, size - 1]
