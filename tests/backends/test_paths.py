"""shortest_path, best_paths, verify and explain."""

import copy
import itertools

import networkx as nx
import pytest

import lcspkit as lk
from lcspkit.solving import explanation
from tests.brute import BACKENDS, Case, same_cost
from tests.samples import diamond, digraph, too_hard


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_shortest_path_takes_every_kind_of_graph_and_leaves_it_alone(kind):
    graph = kind(nx.grid_2d_graph(3, 3))
    nx.set_edge_attributes(graph, 2, "length")
    before = copy.deepcopy(graph)
    path = lk.shortest_path(graph, (0, 0), (0, 2), "length", rules=[lk.visits((2, 1)), ~lk.visits((1, 1))])
    assert path == [(0, 0), (1, 0), (2, 0), (2, 1), (2, 2), (1, 2), (0, 2)]
    assert nx.utils.graphs_equal(graph, before)
    with pytest.raises(nx.NetworkXNoPath):
        lk.shortest_path(graph, (0, 0), (0, 2), None, rules=[~lk.visits((0, 1)), ~lk.visits((1, 0))])


def test_a_weight_under_another_name_is_not_ignored_in_silence():
    with pytest.warns(UserWarning, match="pass weight='length'"):
        lk.Instance(nx.DiGraph([(0, 1, {"length": 5})]), 0, 1)
    with pytest.raises(lk.InputError, match="pass rules as"):
        lk.shortest_path(nx.path_graph(3), 0, 2, ["visits(1)"])


def test_negative_weights_on_a_cycle_are_refused_for_a_walk_alone():
    graph = digraph(("s", "a", 1), ("a", "b", -4), ("b", "a", 3), ("b", "t", 1))
    assert lk.solve(lk.Instance(graph, "s", "t")).cost == -2
    with pytest.raises(lk.InputError, match="from 'a' to 'b' has the negative weight -4"):
        lk.solve(lk.Instance(graph, "s", "t", walk=True))


@pytest.mark.parametrize("backend", BACKENDS)
def test_no_detached_cycle_and_no_walk_satisfies_a_rule(backend):
    arcs = [("s", "m", 1), ("m", "t", 1), ("m", "a", 0), ("a", "b", 0), ("b", "c", 0), ("c", "a", 0), ("c", "m", 0)]
    assert lk.solve(lk.Instance(digraph(*arcs), "s", "t", ["visits(b)"]), backend).status == "infeasible"
    assert lk.solve(lk.Instance(digraph(*arcs, ("c", "t", 9)), "s", "t", ["visits(b)"]), backend).cost == 10


@pytest.mark.parametrize("cyclic", [False, True])
def test_best_paths_equal_the_sorted_enumeration(cyclic):
    most = 0
    for seed in range(30):
        case = Case(seed, cyclic, soft=True, size=6, negative=not cyclic and seed % 3 == 0, weights="small")
        found, edges = list(lk.best_paths(case.instance)), list(case.graph.edges(keys=True))
        assert [result.cost for result in found] == [cost for cost, _ in case.paths()]
        named = [(result.path, [edges[arc][2] for arc in result.arcs]) for result in found]
        assert sorted(named) == sorted(([0, *[e[1] for e in way]], [e[2] for e in way]) for _, way in case.paths())
        most = max(most, len(found))
    assert most > 10


def test_best_paths_is_lazy():
    instance = lk.Instance(nx.grid_2d_graph(12, 12), (0, 0), (11, 11))
    assert [result.cost for result in itertools.islice(lk.best_paths(instance), 3)] == [22, 22, 22]


@pytest.mark.parametrize("cyclic", [False, True])
def test_an_explanation_is_enough_and_minimal(cyclic):
    longest = 0
    for seed in range(120):
        case = Case(seed, cyclic, soft=seed % 2, weights="small")
        found, optimum = lk.explain(case.instance), case.optimum()
        rules = [case.rules[int(name.split()[1]) - 1] for name in found.rules]
        assert found.minimal and same_cost(found.cost, optimum) and case.optimum(rules) == optimum
        for dropped in range(len(rules)):
            assert case.optimum(rules[:dropped] + rules[dropped + 1 :]) != optimum
        longest = max(longest, len(rules))
    assert longest >= 3


def test_explanations_in_words():
    assert str(lk.explain(diamond("north: not visits(a)", "visits(s)", "not visits(b)"))).endswith(
        "together:\n  north\n  rule 3"
    )
    assert "cannot be reached" in str(lk.explain(lk.Instance(digraph(("t", "s", 1)), "s", "t", ["visits(t)"])))
    assert "No rule matters" in str(lk.explain(diamond("visits(a)")))


def test_an_explanation_that_runs_out_of_time_says_so():
    assert not lk.explain(too_hard(), time_limit=0.1).minimal
    found = explanation.explain_result(lk.solve(diamond("not visits(a)", "visits(s)")), time_limit=0)
    assert (found.rules, found.minimal) == (["rule 1", "rule 2"], False)
    assert "may be unnecessary" in str(found)


def test_verify():
    instance = diamond("no b: not visits(b)", "wish [penalty 7]: not visits(a)")
    assert lk.verify(instance, ["s", "a", "t"]) == lk.Verdict(True, 9, [], ["wish"])
    assert lk.verify(instance, arcs=[1, 4]) == lk.Verdict(False, 4, ["no b"], [])
    faults = {"s t": "no arc from", "a t": "does not start", "s a": "ends at 'a'", "s x t": "no vertex 'x'"}
    for path, fault in faults.items():
        assert fault in lk.verify(instance, path.split()).fault
    assert "twice" in lk.verify(lk.Instance(nx.complete_graph(4), 0, 3), [0, 1, 2, 1, 3]).fault


def test_verify_chooses_what_a_list_of_vertices_leaves_open():
    graph = nx.MultiDiGraph([("s", "t", "toll", {"weight": 1}), ("s", "t", "free", {"weight": 3})])
    instance = lk.Instance(graph, "s", "t", ["uses(s, t, toll) <-> not var(z)", "var(z)"])
    assert lk.verify(instance, ["s", "t"]) == lk.Verdict(True, 3, [], [])
    assert lk.verify(instance, ["s", "t"], variables={"z": False}).violated == ["rule 2"]
