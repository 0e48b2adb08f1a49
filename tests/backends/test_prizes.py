"""Pricing, tours with time windows and quotas, which have bounds and heuristics of their own."""

import math
import os
import random
from contextlib import suppress

import networkx as nx
import pytest

import lcspkit as lk
from lcspkit.backends.heuristics import backend as heuristics
from lcspkit.model.graph_task import GraphTask
from lcspkit.model.root import Root
from lcspkit.runtime.facade import inner
from lcspkit.runtime.run import Run, Standing
from lcspkit.search import pricing
from lcspkit.search.companions import companions
from tests.brute import solved_by

MORE = int(os.environ.get("LCSPKIT_SEEDS", "1"))


def town(rng, size, unit):
    """Times are multiples of `unit`, and some are 0."""
    graph = nx.complete_graph(size, nx.DiGraph)
    for *_, data in graph.edges(data=True):
        data.update(
            ticks=(ticks := rng.choice([0, *range(1, 10)] if rng.random() < 0.2 else range(1, 10))), time=ticks * unit
        )
    return graph


def best_route(graph, windows, most_load, horizon, allowed):
    """Over the sets of customers, the last of them and the time, in whole ticks."""
    best, layer = math.inf, {(frozenset(), 0, 0): 0}
    while layer:
        following = {}
        for (made, last, time), cost in layer.items():
            if made and time + graph[last][0]["ticks"] <= horizon and allowed(made):
                best = min(best, cost + graph[last][0]["weight"])
            for other, (opens, closes) in windows.items():
                if other not in made and (arrives := time + graph[last][other]["ticks"]) <= closes:
                    state = made | {other}, other, max(arrives, opens)
                    if sum(graph.nodes[own].get("load", 0) for own in state[0]) <= most_load:
                        following[state] = min(following.get(state, math.inf), cost + graph[last][other]["weight"])
        layer = following
    return None if best == math.inf else pytest.approx(best, abs=1e-9)


@pytest.mark.parametrize("kind", ["clock", "budget", "budget by ng-routes"])
def test_pricing_with_branches(kind, monkeypatch):
    if "ng" in kind:
        monkeypatch.setattr(pricing, "PRICING", pricing.PRICING._replace(pulse_steps=0))
    for seed in range(15 * MORE):
        rng, unit = random.Random(seed), (1, 0.1, math.pi)[seed % 3]
        graph, start = town(rng, 8, unit), (0, 480)[seed % 2]
        graph.nodes[0]["load"] = 0
        for vertex in range(1, 8):
            graph.nodes[vertex]["load"], dual = rng.randint(1, 9), rng.randint(0, 12) / (1, 7)[seed % 4 == 0]
            for _, _, data in graph.in_edges(vertex, data=True):
                data["weight"] = data["ticks"] - dual
        nx.set_edge_attributes(graph, {(v, 0): graph[v][0]["ticks"] for v in range(1, 8)}, "weight")
        rules = [lk.total("load") <= 22, ~(lk.visits(1) & lk.visits(2)), lk.visits(3).iff(lk.visits(4))]
        windows, horizon = dict.fromkeys(range(1, 8), (0, math.inf)), math.inf
        if kind == "clock":
            windows, horizon = {v: (opens := rng.randint(0, 15), opens + rng.randint(0, 12)) for v in range(1, 8)}, 25
            rules += [lk.total("elapsed") <= horizon * unit]
            rules += [lk.visits(v).implies(lk.visits(v, at=[start + t * unit for t in windows[v]])) for v in windows]
        timing = {"clock": "time", "start": start} if kind == "clock" else {}
        instance = lk.Instance(graph, 0, 0, rules, loop=True, **timing)
        expected = best_route(
            graph, windows, 22, horizon, lambda made: not {1, 2} <= made and (3 in made) == (4 in made)
        )
        result = lk.solve(instance, "labels")
        assert result.cost == expected == solved_by(instance, "auto/ng_routes").cost, seed
        if result.cost is not None:
            assert lk.paths_below(instance, result.cost - 1e-7) == []
            columns = lk.paths_below(instance, result.cost + 5, most=4)
            assert 1 <= len({tuple(own.arcs) for own in columns}) == len(columns) <= 4
            assert all(lk.verify(instance, own).cost == own.cost < result.cost + 5 for own in columns)


