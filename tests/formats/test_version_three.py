"""Instance files with rules that remember, loops and clocks."""

import json

import networkx as nx
import pytest

import lcspkit as lk

PLAIN = {"lcsp": 3, "source": "a", "target": "b", "arcs": [["a", "b", 3], ["b", "a", 4]]}


def grid():
    graph = nx.MultiGraph(nx.grid_2d_graph(2, 2))
    for number, (_, _, data) in enumerate(graph.edges(data=True)):
        data.update(weight=number + 1, line=["A", "BC"[number % 2]], minutes=[[0, 9], [number + 1, 1]])
    graph.nodes[0, 1].update(kind="x", load=-1)
    return graph


@pytest.fixture
def file(tmp_path):
    return tmp_path / "case.json"


@pytest.mark.parametrize(
    ("options", "version"),
    [
        ({"rules": "total(weight, line=B) < 9 and visits(kind=x)"}, 2),
        ({"rules": "total(hops, weight>1) < 9"}, 3),
        ({"rules": "visits(load<0)"}, 3),
        ({"rules": 'via(kind=x, "(1, 1)")'}, 3),
        ({"rules": "peak(weight, since kind=x) <= 4"}, 3),
        ({"rules": ["[price 0.5]: total(hops)", "change [price 300]: changes(line)"]}, 3),
        ({"rules": lk.Rule(lk.count(lk.uses((0, 0), (1, 0), 0)), price=7)}, 3),
        ({"rules": lk.visits((0, 1), at=(20, None), stay=1), "clock": "minutes", "start": 0.5}, 3),
        ({"weight": "elapsed", "clock": "minutes"}, 3),
        ({"weight": "elapsed", "clock": "weight"}, 3),
        ({"loop": True, "target": (0, 0)}, 3),
    ],
)
def test_an_instance_comes_back_in_the_lowest_version(file, options, version):
    instance = lk.Instance(grid(), (0, 0), **{"target": (1, 1)} | options)
    for own in (instance, instance.with_weights([5, 1, 7, 2])):
        lk.write(own, file)
        assert json.loads(text := file.read_text())["lcsp"] == version
        before, after = lk.solve(own), lk.solve(back := lk.read(file))
        assert before.cost is not None
        assert (before.cost, before.paid, before.times) == (after.cost, after.paid, after.times)
        lk.write(back, file)
        assert file.read_text() == text


def test_an_earlier_file_with_the_new_words_as_names(file):
    rules = [{"name": "price", "formula": "visits(at=3..4) and total(elapsed) <= 5"}, "var(peak) and var(peak)"]
    content = {
        **{"lcsp": 2, "name": "clock", "source": "count", "target": "since"},
        "arcs": [["count", "since", 1], ["count", "at", 2], ["at", "since", 2]],
        "arc_data": {"elapsed": [1, 2, 3]},
        "vertex_data": {"at": {"at": "3..4"}},
        "rules": rules,
    }
    file.write_text(json.dumps(content))
    result = lk.solve(instance := lk.read(file))
    assert (result.path, result.totals, result.times) == (["count", "at", "since"], {"total(elapsed)": 5}, None)
    lk.write(instance, file)
    assert json.loads(file.read_text()) == content


@pytest.mark.parametrize(
    ("content", "options", "cost", "path"),
    [
        ({}, {"loop": True}, 7, "aba"),
        ({"loop": True, "target": "a"}, {"source": "b"}, 7, "bab"),
        ({"clock": "weight", "rules": ["visits(a, at=5..)"]}, {"weight": "elapsed"}, 8, "ab"),
        ({"clock": "weight", "start": 1, "rules": ["visits(a, at=5..)"]}, {"weight": "elapsed", "start": 4}, 4, "ab"),
    ],
)
def test_options_replace_what_the_file_says(file, content, options, cost, path):
    file.write_text(json.dumps(PLAIN | content))
    result = lk.solve(lk.read(file, **options))
    assert (result.cost, result.path) == (cost, list(path))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"loop": True}, "cannot go from 'a' to 'b'"),
        ({"lcsp": 2, "clock": "weight"}, 'write "lcsp": 3'),
        ({"clock": "weight", "start": "8:00"}, "start: expected a number"),
        ({"clock": "m", "arc_data": {"m": [1, [[5, 1], [0, 2]]]}}, r"arcs\[1\] .* out of order"),
        ({"rules": [{"formula": "total(hops)", "price": -3}]}, r"rules\[0\]: a price must be"),
        ({"rules": [{"formula": "visits(a)", "price": 3}]}, r"rules\[0\]: .* takes a penalty"),
        ({"rules": [{"formula": "total(hops)", "penalty": 3}]}, r"rules\[0\]: .* a price and no penalty"),
        ({"rules": ["visits(a, at=1..2)"]}, r"rules\[0\]: .* need a clock"),
    ],
)
def test_a_bad_file_gets_its_place_and_cause(file, content, message):
    file.write_text(json.dumps(PLAIN | content))
    with pytest.raises(lk.InputError, match=f"case.json.*{message}"):
        lk.read(file)
