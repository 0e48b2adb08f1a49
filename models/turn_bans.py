"""A banned left turn, where the way out is three right turns round the block.

That drive crosses one junction twice, so it is a walk and no simple path.

              north --- corner
                |          |
    west --- crossing --- east
                |
              south
"""

import networkx as nx

import lcspkit as lk
from lcspkit import along

METRES = {
    ("south", "crossing"): 100,
    ("crossing", "west"): 100,
    ("crossing", "north"): 80,
    ("north", "corner"): 80,
    ("corner", "east"): 80,
    ("east", "crossing"): 80,
}


def build(walk: bool) -> lk.Instance:
    town = nx.Graph((a, b, {"weight": metres}) for (a, b), metres in METRES.items())
    rules = [lk.Rule(~along("south", "crossing", "west"), "no left turn")]
    rules += [lk.Rule(~along(back, turn, back), f"no U-turn at {turn}") for turn in town for back in town[turn]]
    return lk.Instance(town, "south", "west", rules, name="turn bans", walk=walk)


def main() -> None:
    print("As a simple path:", lk.solve(build(walk=False)).status)
    result = lk.solve(build(walk=True))
    print(f"As a walk: {result.cost} m in {len(result.edges or ())} streets")


if __name__ == "__main__":
    main()
