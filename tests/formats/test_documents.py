"""GraphML, GML, GEXF and node-link JSON."""

import json
import math

import networkx as nx
import pytest

import lcspkit as lk
from lcspkit.errors import ReadingWarning
from lcspkit.runtime.facade import inner

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

WRITERS = {
    "graphml": nx.write_graphml,
    "gml": nx.write_gml,
    "gexf": nx.write_gexf,
    "json": lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph))),
}


def graphml(edges, keys="", usual="directed"):
    edge = '<edge source="{}" target="{}" {}><data key="w">{}</data>{}</edge>'
    return (
        f'<graphml><key id="w" for="edge" attr.name="weight" attr.type="double"/>{keys}<graph edgedefault="{usual}">'
        f'<node id="a"/><node id="b"/><node id="c"/>{"".join(edge.format(*own) for own in edges)}</graph></graphml>'
    )


def gexf(edges, attributes="", usual="directed"):
    edge = '<edge source="{}" target="{}" {} weight="{}"><attvalues>{}</attvalues></edge>'
    return (
        f'<gexf><graph defaultedgetype="{usual}"><attributes class="edge">{attributes}</attributes>'
        '<nodes><node id="a"/><node id="b"/><node id="c"/></nodes>'
        f"<edges>{''.join(edge.format(*own) for own in edges)}</edges></graph></gexf>"
    )


def gml(edges, usual=1):
    nodes = "".join(f'node [ id {i} label "{name}" ]\n' for i, name in enumerate("abc"))
    rows = (
        f"edge [ source {'abc'.index(u)} target {'abc'.index(v)} {more} weight {w} ]\n" for u, v, more, w, _ in edges
    )
    return f"graph [ directed {usual}\n{nodes}{''.join(rows)}]"


def column(instance, name):
    return list(inner(instance).graph.attributes.of_arcs[name])


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("extension", WRITERS)
def test_what_networkx_writes_is_the_same_graph(extension, kind, tmp_path):
    graph, end = kind(), 'Kö"ln & <c> #1'
    graph.add_node("alone", x=1.5, y=2.0)
    edges = [("a", "b", 2.5), ("a", "b", 4.0), ("b", "a", 1e-05), ("b", end, 1e20), ("a", end, math.inf)]
    graph.add_weighted_edges_from(edges, toll=True)
    WRITERS[extension](graph, path := tmp_path / f"a.{extension}")
    read, direct = lk.read(path, "a", end, rules="uses(toll=true)"), lk.Instance(graph, "a", end)
    assert (read.arcs, read.vertices, read.directed) == (direct.arcs, direct.vertices, direct.directed)
    assert str(lk.solve(read).edges).replace("'", "") == str(lk.solve(direct).edges).replace("'", "")
    assert inner(read).graph.positions == {"alone": (1.5, 2)}


@pytest.mark.parametrize(
    ("name", "write", "two_way"),
    [
        ("a.graphml", graphml, 'directed="false"'),
        ("a.gexf", gexf, 'type="undirected"'),
        ("a.gexf", gexf, 'type="mutual"'),
        ("a.gml", gml, "directed 0"),
    ],
)
def test_arcs_keep_their_order_and_ways_back_follow(name, write, two_way, saved):
    path = saved(
        name, write([("c", "a", "", 9, ""), ("b", "c", "", 1, ""), ("c", "b", two_way, 2, ""), ("a", "b", "", 1, "")])
    )
    instance = lk.read(path, "a", "c")
    assert instance.arcs == [("c", "a", 9), ("b", "c", 1), ("c", "b", 2), ("a", "b", 1), ("b", "c", 2)]
    assert (lk.solve(instance).arcs, lk.solve(instance.with_ends("c", "a")).cost) == ([3, 1], 9)
    assert lk.solve(lk.read(path, "c", "a", undirected=True)).cost == 2


@pytest.mark.parametrize("usual", ["undirected", "mutual"])
def test_a_directed_edge_in_an_undirected_gexf(usual, saved):
    path = saved("a.gexf", gexf([("a", "b", 'type="directed"', 1, ""), ("b", "c", "", 2, "")], usual=usual))
    assert lk.read(path, "a", "c").arcs == [("a", "b", 1), ("b", "c", 2), ("c", "b", 2)]


@pytest.mark.parametrize("value", ["true", "1"])
def test_a_graphml_boolean_may_be_a_digit(value, saved):
    key = '<key id="t" for="edge" attr.name="toll" attr.type="boolean"><default>1</default></key>'
    path = saved("a.graphml", graphml([("a", "c", "", 2, ""), ("a", "c", "", 9, '<data key="t">0</data>')], key))
    instance = lk.read(path, "a", "c", rules=f"not uses(toll={value})")
    assert (column(instance, "toll"), lk.solve(instance).cost) == ([True, False], 9)


