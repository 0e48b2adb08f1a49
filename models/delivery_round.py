"""A courier's round trip: each parcel is fetched and later dropped, and any street may be driven again."""

import networkx as nx

import lcspkit as lk
from lcspkit import via, visits

Corner = tuple[int, int]

BLOCKS = 5
DEPOT = (0, 0)
PARCELS = {"cake": ((3, 3), (1, 3)), "keys": ((1, 1), (4, 2))}  # where to fetch it, and where to drop it
CAFE = (0, 4)


def minutes(here: Corner, there: Corner) -> int:
    on_high_street = here[1] == there[1] == 2
    return 1 if on_high_street else 2


def build() -> lk.Instance:
    town = nx.grid_2d_graph(BLOCKS, BLOCKS)
    nx.set_edge_attributes(town, {street: minutes(*street) for street in town.edges}, "minutes")
    nx.set_node_attributes(town, {corner: corner for corner in town}, "pos")
    rules = [lk.Rule(via(fetch, drop), parcel) for parcel, (fetch, drop) in PARCELS.items()]
    rules.append(lk.Rule(visits(CAFE), "coffee", penalty=3))  # worth a detour of up to three minutes
    return lk.Instance(town, DEPOT, DEPOT, rules, weight="minutes", name="delivery round", walk=True)


def main() -> None:
    result = lk.solve(build())
    path = result.path or []
    print(f"Cost {result.cost}, with the penalty for:", *result.broken or ["nothing"])
    print(*(f"{x},{y}" for x, y in path), sep=" > ")


if __name__ == "__main__":
    main()
