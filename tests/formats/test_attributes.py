"""The data on arcs and vertices: how a rule names it, and that it arrives whole."""

import networkx as nx
import pytest

import lcspkit as lk


def two_ways(**data):
    """The way through b costs 2 and has the data, the direct one costs 9."""
    graph = nx.DiGraph([("a", "b", {"weight": 1, **data}), ("b", "c", {"weight": 1}), ("a", "c", {"weight": 9})])
    graph.nodes["b"]["Kind"] = "ford"
    return graph


def cost(graph, rule):
    return lk.solve(lk.Instance(graph, "a", "c", rule)).cost


@pytest.mark.parametrize(
    "rule", ["total(toll) <= 4", "not uses(TOLL=5)", "not visits(kind=ford)", "total(hops, toll=5) <= 0"]
)
def test_a_rule_finds_an_attribute_in_another_case(rule):
    assert cost(two_ways(Toll=5), rule) == 9


def test_an_exact_or_built_in_name_wins():
    assert cost(two_ways(Toll=5, toll=1), "total(toll) <= 4") == 2
    assert cost(two_ways(Weight=50), "total(weight) <= 4") == 2


def test_a_name_that_fits_two_attributes_is_refused():
    with pytest.raises(lk.InputError, match="'toll' could be 'Toll' or 'TOLL'"):
        cost(two_ways(Toll=5, TOLL=1), "total(toll) <= 4")
