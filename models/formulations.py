"""Three ways to keep cycles away from a path with compulsory stops, compared by bound, size and time.

The command line does the same: lcspkit compare INPUT -b scip:cycles=lazy -b scip:cycles=mtz -b scip:cycles=flow
"""

import random

import networkx as nx

import lcspkit as lk


def build(side: int = 5, stops: int = 3) -> lk.Instance:
    streets, chance = nx.grid_2d_graph(side, side), random.Random(1)
    for street in streets.edges.values():
        street["weight"] = chance.randint(1, 9)
    source, *others, target = streets
    return lk.Instance(streets, source, target, [lk.visits(stop) for stop in chance.sample(others, stops)])


def main() -> None:
    instance = build()
    print("cycles  LP bound  optimum  rows  nodes  seconds")
    for cycles in ("lazy", "mtz", "flow"):
        bound, result = lk.relaxation(instance, cycles).bound, lk.solve(instance, "scip", cycles=cycles)
        rows, nodes = result.stats["constraints"], result.stats["nodes"]
        print(f"{cycles:6}{bound:10.2f}{result.cost:9}{rows:6}{nodes:7}{result.seconds:9.2f}")


if __name__ == "__main__":
    main()