def test_companions_are_those_whose_visits_are_equivalent_by_hard_rules():
    graph = nx.complete_graph(10, nx.DiGraph)
    rules = ["visits(1) <-> visits(2)", "visits(3) <-> visits(2)", "visits(4) -> visits(5)", "visits(6) <-> uses(1, 7)"]
    task = GraphTask(inner(lk.Instance(graph, 0, 9, [*rules, "[penalty 1]: visits(7) <-> visits(8)"])))
    model = task.model(run := Run("labels", Standing()))
    assert [sorted(model.names(group)) for group in companions(Root.of(model, run))] == [[1, 2, 3]]


@pytest.mark.parametrize("first_labels", [1 << 16, 4], ids=["at once", "with multipliers"])
def test_tours_with_time_windows(first_labels, monkeypatch):
    monkeypatch.setattr(pricing, "PRICING", pricing.PRICING._replace(first_labels=first_labels))
    ascents, ascend, solved = [], pricing.Pricing._ascend, 0
    monkeypatch.setattr(pricing.Pricing, "_ascend", lambda *given: ascents.append(1) or ascend(*given))
    for seed in range(8 * MORE):
        rng, unit = random.Random(seed), (1, 0.1)[seed % 2]
        graph = town(rng, 15, unit)
        nx.set_edge_attributes(graph, {edge: rng.randint(1, 30) * unit for edge in graph.edges}, "weight")
        windows = {v: (opens := 4 * v + rng.randint(-4, 4), opens + rng.randint(6, 16)) for v in range(1, 15)}
        rules = [lk.visits(v, at=[t * unit for t in window]) for v, window in windows.items()]
        result = lk.solve(lk.Instance(graph, 0, 0, rules, loop=True, clock="time"), "labels")
        assert result.cost == best_tour(graph, windows), seed
        solved += result.cost is not None
    assert solved >= 4
    assert bool(ascents) == (first_labels == 4)


def best_tour(graph, windows):
    layer = {(frozenset(), 0, 0): 0}
    for _ in windows:
        following = {}
        for (made, last, time), cost in layer.items():
            for other in windows.keys() - made:
                ready = max(time + graph[last][other]["ticks"], windows[other][0])
                if all(ready <= windows[own][1] for own in windows.keys() - made):
                    state = made | {other}, other, ready
                    following[state] = min(following.get(state, math.inf), cost + graph[last][other]["weight"])
        layer = following
    costs = [cost + graph[last][0]["weight"] for (_, last, _), cost in layer.items()]
    return pytest.approx(min(costs)) if costs else None


@pytest.mark.parametrize(("target", "rules"), [(0, []), (399, ["visits(210)", "not visits(21)"])], ids=["loop", "stop"])
def test_a_path_is_lengthened_to_within_a_percent_of_its_quota(target, rules):
    rng, graph = random.Random(0), nx.convert_node_labels_to_integers(nx.grid_2d_graph(20, 20))
    nx.set_edge_attributes(graph, {edge: rng.randint(50, 150) for edge in graph.edges}, "weight")
    task = GraphTask(inner(lk.Instance(graph, 0, target, [*rules, "total(weight) >= 9000"], loop=not target)))
    run = Run("heuristics", Standing())
    steps = heuristics.heuristics_for(Root.of(task.model(run), run))[0].steps
    with suppress(StopIteration):
        for _ in range(300):
            next(steps)
    assert 9000 <= task.judge(run.standing.best).cost <= 9090
    assert task.judge(run.standing.best).allowed


def test_many_stops_in_order_need_few_labels():
    rng, graph = random.Random(0), nx.convert_node_labels_to_integers(nx.grid_2d_graph(20, 20))
    nx.set_edge_attributes(graph, {edge: rng.randint(50, 150) for edge in graph.edges}, "weight")
    stops = [0, *rng.sample(range(1, 399), 25), 399]
    result = lk.solve(lk.Instance(graph, 0, 399, lk.via(*stops[1:-1]), walk=True), "labels")
    assert result.cost == sum(nx.dijkstra_path_length(graph, *leg) for leg in nx.utils.pairwise(stops))
    assert result.stats["relaxations"] < 10 * len(result.path)
