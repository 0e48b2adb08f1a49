"""Vehicle routing with time windows, by column generation. The branches of Ryan and Foster are rules."""

import itertools
import math
import random

import networkx as nx
import numpy as np
from scipy.optimize import linprog

import lcspkit as lk

DEPOT, CAPACITY, SERVICE, SHIFT = 0, 60, 10, 480
LEFT_OUT = 10_000  # the cost of a customer without a route, which keeps every LP feasible
Routes = list[lk.Result]


def town(customers: int, seed: int) -> nx.DiGraph:
    rng, roads = random.Random(seed), nx.complete_graph(customers + 1, nx.DiGraph)
    at = [(25, 25), *[(rng.uniform(0, 50), rng.uniform(0, 50)) for _ in range(customers)]]
    nx.set_edge_attributes(roads, {(a, b): math.ceil(math.dist(at[a], at[b])) for a, b in roads.edges}, "minutes")
    nx.set_node_attributes(roads, {c: rng.randint(5, 20) * (c != DEPOT) for c in roads}, "load")
    nx.set_node_attributes(roads, {c: (t := rng.randint(0, 330), t + 90) for c in roads if c != DEPOT}, "window")
    return roads


def build(roads: nx.DiGraph) -> lk.Instance:
    """One van's route."""
    rules = [lk.total("load") <= CAPACITY, lk.total("elapsed") <= SHIFT]
    for customer, window in nx.get_node_attributes(roads, "window").items():
        rules.append(lk.visits(customer).implies(lk.visits(customer, at=window, stay=SERVICE)))
    return lk.Instance(roads, DEPOT, DEPOT, rules, weight="minutes", loop=True, clock="minutes")


def relax(van: lk.Instance, routes: Routes) -> tuple[float, Routes, np.ndarray]:
    """The LP bound over all of the van's routes, the routes that were needed for it, and the share of each."""
    _, heads, minutes = map(np.array, zip(*van.arcs, strict=True))
    customers, routes = van.vertices[1:], [route for route in routes if lk.verify(van, route)]
    while True:
        serves = np.column_stack([np.eye(len(customers)), *[np.isin(customers, route.path) for route in routes]])
        costs = [LEFT_OUT] * len(customers) + [minutes[route.arcs].sum() for route in routes]
        master = linprog(costs, A_eq=serves, b_eq=np.ones(len(customers)))
        duals = np.append(0, master.eqlin.marginals)
        if not (better := lk.paths_below(van.with_weights(minutes - duals[heads]), -1e-6, most=20)):
            return master.fun, routes, master.x[len(customers) :]
        routes += better


def split_pair(routes: Routes, shares: np.ndarray) -> tuple[int, int] | None:
    """Two customers who share a van only in part. Without any, the LP's routes are whole."""
    together = dict[tuple[int, int], float]()
    for route, share in zip(routes, shares, strict=True):
        for pair in itertools.combinations(sorted(route.path[1:-1]), 2):
            together[pair] = together.get(pair, 0) + share
    return next((pair for pair, share in together.items() if 1e-6 < share < 1 - 1e-6), None)


def plan(van: lk.Instance) -> tuple[float, Routes]:
    least, chosen, open_nodes = math.inf, Routes(), [(van, Routes())]
    while open_nodes:
        node, inherited = open_nodes.pop()
        bound, routes, shares = relax(node, inherited)
        if bound < least - 1e-6 and (pair := split_pair(routes, shares)):
            a, b = map(lk.visits, pair)
            open_nodes += [(node.with_rules([*node.rules, branch]), routes) for branch in (~(a & b), a.iff(b))]
        elif bound < least - 1e-6:
            least, chosen = bound, list(itertools.compress(routes, shares > 0.5))
    return least, chosen


def main() -> None:
    van = build(town(10, seed=1))
    minutes, routes = plan(van)
    print(f"LP bound {relax(van, [])[0]:.2f}; the best plan has {len(routes)} vans that drive {minutes:.0f} minutes")
    for route in routes:
        print(*route.path, sep=" > ")


if __name__ == "__main__":
    main()
