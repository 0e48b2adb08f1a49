"""GraphML, DIMACS .gr and TNTP, and the faults of every graph file."""

import networkx as nx
import pytest

import lcspkit as lk
from lcspkit.runtime.facade import inner
from tests.formats.helpers import SAMPLES, read_sample, refusal, sample_text


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_graphml_as_networkx_writes_it(kind, tmp_path):
    graph, path = kind(), tmp_path / "a.graphml"
    graph.add_node("alone", x="1.5", y="2")
    graph.add_weighted_edges_from([("a", "b", "2.5"), ("a", "b", "4"), ("b", "<c>", "1")], weight="length")
    nx.write_graphml(graph, path)
    instance = lk.read(path, "a", "<c>")
    assert instance.arcs == [(u, v, float(length)) for u, v, length in graph.edges(data="length")]
    assert (instance.directed, instance.vertices) == (graph.is_directed(), list(graph))
    assert inner(instance).graph.positions == {"alone": (1.5, 2)}


def test_a_graphml_default_stands_for_an_absent_value(saved):
    content = sample_text("a.graphml").replace('<data key="d">3</data>', "")
    content = content.replace('"length"/>', '"length"><default>8</default></key>')
    assert [arc[2] for arc in read_sample("a.graphml", content, saved).arcs] == [70.5, 8]


def test_dimacs_keeps_vertices_without_arcs(saved):
    instance = read_sample("a.gr", sample_text("a.gr"), saved)
    assert (instance.vertices, instance.arcs) == ([1, 2, 3, 4], [(1, 2, 5), (2, 3, 1200), (1, 3, 4500)])


@pytest.mark.parametrize(("ends", "path"), [((1, 4), [1, 3, 4]), ((1, 2), [1, 2]), ((2, 4), [2, 4])])
def test_a_tntp_zone_may_end_a_path_but_not_be_passed(ends, path, saved):
    assert lk.solve(lk.read(saved("a.tntp", sample_text("a.tntp")), *ends), "scip").path == path


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("a.gr", "a 1 3 4500\n", "", "line 2: 3 arcs are declared, but the file has 2; is it cut short?"),
        ("a.gr", "a 2 3", "a 2 5", "line 4: unknown vertex '5'; the vertices are 1 to 4"),
        ("a.gr", " 1200", "", "line 4: the weight is missing"),
        ("a.gr", "1200", "nan", "line 4: the weight is NaN"),
        ("a.gr", "sp 4", "max 4", "line 2: expected 'p sp VERTICES ARCS'"),
        ("a.gr", "sp 4", "sp 4000000000", "line 2: 4000000000 vertices are declared for 3 arcs; the limit is"),
        ("a.tntp", "LINKS> 4", "LINKS> 5", "line 3: 5 links are declared, but the file has 4"),
        ("a.tntp", "\t900\t4\t;\n", "\t9", "line 10: expected 4 cells as in the first link, found 3"),
        ("a.tntp", "2.25", "-inf", "line 9: the weight is infinite"),
        ("a.tntp", "NODE> 3", "NODE> x", "line 2: expected a whole number after <FIRST THRU NODE>"),
        ("a.tntp", "<FIRST", "FIRST", "line 2: expected a link, <METADATA> or a ~ comment"),
        ("a.tntp", "capacity", "time", "the weight could be 'time' or 'length'; choose with --weight"),
        ("a.graphml", "</graph>\n</graphml>\n", "", "line 8: the file ends in the middle of the XML"),
        ("a.graphml", '"Ulm" id="1"', '"Ulmm" id="1"', "line 7: unknown vertex 'Ulmm'"),
        ("a.graphml", "utf-8", "utd", "a.graphml: 'utd' is not a known encoding"),
        ("a.graphml", ">3<", ">nan<", "line 7: the weight 'length' is NaN"),
        ("a.graphml", '<data key="d">3</data>', "", "line 7: the weight 'length' is missing"),
        ("a.graphml", 'id="1"', 'id="1" directed="no"', "line 7: directed is true or false"),
        ("a.gml", "target 1 weight 3", "target 5 weight 3", "line 6: unknown vertex 5"),
        ("a.gml", "weight 3", "weight", "line 6: expected a value for 'weight', found ']'"),
        ("a.gml", " weight 3", "", "line 6: the weight 'weight' is missing"),
        ("a.gml", "weight 3", "weight 3 weight 4", "line 6: the weight 'weight' is [3, 4], not a number"),
        ("a.gml", "id 1", "id 0", "line 4: an earlier node has the id 0 too"),
        ("a.gml", '"Ulm"', '"Ulm', "line 4: a quote is never closed"),
        ("a.gml", "3 ]\n]", "3 ]", "line 6: the file ends in the middle of the GML"),
        ("a.gml", "edge [ source 0 target 1 weight 3", "Edge [ source 0 target 1", "line 6: expected 'edge'"),
        ("a.gml", "directed 1", "directed yes", "line 2: directed is 0 or 1, not 'yes'"),
        ("a.gml", "weight 3", "a [ " * 200, "line 6: the GML is nested more than 100 deep"),
        ("a.gexf", '"Ulm" weight="3"', '"Ulmm"', "line 5: unknown vertex 'Ulmm'"),
        ("a.gexf", '"3"', '"three"', "line 5: the weight 'weight' 'three' is not a number"),
        ("a.gexf", '<edge id="1"', '<egde id="1"', "line 5: expected <edge>, found '<egde>'"),
        ("a.gexf", 'for="0"', 'for="1"', "line 4: no <attribute> above, of the class 'edge', has the id '1'"),
        ("a.gexf", '"directed"', '"both"', "line 1: defaultedgetype is directed, undirected or mutual"),
        ("links.json", '"Ulm", "km": 3', '"Ulmm", "km": 3', "links[1]: unknown vertex 'Ulmm'"),
        ("links.json", ', "km": 3', "", "links[1]: the weight 'km' is missing"),
        ("links.json", '"target": "Ulm", "km": 3', '"km": 3', "links[1]: the edge has no 'target'"),
        ("links.json", '"id": "Ulm"', '"id": "Köln"', "nodes[1]: an earlier node has the id 'Köln' too"),
        ("links.json", '"id": "Ulm"', '"id": null', "nodes[1]: a vertex is a string, a number or a list"),
        ("links.json", "true", '"false"', "directed: expected true or false"),
        ("links.json", '"nodes"', '"points"', "not an instance file"),
        ("a.geojson", "[8, 49]", '["8", 49]', "features[0]: expected a position"),
        ("a.geojson", "[8, 49]", "[432000, 5428000]", "features[0]: [432000, 5428000] is not a longitude and a"),
        ("a.geojson", ", [8, 49], [10, 48.4]", "", "features[0]: a line needs two positions or more"),
        ("a.geojson", '"LineString"', '"Linestring"', "features[0]: expected a geometry such as a LineString"),
        ("a.geojson", '"LineString"', '"Polygon"', "there is no LineString"),
        ("a.graphml", "</graph>", "<hyperedge/></graph>", "line 8: expected <node> or <edge>"),
        ("a.graphml", "<graphml>", '<!DOCTYPE g [<!ENTITY a "b">]><graphml>', "line 2: XML entities"),
        ("a.graphml", ">3<", ">" + "<b>" * 200 + "<", "line 7: the XML is nested more than 100 deep"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named_with_its_place(name, old, new, message, saved):
    content, source, target = SAMPLES[name]
    assert content.count(old) == 1
    assert message in refusal(saved(name, content.replace(old, new)), source, target)
