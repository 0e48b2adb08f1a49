"""`enters` against dense sampling, files of airspaces, and routes that name things twice."""

import json
import random
from pathlib import Path

import numpy as np
import pytest
import shapely
import shapely.affinity

import lcspkit as lk
from lcspkit.flight import Flight, read_airspaces, read_network
from lcspkit.flight.network.network import network_of
from tests.flight.sphere import samples

EXAMPLE = Path(__file__).parents[2] / "models" / "data" / "airspace"
SQUARE = [[[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]]


def saved(tmp_path, coordinates, kind="Polygon", **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    feature = {"type": "Feature", "properties": {"code": "ZONE", **properties}, "geometry": geometry}
    (tmp_path / "a.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    return tmp_path / "a.geojson"


def enters(airspaces, start, end):
    network = network_of([("A", *start), ("B", *end)], [(0, 1, "DCT", 0, 999)])
    return lk.solve(Flight(network, "A", "B", "enters(ZONE)", 3, airspaces=airspaces)).status == "optimal"


@pytest.mark.parametrize(("lat", "lon"), [(0, 0), (50, 10), (-30, 179), (74, -178)])
@pytest.mark.parametrize("form", ["ring", "sliver"])
def test_enters_is_what_dense_sampling_finds(lat, lon, form, tmp_path):
    rng, centre = random.Random(f"{lat} {form}"), shapely.Point(lon, lat)
    shape = centre.buffer(6, 3) - centre.buffer(4, 2) if form == "ring" else shapely.box(lon, lat, lon + 0.02, lat + 5)
    turns = shapely.union_all([shapely.affinity.translate(shape, turn) for turn in (-360, 0, 360)])
    cut = shapely.geometry.mapping(turns & shapely.box(-180, -90, 180, 90))
    airspaces, seen = read_airspaces(saved(tmp_path, cut["coordinates"], cut["type"])), set()
    for _ in range(40):
        ends = [(lat + rng.uniform(-5, 5), (lon + rng.uniform(-5, 5) + 180) % 360 - 180) for _ in range(2)]
        ys, xs = samples(*ends)
        surely, maybe = (shapely.intersects_xy(turns.buffer(margin), xs, ys).any() for margin in (-0.004, 0.004))
        assert surely <= enters(airspaces, *ends) <= maybe
        seen.add(bool(surely))
    assert seen == {False, True}


def test_a_great_circle_bulges_out_of_the_straight_line(tmp_path):
    band = read_airspaces(saved(tmp_path, [[[-5, 63], [5, 63], [5, 70], [-5, 70], [-5, 63]]]))
    assert enters(band, (60, -40), (60, 40))
    assert not enters(band, (60, -10), (60, 10))


@pytest.mark.parametrize(
    ("coordinates", "properties"),
    [
        ([[[0, 0], [1, 1]]], {}),
        ([[[0, 0], [1, "north"], [1, 1], [0, 0]]], {}),
        ([[[0, 0], [1, 95], [1, 1], [0, 0]]], {}),
        ([[[0, 0], [1, np.nan], [1, 1], [0, 0]]], {}),
        (SQUARE, {"min_fl": 300, "max_fl": 100}),
        (SQUARE, {"max_fl": "high"}),
    ],
)
def test_a_bad_feature_is_named(coordinates, properties, tmp_path):
    with pytest.raises(lk.InputError, match=r"a\.geojson.*(ZONE|NaN)"):
        read_airspaces(saved(tmp_path, coordinates, **properties))


def test_names_that_no_file_has(tmp_path):
    network, airspaces = read_network(EXAMPLE), read_airspaces(saved(tmp_path, SQUARE))
    with pytest.raises(lk.InputError, match="no airspace 'ZONF'; did you mean 'ZONE'"):
        Flight(network, "WEST", "EAST", "not enters(ZONF)", airspaces=airspaces)
    with pytest.raises(lk.InputError, match="--airspaces"):
        Flight(network, "WEST", "EAST", "not enters(ZONE)")
    with pytest.warns(lk.RuleWarning, match="no airspace matches"):
        Flight(network, "WEST", "EAST", 'not enters("Q*")', airspaces=airspaces)


@pytest.mark.parametrize("rule", ["total(hops) <= 3", "uses(road=toll)"])
def test_a_flight_refuses_totals_and_attributes(rule):
    with pytest.raises(lk.InputError, match="are for graphs"):
        Flight(read_network(EXAMPLE), "WEST", "EAST", rule)


def test_the_report_draws_the_airspace_that_shaped_the_route(lcspkit):
    words = "--airspaces", EXAMPLE / "airspaces.geojson", "--rule", "not enters(RANGE)", "--report", "a.html"
    assert lcspkit("fly", "WEST", "EAST", "--network", EXAMPLE, *words).exit_code == 0
    assert '"airspaces":[["RANGE"' in Path("a.html").read_text(encoding="utf-8")


def test_a_route_does_not_take_an_airway_for_a_beacon_far_away():
    points = [("FROM", 52, -9), ("ONE", 52, -7), ("TWO", 52, -3), ("HERE", 51, 0), ("P2", 50, -100)]
    rows = [(0, 1, "DCT", 0, 999), (1, 2, "UP2", 0, 999), (2, 3, "DCT", 0, 999)]
    upper, lacking = network_of(points, rows), network_of(points, rows[::2])
    assert lk.solve(Flight(upper, "FROM", "HERE", route="ONE P2 TWO")).path == ["FROM", "ONE", "TWO", "HERE"]
    with pytest.raises(lk.InputError, match="P2 does not lead from ONE to TWO"):
        Flight(lacking, "FROM", "HERE", route="ONE P2 TWO")
    with pytest.raises(lk.InputError, match="nearest P2"):
        Flight(lacking, "FROM", "HERE", route="ONE DCT P2 DCT TWO")


SEAM = [[170, 40], [180, 40], [-180, 40], [-170, 40], [-170, 50], [-180, 50], [180, 50], [170, 50], [170, 40]]


@pytest.mark.filterwarnings("ignore:.*taken to cross the date line")
@pytest.mark.parametrize(
    ("ring", "over_the_line", "at_greenwich"),
    [
        (SEAM, True, False),
        (SEAM[::-1], True, False),
        ([*SEAM[2:], *SEAM[1:3]], True, False),
        ([*SEAM[:2], SEAM[1], *SEAM[2:]], True, False),
        ([*SEAM[:2], [180, 42], [-180, 42], *SEAM[3:]], True, False),
        ([[170, 40], [180, 40], [-180, 40], [-180, 50], [180, 50], [170, 50], [170, 40]], True, False),
        ([[170, 40], [-170, 40], [-170, 50], [170, 50], [170, 40]], True, False),
        ([[350, 40], [360, 40], [0, 40], [10, 40], [10, 50], [0, 50], [360, 50], [350, 50], [350, 40]], False, True),
        ([[-180, 40], [180, 40], [180, 50], [-180, 50], [-180, 40]], True, True),  # a belt
        ([[-180, 40], [-60, 40], [60, 40], [180, 40], [180, 43], [-180, 43], [-180, 40]], False, False),
        ([[-180, -80], [-60, -80], [60, -80], [180, -80], [180, 90], [-180, 90], [-180, -80]], True, True),
    ],
)
def test_corners_on_the_date_line(ring, over_the_line, at_greenwich, tmp_path):
    airspaces = read_airspaces(saved(tmp_path, [ring]))
    assert enters(airspaces, (45, 175), (45, -175)) == over_the_line
    assert enters(airspaces, (45, -5), (45, 5)) == at_greenwich
