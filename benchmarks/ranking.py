"""The paper's ranking of its branching and node selection rules, in nodes and searches.

These counts depend neither on the machine nor, but for ties between paths, on the shortest path search, so every
configuration uses the sweep, which is the quickest. With --data, the same is done under the RAD in DIR/rad, with the
airspaces of DIR/airspaces/ir-524.geojson.
"""

import sys
from collections.abc import Iterator
from itertools import islice
from statistics import geometric_mean

from benchmarks.common.timing import agree, parser, print_table
from lcspkit.backends.registry import parse_spec
from lcspkit.bench import problems
from lcspkit.bench.generators.world import RadFiles, flight_world, rad_world
from lcspkit.bench.paper import BASELINE, FLIGHT_EXPERIMENTS
from lcspkit.bench.screening import SCREEN
from lcspkit.runtime.facade import inner
from lcspkit.solving.race import Race
from lcspkit.solving.solver import solve_spec

SEED = 1
MOST_NODES = 1000  # of the baseline, whose largest tree in the paper has 791
# The paper's geometric means of searches, from its tables of node selection rules and of branching rules.
PUBLISHED = {
    "branching": {
        **{"clause, regular": 26.61, "sup, regular": 21.68, "sup, graph": 15.15, "dup, regular": 20.72},
        **{"dup, graph": 19.37, "moms, regular": 22.13, "moms, graph": 17.11, "cvds, regular": 22.33},
        **{"cvds, graph": 19.81, "strong, graph": 49.28, BASELINE.label: 60.60},
    },
    "selection": {
        **{"dfs": 26.98, "most-feasible": 21.32, "best-first": 15.15, "plunging": 21.18, "hybrid": 17.63},
        **{"best-projection": 19.02, BASELINE.label: 60.60},
    },
}


def hard_flights(rad: RadFiles | None) -> Iterator[problems.Problem]:
    """In the experiments' seeded order. Nodes are the only limit, so that every machine chooses the same flights."""

    def stop_a_large_tree(race: Race) -> None:
        for run in race.running:
            if run.stats.get("nodes", 0) > MOST_NODES:
                run.stop()

    experiment, too_large = FLIGHT_EXPERIMENTS["branching"], 0
    for drawn, pair in enumerate(experiment.pairs(rad_world(rad, SEED) if rad else flight_world(SEED)), 1):
        flight = problems.flight(SEED, *pair, None, rad)
        result = solve_spec(inner(flight.make()), parse_spec(SCREEN), None, stop_a_large_tree)
        too_large += result.stats["nodes"] > MOST_NODES
        if result.status == "optimal" and experiment.least_nodes <= result.stats["nodes"] <= MOST_NODES:
            print(f"{flight.name}: {result.stats['nodes']} nodes; {drawn} drawn, {too_large} too hard", file=sys.stderr)
            yield flight


def rank(name: str, flights: list[problems.Problem]) -> None:
    specs = {label: parse_spec(f"{spec},search=sweep") for label, spec in FLIGHT_EXPERIMENTS[name].configurations}
    if paper := specs.get("sup, graph"):  # and on our own conflicts, which have only the atoms that are to blame
        specs["sup, minimal"] = paper._replace(options=paper.options | {"conflict": None})
    runs = {label: [solve_spec(inner(own.make()), spec, None) for own in flights] for label, spec in specs.items()}
    for flight, results in zip(flights, zip(*runs.values(), strict=True), strict=True):
        agree(flight.name, *(result.cost for result in results))
    first, rows = next(iter(runs)), []
    for label, results in runs.items():
        nodes, searches = (geometric_mean([own.stats[count] for own in results]) for count in ("nodes", "searches"))
        ratios = [
            own.stats["searches"] / other.stats["searches"] for own, other in zip(results, runs[first], strict=True)
        ]
        sides = f"{sum(ratio < 1 for ratio in ratios)} : {sum(ratio > 1 for ratio in ratios)}"
        theirs = f"{PUBLISHED[name][label] / PUBLISHED[name][first]:.2f}" if label in PUBLISHED[name] else ""
        rows.append([label, f"{nodes:.1f}", f"{searches:.1f}", f"{geometric_mean(ratios):.2f}", theirs, sides])
    print_table([f"{name}, {len(flights)} flights", "Nodes", "Searches", "Ratio", "The paper's", "Fewer : more"], rows)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--flights", type=int, default=40, help="in each world")
    arguments.add_argument("--only", choices=["generated", "rad"], help="one of the two worlds")
    options, worlds = arguments.parse_args(), dict[str, RadFiles | None](generated=None)
    if options.data:
        folder, airspaces = options.data / "rad", str(options.data / "airspaces" / "ir-524.geojson")
        worlds["rad"] = RadFiles(
            (str(folder / "RAD_2512_v1_28.xlsx"),), str(folder / "fra-points-2512.xlsx"), (airspaces,)
        )
    for world, rad in worlds.items():
        if options.only in (None, world):
            print(f"## {world}\n")
            flights = list(islice(hard_flights(rad), 1 if options.quick else options.flights))
            for name in ["branching"] if rad else PUBLISHED:
                rank(name, flights)


if __name__ == "__main__":
    main()
