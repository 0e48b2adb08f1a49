"""Directions, attributes and the habits of other programs."""

import json
import warnings

import networkx as nx
import pytest

import lcspkit as lk
from tests.brute import same_cost
from tests.brute_routes import RouteCase
from tests.formats.helpers import refusal
from tests.formats.outside_solvers import solved

TNTP = "<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 3\n<END OF METADATA>\n~\tinit_node\tterm_node\tlength\ttoll\t;\n"


@pytest.mark.parametrize(
    ("text", "there", "back"),
    [
        ("source,target,cost,reverse_cost\nx,y,3,7\nz,y,8,2\nx,z,20,30", 5, 15),
        ("source,target,cost,reverse_cost\nx,y,3,-1\ny,z,-1,2\nx,z,20,-1", 20, None),
        ("Source,Target,Type,Weight\nx,y,Directed,3\nz,y,Undirected,2\nz,x,Directed,20", 5, 20),
        ("Source,Target,Type,Weight\ny,x,Undirected,3\nz,y,Undirected,2", 5, 5),
        ("from_node_id,to_node_id,directed,length\nx,y,true,3\nz,y,false,2\nz,x,true,20", 5, 20),
        ("from,to,km\nx,y,inf\ny,z,2\nx,z,20", 20, None),
    ],
)
def test_directions(text, there, back, saved):
    with warnings.catch_warnings(action="error"):
        instance = lk.read(saved("a.csv", text), "x", "z")
    assert (lk.solve(instance).cost, lk.solve(instance.with_ends("z", "x")).cost) == (there, back)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("from,to,km,oneway\nx,y,3,no\ny,z,2,yes", "oneway"),
        ("from,to,km\nx,y,3\ny,z,2\nz,x,-1", "-1"),
        ("from,to,length\n,,km\nx,y,3\ny,z,2", "units"),
        ("from,to,km\nx,y,3\ny,z,2\nTotal,,5", "a total"),
        ("x,y,red,3\ny,z,red,2\nx,z,blue,20", "no header"),
    ],
)
def test_a_doubt_is_named_and_costs_no_arc(text, named, saved):
    with pytest.warns(UserWarning, match=named):
        assert lk.solve(lk.read(saved("a.csv", text), "x", "z")).cost == 5


def test_columns_by_number_keep_the_first_row(saved):
    instance = lk.read(saved("a.csv", "3,7,8\n2,8,9\n20,7,9"), "7", "9", columns=["2", "3"], weight="1")
    assert (len(instance.arcs), lk.solve(instance).cost) == (3, 5)


def test_tntp_with_empty_cells_and_any_numbers(saved):
    path = saved("a.tntp", TNTP + "\t70\t800\t3\t\t;\n\t800\t9000\t2\t4\t;\n\t70\t9000\t20\t1\t;\n")
    assert lk.solve(lk.read(path, 70, 9000, weight="length")).cost == 5
    with warnings.catch_warnings(action="ignore"):
        assert lk.solve(lk.read(path, 70, 9000, weight="length", rules="total(toll) < 4")).cost == 20


@pytest.mark.parametrize("kind", ["graphml", "gml", "gexf"])
def test_graph_files_keep_their_attributes(kind, tmp_path):
    graph = nx.DiGraph([("x", "y", {"weight": 3, "road": "toll"}), ("y", "z", {"weight": 2, "road": "free"})])
    graph.add_edge("x", "z", weight=20, road="free")
    nx.set_node_attributes(graph, {"x": "town", "y": "fuel", "z": "town"}, "kind")
    getattr(nx, f"write_{kind}")(graph, path := tmp_path / f"a.{kind}")
    rules = [(), "not uses(road=toll)", "not visits(kind=fuel)"]
    assert [lk.solve(lk.read(path, "x", "z", rules=rule)).cost for rule in rules] == [5, 20, 20]
    path.write_bytes(path.read_bytes()[:-40])
    assert path.name in refusal(path, "x", "z")


def test_graphml_vertices_by_their_labels(tmp_path):
    graph = nx.DiGraph([("n0", "n1", {"weight": 3}), ("n1", "n2", {"weight": 2}), ("n2", "n3", {"weight": 1})])
    nx.set_node_attributes(graph, {"n0": "Ash", "n1": "Twin", "n2": "Oak", "n3": "Twin"}, "label")
    nx.write_graphml(graph, path := tmp_path / "a.graphml")
    assert lk.solve(lk.read(path, "Ash", "Oak")).path == ["Ash", "n1", "Oak"]
    assert "n1" in refusal(path, "Ash", "Twin")


@pytest.mark.filterwarnings("ignore::lcspkit.RuleWarning")
@pytest.mark.parametrize("kind", [{}, {"walk": True}, {"negative": True}], ids=str)
def test_version_2_holds_all_of_an_instance(kind, tmp_path):
    for seed in range(25):
        case = RouteCase(seed, **kind)
        lk.write(case.instance, path := tmp_path / "a.json")
        again = lk.read(path)
        assert json.loads(path.read_text())["lcsp"] == 2
        assert (again.arcs, again.walk, again.target) == (case.instance.arcs, case.walk, case.instance.target)
        assert same_cost(lk.solve(again).cost, case.optimum())


@pytest.mark.parametrize("extension", [".lp", ".mps", ".opb", ".wcnf"])
@pytest.mark.parametrize("kind", [{"cyclic": False}, {}, {"walk": True}, {"negative": True}], ids=str)
def test_exports_take_totals_walks_and_negative_cycles(kind, extension, tmp_path):
    for seed in range(14):
        case = RouteCase(seed, **kind)
        lk.write(case.instance, path := tmp_path / f"a{extension}")
        answer, optimum = solved(path), case.optimum()
        assert (answer and answer.cost) == (None if optimum is None else pytest.approx(float(optimum), abs=1e-9)), seed
