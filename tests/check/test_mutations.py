"""The checker shares no meaning with the encoder: break any atom's encoding, and its answer is refused."""

import networkx as nx
import pytest

import lcspkit as lk
from lcspkit.logic.cnf import TRUE
from lcspkit.logic.formula import Atom
from lcspkit.model import atoms, preprocessing
from lcspkit.problem import binding

# Each rule forbids the shortest path s, a, b, t, which costs 3, and allows s, c, t for 10.
RULES = {
    "var": "var(x) and (var(x) -> visits(c))",
    "visits": "not visits(a)",
    "uses": "not uses(a, b)",
    "visits_with": "not visits(kind=town)",
    "uses_with": "not uses(height<3)",
    "before": "not before(a, b)",
    "along": "not along(s, a, b)",
    "via": "not via(s, kind=town, t)",
    "total": "total(toll) <= 1",
    "count": "count(visits(kind=town)) <= 1",
    "changes": "changes(line) <= 0",
    "peak": "peak(toll) <= 1",
    "at": "not visits(a, at=0..)",
    "elapsed": "total(elapsed) <= 2",
}


def instance(rule, **options):
    graph = nx.DiGraph()
    for (tail, head), line in zip(["sa", "ab", "bt"], "ABA", strict=True):
        graph.add_edge(tail, head, weight=1, toll=1, height=2, line=line, minutes=1)
    graph.add_edges_from(["sc", "ct", "cs"], weight=5, toll=0, height=4, line="C", minutes=1)
    nx.set_node_attributes(graph, {"a": "town", "b": "town"}, "kind")
    return lk.Instance(
        graph, "s", "t", rule, clock="minutes" if "at=" in rule or "elapsed" in rule else None, **options
    )


def test_every_atom_of_graphs_is_broken_below():
    assert {word for word, kind in Atom.types.items() if not kind.of_flights} == {*RULES, "price"}


@pytest.mark.parametrize("walk", [False, True], ids=["path", "walk"])
@pytest.mark.parametrize("word", RULES)
def test_a_broken_encoding_is_caught(word, walk, monkeypatch):
    problem = instance(RULES[word], walk=walk)
    assert lk.solve(problem, "labels").path == ["s", "c", "t"]
    encode = atoms.ENCODERS[word]
    seems_kept = -TRUE if RULES[word].startswith("not") else TRUE
    broken = (lambda literals, name: encode(literals, "another")) if word == "var" else lambda *_: seems_kept
    monkeypatch.setitem(atoms.ENCODERS, word, broken)
    with pytest.raises(lk.VerificationError, match="it breaks rule 1"):
        lk.solve(problem, "labels")


@pytest.mark.parametrize("rule", ["[price 9]: total(toll)", "[price 9]: changes(line)", "[price 9]: total(elapsed)"])
def test_a_price_that_the_model_forgets_is_caught(rule, monkeypatch):
    fees_of = preprocessing.fees_of
    monkeypatch.setattr(preprocessing, "fees_of", lambda *given: fees_of(*given)._replace(terms=[], time_price=0))
    with pytest.raises(lk.VerificationError, match="put its path at 3, but it costs"):
        lk.solve(instance(rule), "labels")


def test_a_name_that_is_bound_to_the_wrong_vertex_is_caught(monkeypatch):
    resolved = binding._resolved
    monkeypatch.setattr(binding, "_resolved", lambda *given: resolved(*given)[::-1])
    with pytest.raises(lk.VerificationError, match="it breaks rule 1"):
        lk.solve(instance("not before(a, b)"), "labels")
