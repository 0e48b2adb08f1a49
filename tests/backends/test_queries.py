"""Counts as numbers, directions, several queries, and what a user's own code needs of us."""

import copy
import itertools
import math
import pickle
import random
import tracemalloc

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.sparse import csgraph

import lcspkit as lk
from lcspkit.model import graph_task
from tests.brute import BACKENDS, assert_solves, simple_ways
from tests.brute_routes import RouteCase
from tests.samples import digraph, grid


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("directed", [False, True])
def test_counts_over_many_atoms(backend, directed):
    for seed in range(10):
        rng, graph = random.Random(seed), nx.grid_2d_graph(4, 4)
        graph = nx.DiGraph(list(graph.edges)) if directed else graph
        nx.set_edge_attributes(graph, {edge: rng.randint(1, 9) for edge in graph.edges}, "weight")
        places, streets = rng.choices(sorted(graph), k=12), rng.choices(sorted(graph.edges), k=8)
        kind, count, penalty = rng.choice([lk.atmost, lk.atleast, lk.exactly]), rng.randint(4, 9), rng.choice([None, 6])
        rule = lk.Rule(kind(count, [*map(lk.visits, places), *itertools.starmap(lk.uses, streets)]), None, penalty)
        costs = []
        for path in nx.all_simple_paths(graph, (0, 0), (3, 3)):
            steps = list(map(set, itertools.pairwise(path)))
            met = sum(place in path for place in places) + sum(set(street) in steps for street in streets)
            kept = {lk.atmost: met <= count, lk.atleast: met >= count, lk.exactly: met == count}[kind]
            costs += [nx.path_weight(graph, path, "weight") + (0 if kept else penalty)] if kept or penalty else []
        assert_solves(lk.Instance(graph, (0, 0), (3, 3), rule), backend, min(costs, default=None))


def test_a_hop_limit_spelled_as_a_count_takes_no_more_searches_than_a_total():
    rng, graph = random.Random(1), nx.grid_2d_graph(25, 25)
    graph.add_edges_from(((x, y), (x + 1, y + 1)) for x in range(24) for y in range(24))
    nx.set_edge_attributes(graph, {edge: rng.randint(1, 99) for edge in graph.edges}, "weight")
    rules = lk.atmost(29, map(lk.visits, graph)), lk.total("hops") <= 28
    counted, summed = (lk.solve(lk.Instance(graph, (0, 0), (24, 24), rule), "labels") for rule in rules)
    assert (counted.cost, len(counted.path), counted.stats["searches"]) == (summed.cost, 29, summed.stats["searches"])


@pytest.mark.parametrize("backend", ["bnb", "labels"])
def test_a_budget_after_many_other_rules(backend):
    case = grid(5, 12, 200, soft=True)
    instance = case.with_rules([*case.rules, "total(hops) <= 13"])
    assert lk.solve(instance, backend).cost == lk.solve(instance, "cpsat").cost


@pytest.mark.parametrize("kind", [{"cyclic": False}, {}, {"walk": True}, {"negative": True}], ids=str)
def test_other_ends_give_what_a_new_instance_gives(kind, monkeypatch):
    monkeypatch.setattr(graph_task, "CORRIDORS", graph_task.CorridorParams(fewest_arcs=0))
    for seed in range(25):
        case = RouteCase(seed, **kind)
        for _ in range(3):
            case.sources, case.targets = ([case.rng.randrange(case.size)] for _ in range(2))
            assert_solves(case.instance.with_ends(*case.sources, *case.targets), "auto", case.optimum())


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_weight_function_is_asked_in_the_direction_of_travel(backend):
    graph, height = nx.Graph([("top", "low"), ("low", "mid"), ("top", "mid")]), {"top": 9, "mid": 5, "low": 0}

    def effort(here, there, _):
        return 1 + max(height[there] - height[here], 0) ** 2

    for ends in itertools.permutations(graph, 2):
        assert_solves(lk.Instance(graph, *ends, weight=effort), backend, nx.shortest_path_length(graph, *ends, effort))


def test_a_stop_in_a_dead_end_needs_a_walk():
    streets = nx.Graph([("home", "fork"), ("fork", "shop"), ("fork", "work")])
    simple = lk.Instance(streets, "home", "work", "visits(shop)")
    assert "--walk" in lk.solve(simple).hint
    assert "--walk" in str(lk.explain(simple))
    with pytest.raises(lk.NoPathError, match="walk=True"):
        lk.shortest_path(streets, "home", "work", rules="visits(shop)")
    assert lk.solve(lk.Instance(streets, "home", "work", "visits(shop)", walk=True)).cost == 4
    assert lk.solve(simple.with_rules(["visits(shop)", "not visits(fork)"])).hint is None