def test_a_declared_number_has_a_decimal_point(saved):
    path = saved("a.graphml", graphml([("a", "c", "", "1.250", "")]))
    assert lk.read(path, "a", "c", decimal=",").arcs == [("a", "c", 1.25)]


@pytest.mark.parametrize(
    ("kind", "value", "members"),
    [
        *(
            ("string", text, ["toll", "old bridge"])
            for text in ("toll|old bridge", "toll; old bridge", "[toll, old bridge]")
        ),
        ("string", "['a, b', c]", ["a, b", "c"]),
        ("string", "toll", ["toll"]),
        ("string", "[]", []),
        ("double", "[1.5, -2]", [1.5, -2]),
        ("boolean", "[true, false]", [True, False]),
    ],
)
def test_gexf_lists(kind, value, members, saved):
    attribute = f'<attribute id="0" title="tags" type="list{kind}"><default>{value}</default></attribute>'
    edges = [("a", "c", "", 1, f'<attvalue for="0" value="{value}"/>'), ("a", "b", "", 1, "")]
    assert column(lk.read(saved("a.gexf", gexf(edges, attribute)), "a", "c"), "tags") == [members, members]


def test_gexf_as_gephi_writes_it(saved):
    content = """<gexf xmlns="http://gexf.net/1.3" xmlns:viz="http://gexf.net/1.3/viz"><meta><creator>Gephi</creator></meta>
    <graph><nodes><node id="0" label="Ash"><viz:position x="1.5" y="-2"/>
    <nodes><node id="1" label="Oak"/></nodes></node>
    </nodes><edges><edge id="7" source="0" target="1" kind="road"/>
    <edge id="8" source="1" target="0" kind="rail" weight="2.0"/>
    </edges></graph></gexf>"""
    instance = lk.read(saved("a.gexf", content), "Ash", "Oak", rules="visits(pid=0) and not uses(kind=road)")
    assert (instance.arcs, instance.directed) == ([("Ash", "Oak", 1), ("Oak", "Ash", 2)], False)
    assert (lk.solve(instance).edges, inner(instance).graph.positions) == ([("Ash", "Oak", "8")], {"Ash": (1.5, -2)})


def test_the_times_of_a_dynamic_gexf_are_not_dropped_in_silence(saved):
    with pytest.warns(ReadingWarning, match="line 1: times are not acted on"):
        lk.read(saved("a.gexf", gexf([("a", "c", 'end="2009"', 1, "")])), "a", "c")


def test_gml_as_yed_writes_it(saved):
    node = 'node\n[\nid {}\nlabel "{}"\ngraphics\n[\nx 1.0\ny -2.5\nfill "#FFCC00"\n]\n]\n'
    edge = 'edge\n[\nsource 0\ntarget 1\nlabel "4.5"\nLabelGraphics\n[\ntext "4.5"\n]\n]\n'
    nodes = node.format(0, "M&uuml;nchen") + node.format(1, "Neu\n  Ulm")
    instance = lk.read(saved("a.gml", f'Creator "yFiles"\ngraph\n[\ndirected 1\n{nodes}{edge}]'), "München", "Neu Ulm")
    assert (instance.arcs, inner(instance).graph.positions["München"]) == ([("München", "Neu Ulm", 4.5)], (1, -2.5))


def test_gml_lists_and_shared_labels(saved):
    nodes = 'node [ id 5 label "x" ] node [ id 6 label "x" ] node [ id 7 label "y" ]'
    lines = ['line "_networkx_list_start" line "U1"', "line 1 line 2", 'line "[]"']
    edges = "".join(f"edge [ source 5 target 7 weight 1e-05 {own} ]" for own in lines)
    instance = lk.read(saved("a.gml", f"graph [ {nodes} {edges} ]"), 5, 7, rules="not visits(y)")
    assert (instance.arcs[0], column(instance, "line")) == ((5, 7, 1e-5), [["U1"], [1, 2], []])


def test_node_link_keeps_tuples_and_keys(tmp_path):
    graph = nx.MultiGraph([((0, 0), (0, 1), "road", {"km": 1}), ((0, 0), (0, 1), "rail", {"km": 2})])
    WRITERS["json"](graph, path := tmp_path / "a.json")
    instance = lk.read(path, (0, 0), (0, 1), rules="not uses(key=road)")
    assert lk.solve(instance).edges == [((0, 0), (0, 1), "rail")]


@pytest.mark.parametrize(
    ("nodes", "edge"),
    [
        ([{"id": "a"}, {"id": "b"}], {"from": "b", "to": "a"}),
        ([{"id": "a"}, {"id": "b"}], {"source": 1, "target": 0}),
        ([{"name": "a"}, {"name": "b"}], {"source": 1, "target": 0}),
    ],
)
def test_node_link_of_other_programs(nodes, edge, saved):
    instance = lk.read(saved("a.json", json.dumps({"nodes": nodes, "links": [edge | {"cost": "2.5"}]})), "a", "b")
    assert (instance.arcs, instance.directed) == ([("b", "a", 2.5)], False)
