import pytest

import lcspkit as lk
from lcspkit import Instance
from lcspkit.logic import templates
from lcspkit.logic.cnf import ATOM
from lcspkit.model.graph_model import GraphModel
from lcspkit.runtime.facade import inner, wrapped
from tests.brute import Case, assert_solves
from tests.samples import grid


@pytest.mark.filterwarnings("ignore::lcspkit.RuleWarning")
def test_rules_encoded_by_their_shape_equal_brute_force(monkeypatch):
    monkeypatch.setattr(templates, "ENCODING", templates.ENCODING._replace(fewest_alike=1))
    for seed in range(400):
        case = Case(seed, cyclic=seed % 2, soft=seed % 5 == 0)
        constant = [lk.TRUE, lk.FALSE, lk.atmost(0, [lk.TRUE])][seed % 3]
        rules = [*case.rules, lk.Rule(constant | lk.visits(1))] if seed % 7 == 0 else case.rules
        assert_solves(wrapped(Instance, inner(case.instance).with_rules(tuple(rules))), "labels", case.optimum(rules))


def test_a_clause_keeps_the_number_of_its_rule():
    instance = grid(0, 12, 400)
    instance = instance.with_rules([rule for rule in instance.rules if "before" not in str(rule)])
    cnf = GraphModel(inner(instance)).cnf
    for row, clause in enumerate(cnf.clauses):
        own = {abs(cnf.literals[atom.key]) for atom in inner(instance.rules[cnf.rule_of_row(row)]).atoms}
        assert {abs(literal) for literal in clause if cnf.kinds[abs(literal)] == ATOM} <= own
