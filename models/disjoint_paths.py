"""A cable and its backup, which may share no exchange. The shortest cable would leave no room for a backup."""

import networkx as nx

import lcspkit as lk

DUCTS = [  # from, to, km
    ("Port", "Mill", 2),
    ("Mill", "Ford", 1),
    ("Ford", "Town", 2),
    ("Port", "Moor", 4),
    ("Moor", "Ford", 3),
    ("Mill", "Hill", 3),
    ("Hill", "Town", 4),
    ("Mill", "Marsh", 2),
    ("Marsh", "Town", 2),
]


def build() -> lk.Instance:
    ducts = nx.Graph()
    ducts.add_weighted_edges_from(DUCTS)
    return lk.Instance(ducts, "Port", "Town", "flooding [penalty 5]: not visits(Marsh)")


def best_pair(instance: lk.Instance) -> tuple[lk.Result, lk.Result]:
    cable = lk.formulate(instance, "scip")
    backup = lk.formulate(instance, "scip", model=cable.model)
    for exchange in instance.vertices:
        if exchange not in (instance.source, instance.target):
            cable.model.addCons(cable.literal(lk.visits(exchange)) + backup.literal(lk.visits(exchange)) <= 1)
    cable.model.addCons(cable.cost <= backup.cost)
    cable.model.setObjective(cable.cost + backup.cost)
    cable.model.optimize()
    return cable.result(), backup.result()


def main() -> None:
    instance = build()
    print("Alone:", " > ".join(lk.solve(instance).path))
    pair = best_pair(instance)
    for result in pair:
        print(f"{result.cost} km:", " > ".join(result.path))
    print(f"Together: {sum(result.cost for result in pair)} km")


if __name__ == "__main__":
    main()
