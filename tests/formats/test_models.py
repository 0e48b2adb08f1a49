"""Each export is solved by an outside solver, and compared with trying every path."""

import itertools
import json
import random
import re

import networkx as nx
import pytest

import lcspkit as lk
from lcspkit import before, uses, var, visits
from lcspkit.check.formulas import holds
from tests.brute import simple_ways
from tests.formats.helpers import instance_of
from tests.formats.outside_solvers import arcs_taken, comments, solved

pytestmark = pytest.mark.filterwarnings("ignore::lcspkit.RuleWarning")

WEIGHTS = {
    "whole": lambda rng: rng.randint(0, 9),
    "decimal": lambda rng: rng.randint(0, 999) / 100,
    "tiny": lambda rng: rng.randint(1, 999) * 1e-12,
    "any": lambda rng: rng.uniform(1, 9),
    "negative": lambda rng: rng.randint(-9, 5),
    "negative decimal": lambda rng: rng.randint(-90, 50) / 8,
}


@pytest.fixture(params=[".lp", ".mps", ".opb", ".wcnf"])
def file(request, tmp_path):
    return tmp_path / f"model{request.param}"


def exported(instance, file):
    lk.write(instance, file)
    return solved(file)


def random_formula(rng, arcs, depth):
    if not depth:
        a, b = rng.sample(range(6), 2)
        return rng.choice([visits(a), visits(b), uses(*rng.choice(arcs)[:2]), before(a, b), var("z")])
    f, g, h = (random_formula(rng, arcs, rng.randrange(depth)) for _ in range(3))
    counted = rng.choice([lk.atmost, lk.atleast, lk.exactly])(rng.randint(1, 2), [f, g, h, rng.choice([f, ~f])])
    return rng.choice([~f, f & g, f | g, f.implies(g), f.iff(g), counted])


def random_instance(rng, kind):
    pairs = [(rng.randrange(6), rng.randrange(6)) for _ in range(16)]
    acyclic = kind.startswith("negative")
    arcs = [(*(sorted(pair) if acyclic else pair), WEIGHTS[kind](rng)) for pair in pairs]
    penalties = [None, None, abs(WEIGHTS[kind](rng)), abs(WEIGHTS[kind](rng))]
    rules = [lk.Rule(random_formula(rng, arcs, rng.randrange(3)), penalty=penalty) for penalty in penalties]
    return instance_of(arcs, 0, 5, rules, directed=acyclic or rng.random() < 0.7, vertices=range(6))


def cost_of_each_path(instance):
    """By the positions of its arcs, for every path that the rules allow."""
    arcs, graph, costs = instance.arcs, nx.MultiDiGraph() if instance.directed else nx.MultiGraph(), {}
    graph.add_nodes_from(instance.vertices)
    graph.add_edges_from((tail, head, arc) for arc, (tail, head, _) in enumerate(arcs))
    for steps in simple_ways(graph, instance.source, instance.target):
        path, taken = [instance.source, *(step[1] for step in steps)], tuple(step[2] for step in steps)
        atoms = [*map(visits, path), *itertools.starmap(before, itertools.combinations(path, 2))]
        atoms += [uses(u, v) for u, v, _ in steps] + [uses(v, u) for u, v, _ in steps if not instance.directed]
        for free in ([], [var("z")]):
            true = {atom.key for atom in atoms + free}
            penalties = [rule.penalty for rule in instance.rules if not holds(rule.formula, true)]
            if None not in penalties:
                cost = sum(arcs[arc][2] for arc in taken) + sum(penalties)
                costs[taken] = min(cost, costs.get(taken, cost))
    return costs


def path_in(answer, source):
    """The positions of the arcs taken, which must form one path and nothing else."""
    following, arcs, vertex = arcs_taken(answer), [], source
    while vertex in following:
        vertex, arc = following.pop(vertex)
        arcs.append(arc)
    assert len(arcs) == len(answer.true["arc"])
    return tuple(arcs)


@pytest.mark.parametrize("kind", WEIGHTS)
def test_random_instances(kind, file):
    rng, feasible = random.Random(kind), 0
    for _ in range(25 if kind == "whole" else 8):
        instance = random_instance(rng, kind)
        costs, answer = cost_of_each_path(instance), exported(instance, file)
        assert (answer is None) == (not costs)
        if costs:
            feasible += 1
            optimum = pytest.approx(min(costs.values()), rel=1e-9, abs=1e-20 if kind == "tiny" else 1e-9)
            assert answer.cost == optimum
            assert costs[path_in(answer, 0)] == optimum
            assert kind != "whole" or answer.objective == optimum
    assert feasible >= 2


@pytest.mark.parametrize("length", [2, 3, 4, 5, 8, 9])
def test_a_cycle_apart_from_the_path_visits_nothing(length, file):
    ring = [(i, (i + 1) % length, 0) for i in range(length)]
    arcs = [("s", "t", 1), ("s", 0, 10), (length - 1, "t", 10), *ring]
    answer = exported(instance_of(arcs, "s", "t", [visits(1)]), file)
    assert answer.objective == pytest.approx(20)
    assert path_in(answer, "s") == (1, *range(3, length + 2), 2)


