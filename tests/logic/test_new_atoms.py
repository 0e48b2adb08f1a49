"""The two recipes of docs/contributing.md for adding an atom."""

import re
from pathlib import Path

import networkx as nx
import pytest

import lcspkit as lk
from lcspkit.check import atoms as meanings
from lcspkit.errors import Refusal
from lcspkit.logic import atoms, parser
from lcspkit.logic.formula import Atom, Formula
from lcspkit.model.atoms import ENCODERS

BACKENDS = ["labels", "bnb", "scip", "cpsat", "sat", "enumerate"]
GRAPH = nx.Graph([(0, 1), (1, 2), (2, 3), (0, 3), (3, 4)])


@pytest.fixture(autouse=True)
def _tables_of_its_own(monkeypatch):
    monkeypatch.setattr(Atom, "types", dict(Atom.types))
    monkeypatch.setattr(parser, "_ATOMS", dict(parser._ATOMS))


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    ("rule", "walk", "cost"),
    [("adjacent(2, 1)", False, 3), ("adjacent(4, 3)", True, 3), ("not adjacent(3, 0)", True, 3)],
)
def test_the_shorthand_of_the_manual(rule, walk, cost, backend):
    manual = (Path(__file__).parents[2] / "docs/contributing.md").read_text("utf-8")
    exec(re.search(r"```py\n(.*?)```", manual, re.DOTALL)[1], {"Atom": Atom, "Along": atoms.Along, "Formula": Formula})
    parser._ATOMS["adjacent"] = Atom.types["adjacent"]
    assert lk.solve(lk.Instance(GRAPH, 0, 3, rule, walk=walk), backend).cost == cost


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("walk", [False, True], ids=["path", "walk"])
def test_a_new_atom_is_solved_or_refused(walk, backend, monkeypatch):
    class Both(Atom):
        word, arity, place_count = "both", (2, 2), atoms.ALL

    parser._ATOMS["both"] = Both
    monkeypatch.setitem(meanings._MEANINGS, "both", lambda trip, a, b: bool(trip.positions[a] and trip.positions[b]))
    monkeypatch.setitem(ENCODERS, "both", lambda literals, a, b: literals.cnf.all_of([literals.at(a), literals.at(b)]))
    instance = lk.Instance(GRAPH, 0, 3, "both(1, 4)" if walk else "both(1, 2)", walk=walk)
    if walk and backend not in ("labels", "bnb"):
        with pytest.raises(Refusal, match=r"both\(1, 4\)"):
            lk.solve(instance, backend)
    else:
        assert lk.solve(instance, backend).cost == (5 if walk else 3)
