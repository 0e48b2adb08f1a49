"""Numbers with many digits, and from 1e-3 to 1e18 in one instance: every backend and racer against enumeration.

For a longer run, `python -m tests.backends.test_wide_numbers 20000 [FIRST_SEED] [SPEC ...]` lists all that differ.
"""

import math
import random
import sys
import time
from collections import Counter, defaultdict
from contextlib import suppress
from functools import cache
from itertools import combinations

import networkx as nx
import pytest

import lcspkit as lk
from tests.backends.test_brute_force import seeds
from tests.brute import BACKENDS, RACES, assert_solves, same_cost, solved_by
from tests.brute_routes import RouteCase
from tests.samples import digraph

KINDS = [
    {},
    {"cyclic": False},
    {"stops": True},
    {},
    {"cyclic": False, "negative": True},
    {"walk": True},
    {"totals": False},
]


def wide_case(seed):
    """The first of its line that has a path, though one in ten may have none."""
    for attempt in range(9):
        case = RouteCase(f"{seed} {attempt}", wide=True, **KINDS[seed % len(KINDS)])
        with suppress(OverflowError):
            found = case.instance, case.optimum(most_walks=2000)
            if found[1] is not None or seed % 10 == 0:
                break
    return found


cached_case = cache(wide_case)


@pytest.mark.parametrize("backend", [*BACKENDS, *RACES])
def test_random_instances(backend):
    for seed in seeds(backend, 35):
        assert_solves(cached_case(seed)[0], backend, cached_case(seed)[1])


@pytest.mark.parametrize("race", RACES)
def test_each_racer_is_made_to_win(race):
    result = solved_by(
        lk.Instance(nx.grid_2d_graph(3, 3), (0, 0), (2, 2), [lk.visits((0, 2)), lk.visits((2, 0))]), race
    )
    assert result.cost == 8
    assert result.solved_by in race.replace("heuristics", "").split("/")


@pytest.mark.parametrize("backend", [*BACKENDS, "cpsat:workers=1"])
@pytest.mark.parametrize("huge", [10**9, 10**12, 1e12 + 0.5, 10**15, 10**18, 1e30])
def test_a_huge_cost_that_the_best_path_avoids_blurs_nothing(backend, huge):
    graph = digraph(
        ("s", "a", 5), ("a", "b", 0), ("a", "c", 4), ("b", "t", 0), ("c", "t", 0), ("s", "t", 1), ("b", "c", huge)
    )
    rules = [lk.Rule(lk.visits("c"), penalty=3), lk.Rule(lk.visits("a"), penalty=huge)]
    result = lk.solve(lk.Instance(graph, "s", "t", rules), backend)
    assert (result.status, result.cost) == ("optimal", 8)


@pytest.mark.parametrize("backend", ["cpsat:workers=1", "auto/cpsat"])
@pytest.mark.parametrize("amount", [lambda rng: rng.uniform(4, 30), lambda rng: rng.randint(10**10, 10**12)])
def test_a_conditional_total_of_many_digits(backend, amount):
    """Given these amounts in one row, CP-SAT 9.15 drops the condition in about one case of twenty."""
    for rng in map(random.Random, range(40)):
        graph = nx.DiGraph(
            (u, v, {"weight": rng.randint(1, 30), "km": amount(rng)}) for u, v in combinations(range(5), 2)
        )
        stop, least = rng.randint(1, 3), 2.6 * amount(rng)
        paths = [
            p for p in nx.all_simple_paths(graph, 0, 4) if stop not in p or nx.path_weight(graph, p, "km") >= least
        ]
        instance = lk.Instance(graph, 0, 4, lk.visits(stop).implies(lk.total("km") >= least))
        assert_solves(instance, backend, min(nx.path_weight(graph, path, "weight") for path in paths))


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(("load", "cost"), [(10**9 - 2, 5), (10**9 - 1, 1), (10**9 + 1, 1), (10**9 + 2, 5)])
def test_on_the_edge_of_the_tolerance_a_total_meets_its_limit(backend, load, cost):
    graph = nx.MultiDiGraph([(0, 1, {"weight": 1, "load": load}), (0, 1, {"weight": 5, "load": 10**9})])
    assert lk.solve(lk.Instance(graph, 0, 1, "total(load) <= 1e9 and total(load) >= 1e9"), backend).cost == cost


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("way_back", [[], [("b", "a", 1)]], ids=["acyclic", "cyclic"])
def test_huge_weights_that_cancel_leave_the_small_ones_their_digits(way_back, backend):
    graph = digraph(("s", "a", -1e15), ("a", "c", 5.435), ("c", "b", 0), ("a", "b", 5.423), ("b", "t", 1e15), *way_back)
    assert lk.solve(lk.Instance(graph, "s", "t"), backend).cost == 5.423
    assert lk.solve(lk.Instance(graph, "s", "t", "[penalty 0.02]: visits(c)"), backend).cost == 5.435


def outcome(instance, backend, optimum):
    """`sat` can stall on a handful of arcs whose weights have many digits. What it has by then must still be true."""
    result = solved_by(instance, backend, time_limit=2)
    numbers = [weight for *_, weight in instance.arcs] + [rule.penalty or 0 for rule in instance.rules]
    # Only whole numbers promise an exact optimum, though a path that takes no fraction has a whole cost.
    cost = result.cost and (result.cost if all(number % 1 == 0 for number in numbers) else float(result.cost))
    if result.status in ("optimal", "infeasible"):
        return "right" if same_cost(cost, optimum) else f"{result.status} {result.cost}"
    too_high = optimum is not None and (result.bound or -math.inf) > optimum and not same_cost(result.bound, optimum)
    return f"the bound {result.bound}" if too_high else "unproved"


def main(count, first=0, *backends):
    """Each instance goes to every backend, and to one of the staged races."""
    tallies = defaultdict(Counter)
    for seed in range(int(first), int(first) + int(count)):
        instance, optimum = wide_case(seed)
        for backend in backends or [*BACKENDS, RACES[seed % len(RACES)]]:
            start = time.process_time()
            try:
                seen = outcome(instance, backend, optimum)
            except Exception as error:
                seen = repr(error)
            if seen != "right":
                print(f"seed {seed}, {backend}: {seen}, but the optimum is {optimum and float(optimum)}", flush=True)
                seen = seen if seen == "unproved" else "wrong"
            tallies[backend].update({seen: 1, "milliseconds": round(1000 * (time.process_time() - start))})
    for backend, tally in tallies.items():
        print(f"{backend:28}", *[f"{tally[key]:7} {key}" for key in ("right", "unproved", "wrong", "milliseconds")])
    return any(tally["wrong"] for tally in tallies.values())


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
