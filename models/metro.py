"""A metro trip with few changes. Where lines share a track, the traveller stays on the one that goes farthest."""

import itertools

import networkx as nx

import lcspkit as lk

LINES = {  # the stations, with the minutes between them
    "Red": ["Airport", 6, "Fair", 3, "Central", 2, "Opera", 2, "Market", 4, "Docks", 5, "Beach"],
    "Blue": ["Zoo", 3, "Central", 2, "Opera", 2, "Museum", 3, "Clinic"],
    "Green": ["Museum", 2, "Castle", 3, "Campus", 4, "Forest"],
    "Yellow": ["Docks", 6, "Arena", 5, "Campus"],
    "Ring": ["Airport", 9, "Zoo", 8, "Mills", 9, "Clinic", 8, "Campus"],
}


def network() -> nx.Graph:
    tracks = nx.Graph()
    for line, stops in LINES.items():
        for (a, b), minutes in zip(itertools.pairwise(stops[::2]), stops[1::2], strict=True):
            others = tracks.get_edge_data(a, b, {}).get("line", [])
            tracks.add_edge(a, b, minutes=minutes, line=[*others, line])
    return tracks


def build(rule: str) -> lk.Instance:
    return lk.Instance(network(), "Airport", "Campus", rule, weight="minutes")


def main() -> None:
    for rule in ("[price 2]: changes(line)", "[price 10]: changes(line)", "changes(line) <= 1"):
        result = lk.solve(build(rule))
        minutes = result.cost - sum(result.paid.values())
        print(f"{rule}\n  {minutes} minutes, changes: {result.totals['changes(line)']}, {' > '.join(result.path)}")


if __name__ == "__main__":
    main()
