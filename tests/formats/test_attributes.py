"""The data on arcs and vertices: how a rule names it, and that it arrives whole."""

import json

import networkx as nx
import numpy as np
import pytest

import lcspkit as lk
from lcspkit.problem.attributes import list_in
from lcspkit.runtime.facade import inner


def two_ways(**data):
    """The way through b costs 2 and has the data, the direct one costs 9."""
    graph = nx.DiGraph([("a", "b", {"weight": 1, **data}), ("b", "c", {"weight": 1}), ("a", "c", {"weight": 9})])
    graph.nodes["b"]["Kind"] = "ford"
    return graph


def cost(graph, rule):
    return lk.solve(lk.Instance(graph, "a", "c", rule)).cost


@pytest.mark.parametrize(
    "rule", ["total(toll) <= 4", "not uses(TOLL=5)", "not visits(kind=ford)", "total(hops, toll=5) <= 0"]
)
def test_a_rule_finds_an_attribute_in_another_case(rule):
    assert cost(two_ways(Toll=5), rule) == 9


def test_an_exact_or_built_in_name_wins():
    assert cost(two_ways(Toll=5, toll=1), "total(toll) <= 4") == 2
    assert cost(two_ways(Weight=50), "total(weight) <= 4") == 2


def test_a_name_that_fits_two_attributes_is_refused():
    with pytest.raises(lk.InputError, match="'toll' could be 'Toll' or 'TOLL'"):
        cost(two_ways(Toll=5, TOLL=1), "total(toll) <= 4")


STEPS = [[0, 10], [420, 25.5]]


@pytest.mark.parametrize(
    ("text", "members"),
    [
        ("['U1', \"King's, X\"]", ["U1", "King's, X"]),
        ('["K\\u00f6ln", null, true]', ["Köln", None, True]),
        ("[U1, O'Hare (north), 007, 7, 1E5]", ["U1", "O'Hare (north)", "007", 7, "1E5"]),
        ("[Line 1]", ["Line 1"]),
        ("['a' 'b']", ["a", "b"]),
        ("[np.int64(3), np.float64(-1e-05), np.str_('a)')]", [3, -1e-5, "a)"]),
        ("[[0,10],[420,25.5]]", STEPS),
        ("((0, 10), (420, 25.5))", STEPS),
        (str(np.array(STEPS)), STEPS),
        ("[]", []),
        *((text, None) for text in ("(closed)", "[1] or [2]", "[[1]", "[1]]", "[[[1]]]", "a, b", "")),
    ],
)
def test_a_list_saved_as_text(text, members):
    assert list_in(text) == members


def first_arc(instance):
    return {name: column[0] for name, column in inner(instance).graph.attributes.of_arcs.items()}


def written_again(instance, tmp_path):
    lk.write(instance, tmp_path / "again.json")
    return lk.read(tmp_path / "again.json")


@pytest.mark.parametrize(
    "steps", [STEPS, tuple(map(tuple, STEPS)), np.array(STEPS), np.array(STEPS, np.float32)], ids=str
)
@pytest.mark.parametrize("adapt", [nx.DiGraph, nx.to_pandas_edgelist])
def test_data_from_python_arrives_whole_and_is_written(steps, adapt, tmp_path):
    instance = lk.Instance(adapt(two_ways(minutes=steps, lines=("U1", 2), rise=-1.5, height="3.50")), "a", "c")
    for own in (instance, written_again(instance, tmp_path)):
        assert first_arc(own).items() >= {"minutes": STEPS, "lines": ["U1", 2], "rise": -1.5, "height": "3.50"}.items()


def test_an_instance_keeps_its_own_copy_of_the_steps():
    steps = [[0, 10]]
    instance = lk.Instance(two_ways(minutes=steps), "a", "c")
    steps[0][1] = 99
    assert first_arc(instance)["minutes"] == [[0, 10]]


def test_a_cell_in_brackets_matches_as_it_is_and_by_its_members(saved):
    path = saved("a.csv", 'from,to,km,line\na,b,1,"[U1, U2]"\nb,c,1,U1\na,c,9,U3\n')
    for rule in ("not uses(line=U2)", 'not uses(line="[U1, U2]")'):
        assert lk.solve(lk.read(path, "a", "c", rules=rule)).cost == 9


def test_short_floats_add_up_as_they_print():
    graph = two_ways(toll=np.float32(0.1))
    assert cost(graph, "total(toll) <= 0.1") == 2
    matrix = np.array([[0, 0.1, 0], [0, 0, 0.2], [2**25 * 3, 0, 0]], np.float32)
    assert [arc[2] for arc in lk.Instance(matrix, 0, 2).arcs] == [0.1, 0.2, 2**25 * 3]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("value", "written"), [(True, "1"), (1, "true"), (2.5, "2.50"), ("2.50", "2.5")])
def test_a_value_matches_in_another_spelling(value, written):
    assert cost(two_ways(toll=value), f"not uses(toll={written})") == 9


@pytest.mark.parametrize(("value", "written"), [([1, 2], "true"), ("007", "7"), (2**53 + 1, 2**53)])
def test_a_value_that_only_looks_alike_does_not_match(value, written):
    with pytest.warns(lk.RuleWarning, match="no arc has the value"):
        assert cost(two_ways(toll=value), f"not uses(toll={written})") == 2


def save_as(kind, graph, path):
    if kind == "json":
        path.write_text(json.dumps(nx.node_link_data(graph)))
    elif kind in ("csv", "xlsx"):
        getattr(nx.to_pandas_edgelist(graph), "to_csv" if kind == "csv" else "to_excel")(path, index=False)
    else:
        getattr(nx, f"write_{kind}")(graph, path)


@pytest.mark.parametrize("kind", ["csv", "xlsx", "edgelist", "graphml", "gml", "gexf", "json"])
def test_data_from_a_file_arrives_whole_and_is_written(kind, tmp_path):
    data = {"minutes": STEPS, "lines": ["U1", "U2"], "rise": -1.5, "height": "3.50"}
    as_text = {"graphml": ("minutes", "lines"), "gexf": ("minutes", "lines"), "gml": ("minutes",)}.get(kind, ())
    save_as(kind, two_ways(**data | {name: str(data[name]) for name in as_text}), path := tmp_path / f"a.{kind}")
    instance = lk.read(path, "a", "c", weight="weight")
    for own in (instance, written_again(instance, tmp_path)):
        found = first_arc(own)
        found["minutes"] = list_in(found["minutes"]) if kind == "gml" else found["minutes"]
        assert found.items() >= data.items()
