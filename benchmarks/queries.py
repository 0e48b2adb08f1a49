"""Many queries on one graph, and the best paths in order, against networkx without any rules."""

import random
from itertools import islice

import networkx as nx

import lcspkit as lk
from benchmarks.common import public
from benchmarks.common.cases import Case, streets, warm_up
from benchmarks.common.timing import agree, figure, parser, print_table, timed

QUERIES, FORBIDDEN_PAIRS = 20, 50


def queries(case: Case) -> list[str]:
    """Both sides have their graph beforehand. What the first query prepares for the others is on our clock."""
    rng, vertices = random.Random(1), list(case.graph)
    bans = [rng.sample(vertices, 2) for _ in range(FORBIDDEN_PAIRS)]
    ends = [rng.sample(vertices, 2) for _ in range(QUERIES)]
    instance = case.under("pairs", [f"not (visits({a}) and visits({b}))" for a, b in bans]).instance()
    ours = timed(lambda: [lk.solve(instance.with_ends(*pair)) for pair in ends], repeats=1)
    theirs = timed(lambda: [nx.bidirectional_dijkstra(case.graph, *pair) for pair in ends], repeats=1)
    for result, (length, path) in zip(ours.value, theirs.value, strict=True):
        if not any(a in path and b in path for a, b in bans):
            agree(case.name, result.cost, length)
    what = f"{QUERIES} random queries through `with_ends`, on {case.name} with {FORBIDDEN_PAIRS} forbidden pairs"
    return [what, "`bidirectional_dijkstra`", figure(theirs.seconds / ours.seconds)]


def best_paths(case: Case, count: int) -> list[str]:
    ours = timed(lambda: list(islice(lk.best_paths(case.instance()), count)))
    theirs = timed(
        lambda: list(islice(nx.shortest_simple_paths(case.graph, case.source, case.target, "weight"), count))
    )
    for result, path in zip(ours.value, theirs.value, strict=True):
        agree(case.name, result.cost, nx.path_weight(case.graph, path, "weight"))
    return [
        f"The {count} best paths across {case.name}",
        "`shortest_simple_paths`",
        figure(theirs.seconds / ours.seconds),
    ]


def main() -> None:
    options = parser(__doc__).parse_args()
    warm_up()
    town = next(public.found(options.data, public.roads, "rome99.gr"), None) or streets(10 if options.quick else 50)
    rows = [queries(streets(15 if options.quick else 300)), best_paths(town, 3 if options.quick else 100)]
    print_table(["What", "networkx", "Times as fast"], rows)


if __name__ == "__main__":
    main()
