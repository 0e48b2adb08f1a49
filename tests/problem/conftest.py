import networkx as nx
import pytest

import lcspkit as lk


@pytest.fixture
def square():
    """From s to t over a costs 2 and takes 10, over b it costs 4 and takes 2, and a joins b."""
    graph = nx.Graph()
    graph.add_edge("s", "a", weight=1, minutes=5, line="A", height=4)
    graph.add_edge("s", "b", weight=2, minutes=1, line=["A", "C"])
    graph.add_edge("a", "t", weight=1, minutes=5, line="B", height="3.2")
    graph.add_edge("a", "b", weight=1, minutes=2)
    graph.add_edge("b", "t", weight=2, minutes=1, line="C", height=[3.4, 5])
    nx.set_node_attributes(graph, {"a": {"kind": "x", "load": 3}, "b": {"kind": "y", "load": -2}})
    return graph


@pytest.fixture
def across(square):
    return lambda rules=(), **options: lk.Instance(square, "s", "t", rules, **options)


@pytest.fixture
def twins():
    return nx.MultiGraph(
        [("s", "t", "slow", {"weight": 1, "minutes": 10}), ("s", "t", "fast", {"weight": 3, "minutes": 2})]
    )
