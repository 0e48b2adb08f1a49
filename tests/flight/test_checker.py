"""The checker shares no slip with the model: each part of the encoding is broken in turn, and that is noticed."""

import random
from pathlib import Path

import numpy as np
import pytest

import lcspkit as lk
from lcspkit.check.formulas import holds
from lcspkit.flight import Flight, read_airspaces, read_network
from lcspkit.flight.model.expansion import _Moves
from lcspkit.flight.model.grounding import Grounding
from lcspkit.flight.model.rule_index import KINDS, RuleIndex
from lcspkit.flight.network.crossings import Crossings
from lcspkit.logic import cnf
from lcspkit.model.task import task_for
from lcspkit.runtime.facade import inner
from tests.brute import random_formula

EXAMPLE = Path(__file__).parents[2] / "models" / "data" / "airspace"

# For each atom, a rule that the unrestricted flight, WEST ALDER BIRCH CEDAR EAST, breaks.
RULES = {
    "visits": "not visits(BIRCH, fl=200..660)",
    "uses": "not uses(ALDER, BIRCH, UL1)",
    "before": "not before(ALDER, BIRCH)",
    "via": "not via(ALDER, BIRCH, EAST)",
    "along": "not along(ALDER, BIRCH, CEDAR)",
    "departs": 'departs("W*") -> not visits(BIRCH)',
    "arrives": "arrives(EAST) -> not visits(BIRCH)",
    "enters": "not enters(RANGE)",
    "var": "(var(x) -> not visits(BIRCH)) and (not var(x) -> visits(ROWAN) and visits(HAZEL))",
}


@pytest.fixture(scope="module")
def flight():
    network, airspaces = read_network(EXAMPLE), read_airspaces(EXAMPLE / "airspaces.geojson")
    return lambda rules=(): Flight(network, "WEST", "EAST", rules, 5, airspaces=airspaces)


def test_every_atom_has_a_rule_that_matters(flight):
    assert RULES.keys() == KINDS.keys()
    assert all(lk.solve(flight(rule)).cost > lk.solve(flight()).cost for rule in RULES.values())


@pytest.mark.parametrize("backend", ["bnb", "labels"])
@pytest.mark.parametrize("op", RULES)
def test_an_atom_that_is_encoded_the_wrong_way_round_fails_the_check(op, backend, flight, monkeypatch):
    right = Grounding._literal
    monkeypatch.setattr(Grounding, "_literal", lambda self, key: right(self, key) * (-1 if key[0] == op else 1))
    with pytest.raises(lk.VerificationError, match="it breaks rule 1"):
        lk.solve(flight(RULES[op]), backend)


@pytest.mark.parametrize("op", sorted(RULES.keys() - {"var"}))
def test_an_atom_that_never_holds_fails_the_check(op, flight, monkeypatch):
    literal, rewritten = Grounding._literal, _Moves._rewritten
    monkeypatch.setattr(Grounding, "_literal", lambda self, key: -cnf.TRUE if key[0] == op else literal(self, key))
    monkeypatch.setattr(_Moves, "_rewritten", lambda self, part: lk.FALSE if part.op == op else rewritten(self, part))
    for backend in ("bnb", "scip"):
        with pytest.raises(lk.VerificationError, match="it breaks rule 1"):
            lk.solve(flight(RULES[op]), backend)


@pytest.mark.parametrize("op", RULES)
def test_a_rule_that_the_filter_loses_is_still_checked(op, flight, monkeypatch):
    optimum = lk.solve(flight(RULES[op])).cost
    monkeypatch.setattr(RuleIndex, "breakable", lambda *_: [])
    with pytest.raises(lk.VerificationError, match="it breaks rule 1"):
        lk.solve(flight(RULES[op]), "bnb")
    if op != "var":  # without variables, the labels learn of a rule from the checker
        assert lk.solve(flight(RULES[op]), "labels").cost == optimum


@pytest.mark.parametrize(("rule", "legs"), [("not enters(RANGE)", []), ("enters(NORTH)", [0])])
def test_the_checker_has_its_own_geometry(rule, legs, flight, monkeypatch):
    monkeypatch.setattr(Crossings, "through", lambda *_: np.array(legs, int))
    with pytest.raises(lk.VerificationError, match="it breaks rule 1"):
        lk.solve(flight(rule), "bnb")


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda best: {"arcs": best.arcs[::-1]}, "do not lead from the ground"),
        (lambda best: {"detail": [*best.detail[:-1], 1]}, "do not lead from the ground"),
        (lambda best: {"detail": [0, 4, 0, 4, 0]}, "leaves the levels of the airways"),
        (lambda best: {"detail": [0, 9, 9, 9, 0]}, "other levels"),
        (lambda best: {"arcs": [*best.arcs[:-1], 99]}, "other legs"),
    ],
)
def test_what_is_no_plan(change, fault, flight):
    best = inner(lk.solve(flight())).candidate
    assert fault in task_for(inner(flight())).judge(best._replace(**change(best))).fault


@pytest.mark.filterwarnings("ignore::lcspkit.RuleWarning")
def test_rules_evaluated_together_have_the_values_that_they_have_alone(flight):
    rng, plain = random.Random(1), lk.solve(flight())
    atoms = [lk.visits(name) for name in ("ALDER", "BIRCH", "HAZEL", "ROWAN")]
    true = {atom.key for atom in atoms[:2]}
    formulas = [random_formula(rng, lambda: rng.choice([*atoms * 4, lk.TRUE, lk.FALSE]), n % 5) for n in range(600)]
    broken = [f"rule {n + 1}" for n, formula in enumerate(formulas) if not holds(formula, true)]
    assert 150 < len(broken) < 450
    for rules in (formulas, list(map(str, formulas))):
        assert lk.verify(flight(rules), plain).violated == broken
