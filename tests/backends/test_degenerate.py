"""The source as the target, one vertex and no arcs, under each kind of rule and on each backend."""

import networkx as nx
import pytest

import lcspkit as lk
from tests.brute import BACKENDS

# Each with whether the path that is its source alone keeps it.
RULES = {
    "visits(s)": True,
    "not visits(kind=town)": False,
    "before(s, s) or via(s, s)": False,
    "total(toll) <= 1": False,
    "total(toll) >= 2": True,
    "total(toll) > 2 or total(hops) > 0": False,
    "count(visits(s)) <= 1": True,
    "peak(toll) < 2": False,
    "var(x) <-> not var(x)": False,
    "atmost(0, visits(s))": False,
}


def graphs():
    alone, ring = nx.DiGraph(), nx.DiGraph()
    ring.add_edges_from(["sa", "as"], weight=1, toll=1)
    for graph in (alone, ring):
        graph.add_node("s", kind="town", toll=2)
    return alone, ring


@pytest.mark.parametrize("backend", [*BACKENDS, "enumerate"])
def test_a_path_that_is_its_source_alone(backend):
    for graph in graphs():
        for rule, holds in RULES.items():
            hard, soft = (
                lk.solve(lk.Instance(graph, "s", "s", own), backend) for own in (rule, f"[penalty 7]: {rule}")
            )
            assert (hard.status, hard.cost) == (("optimal", 0) if holds else ("infeasible", None)), rule
            assert (soft.status, soft.cost, soft.path) == ("optimal", 0 if holds else 7, ["s"]), rule


@pytest.mark.parametrize("backend", [*BACKENDS, "enumerate"])
def test_no_arcs_between_two_ends_or_for_a_loop(backend):
    graph = graphs()[0]
    graph.add_node("t")
    for rule in RULES:
        for target, loop in (("t", False), ("s", True)):
            instance = lk.Instance(graph, "s", target, f"[penalty 7]: {rule}", loop=loop)
            assert lk.solve(instance, backend).status == "infeasible", rule
