"""A run of 10 km from the door and back: no stretch twice, past a fountain, and with little along main roads."""

import networkx as nx

import lcspkit as lk

WAYS = [  # between, and, km, kind
    ("Door", "Bakery", 0.6, "street"),
    ("Door", "School", 0.9, "street"),
    ("Door", "Station", 1.1, "main"),
    ("Bakery", "Park gate", 0.8, "street"),
    ("Bakery", "School", 0.7, "street"),
    ("Park gate", "Pond", 1.2, "trail"),
    ("Park gate", "Lookout", 2.1, "trail"),
    ("Pond", "Lookout", 1.4, "trail"),
    ("Pond", "School", 1.5, "street"),
    ("Pond", "Weir", 1.9, "trail"),
    ("Lookout", "Farm", 1.7, "trail"),
    ("Farm", "Weir", 1.3, "trail"),
    ("Farm", "Bridge", 2.4, "main"),
    ("Weir", "Bridge", 1.6, "trail"),
    ("Weir", "Stadium", 1.8, "street"),
    ("Bridge", "Station", 1.4, "main"),
    ("Bridge", "Stadium", 0.9, "street"),
    ("Stadium", "School", 1.2, "street"),
    ("Stadium", "Station", 0.8, "main"),
]
FOUNTAINS = "Lookout", "Stadium"
RULES = ["distance: total(km) >= 10", "water: visits(kind=fountain)", "traffic [price 2]: total(km, kind=main)"]


def build() -> lk.Instance:
    ways = nx.Graph((a, b, {"km": km, "kind": kind}) for a, b, km, kind in WAYS)
    ways.add_nodes_from(FOUNTAINS, kind="fountain")
    return lk.Instance(ways, "Door", "Door", RULES, weight="km", loop=True)


def main() -> None:
    result = lk.solve(build())
    print(f"{result.totals['total(km)']:.1f} km: {' > '.join(result.path)}")


if __name__ == "__main__":
    main()
