"""Which bridges should be built? Each has a price, and every trip takes its best way over those that are."""

import networkx as nx
from pyscipopt import Model, quicksum

import lcspkit as lk

BRIDGES = {1: 40, 3: 45, 5: 30}  # by the street at which it would cross: its price
TRIPS = {("W0", "E2"): 3, ("W2", "E4"): 2, ("W6", "E5"): 4}  # how many people make each
FERRY = "fare [penalty 6]: not uses(W0, E0)"


def build() -> nx.Graph:
    """Seven streets on each bank of a river. A ferry crosses at the first."""
    town = nx.Graph()
    for bank in "WE":
        nx.add_path(town, [f"{bank}{street}" for street in range(7)], weight=2)
    town.add_weighted_edges_from((f"W{street}", f"E{street}", 1) for street in [0, *BRIDGES])
    return town


def plan(town: nx.Graph) -> tuple[float, list[int], list[lk.Result]]:
    model = Model()
    model.hideOutput()
    built = {street: model.addVar(f"build_{street}", "B") for street in BRIDGES}
    trips = {ends: lk.formulate(lk.Instance(town, *ends, FERRY), "scip", model=model) for ends in TRIPS}
    for trip in trips.values():
        for street, bridge in built.items():
            model.addCons(trip.literal(f"uses(W{street}, E{street})") <= bridge)
    travel = quicksum(people * trips[ends].cost for ends, people in TRIPS.items())
    model.setObjective(travel + quicksum(price * built[street] for street, price in BRIDGES.items()))
    model.optimize()
    chosen = [street for street, bridge in built.items() if model.getVal(bridge) > 0.5]
    return model.getObjVal(), chosen, [trip.result() for trip in trips.values()]


def main() -> None:
    cost, chosen, results = plan(build())
    print(f"Build at {chosen}, for {cost:.0f} in all")
    for result in results:
        print(f"{result.cost:3}:", " > ".join(result.path))


if __name__ == "__main__":
    main()
