"""Enumeration against evaluations of our own and of others, and every backend against it on loops, memory and time."""

import json
import runpy
from collections import Counter

import networkx as nx
import pytest

import lcspkit as lk
from lcspkit.backends.general import sat
from lcspkit.model import gains
from lcspkit.runtime.facade import inner, wrapped
from lcspkit.validation.awkward import awkward
from tests.backends.test_brute_force import seeds
from tests.brute import assert_solves
from tests.brute_routes import RouteCase

pytestmark = pytest.mark.filterwarnings("ignore::lcspkit.RuleWarning")


@pytest.mark.parametrize("kind", [{}, {"cyclic": False, "negative": True}, {"walk": True}, {"wide": True}], ids=str)
def test_it_equals_an_evaluation_that_does_not_use_the_checker(kind):
    for seed in range(15):
        case = RouteCase(seed, **kind)
        assert_solves(case.instance, "enumerate", case.optimum())


@pytest.mark.parametrize(("always", "count"), [("loops,memory", 40), ("walks,memory", 20), ("time", 20)])
def test_it_equals_an_independent_reference(always, count, shared, tmp_path):
    reference = runpy.run_path(str(shared / "suite" / "reference.py"))["Case"]
    for seed in range(count):
        instance = awkward(seed, "soft,order,totals,variables", always.split(","), size=4).instance
        lk.write(instance, file := tmp_path / "case.json")
        assert_solves(instance, "enumerate", reference(json.loads(file.read_text())).brute_force())


@pytest.mark.parametrize("feature", ["loops", "memory", "time"])
def test_every_backend_equals_it_or_refuses(feature, monkeypatch):
    solved = Counter()
    for seed in seeds("auto", 30):
        monkeypatch.setattr(gains, "FEES", gains.FeeParams(1 if seed % 2 else 99))  # soft rules as weights, or not
        instance = awkward(seed, always=[feature]).instance
        optimum = lk.solve(instance, "enumerate").cost
        for backend in ("auto", "labels", "bnb", ["scip", "highs", "cpsat", "sat"][seed % 4]):
            try:
                assert_solves(instance, backend, optimum)
                solved[backend] += 1
            except lk.InputError:
                assert backend not in ("auto", "labels"), seed
    assert solved["bnb"] >= 20


@pytest.mark.parametrize("backend", ["labels", "bnb", "auto"])
def test_of_equally_cheap_timetables_the_one_given_ends_earliest(backend):
    waited = 0
    for seed in range(60):
        instance = awkward(seed, "soft,cardinality,parallel,variables", ["time"]).instance
        if (result := lk.solve(instance, backend)).path:
            others = tuple(arc for arc in range(len(instance.arcs)) if arc not in result.arcs)
            alone = lk.solve(wrapped(lk.Instance, inner(instance).closing(others)), "enumerate")
            assert (result.cost, result.times[-1][1]) == (alone.cost, alone.times[-1][1]), seed
            waited += any(leaves > arrives + 2 for arrives, leaves in result.times)
    assert waited >= 3


@pytest.mark.parametrize("backend", ["labels", "bnb", "enumerate"])
def test_circling_for_less_than_the_price_of_time_comes_to_an_end(backend):
    graph = nx.Graph()
    for u, v, weight, minutes in [("a", "b", -1, 1), ("t", "s", 0, 0), ("s", "a", 0, 0), ("a", "t", 1, 0)]:
        graph.add_edge(u, v, weight=weight, minutes=minutes)
    rules = ["not (visits(a, at=4..) and along(s, t, a))", "[price 2e-8]: total(elapsed)"]
    assert_solves(lk.Instance(graph, "s", "t", rules, clock="minutes"), backend, 0)


@pytest.mark.parametrize("backend", ["labels", "bnb", "enumerate"])
@pytest.mark.parametrize(("rule", "cost"), [("total(km) <= 4", 0), ("total(km) > 0", None)])
def test_a_total_on_a_path_of_no_arcs(backend, rule, cost):
    graph = nx.DiGraph([("b", "t", {"km": 2}), ("a", "t", {"km": 3}), ("s", "a", {"km": 1})])
    assert_solves(lk.Instance(graph, "s", "s", rule, weight=None), backend, cost)


def test_sat_turns_from_cores_to_bounds_when_they_stall(monkeypatch):
    monkeypatch.setattr(sat, "SAT", sat.SAT._replace(most_cores=0.04))  # after a core or two
    turned, by_bounds = [], sat._by_bounds
    monkeypatch.setattr(sat, "_by_bounds", lambda *given: turned.append(by_bounds(*given)))
    for seed in range(20):
        instance = awkward(seed, "cycles,negative,floats", ["soft"]).instance
        assert_solves(instance, "sat", lk.solve(instance, "enumerate").cost)
    assert len(turned) >= 3


def test_negative_cycles_through_vertices_that_time_has_split():
    instance = awkward(7022, always=["time"]).instance
    assert {"negative", "undirected"} <= awkward(7022, always=["time"]).features
    assert_solves(instance, "labels", lk.solve(instance, "enumerate").cost)


@pytest.mark.parametrize(
    "instance",
    [
        lambda: lk.generate.grid(30, 0),
        lambda: lk.Instance(nx.path_graph(2), 0, 1, [lk.var(i) | ~lk.var(i) for i in range(40)]),
        lambda: lk.Instance(nx.path_graph(2), 0, 1, weight=lambda *_: -1, walk=True),
    ],
)
def test_it_refuses_what_is_too_large(instance):
    with pytest.raises(lk.InputError, match="too large for enumerate"):
        lk.solve(instance(), "enumerate")


@pytest.mark.parametrize("rule", ["not visits(1, at=0..5, stay=2)", "total(elapsed) >= 5"])
def test_it_refuses_what_a_later_timetable_could_satisfy(rule):
    with pytest.raises(lk.InputError, match="early timetables only"):
        lk.solve(lk.Instance(nx.path_graph(2), 0, 1, rule, clock="weight"), "enumerate")
