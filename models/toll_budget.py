"""The fastest drive for each toll budget. A driver on the motorway for over 100 km must take a break."""

import networkx as nx

import lcspkit as lk

ROADS = [  # from, to, kind, km, minutes, toll
    ("Ash", "Birch", "motorway", 70, 35, 6.5),
    ("Birch", "Cedar", "motorway", 60, 30, 5.2),
    ("Birch", "Services", "motorway", 25, 30, 2.2),
    ("Services", "Cedar", "motorway", 36, 18, 3.0),
    ("Cedar", "Elm", "motorway", 50, 25, 4.3),
    ("Ash", "Birch", "country", 75, 70, 0),
    ("Birch", "Cedar", "country", 66, 65, 0),
    ("Cedar", "Elm", "country", 48, 40, 0),
]
BREAK = "rest: total(km, road=motorway) <= 100 or visits(kind=services)"


def build(budget: float) -> lk.Instance:
    roads = nx.MultiGraph()
    for a, b, road, km, minutes, toll in ROADS:
        roads.add_edge(a, b, key=road, road=road, km=km, minutes=minutes, toll=toll)
    roads.nodes["Services"]["kind"] = "services"
    return lk.Instance(roads, "Ash", "Elm", [BREAK, lk.total("toll") <= budget], weight="minutes")


def main() -> None:
    for budget in (0, 7, 12, 16):
        result = lk.solve(build(budget))
        way = ", ".join(f"{road} to {end}" for _, end, road in result.edges or ())
        print(f"Up to {budget:2} in tolls: {result.cost} minutes, by {way}")


if __name__ == "__main__":
    main()
