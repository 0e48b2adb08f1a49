import pytest

import lcspkit as lk
from lcspkit.formats.instances.rules import read_rules
from lcspkit.runtime.facade import inner
from tests.formats.helpers import RULE_SAMPLES, read_sample

CLAUSES = [
    "uses(Aachen, Köln) or not uses(Köln, Ulm)",
    "var(x4) or uses(Aachen, Ulm)",
    "not var(x4) or uses(Aachen, Köln)",
]


def added_rules(name, content, saved):
    return [(str(rule.formula), rule.penalty) for rule in read_sample(name, content, saved).rules[2:]]


@pytest.mark.parametrize(
    ("name", "content", "penalties"),
    [
        ("a.cnf", RULE_SAMPLES["a.cnf"], [None, None, None]),
        ("a.cnf", "p cnf 4  3 \n 1\n-2 0 4 3 0\nc why\n-4 1 0\n%\n0\n", [None, None, None]),
        ("old.wcnf", RULE_SAMPLES["old.wcnf"], [None, 12, 3]),
        ("old.wcnf", RULE_SAMPLES["old.wcnf"].replace("3 20", "3"), [20, 12, 3]),
        ("new.wcnf", RULE_SAMPLES["new.wcnf"], [None, 12, 3]),
    ],
)
def test_clauses_name_arcs_and_then_free_variables(name, content, penalties, saved):
    assert added_rules(name, content, saved) == list(zip(CLAUSES, penalties, strict=True))


def test_a_variable_means_one_of_several_parallel_arcs(saved):
    graph = saved("a.csv", "a,b,1\nb,a,2\na,b,3\n")
    instance = lk.read(graph, "a", "b", undirected=True, rule_files=saved("a.cnf", "p cnf 3 2\n-1 0\n-2 0\n"))
    assert list(inner(instance).meanings.values()) == [("uses", 0), ("uses", 1)]


def test_an_empty_clause_is_false_and_a_zero_weight_stays_soft(saved):
    assert added_rules("new.wcnf", "h 0\n0 1 0\n", saved) == [("false", None), ("uses(Aachen, Köln)", 0)]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.cnf", "p cnf 3 2\n1 2 0\n", "line 1: 2 clauses are declared, but the file has 1; is it cut short"),
        ("a.cnf", "p cnf 3 2\n1 2 0\n-1 3", "line 3: the clause does not end in 0"),
        ("a.cnf", "p cnf 3 1\n1 4 0\n", "line 2: unknown variable 4"),
        ("a.cnf", "p cnf 3 1\n1 x 0\n", "line 2: expected a literal"),
        ("a.cnf", "1 2 0\n", "line 1: expected 'p cnf VARIABLES CLAUSES'"),
        ("new.wcnf", "h 1 2\n3 1 0\n", "line 1: the clause does not end in 0"),
        ("new.wcnf", "nan 1 0\n", "line 1: expected a clause's weight"),
        ("new.wcnf", "p cnf 1 1\n1 0\n", "line 1: a .wcnf file with 'p cnf' has no weights"),
        ("a.rules", "# c\n\nvisits(Ulm) and\n", "line 3: column 16: expected a formula"),
        ("a.rules", "\nx: visits(Ulmm)\n", "line 2: visits.Ulmm.: the graph has no vertex 'Ulmm'; did you mean 'Ulm'"),
        ("a.rules", "x [penalty 2,5]: true\n", "line 1: expected 'name:', "),
        pytest.param("a.rules", "(" * 100_000, "line 1: .* nested more than 200 deep", id="deep"),
        pytest.param("a.rules", 'visits("' + '\\"' * 100_000, "line 1: column 8: expected a name", id="open string"),
    ],
)
def test_a_fault_is_named_with_its_line(name, content, message, saved):
    with pytest.raises(lk.InputError, match=f"{name}, {message}"):
        read_sample(name, content, saved)


@pytest.mark.parametrize("names", [[], [None, "plain", "a: b", "#1", "[x]", "two\nlines", " "]])
def test_written_rules_read_back(names, tmp_path):
    rules = [lk.Rule(lk.visits("a # b:\n"), name, penalty) for name in names for penalty in (None, 0.1)]
    (tmp_path / "a.rules").write_text("".join(f"{rule}\n" for rule in rules) or "# no rules\n")
    assert read_rules(tmp_path / "a.rules") == rules
