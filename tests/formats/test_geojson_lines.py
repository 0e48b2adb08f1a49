import json
import pickle

import pytest

import lcspkit as lk
from lcspkit.errors import ReadingWarning
from lcspkit.formats.geojson import Atlas
from lcspkit.runtime.facade import inner

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

UTM = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}


def shape(kind, coordinates, /, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


def line(*points, **properties):
    return shape("LineString", points, **properties)


@pytest.fixture
def drawn(saved):
    def draw(*features, crs=UTM, name="a.geojson"):
        return saved(name, json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))

    return draw


@pytest.mark.parametrize("name", ["a.geojson", "a.json"])
def test_lines_are_joined_at_a_shared_point_and_not_where_they_only_cross(name, drawn):
    street, side = line([0, 0], [3, 4], [6, 8], [9, 12]), line([6, 0, 55], [6, 8 + 1e-12, 60])
    instance = lk.read(drawn(street, side, line([0, 6], [9, 6]), name=name), "6,0", "0,0")
    assert instance.arcs == [("0,0", "6,8", 10), ("6,8", "9,12", 5), ("6,0", "6,8", 8), ("0,6", "9,6", 9)]
    assert (lk.solve(instance).cost, lk.solve(instance.with_ends("0,0", "0,6")).status) == (18, "infeasible")


def test_lengths_are_metres_on_the_earth_also_across_the_date_line(drawn):
    path = drawn(shape("MultiLineString", [[[179.5, 0], [180, 0]], [[-180, 0], [-179.5, 0]]]), crs=None)
    assert lk.solve(lk.read(path, "179.5,0", "-179.5,0")).cost == pytest.approx(40_075_016.686 / 360)


def test_a_vertex_is_found_by_its_point_or_its_coordinates(drawn):
    path = drawn(line([0, 0], [1.5, 0], [4, 0]), shape("Point", [1.5, 0], name="Mill", kind="fuel"))
    instance = pickle.loads(
        pickle.dumps(lk.read(path, (0, 0), "4.00, 0", rules='visits(kind=fuel) and visits("1.5,0")'))
    )
    assert lk.solve(instance).path == ["0,0", "Mill", "4,0"]
    with pytest.raises(lk.InputError, match=r"no lines end or meet at 3\.5,1; the nearest vertex is at 4,0"):
        instance.with_ends("Mill", "3.5,1")


def test_the_pieces_of_a_line_share_its_weight_and_repeat_the_rest(drawn):
    path = drawn(line([0, 0], [1, 0], [4, 0], minutes="8", height=3.5), line([1, 0], [1, 1], minutes=1))
    with pytest.warns(ReadingWarning, match="each piece keeps the whole of 'height',"):
        instance = lk.read(path, "0,0", "4,0", rules="total(length) <= 4")
    assert ([arc[2] for arc in instance.arcs], lk.solve(instance).cost) == ([2, 6, 1], 8)
    assert list(inner(instance).graph.attributes.of_arcs["height"]) == [3.5, 3.5, None]


@pytest.mark.parametrize(
    ("properties", "there", "back"),
    [
        ({}, 5, 5),
        ({"oneway": "yes"}, 5, None),
        ({"ONEWAY": True}, 5, None),
        ({"oneway": -1}, None, 5),
        ({"oneway": "no"}, 5, 5),
        ({"junction": "roundabout"}, 5, None),
        ({"directed": True}, 5, None),
        ({"cost": 2, "reverse_cost": 3}, 2, 3),
        ({"cost": -1, "reverse_cost": 3}, None, 3),
    ],
    ids=str,
)
def test_directions(properties, there, back, drawn):
    instance = lk.read(drawn(line([0, 0], [3, 4], **properties)), "0,0", "3,4")
    assert (lk.solve(instance).cost, lk.solve(instance.with_ends("3,4", "0,0")).cost) == (there, back)


def test_the_edges_of_osmnx_keep_their_names_and_directions(drawn):
    there = line([0, 0], [1, 1], [2, 0], u=7, v=8, key=0, length=3.0, oneway=False)
    back = line([2, 0], [1, 1], [0, 0], u=8, v=7, key=0, length=4.0, oneway=False)
    instance = lk.read(drawn(there, back), 8, 7)
    assert (instance.arcs, lk.solve(instance).edges) == ([(7, 8, 3), (8, 7, 4)], [(8, 7, 0)])
    for feature in (there, back):
        feature["properties"] = {"osmid": 1, "reversed": feature is back, "length": 3}
    assert lk.read(drawn(there, back), "0,0", "2,0").arcs == [("0,0", "2,0", 3), ("2,0", "0,0", 3)]


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (line([2, 0], [2, 5]), r"features\[1\]: the line ends at 2,0, next to features\[0\], but .* not joined"),
        (shape("Point", [2, 1]), r"features\[1\]: the Point is none of any line's points"),
        (shape("Polygon", [[[0, 0], [4, 0], [4, 4], [0, 0]]]), r"features\[1\]: this is no line or point"),
        (line([4, 0], [5, 0], oneway="reversible"), "'reversible' as their 'oneway' are read as two-way"),
        (line([4, 0], [5, 0], direction="N"), "'direction' may say which way"),
    ],
)
def test_a_doubt_is_named(other, message, drawn):
    with pytest.warns(ReadingWarning, match=message):
        assert lk.solve(lk.read(drawn(line([0, 0], [4, 0]), other), "0,0", "4,0")).cost == 4


def test_data_and_bends_survive_writing(drawn, tmp_path):
    data = {"lines": ["U1", "U2"], "delay": [[0, 10], [420, 25]], "rise": -3}
    stop = shape("Point", [2, 0], lon=2, lat=0)  # the other vertex has no such properties
    lk.write(lk.read(drawn(line([0, 0], [1, 1], [2, 0], **data), stop, crs=None), "2,0", "0,0"), tmp_path / "b.json")
    graph = inner(instance := lk.read(tmp_path / "b.json")).graph
    assert {name: graph.attributes.of_arcs[name][0] for name in data} == data
    assert Atlas(graph, "b").features(lk.solve(instance))[0]["geometry"]["coordinates"] == [[2, 0], [1, 1], [0, 0]]
