"""The LP bound, against enumeration and against bounds worked out by hand."""

import math

import networkx as nx
import pytest

import lcspkit as lk
from lcspkit.backends.registry import CYCLES
from tests.backends.test_wide_numbers import cached_case
from tests.brute_routes import RouteCase
from tests.samples import digraph


def at_most(bound, other):
    return bound <= other or math.isclose(bound, other, rel_tol=1e-8, abs_tol=1e-9)


@pytest.mark.parametrize("kind", [{}, {"cyclic": False}, {"stops": True}, {"negative": True}, {"walk": True}])
def test_it_lies_between_the_shortest_path_and_the_optimum(kind):
    for seed in range(15):
        case = RouteCase(seed, **kind)
        optimum, bounds = case.optimum(), [lk.relaxation(case.instance, cycles).bound for cycles in CYCLES]
        assert all(at_most(bound, math.inf if optimum is None else optimum) for bound in bounds), seed
        if "negative" not in kind:
            plain = lk.solve(lk.Instance(case.graph, case.sources, case.targets), "labels").cost
            assert all(at_most(math.inf if plain is None else plain, bound) for bound in bounds), seed


def test_it_is_a_bound_whatever_the_numbers():
    for instance, optimum in map(cached_case, range(70)):
        assert optimum is None or at_most(lk.relaxation(instance).bound, optimum), instance


def test_a_ring_apart_from_the_path_tells_the_formulations_apart():
    """It costs 10 to enter the ring. Under ranks, half a unit can go round it without that."""
    graph = digraph(("s", "t", 0), ("s", "a", 10), ("a", "b", 0), ("b", "c", 0), ("c", "a", 0), ("c", "t", 0))
    bounds = {cycles: lk.relaxation(lk.Instance(graph, "s", "t", "visits(b)"), cycles).bound for cycles in CYCLES}
    assert bounds == pytest.approx({"lazy": 10, "flow": 10, "mtz": 10})
    half = lk.Instance(graph, "s", "t", "visits(b) or visits(c)")
    assert {cycles: lk.relaxation(half, cycles).bound for cycles in CYCLES} == pytest.approx(
        {"lazy": 5, "flow": 5, "mtz": 0}
    )


def test_arcs_go_by_position_and_count_both_directions():
    graph = nx.Graph(
        [("t", "a", {"weight": 1}), ("a", "s", {"weight": 1}), ("s", "t", {"weight": 3}), ("a", "x", {"weight": 0})]
    )
    instance = lk.Instance(graph, "s", "t", "not (uses(s, a) and uses(a, t))")
    relaxed = lk.relaxation(instance)
    assert relaxed.bound == 2.5
    assert relaxed.arcs == [0 if "x" in arc else 0.5 for arc in instance.arcs]


@pytest.mark.parametrize("huge", [10**9, 10**18, 1e100])
def test_a_huge_weight_blurs_nothing(huge):
    graph = digraph(
        ("s", "a", 1), ("a", "t", 1), ("s", "t", huge), ("s", "b", 2), ("b", "t", 2), ("s", "c", 1), ("c", "t", 2)
    )
    assert lk.relaxation(lk.Instance(graph, "s", "t", "not (uses(s, a) and uses(a, t))")).bound == 2.5


def test_without_a_solution_and_with_bad_input():
    instance = lk.Instance(digraph(("s", "t", 1)), "s", "t", "not uses(s, t)")
    assert lk.relaxation(instance) == lk.Relaxation(math.inf, [0])
    with pytest.raises(lk.InputError, match="choose from lazy, mtz, flow"):
        lk.relaxation(instance, "dfj")
    with pytest.raises(lk.InputError, match="takes an Instance"):
        lk.relaxation(nx.path_graph(2))
