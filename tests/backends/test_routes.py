"""Totals, walks, several ends and negative cycles: every backend against enumeration."""

from functools import cache

import pytest

import lcspkit as lk
from tests.backends.test_brute_force import seeds
from tests.brute import BACKENDS, assert_solves, same_cost
from tests.brute_routes import RouteCase

KINDS = {
    "acyclic": {"cyclic": False},
    "cyclic": {},
    "negative": {"negative": True},
    "walks": {"walk": True},
    "walks without totals": {"walk": True, "totals": False},
    "acyclic walks": {"walk": True, "cyclic": False},
}


@cache
def solved(seed, kind):
    case = RouteCase(seed, **KINDS[kind])
    return case, case.optimum()


@pytest.mark.parametrize("backend", [*BACKENDS, "bnb:preset=paper"])
@pytest.mark.parametrize("kind", KINDS)
def test_random_routes(backend, kind):
    for seed in seeds(backend, 30):
        case, optimum = solved(seed, kind)
        result = assert_solves(case.instance, backend, optimum)
        if optimum is not None:
            way = [tuple(edge) for edge in result.edges]
            assert same_cost(result.cost, case.cost(result.path, way))


def test_the_cases_are_of_every_kind():
    walks = [(case, lk.solve(case.instance)) for case, _ in (solved(seed, "walks") for seed in range(120))]
    assert sum(result.path is not None and len(set(result.path)) < len(result.path) for _, result in walks) >= 5
    assert sum(result.status == "infeasible" for _, result in walks) >= 5
    assert sum(bool(result.totals) for _, result in walks) >= 10
    assert sum(len(case.sources) + len(case.targets) > 2 for case, _ in walks) >= 10


@pytest.mark.parametrize("kind", ["acyclic", "cyclic", "negative"])
def test_best_paths_lists_them_all(kind):
    for seed in seeds("auto", 15):
        case, _ = solved(seed, kind)
        costs = case.costs()[:12]
        found = [result.cost for result, _ in zip(lk.best_paths(case.instance), range(12), strict=False)]
        assert len(found) == len(costs)
        assert all(abs(own - exact) < 1e-9 for own, exact in zip(found, costs, strict=True))


@pytest.mark.parametrize("kind", KINDS)
def test_verify_agrees_with_the_optimum(kind):
    for seed in seeds("auto", 20):
        case, optimum = solved(seed, kind)
        if optimum is not None:
            assert same_cost(lk.verify(case.instance, lk.solve(case.instance).path).cost, optimum)
