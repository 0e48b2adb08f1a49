"""Each rule of the branch and bound, and the paper's examples."""

import random

import numpy as np
import pytest

import lcspkit as lk
from lcspkit.backends.bnb.routing import Sweep, routing_for
from lcspkit.backends.bnb.selection import SELECTIONS, Node
from lcspkit.backends.bnb.subproblems import Subproblems
from lcspkit.model.enforcement import Enforcement
from lcspkit.model.graph_model import GraphModel
from lcspkit.runtime.facade import inner
from lcspkit.runtime.run import Run, Standing
from tests.brute import Case
from tests.samples import chain, diamond, digraph, grid


@pytest.mark.parametrize(
    ("selection", "chosen"),
    [("dfs", 5), ("most-feasible", 1), ("best-first", 2), ("plunging", 5), ("best-projection", 3), ("hybrid", 4)],
)
def test_selection_with_an_incumbent(selection, chosen):
    # At 10 for each violation the projections are 70, 100, 45, 61 and 90, and the hybrids 61, 19, 27, 16 and 45.
    frontier = SELECTIONS[selection]()
    for number, (bound, violations) in enumerate([(60, 1), (10, 9), (25, 2), (11, 5), (40, 5)], 1):
        frontier.add([Node(number, bound, violations)])
    frontier.improved(gap=30, root_violations=3)
    assert frontier.pop().number == chosen


@pytest.mark.parametrize(
    ("selection", "order"), [("dfs", [5, 4, 3, 2, 1]), ("plunging", [5, 4, 1, 3, 2]), ("hybrid", [1, 3, 2, 5, 4])]
)
def test_plunging_takes_a_sibling_and_then_the_best_bound(selection, order):
    frontier, taken = SELECTIONS[selection](), []
    for family in ([(1, 1)], [(2, 7), (3, 2)], [(4, 9), (5, 9)]):
        frontier.add([Node(number, bound, 10 - bound) for number, bound in family])
    while node := frontier.pop():
        taken.append(node.number)
        frontier.add([])
    assert taken == order


def six_candidates():
    """The shortest path visits a to f, which one rule forbids. Each of them is the best by another measure."""
    ways = [[(0, name), (1,)] for name in "abce"] + [[(0, "d"), (1, "p"), (1, "q"), (1, "r")], [(0, "f"), (9,)]]
    rules = ["not (visits(a) and visits(b) and visits(c) and visits(d) and visits(e) and visits(f))"]
    rules += [f"visits(y{i}) -> visits(b)" for i in (1, 2, 3)]
    rules += ["visits(y4) -> visits(c)", "visits(y5) -> not visits(c)"]
    rules += ["not (uses(4, d) and visits(p) and visits(q) and visits(r))"]
    rules += [f"visits(y1) and visits(y{i}) -> visits(e)" for i in range(2, 8)]
    return chain(ways + [[(0,), (1, f"y{i}")] for i in range(1, 8)], rules)


@pytest.mark.parametrize(
    ("branching", "vertex"), list(zip(["clause", "moms", "sup", "dup", "cvds", "strong"], "abcdef", strict=True))
)
def test_branching(branching, vertex):
    instance = six_candidates()
    result = lk.solve(instance, "bnb", preset="baseline", branching=branching, trace=True)
    assert (result.cost, result.trace.steps[1].decision) == (1, f"not visits({vertex})")


@pytest.mark.parametrize(
    ("conflict", "variables"),
    [
        ("regular", ["part 6 of rule 1", "part 7 of rule 1"]),
        ("graph", ["visits(a)", "visits(b)", "visits(c)", "visits(d)"]),
        ("core", ["visits(b)", "visits(d)"]),
    ],
)
def test_conflicts(conflict, variables):
    ways = [[(0, "a"), (1,)], [(1, "b"), (0,)], [(0, "c"), (1,)], [(2, "d"), (0,)]]
    instance = chain(ways, ["visits(a) and visits(b) or visits(c) and visits(d)"])
    result = lk.solve(instance, "bnb", preset="paper", conflict=conflict, trace=True)
    assert (result.cost, sorted(result.trace.steps[0].conflict)) == (1, variables)


def test_only_free_variables_are_pure():
    instance = diamond("var(z) or visits(b)", "var(z) or not visits(a)", "visits(b) or visits(a)")
    result = lk.solve(instance, "bnb:preset=baseline,trace=true")
    assert [step.implied for step in result.trace.steps] == [["var(z)"]]
    assert result.cost == 2


def test_the_papers_enforcement():
    arcs = ["s v3", "s v2", "s v5", "v3 v4", "v3 v2", "v2 v5", "v2 v4", "v5 v4", "v2 t", "v5 t", "v4 t"]
    instance = lk.Instance(digraph(*[(*arc.split(), 1) for arc in arcs]), "s", "t", ["uses(v2, v4)"])
    (root,) = lk.solve(instance, "bnb", preset="paper", trace=True).trace.steps
    assert set(root.removed) == {("s", "v5"), ("v3", "v4"), ("v2", "v5"), ("v2", "t")}
    assert root.path == ["s", "v2", "v4", "t"]