def test_a_turn_ban_leaves_the_opposite_turn():
    streets = nx.Graph([("a", "b", {"weight": 1}), ("b", "c", {"weight": 1}), ("a", "c", {"weight": 9})])
    assert [lk.solve(lk.Instance(streets, *ends, "not along(a, b, c)")).cost for ends in ("ac", "ca")] == [9, 2]
    assert lk.solve(lk.Instance(streets, "b", "c", ["visits(a)", "visits(a) -> along(a, b)"])).status == "infeasible"


def test_edges_name_the_parallel_one_that_was_taken():
    graph = nx.MultiDiGraph([("a", "b", "ferry", {"km": 1, "open": False}), ("a", "b", "bus", {"km": 2, "open": True})])
    instance = lk.Instance(graph, "a", "b", weight=lambda _, __, data: data["km"] if data["open"] else None)
    assert lk.solve(instance).edges == [("a", "b", "bus")]


def test_best_paths_with_a_backend_of_ones_own():
    def trying_all(instance, progress):
        graph = nx.MultiDiGraph((tail, head, arc, {}) for arc, (tail, head, _) in enumerate(instance.arcs))
        for steps in simple_ways(graph, instance.source, instance.target):
            if lk.verify(instance, arcs=(arcs := [arc for *_, arc in steps])):
                progress.found(arcs)
        return True

    instance = lk.Instance(digraph(("s", "a", 1), ("a", "t", 1), ("s", "t", 5)), "s", "t")
    assert [result.cost for result in lk.best_paths(instance, trying_all)] == [2, 5]


def test_the_deepest_formula_can_be_pickled_and_copied():
    formula = lk.visits(1)
    for depth in range(198):
        formula = formula | lk.visits(0) if depth % 2 else formula & lk.visits(2)
    instance = lk.Instance(nx.path_graph(3), 0, 2, formula).with_ends(0, 2)
    for again in (pickle.loads(pickle.dumps(instance)), copy.deepcopy(instance)):
        assert (again.rules, lk.solve(again).cost) == (instance.rules, 2)


def test_the_memory_limit_covers_the_tables_of_a_search():
    rng, graph = random.Random(1), nx.grid_2d_graph(70, 70)
    wishes = [lk.Rule(lk.visits(place), None, 30) for place in rng.sample(sorted(graph), 1500)]
    instance = lk.Instance(graph, (0, 0), (69, 69), wishes)
    lk.solve(instance, "labels:memory=1")  # loads the kernels
    tracemalloc.start()
    result = lk.solve(instance, "labels:memory=4")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.stats["stopped_by"] == "memory"
    assert peak < 10 * 2**20  # the limit, and the model


@pytest.mark.parametrize("amount", [-1, math.nan, math.inf, 1e200, "soon"])
def test_a_bad_amount_is_named_once_a_rule_needs_it(amount):
    graph = nx.DiGraph([("a", "b", {"time": 1}), ("b", "c", {"time": amount})])
    assert lk.solve(lk.Instance(graph, "a", "c", weight=None)).cost == 2
    with pytest.raises(lk.InputError, match=r"total\(time\).*'b'.*'c'"):
        lk.Instance(graph, "a", "c", "total(time) <= 5", weight=None)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array, sparse.coo_matrix, np.ma.masked_invalid])
def test_a_matrix_is_read_as_csgraph_reads_it(form):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        matrix = form(rng.choice([0, 0, 1.5, 2, 7, np.inf], (6, 6)))
        shortest = csgraph.dijkstra(matrix)[0, 5]
        assert lk.solve(lk.Instance(matrix, 0, 5)).cost == (None if shortest == np.inf else shortest)


def test_a_data_frame_keeps_its_columns():
    frame = pd.DataFrame({"source": [1.0, 2, 1], "target": [2, 3, 3], "km": [1, 1, 5], "toll": [2, 2, 0]})
    assert lk.solve(lk.Instance(frame, 1, 3, "total(toll) <= 3", "km")).path == [1, 3]
    with pytest.raises(lk.InputError, match="row 1: the km is missing"):
        lk.Instance(frame.assign(km=[1, None, 5]), 1, 3, weight="km")
