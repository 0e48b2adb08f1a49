"""Three real alternatives: any two share less than half the length of either, and together they are shortest."""

import itertools
import random

import networkx as nx
from ortools.sat.python import cp_model

import lcspkit as lk


def build() -> lk.Instance:
    streets, chance = nx.grid_2d_graph(4, 4), random.Random(3)
    for street in streets.edges.values():
        street["weight"] = chance.randint(1, 9)
    return lk.Instance(streets, (0, 0), (3, 3), ~lk.visits((1, 2)))


def alternatives(instance: lk.Instance) -> list[lk.Result]:
    model, lengths = cp_model.CpModel(), [length for _, _, length in instance.arcs]
    routes = [lk.formulate(instance, "cpsat", model=model) for _ in range(3)]
    for shorter, longer in itertools.combinations(routes, 2):
        model.add(shorter.cost <= longer.cost)
        shared = [model.new_bool_var("") for _ in lengths]
        for both, one, other in zip(shared, shorter.arcs, longer.arcs, strict=True):
            model.add(both >= one + other - 1)
        model.add(2 * cp_model.LinearExpr.weighted_sum(shared, lengths) < shorter.cost)
    model.minimize(sum(route.cost for route in routes))
    solver = cp_model.CpSolver()
    solver.solve(model)
    return [route.result(solver) for route in routes]


def main() -> None:
    instance = build()
    print("The three shortest:", [result.cost for result in itertools.islice(lk.best_paths(instance), 3)])
    results = alternatives(instance)
    for result in results:
        print(f"{result.cost}:", *result.path)
    print(f"Three that differ: {sum(result.cost for result in results)} in all")


if __name__ == "__main__":
    main()
