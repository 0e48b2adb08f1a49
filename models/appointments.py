"""A nurse's day of house calls. The avenues are quick except in the rush hour, and a school street closes at noon."""

import networkx as nx

import lcspkit as lk
from lcspkit import uses, visits

BLOCKS, PRACTICE, START = 6, (0, 0), 7 * 60 + 30  # times are minutes after midnight
AVENUE = [[0, 2], [7 * 60 + 45, 9], [9 * 60, 2]]  # from when on a block takes how long
SIDE_STREET = 5
CALLS = {  # where, from when until when it may begin, and how long it takes
    "dressing": ((5, 2), (8 * 60, 8 * 60 + 30), 25),
    "injection": ((1, 5), (8 * 60, 10 * 60), 10),
    "check-up": ((4, 5), (9 * 60, 11 * 60), 40),
    "stitches": ((3, 0), (11 * 60 + 30, 12 * 60), 20),
}
SCHOOL_STREET, SCHOOL_RUN = ((2, 0), (3, 0)), (11 * 60 + 45, 12 * 60 + 30)
PHARMACIES, OPEN_FROM = [(2, 3), (5, 4)], 9 * 60


def town() -> nx.Graph:
    streets = nx.grid_2d_graph(BLOCKS, BLOCKS)
    for a, b, street in streets.edges(data=True):
        street["minutes"] = AVENUE if a[0] == b[0] == 2 or a[1] == b[1] == 2 else SIDE_STREET
    streets.add_nodes_from(PHARMACIES, kind="pharmacy")
    return streets


def build() -> lk.Instance:
    rules = [lk.Rule(visits(place, at=window, stay=stay), call) for call, (place, window, stay) in CALLS.items()]
    rules.append(lk.Rule(~uses(*SCHOOL_STREET, at=SCHOOL_RUN), "school run"))
    rules.append(lk.Rule(visits(kind="pharmacy", at=(OPEN_FROM, None), stay=5), "supplies", penalty=15))
    return lk.Instance(town(), PRACTICE, PRACTICE, rules, weight="elapsed", walk=True, clock="minutes", start=START)


def on_the_clock(minutes: float) -> str:
    return "{}:{:02}".format(*divmod(round(minutes), 60))


def main() -> None:
    result = lk.solve(build())
    for corner, (arrives, leaves) in zip(result.path, result.times, strict=True):
        if leaves > arrives:
            print(f"{on_the_clock(arrives)} to {on_the_clock(leaves)} at {corner}")
    print(f"Back at {on_the_clock(result.times[-1][1])}, with the penalty for:", *result.broken or ["nothing"])


if __name__ == "__main__":
    main()
