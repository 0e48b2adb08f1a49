"""An electric car crosses the hills. A climb drains its battery, a descent gives some back, and a charger fills it."""

import networkx as nx

import lcspkit as lk

HEIGHTS = {  # metres
    "Lakeside": 400, "Mill": 550, "Spa": 900, "Pass": 2100, "Dam": 1300,
    "Gorge": 600, "Junction": 450, "Vineyard": 350, "Harbour": 200,
}  # fmt: skip
ROADS = [  # between, and, km, minutes
    ("Lakeside", "Mill", 38, 30),
    ("Mill", "Pass", 42, 48),
    ("Mill", "Spa", 14, 16),
    ("Pass", "Dam", 18, 22),
    ("Dam", "Harbour", 64, 55),
    ("Mill", "Gorge", 55, 46),
    ("Lakeside", "Junction", 85, 62),
    ("Junction", "Gorge", 30, 28),
    ("Gorge", "Vineyard", 62, 58),
    ("Junction", "Vineyard", 96, 80),
    ("Vineyard", "Harbour", 48, 40),
]
CHARGERS, CHARGING_MINUTES = ("Spa", "Junction", "Vineyard"), 25


def kwh(km: float, climb: float) -> float:
    """Two tonnes take 5.4 kWh for 1,000 m of height, and 60% of that comes back on the way down."""
    return 0.16 * km + 0.0054 * climb * (1 if climb > 0 else 0.6)


def road_map() -> nx.DiGraph:
    roads = nx.DiGraph()
    for a, b, km, minutes in ROADS:
        for here, there in ((a, b), (b, a)):
            roads.add_edge(here, there, minutes=minutes, kwh=kwh(km, HEIGHTS[there] - HEIGHTS[here]))
    for town in CHARGERS:  # a vertex of its own, so that the car can also drive past
        roads.add_node(plug := f"{town} charger", kind="charger")
        roads.add_edges_from([(town, plug, {"minutes": CHARGING_MINUTES}), (plug, town, {"minutes": 0})], kwh=0)
    return roads


def build(battery: float) -> lk.Instance:
    """The level is what the battery lacks. It cannot fall below 0, as a full battery takes nothing back."""
    rule = f"battery: peak(kwh, since kind=charger) <= {battery}"
    return lk.Instance(road_map(), "Lakeside", "Harbour", rule, weight="minutes", walk=True)


def main() -> None:
    for battery in (40, 24, 18, 12):
        result = lk.solve(build(battery))
        print(f"{battery} kWh:", f"{result.cost} minutes, by {' > '.join(result.path)}" if result.path else "no way")


if __name__ == "__main__":
    main()
