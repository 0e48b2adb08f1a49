import itertools
import pickle
import random

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import Solver

import lcspkit as lk
from lcspkit import uses, var, visits
from lcspkit.check.formulas import holds
from lcspkit.logic.anatomy import Dissector, anatomy_of
from lcspkit.logic.cardinality import as_clauses
from lcspkit.logic.cnf import Cnf
from lcspkit.logic.parser import parse_formula
from lcspkit.logic.rule import parse_rule
from tests.brute import random_formula, truth
from tests.samples import diamond

a, b, c = visits("a"), visits("b"), visits("c")


@pytest.mark.parametrize(
    ("text", "formula"),
    [
        ("not visits(a) and visits(b) or visits(c)", (~a & b) | c),
        ("visits(a) -> visits(b) -> visits(c)", a.implies(b.implies(c))),
        ("visits(a) or visits(b) -> visits(c) <-> visits(a)", (a | b).implies(c).iff(a)),
        ("!VISITS(a) & ~visits(b) | Visits(c)", (~a & ~b) | c),
        ("atmost(1, visits(a), visits(a), TRUE)", lk.atmost(1, [a, a, lk.TRUE])),
        ('uses("New York", Köln, 1.5)', uses("New York", "Köln", "1.5")),
        ("uses(A, B, UN869, fl=0..245)", uses("A", "B", "UN869", fl=(0, 245))),
    ],
)
def test_text_means_what_python_does(text, formula):
    assert parse_formula(text) == formula


@settings(derandomize=True, deadline=None, database=None)
@given(st.lists(st.text(min_size=1), min_size=2, max_size=3), st.randoms(use_true_random=False), st.text(min_size=1))
def test_a_rule_as_text_parses_back(names, rng, title):
    formula = random_formula(rng, lambda: rng.choice([visits(names[0]), uses(*names), var(names[1])]), 2)
    rule = lk.Rule(formula, title, rng.choice([None, 5, 0.25]))
    assert parse_rule(str(rule)) == rule == pickle.loads(pickle.dumps(rule))


@pytest.mark.parametrize("distribute", [True, False])
def test_clauses_and_evaluation_agree_with_truth_tables(distribute):
    for seed in range(150):
        rng = random.Random(seed)
        formula = random_formula(rng, lambda rng=rng: rng.choice([*map(var, "wxyz"), lk.TRUE, lk.FALSE]), 3)
        cnf = Cnf(lambda key: cnf.free_variable(key[1][0]), distribute)  # noqa: B023
        variables = [cnf.free_variable(name) for name in "wxyz"]
        cnf.add_rule(0, formula, None)
        clauses = [[1], *[clause or [-1] for clause in cnf.clauses], *as_clauses(cnf.counts, set(), len(cnf.kinds))[0]]
        with Solver("glucose4", clauses) as solver:
            for values in itertools.product([False, True], repeat=4):
                true = {var(name).key for name, value in zip("wxyz", values, strict=True) if value}
                expected = truth(formula, lambda *key, true=true: key in true)
                assert holds(formula, true) == expected
                assert (
                    solver.solve([x if value else -x for x, value in zip(variables, values, strict=True)]) == expected
                )


@pytest.mark.parametrize("slip", [lambda: a and b, lambda: not a, lambda: a & True, lambda: diamond(a != b)])
def test_python_logic_cannot_drop_half_a_rule(slip):
    with pytest.raises(TypeError):
        slip()


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("visits(aa)", "no vertex 'aa'; did you mean 'a'"),
        ("uses(t, a)", "did you mean the one from 'a' to 't'"),
        ("uses(s, a, 7)", "their keys are 0"),
        ("visits(a, fl=1..2)", "flights only"),
        ("visits(a) and", "rule 1"),
    ],
)
def test_a_slip_is_an_error(rule, message):
    with pytest.raises(lk.InputError, match=message):
        diamond(rule)


def test_a_variable_that_occurs_once_gets_a_warning():
    with pytest.warns(lk.RuleWarning, match="'tol' occurs only once; did you mean 'toll'"):
        diamond("var(toll) <-> visits(a)", "var(toll) -> var(tol)")


def test_a_name_that_two_vertices_share_is_an_error():
    graph = nx.path_graph([0, 1, "1", 2])
    assert lk.shortest_path(graph, 0, 2, rules=[visits(1)]) == [0, 1, "1", 2]
    with pytest.raises(lk.InputError, match="ambiguous"):
        lk.Instance(graph, 0, 2, ["visits(1)"])


def test_an_accent_matches_however_it_was_saved():
    assert (
        lk.shortest_path(nx.cycle_graph(["s", "Ko\u0308ln", "x", "t"]), "s", "t", rules=["visits(K\u00f6ln)"])[2] == "x"
    )


def test_a_rule_cut_at_its_atoms_equals_the_parsed_one():
    atoms = ["visits(a)", "uses(a, b)", "uses(a,b,fl=0..90)", "visits(a.1, fl=245..660)", "visits(a, fl=0.5..9)"]
    atoms += ["uses(a, b, L1, fl=10..10)", "before(a, b)", "along(a, b, c)", 'departs("E*")', "enters(LF, fl=0..90)"]
    rng, dissector = random.Random(0), Dissector()
    for _ in range(400):
        text = rng.choice(["{}", "not ({} and {})", "{} -> {} or not {}"]).format(*rng.choices(atoms, k=3))
        cut, parsed = dissector.dissect(text), anatomy_of(parse_formula(text))
        assert (cut.keys, cut.shape) == (parsed.keys, parsed.shape)
    assert dissector.dissect("visits(a, fl=300..200)") is None
