"""The heuristics, the tours and the reductions, forced on however small the instance, against enumeration."""

import itertools
import math
import random
from functools import cache

import networkx as nx
import numpy as np
import pytest

import lcspkit as lk
from lcspkit.backends.heuristics.backend import heuristics_for
from lcspkit.backends.registry import helper, parse_spec
from lcspkit.backends.tours import backend as tours
from lcspkit.model.root import Root
from lcspkit.model.task import task_for
from lcspkit.runtime.facade import inner
from lcspkit.runtime.run import Ending, Run, Standing
from lcspkit.runtime.stopping import Stopped
from lcspkit.search import pricing
from lcspkit.solving import auto
from tests.backends.test_brute_force import seeds
from tests.brute import Case, assert_solves, same_cost
from tests.brute_routes import RouteCase

KINDS = {
    "stops": lambda seed: RouteCase(seed, stops=True),
    "stops on walks": lambda seed: RouteCase(seed, stops=True, walk=True, totals=seed % 3 == 0),
    "negative cycles": lambda seed: RouteCase(seed, negative=True, stops=seed % 2 == 0),
    "cyclic": lambda seed: Case(seed, True, True),
    "acyclic": lambda seed: Case(seed, False, True),
}


@cache
def solved(seed, kind):
    case = KINDS[kind](seed)
    return case.instance, case.optimum()


def finishes(spec, task, standing):
    try:
        return spec.load()(task, Run(spec.name, standing), **spec.options) is Ending.PROVED
    except Stopped:
        return False


def assert_sound(task, standing, optimum, proved=False):
    best = standing.best
    if best:
        verdict = task.judge(best)
        assert verdict.allowed
        assert optimum - 1e-9 * abs(optimum) - 1e-9 <= verdict.cost <= best.cost + 1e-9 * abs(best.cost) + 1e-9
    assert optimum is None or standing.bound <= optimum + 1e-9 * abs(optimum) + 1e-12
    if proved:
        assert same_cost(task.judge(best).cost if best else None, optimum)


def after_heuristics(instance, steps, only=None):
    task, standing = task_for(inner(instance)), Standing()
    run = Run("heuristics", standing)
    root = Root.of(task.model(run), run)
    for heuristic in heuristics_for(root) if root and root.model.graph.size > 1 else ():
        if only in (None, heuristic.steps.__name__):
            list(itertools.islice(heuristic.steps, steps))
    return task, standing


@pytest.mark.parametrize("kind", KINDS)
def test_heuristics_offer_only_allowed_paths_and_mostly_the_best(kind):
    possible = found = 0
    for seed in seeds("auto", 60):
        instance, optimum = solved(seed, kind)
        task, standing = after_heuristics(instance, 25)
        assert_sound(task, standing, optimum)
        possible += optimum is not None
        found += bool(standing.best) and same_cost(task.judge(standing.best).cost, optimum)
    assert found >= 0.8 * possible > 0


@pytest.mark.parametrize("name", ["touring", "beams", "dives"])
def test_each_heuristic_finds_paths_alone(name):
    cases = [case for case in (solved(seed, "stops") for seed in range(80)) if case[1] is not None]
    assert sum(bool(after_heuristics(instance, 25, name)[1].best) for instance, _ in cases) >= 0.5 * len(cases)


@pytest.mark.parametrize("method", ["held and karp", "circuit", "no flows"])
@pytest.mark.parametrize("kind", ["stops", "stops on walks", "negative cycles", "cyclic"])
def test_tours_bound_the_optimum_and_keep_its_arcs(kind, method, monkeypatch):
    if method == "circuit":
        monkeypatch.setattr(tours, "_by_sets", lambda *_: None)
    if method == "no flows":
        monkeypatch.setattr(tours, "TOURS", tours.TOURS._replace(most_flows=0))
    proofs = 0
    for seed in seeds("auto", 70):
        instance, optimum = solved(seed, kind)
        task, standing = after_heuristics(instance, 2 * (seed % 2), "dives")
        proofs += (proved := finishes(helper("tours"), task, standing))
        assert_sound(task, standing, optimum, proved)
        for backend in ["labels"] if instance.walk else ["labels", "cpsat"]:
            rest = Standing(standing.best)
            assert finishes(parse_spec(backend), task, rest)
            assert_sound(task, rest, optimum, proved=True)
    assert proofs >= 10


