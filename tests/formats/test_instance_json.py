import json
import subprocess
import sys

import networkx as nx
import pytest

import lcspkit as lk
from lcspkit import uses, visits
from lcspkit.runtime.facade import inner
from tests.formats.helpers import TOWNS, instance_of, read_sample, refusal, sample_text


def test_an_instance_file(saved):
    instance = read_sample("a.json", sample_text("a.json"), saved)
    assert (instance.name, instance.source, instance.target, instance.arcs) == ("a", "Aachen", "Ulm", TOWNS)
    assert instance.rules == (lk.Rule(visits("Ulm")), lk.Rule(~visits("Köln"), "grün", 2))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"lcsp": 1', '"lcsp": 4', "version 4, newer than the 3 that we read"),
        ('"lcsp": 1,', "", "this is not an instance file"),
        ('"rules"', '"rule"', "unknown key 'rule'; did you mean 'rules'"),
        ('"penalty"', '"penality"', "rules[1]: unknown key 'penality'"),
        ('"rules"', '"arcs"', "the key 'arcs' occurs twice"),
        ("70.5", "NaN", "arcs[0] ('Aachen' to 'Köln'): the weight is NaN"),
        ("70.5", "-1e999", "the weight is infinite"),
        ("70.5", "true", "the weight True is not a number"),
        (", 70.5", "", "arcs[0]: the weight is missing"),
        ('["Köln"', "[1.5", "arcs[1]: a vertex is a string or an integer"),
        ('"target": "Ulm"', '"target": "Ulmm"', "target: the graph has no vertex 'Ulmm'"),
        ("visits(Ulm)", "visits(Ulmm)", "rules[0]: visits(Ulmm): the graph has no vertex"),
        ("visits(Ulm)", "visits(Ulm", "rules[0]: column 11: expected"),
        (": 2}", ": -2}", "rules[1]: a penalty must be finite and not negative"),
        ("2}]}\n", "2", "line 3, column 87: the file ends in the middle of the JSON"),
        ("2}]}", "2},]}", "JSON allows no comma before ']'"),
        pytest.param("70.5", "[" * 100_000, "nested far too deep", id="deep"),
        pytest.param("70.5", "7" * 5000, "a number has thousands of digits", id="long"),
    ],
)
def test_a_fault_is_named_with_its_place(old, new, message, saved):
    assert sample_text("a.json").count(old) == 1
    assert message in refusal(saved("a.json", sample_text("a.json").replace(old, new)))


@pytest.mark.parametrize("name", ["out.json", "out.json.gz"])
def test_writing_loses_nothing(name, saved, tmp_path):
    odd = 'a "b"\n\\ \ud800'
    content = {
        "lcsp": 1,
        "name": odd,
        "source": 1,
        "target": odd,
        "directed": False,
        "vertices": ["alone"],
        "positions": {"1": [0.1, -2]},
        "arcs": [[1, odd, 0.1 + 0.2, "k"], [odd, 1, 1e-300], [1, 1, 3]],
        "rules": [
            f"uses(1, {json.dumps(odd)}, k) -> uses(1, {json.dumps(odd)}, 0)",
            {"name": "a: [b] #", "formula": "atmost(1, var(z), not var(z), before(1, alone))", "penalty": 0},
        ],
    }
    first = lk.read(saved("a.json", json.dumps(content)))
    lk.write(first, tmp_path / name)
    second = lk.read(tmp_path / name)
    for field in ("name", "source", "target", "directed", "vertices", "arcs", "rules"):
        assert getattr(second, field) == getattr(first, field)
    assert inner(second).meanings == inner(first).meanings
    assert inner(second).graph.positions == {1: (0.1, -2)}


def test_python_objects_become_names_that_the_rules_follow(tmp_path):
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from([((0, 0), 1, 1), ((0, 0), "1", 2), ("1", 1, 3), ("1", 1, 4)])
    first = lk.Instance(graph, (0, 0), 1, [visits("1"), ~uses("1", 1, 0), visits(1)])
    lk.write(first, tmp_path / "a.json")
    second = lk.read(tmp_path / "a.json")
    assert second.vertices[:3] == ["(0, 0)", 1, "1#2"]
    assert list(inner(second).meanings.values()) == list(inner(first).meanings.values())


def test_large_integers_stay_exact(tmp_path):
    lk.write(instance_of([("a", "b", 2**53 + 1)], "a", "b"), tmp_path / "a.json")
    assert lk.read(tmp_path / "a.json").arcs == [("a", "b", 2**53 + 1)]


def test_reading_an_instance_file_imports_nothing_heavy(saved):
    script = "import sys, lcspkit; lcspkit.read(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", script, saved("a.json", sample_text("a.json"))]
    modules = set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())
    assert "lcspkit.formats.instances.reader" in modules
    assert modules.isdisjoint({"networkx", "openpyxl", "scipy", "numba", "pysat", "charset_normalizer", "ortools"})