@pytest.mark.parametrize(
    ("arcs", "target", "rules", "optimum"),
    [
        ([("s", "t", 3)], "s", [], 0),
        ([("s", "t", 3)], "s", [lk.Rule(visits("t"), penalty=2)], 2),
        ([("s", "t", 0)], "t", [], 0),
        ([("s", "t", 2**40 + 1), ("s", "t", 2**40)], "t", ["not uses(s, t, 1)"], 2**40 + 1),
        ([("s", "t", 3)], "t", ["var(y) or not var(y)", lk.Rule(lk.FALSE, penalty=0)], 3),
        ([("s", "t", 3)], "t", [lk.FALSE], None),
        ([("t", "s", 3)], "t", [], None),
    ],
)
def test_degenerate_instances(arcs, target, rules, optimum, file):
    answer = exported(instance_of(arcs, "s", target, rules), file)
    assert (answer and answer.objective) == optimum


def test_integers_beyond_doubles_stay_exact_on_a_graph_with_cycles(tmp_path):
    arcs = [("s", "a", 1), ("a", "b", 1), ("b", "a", 1), ("b", "t", 2**55 + 5)]
    assert exported(instance_of(arcs, "s", "t"), tmp_path / "a.wcnf").objective == 2**55 + 7


def test_the_legend_names_arcs_atoms_and_penalties(file):
    arcs = [("s", "t", 5), ("t", "v", 1), ("v", "s", 1)]
    rules = ["visits(v) <-> var(z)", "var(z) or uses(s, t)", "toll [penalty 2]: not visits(v)"]
    answer = exported(instance_of(arcs, "s", "t", rules, directed=False), file)
    assert {kind: sorted(lines) for kind, lines in answer.true.items()} == {
        "arc": ['1 "v" "t"', '2 "s" "v"'],
        "atom": ['var("z")', 'visits("v")'],
        "penalty": ['"toll"'],
    }


def test_names_stay_inside_their_comments(file):
    names = [
        "a\nEnd\nENDATA\n",
        "\r1 -1 0",
        '*\\ "; \\',
        "Obj. scale : 7",
        "#product= 1",
        "Köln\u2028\0\ud800",
        "9" * 5000,
    ]
    arcs = [(tail, head, 1) for tail, head in itertools.pairwise(["s", *names, "t"])]
    rules = [lk.Rule(~visits(name) & var(name), name, 10) for name in names]
    answer = exported(instance_of(arcs, "s", "t", rules, name="".join(names)), file)
    assert answer.objective == pytest.approx(len(arcs) + 10 * len(names))
    assert set(arcs_taken(answer)) == {"s", *names}
    assert list(map(json.loads, answer.true["penalty"])) == names
    assert {lk.Rule(atom).formula for atom in answer.true["atom"]} >= set(map(visits, names))
    assert max(map(len, file.read_text().split("\n"))) < 255


@pytest.mark.parametrize("name", ["a.opb", "a.wcnf"])
def test_integer_formats_state_scale_and_offset(name, tmp_path):
    lk.write(instance_of([("s", "v", -1.25), ("v", "t", 0.1 + 0.2)], "s", "t"), tmp_path / name)
    assert {"scale 100", "offset -0.95"} <= set(comments(tmp_path / name))


@pytest.mark.parametrize("weights", [(1e-30, 0.5), (1, 1e150), (5e-324, 1e150)])
def test_rounding_is_announced(weights, tmp_path):
    with pytest.warns(UserWarning, match="rounded to multiples of 1e"):
        answer = exported(instance_of([("s", "v", weights[0]), ("v", "t", weights[1])], "s", "t"), tmp_path / "a.wcnf")
    assert answer.cost == pytest.approx(sum(weights), rel=1e-9)
    assert answer.objective < 2**63
    assert any("rounded" in line for line in comments(tmp_path / "a.wcnf"))


@pytest.mark.parametrize(("km", "true"), [(2, False), (9, True)])
def test_the_variable_of_a_total_is_tied_both_ways(km, true, tmp_path):
    graph = nx.DiGraph([("s", "a", {"km": km}), ("a", "t", {"km": 0}), ("s", "t", {"km": 11 - km})])
    rule = "total(km) >= 8 -> visits(a) or var(z)"
    lk.write(lk.Instance(graph, "s", "t", rule, "km"), file := tmp_path / "a.lp")
    variable = re.search(r"(x\d+) atom total", file.read_text())[1]
    file.write_text(file.read_text().replace("Subject To", f"Subject To\n own: {variable} = {int(true)}"))
    assert solved(file).cost == km
    file.write_text(file.read_text().replace(f"own: {variable} = {int(true)}", f"own: {variable} = {int(not true)}"))
    assert solved(file).cost == 11 - km


def test_a_cost_that_would_blur_the_others_is_announced(tmp_path):
    instance = instance_of([("s", "v", 3), ("v", "t", 4), ("s", "t", 10**15)], "s", "t")
    with pytest.warns(UserWarning, match=r"1e\+15 stands beside typical ones of 4"):
        assert exported(instance, tmp_path / "a.lp").cost == 7