@pytest.mark.parametrize("kind", KINDS)
def test_auto_with_every_method_from_the_start(kind, monkeypatch):
    for name, plan in auto.PLANS.items():
        monkeypatch.setitem(auto.PLANS, name, {method: -1 if due < math.inf else due for method, due in plan.items()})
    for seed in seeds("auto", 25):
        instance, optimum = solved(seed, kind)
        assert_solves(instance, "auto", optimum)


@pytest.mark.parametrize("backend", ["labels", "auto"])
def test_negative_cycles_under_a_budget(backend, monkeypatch):
    settled, alternate = [], pricing.Pricing._alternate
    monkeypatch.setattr(pricing, "PRICING", pricing.PRICING._replace(pulse_steps=0))
    monkeypatch.setattr(pricing.Pricing, "_alternate", lambda own: settled.append(alternate(own)) or settled[-1])
    for seed in seeds(backend, 25):
        rng, graph = random.Random(seed), nx.gnp_random_graph(7, 0.7, seed, directed=True)
        for *_, data in graph.edges(data=True):
            data.update(weight=rng.randint(-9, 6) / (1, 7)[seed % 2], load=rng.randint(1, 4) * (1, 1000)[seed % 3 == 0])
        most, shunned = rng.randint(2, 14) * (1, 1000)[seed % 3 == 0], rng.choice([3, None, None])
        rules = [lk.total("load") <= most, *[~(lk.visits(2) & lk.visits(3))] * bool(shunned)]
        paths = [path for path in nx.all_simple_paths(graph, 0, 6) if not {2, shunned} <= set(path)]
        costs = [nx.path_weight(graph, path, "weight") for path in paths if nx.path_weight(graph, path, "load") <= most]
        result = lk.solve(lk.Instance(graph, 0, 6, rules), backend)
        assert result.cost == (pytest.approx(min(costs), abs=1e-9) if costs else None)
        assert result.status == ("optimal" if costs else "infeasible")
    assert sum(bounds is None for bounds in settled) >= 8  # by ng-routes alone


def streets(side, seed):
    graph, rng = nx.grid_2d_graph(side, side), random.Random(seed)
    nx.set_edge_attributes(graph, {edge: rng.randint(10, 99) for edge in graph.edges}, "weight")
    return graph, rng


def test_a_round_trip_with_many_stops_is_the_best_tour():
    graph, rng = streets(20, 1)
    stops = rng.sample(sorted(graph), 24)
    result = lk.solve(lk.Instance(graph, stops[0], stops[0], map(lk.visits, stops), walk=True), time_limit=120)
    apart = np.array([[nx.shortest_path_length(graph, a, b, "weight") for b in stops] for a in stops])
    tour = nx.approximation.christofides(nx.from_numpy_array(apart))
    assert result.status == "optimal"
    assert nx.minimum_spanning_tree(nx.from_numpy_array(apart)).size("weight") < result.cost
    assert result.cost <= sum(apart[step] for step in itertools.pairwise(tour))


def test_a_gap_ends_the_run_with_a_path_that_is_so_near():
    graph, rng = streets(30, 2)
    stops = rng.sample(sorted(nx.grid_2d_graph(range(2, 28), range(2, 28))), 6)
    result = lk.solve(lk.Instance(graph, (0, 0), (29, 29), lk.via(*stops)), gap=0.5, time_limit=120)
    assert result.status == "feasible"
    assert 0 < result.gap == (result.cost - result.bound) / result.cost <= 0.5


@pytest.mark.parametrize("gap", [-0.1, math.nan, "1%", True])
def test_a_bad_gap_is_refused(gap):
    with pytest.raises(lk.InputError, match="gap must be a fraction"):
        lk.solve(lk.Instance(nx.path_graph(2), 0, 1), gap=gap)
