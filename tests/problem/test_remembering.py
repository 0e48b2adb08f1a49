"""Selectors, quantities, prices and loops, on instances whose answers can be seen by eye."""

import itertools
import pickle

import networkx as nx
import pytest

import lcspkit as lk


@pytest.mark.parametrize(
    ("rules", "cost", "path"),
    [
        ("not uses(height<3.3)", 4, "sbt sabt"),
        ("not uses(height<3.5)", None, ""),
        ("uses(height>=5) and total(minutes, height>3) <= 1", 4, "sbt"),
        ("via(kind=y, kind=x)", 4, "sbat"),
        ("via(kind=x, load>0)", None, ""),
        ("before(load>0, load<0)", 4, "sabt"),
        ("along(s, load<0, t)", 4, "sbt"),
        ("count(visits(load>-5)) >= 2 and before(b, a)", 4, "sbat"),
        ("changes(line) <= 0", 4, "sbt"),
        ("changes(line) <= 1 and uses(a, b)", None, ""),
        ("peak(load) <= 2", 4, "sbt"),
        ("peak(load) <= 2 and visits(a)", None, ""),
        ("peak(hops, since kind=y) <= 1", 4, "sbt"),
        ("peak(load, since kind=x) <= 2 and visits(a)", None, ""),
        ("[price 1.5]: changes(line)", 3.5, "sat"),
        ("[price 3]: count(uses(t, a))", 4, "sbt sabt"),
    ],
)
def test_the_answer_by_each_backend(across, rules, cost, path):
    for result in lk.compare(pickle.loads(pickle.dumps(across(rules))), ["auto", "bnb", "scip"]):
        assert result.cost == cost
        assert "".join(result.path or ()) in path.split(" ")


def test_what_is_paid_goes_by_name(across):
    rules = ["p [price 0.25]: total(hops)", "p [price 1]: changes(line)", "[price 9]: count(visits(b))"]
    instance = across([*rules, "wish [penalty 0.5]: visits(b)", "free [penalty 0]: false"])
    result = lk.solve(instance)
    assert (result.cost, result.paid, result.broken) == (4, {"p": 1.5, "wish": 0.5}, ["wish", "free"])
    assert result.totals == {"total(hops)": 2, "changes(line)": 1, "count(visits(b))": 0}
    assert lk.verify(instance, "sbt").paid == {"p": 0.5, "rule 3": 9}


def test_a_turn_that_is_taken_twice_is_paid_twice():
    ring = nx.cycle_graph("abc", nx.DiGraph)
    result = lk.solve(lk.Instance(ring, "a", "c", ["via(c, c)", "turn [price 30]: count(along(a, b, c))"], walk=True))
    assert (result.cost, result.paid) == (65, {"turn": 60})


def test_prices_rank_paths_and_explain_an_optimum(across):
    instance = across(["transfers [price 5]: changes(line)", "idle [price 0]: total(hops)"])
    assert [result.cost for result in lk.best_paths(instance)] == [4, 7, 14, 14]
    assert lk.explain(instance).rules == ["transfers"]
    assert lk.solve(instance.with_ends("t", "a")).cost == 1


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("uses(line<3)", r"arc 0 \('s' to 'a'\): its 'line' is 'A', but line<3 needs a number"),
        ("peak(line) <= 1", "arc 0 .* not a number"),
        ("peak(hops, since line=A) <= 1", "no vertex has the attribute 'line'"),
        ("[price 1]: changes(kind)", "no arc has the attribute 'kind'"),
        ("[price 1]: total(load)", "vertex 'b': its 'load' is -2"),
        ("peak(load) >= 2", "a larger peak"),
    ],
)
def test_a_rule_that_the_data_cannot_serve(across, rule, message):
    with pytest.raises(lk.InputError, match=f"^rule 1: .*{message}"):
        lk.solve(across(rule))


def test_a_loop_repeats_no_edge(square, twins):
    assert lk.solve(lk.Instance(nx.path_graph("st"), "s", "s", loop=True)).status == "infeasible"
    assert lk.solve(lk.Instance(square.to_directed(), "s", "s", loop=True)).path == ["s", "a", "s"]
    assert lk.solve(lk.Instance(twins, "s", "s", loop=True)).cost == 4
    run = lk.Instance(square, "s", "s", ["total(weight) >= 5", "count(visits(s)) >= 2"], loop=True)
    assert lk.solve(run).cost == 6
    assert lk.solve(run.with_rules([]).with_ends("t", "t")).cost == 4
    assert not lk.verify(run.with_rules([]), "sas")


def test_a_loop_over_parallel_edges_is_verified_from_its_vertices(twins):
    twins.add_edge("s", "t", "dear", weight=7, minutes=1)
    loop = lk.Instance(twins, "s", "s", loop=True, clock="minutes")
    assert lk.verify(loop, "sts").cost == 4
    assert lk.verify(loop.with_rules("not uses(s, t, fast)"), "sts").cost == 8
    assert lk.verify(loop, "sts", times=[(0, 0), (1, 1), (3, 3)]).cost == 10
    assert not lk.verify(loop, arcs=[0, 0])


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.Graph, nx.MultiGraph])
@pytest.mark.parametrize("backend", ["auto", "scip"])
def test_each_loop_is_ranked_once(kind, backend):
    graph = kind()
    for number, (a, b) in enumerate(itertools.permutations(range(3 if kind is nx.MultiGraph else 4), 2)):
        graph.add_edge(a, b, weight=7 * number % 11)
    loop = lk.Instance(graph, 0, 0, "[price 3]: count(along(0, 1))", loop=True)
    orders = (arcs for size in (2, 3, 4) for arcs in itertools.permutations(range(len(loop.arcs)), size))
    steps = [[{a: b}, {a: b, b: a}][not loop.directed] for a, b, _ in loop.arcs]
    expected = {}
    for arcs in orders:
        path = list(itertools.accumulate(arcs, lambda at, arc: steps[arc].get(at), initial=0))
        if path[-1] == 0 and len(set(path)) == len(arcs):
            expected[arcs] = sum(loop.arcs[arc][2] for arc in arcs) + 3 * (path[1] == 1)
    ranked = list(lk.best_paths(loop, backend))
    assert [result.cost for result in ranked] == sorted(expected.values())
    assert {tuple(result.arcs): result.cost for result in ranked} == expected


@pytest.mark.parametrize(
    ("source", "target", "walk", "message"),
    [
        ("s", "t", False, "cannot go from 's' to 't'"),
        (["s", "a"], ["s", "a"], False, "one source"),
        ("s", "s", True, "no walk"),
    ],
)
def test_the_ends_of_a_loop(square, source, target, walk, message):
    with pytest.raises(lk.InputError, match=message):
        lk.Instance(square, source, target, loop=True, walk=walk)
