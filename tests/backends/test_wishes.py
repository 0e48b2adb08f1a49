"""Stops, groups and wishes under a budget, which the label search bounds by tours."""

import random

import networkx as nx
import pytest

import lcspkit as lk
from tests.backends.test_brute_force import seeds


def errands(seed):
    rng, graph = random.Random(seed), nx.gnp_random_graph(7, 0.4, seed, directed=True)
    for *_, data in graph.edges(data=True):
        data.update(weight=rng.randint(0, 9) / (1, 7)[seed % 3 == 0], toll=rng.randint(0, 5))
    atoms = [*map(lk.visits, graph), *[lk.uses(*edge) for edge in list(graph.edges)[:4]]]
    rules = [lk.Rule(lk.total("toll") <= rng.randint(4, 16))] * (seed % 4 > 0)
    for _ in range(rng.randint(2, 5)):
        a, b = rng.sample(atoms, 2)
        rules.append(lk.Rule(rng.choice([a, a, a | b, a & b]), penalty=rng.choice([None, 0.5, 3, 8, 20, 20])))
    return lk.Instance(graph, 0, 6, rules, walk=seed % 2 == 0)


@pytest.mark.parametrize("backend", ["labels", "bnb"])
def test_against_enumeration(backend):
    for seed in seeds(backend, 40):
        expected, result = lk.solve(instance := errands(seed), "enumerate"), lk.solve(instance, backend)
        assert (result.status, result.cost) == (expected.status, pytest.approx(expected.cost)), seed


def test_a_budget_that_no_tour_keeps_is_refuted_at_the_source():
    graph = nx.grid_2d_graph(20, 20)
    for number, (*_, data) in enumerate(graph.edges(data=True)):
        data.update(weight=100 + number * 37 % 90, toll=1)
    rules = [lk.visits((0, 19)), lk.visits((19, 0)), lk.total("toll") <= 75]
    result = lk.solve(lk.Instance(graph, (0, 0), (19, 19), rules, walk=True), "labels")
    assert result.status == "infeasible"
    assert result.stats["relaxations"] < len(graph.edges)