@pytest.fixture
def computed(monkeypatch):
    """The paths that searches return, and those which then turn out to be no better than the incumbent."""
    paths, route = [], Subproblems.shortest_path

    def recording(tree, alive, values, inherited):
        cutoff, tree.cutoff = tree.cutoff, np.inf
        path = route(tree, alive, values, inherited)
        tree.cutoff = cutoff
        if path is not None and path is not inherited:
            paths.append(tuple(path.arcs))
        return path if path is not None and path.cost < cutoff else None

    monkeypatch.setattr(Subproblems, "shortest_path", recording)
    return paths


def test_the_papers_free_variable_makes_two_nodes_compute_one_path(computed):
    graph = digraph(("s", "v", 1), ("v", "t", 1), ("s", "t", 5))
    instance = lk.Instance(graph, "s", "t", ["var(z) or uses(s, t)", "not var(z) or uses(s, t)"])
    result = lk.solve(instance, "bnb", preset="baseline", trace=True)
    assert {step.decision for step in result.trace.steps} == {None, "var(z)", "not var(z)"}
    assert (result.cost, len(computed), len(set(computed))) == (5, 3, 2)


def test_branching_on_atoms_computes_no_path_twice(computed):
    most = 0
    for instance in [
        *[Case(seed, size=10).instance for seed in range(100)],
        *[grid(seed, 7, 40) for seed in range(20)],
    ]:
        computed.clear()
        lk.solve(instance, "bnb:preset=paper")
        assert len(computed) == len(set(computed))
        most = max(most, len(computed))
    assert most > 10


@pytest.mark.parametrize("method", ["lpa", "lpa-n"])
@pytest.mark.parametrize("weights", ["zeros", "small", "fractions"])
def test_dynamic_searches_equal_a_fresh_one(method, weights):
    for seed in range(25):
        rng, case = random.Random(seed), Case(seed, weights=weights, size=25)
        atoms = [*map(lk.visits, case.graph), *[lk.uses(*edge) for edge in case.graph.edges(keys=True)]]
        model, run = GraphModel(inner(case.instance.with_rules([lk.atmost(999, atoms)]))), Run("", Standing())
        dynamic, values = routing_for(model, run, method), np.zeros(len(model.cnf.kinds), np.int8)
        for _ in range(40 if len(model.marks.atoms) else 0):
            values[rng.choice(model.marks.atoms)] = rng.choice([-1, -1, 1])
            values[[atom for atom in model.marks.atoms if rng.random() < 0.25]] = 0
            alive, cutoff = Enforcement(model).arcs(values, np.inf), rng.choice([np.inf, np.inf, 1.5])
            kept, fresh = (search.shortest(alive, values, 0, cutoff) for search in (dynamic, Sweep(model, run)))
            assert (kept is None) == (fresh is None)
            if kept:
                assert kept.cost == pytest.approx(fresh.cost) == model.graph.costs[kept.arcs].sum()
                assert alive[kept.arcs].all()


def test_dynamic_searches_keep_their_state():
    instance = grid(3, 14, 120)
    work = {
        s: lk.solve(instance, "bnb", preset="baseline", search=s).stats["relaxations"]
        for s in ("astar", "lpa", "lpa-n")
    }
    assert max(work["lpa"], work["lpa-n"]) < work["astar"]


def test_rules_of_ones_own():
    instance, seen = six_candidates(), []

    def last_by_name(conflict):
        return max(conflict.variables, key=conflict.name)

    def shallowest(node):
        seen.append(node.depth)
        return node.depth

    result = lk.solve(instance, "bnb", branching=last_by_name, selection=shallowest, trace=True)
    assert (result.cost, result.trace.steps[1].decision, seen[:2]) == (1, "not visits(f)", [1, 1])
    with pytest.raises(lk.InputError, match="not one of the conflict's variables"):
        lk.solve(instance, "bnb", branching=lambda conflict: 0)


def test_there_is_no_trace_unless_asked_for():
    assert lk.solve(diamond("not visits(a)"), "bnb").trace is None


@pytest.mark.parametrize("search", ["lpa", "lpa-n", "sweep"])
def test_a_search_that_needs_a_topological_order_says_so(search):
    with pytest.raises(lk.InputError, match="needs a graph without cycles"):
        lk.solve(grid(0, 4, 3, cyclic=True), "bnb", search=search)


def test_the_paper_preset_takes_the_search_that_a_graph_with_cycles_allows():
    assert {result.status for result in lk.compare(grid(0, 4, 3, cyclic=True), ["bnb:preset=paper", "sat"])} == {
        "optimal"
    }
