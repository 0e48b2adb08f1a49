"""A cyclist who dislikes turning left across the traffic. Each turn is priced from the bearings of its two streets."""

import math
import random

import networkx as nx

import lcspkit as lk

BLOCKS, METRES_A_SECOND = 8, 5
HOME, WORK = (0, 0), (7, 6)


def town() -> nx.Graph:
    """Uneven blocks of about 120 m, with some streets missing."""
    rng, streets = random.Random(4), nx.grid_2d_graph(BLOCKS, BLOCKS)
    streets.remove_edges_from(rng.sample(sorted(streets.edges), 16))
    at = {(x, y): (120 * x + rng.uniform(-25, 25), 120 * y + rng.uniform(-25, 25)) for x, y in streets}
    nx.set_node_attributes(streets, at, "pos")
    for a, b, street in streets.edges(data=True):
        street["seconds"] = round(math.dist(at[a], at[b]) / METRES_A_SECOND)
    return streets


def bearing(here: tuple[float, float], there: tuple[float, float]) -> float:
    """In degrees, clockwise from north."""
    return math.degrees(math.atan2(there[0] - here[0], there[1] - here[1]))


def build(seconds_a_turn: float) -> lk.Instance:
    streets, rules = town(), []
    at = streets.nodes(data="pos")
    for b in streets:
        for a in streets[b]:
            for c in streets[b]:
                to_the_right = (bearing(at[b], at[c]) - bearing(at[a], at[b]) + 180) % 360 - 180
                if a == c or to_the_right < -45:  # a U-turn crosses the traffic too
                    rules.append(lk.Rule(lk.count(lk.along(a, b, c)), "left turns", price=seconds_a_turn))
    # As a walk, the ride may go round a block by three right turns.
    return lk.Instance(streets, HOME, WORK, rules, weight="seconds", walk=True)


def main() -> None:
    for price in (1, 20, 120):
        result = lk.solve(build(price))
        paid = result.paid.get("left turns", 0)
        print(f"At {price} s a turn: {result.cost - paid} s of riding, and {paid // price} left")


if __name__ == "__main__":
    main()
