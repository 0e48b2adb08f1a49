"""Data frames, and views of networkx graphs."""

import random

import networkx as nx
import pandas as pd
import pytest

import lcspkit as lk
from lcspkit.errors import ReadingWarning

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ROADS = pd.DataFrame({"u": [1, 2, 1], "v": [2, 3, 3], "weight": [2, 3, 9]})
ARCS = [(1, 2, 2), (2, 3, 3), (1, 3, 9)]


@pytest.mark.parametrize("index", [["u", "v"], ["u"]])
@pytest.mark.parametrize("drop", [True, False])
def test_ends_in_the_index_come_before_tags(index, drop):
    frame = ROADS.assign(source="survey", destination="Ulm").set_index(index, drop=drop)
    assert lk.Instance(frame, 1, 3).arcs == ARCS


def test_ends_in_both_the_index_and_the_columns_are_named():
    frame = ROADS.assign(source=ROADS.v, target=ROADS.u).set_index(["u", "v"])
    with pytest.warns(ReadingWarning, match="'source' and 'target', not from 'u' and 'v' in the index"):
        assert lk.Instance(frame, 3, 1).arcs[0] == (2, 1, 2)


@pytest.mark.parametrize(("kind", "limit"), [("float64", 2**53), ("Float64", 2**53), ("float32", 2**24)])
def test_ids_that_a_float_cannot_hold_are_refused(kind, limit):
    assert lk.Instance(ROADS.replace({"v": {2: limit - 1}}).astype(kind), 1, 3).arcs[0] == (1, limit - 1, 2)
    with pytest.raises(lk.InputError, match=r"row 0: the v .* is too large for float"):
        lk.Instance(ROADS.replace({"v": {2: limit + 1}}).astype(kind), 1, 3)


@pytest.mark.parametrize("kind", ["float16", "float32", "Float32", pd.SparseDtype("float32")], ids=str)
def test_short_floats_add_up_as_they_print(kind):
    frame = ROADS.assign(toll=pd.Series([0.1, 0.2, 0]).astype(kind))
    assert lk.solve(lk.Instance(frame, 1, 3, "total(toll) <= 0.3")).cost == 5


def test_a_vertex_that_is_a_number_here_and_text_there_is_named():
    with pytest.warns(ReadingWarning, match="both a number and text"):
        lk.Instance(ROADS.astype({"v": str}), 1, "3")


def test_a_weight_that_is_no_number_is_named():
    with pytest.raises(lk.InputError, match=r"row 1: the weight is \[\[0, 5\]\], not a number"):
        lk.Instance(ROADS.assign(weight=[-1, [[0, 5]], 2]), 1, 3)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_a_view_has_the_edges_that_it_shows(kind):
    for seed in range(20):
        rng, graph = random.Random(seed), kind()
        graph.add_nodes_from(rng.sample(range(9), 9))
        graph.add_weighted_edges_from((rng.randrange(9), rng.randrange(9), weight) for weight in range(30))
        edges = list(graph.edges)
        hidden = nx.restricted_view(graph, [8], rng.sample(edges, len(edges) // 2))
        views = [
            hidden,
            hidden.subgraph([3, 2, 1, 0]),
            graph.edge_subgraph(edges[::2]),
            hidden.to_directed(as_view=True),
        ]
        views += [hidden.reverse(copy=False), hidden.to_undirected(as_view=True)] if graph.is_directed() else []
        for view in views:
            end = next(iter(view))
            assert lk.Instance(view, end, end).arcs == list(view.edges(data="weight")), seed
