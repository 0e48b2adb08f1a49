"""Item 15, the plans for simulators, and the oceans."""

import math
from pathlib import Path
from xml.etree import ElementTree

import pytest

import lcspkit as lk
from lcspkit.flight import Flight, Leg, read_network
from lcspkit.flight.item15 import item15
from lcspkit.flight.network.folders import default_network
from lcspkit.flight.network.navdata import navdata_folder
from lcspkit.runtime.facade import inner


@pytest.mark.parametrize(
    ("airways", "levels", "km", "filed"),
    [
        ("DCT U1 U1 U2 DCT", [200, 350, 350, 350], 90, "N0450F350 DCT A U1 C U2 D DCT"),
        ("U1 U1 U1 U1 U1", [350, 350, 370, 370], 200, "N0450F350 U1 B/N0470F370 U1"),
        ("U1 U1 U1 U1 U1", [350, 350, 370, 370], 50, "N0470F370 U1"),  # a pause in the climb
        ("U1 U1 U1 U1 U1", [370, 240, 240, 370], 50, "N0470F370 U1 A/N0340F240 U1 C/N0470F370 U1"),
        ("U1 U1 U1 U1 U1", [380, 360, 380, 200], 50, "N0480F380 U1"),
        ("DCT", [], 50, "N0100F000 DCT"),
    ],
)
def test_item15_names_the_points_where_something_changes(airways, levels, km, filed):
    altitudes = [0, *(level * 30.48 for level in levels), 0]
    legs = [Leg("", "", way, *altitudes[i : i + 2], km * 1000, 0, 0) for i, way in enumerate(airways.split())]
    assert item15("OABCDZ", legs, lambda altitude: (100 + altitude / 30.48) * 1852 / 3600) == filed


@pytest.fixture
def fly(lcspkit):
    points = "name,lat,lon\nSAEZ,-34.9999999,-58.5\nPTA,-34,-55\nA<B &,-33,-52\nKUKEN,-32,-50.125\nSBPA,-30,-47\n"
    Path("points.csv").write_text(points)
    Path("segments.csv").write_text("from,to,airway\nSAEZ,PTA,\nPTA,A<B &,UA1\nA<B &,KUKEN,UA1\nKUKEN,SBPA,\n")
    return lambda *words: lcspkit("fly", "--network", ".", *words)


def test_a_plan_for_x_plane(fly):
    assert fly("SAEZ", "SBPA", "-o", "plan.fms").exit_code == fly("PTA", "KUKEN", "-o", "part.FMS").exit_code == 0
    assert Path("plan.fms").read_text().splitlines() == [
        *["I", "1100 Version", "CYCLE 1310", "ADEP SAEZ", "ADES SBPA", "NUMENR 5"],
        "1 SAEZ ADEP 0.000000 -35.000000 -58.500000",
        "3 PTA DRCT 37000.000000 -34.000000 -55.000000",
        "28 A<B_& UA1 37000.000000 -33.000000 -52.000000",
        "11 KUKEN UA1 37000.000000 -32.000000 -50.125000",
        "1 SBPA ADES 0.000000 -30.000000 -47.000000",
    ]
    assert Path("part.FMS").read_text().splitlines()[3:5] == ["DEP PTA", "DES KUKEN"]


def test_a_plan_for_flight_simulator(fly):
    assert fly("SAEZ", "SBPA", "-o", "plan.pln").exit_code == 0
    plan = ElementTree.parse("plan.pln").getroot().find("FlightPlan.FlightPlan")
    assert [plan.findtext(tag) for tag in ("DepartureID", "DestinationID", "CruisingAlt")] == ["SAEZ", "SBPA", "37000"]
    assert plan.findtext("DepartureLLA") == "S35° 0' 0.00\",W58° 30' 0.00\",+000000.00"
    waypoints = plan.findall("ATCWaypoint")
    assert [own.get("id") for own in waypoints] == ["SAEZ", "PTA", "A<B_&", "KUKEN", "SBPA"]
    tags = "ATCWaypointType", "WorldPosition", "ATCAirway", "ICAO/ICAOIdent"
    assert list(map(waypoints[3].findtext, tags)) == [
        "Intersection",
        "S32° 0' 0.00\",W50° 7' 30.00\",+037000.00",
        "UA1",
        "KUKEN",
    ]


def test_a_simulator_gets_one_flight_that_exists(fly):
    Path("pairs.csv").write_text("from,to\nSAEZ,SBPA\nPTA,SBPA\n")
    assert "holds one flight, not 2" in fly("--pairs", "pairs.csv", "-o", "plan.pln").stderr
    assert "was not written" in fly("SBPA", "SAEZ", "-o", "plan.pln").stderr
    assert not Path("plan.pln").exists()


@pytest.mark.skipif(navdata_folder() is None, reason="the extra navdata is not installed")
def test_oceans_are_crossed_near_the_great_circle_and_change_nothing_inland():
    network, bare = read_network(), default_network()
    for ends in [("EGLL", "KJFK"), ("KJFK", "LEMD"), ("KSFO", "RJAA"), ("EDDF", "KMIA")]:
        result = lk.solve(Flight(network, *ends))
        direct = inner(network).distance(*(inner(network).bearers[end][0] for end in ends))
        assert math.fsum(leg.distance_m for leg in result.legs) < 1.05 * direct
        assert "0W DCT 4" not in result.item15 and "0W DCT 5" not in result.item15  # coordinates need no DCT
        assert lk.solve(Flight(network, *ends, route=result.item15)).path == result.path
    for ends in [("EGLL", "LPPT"), ("KBOS", "KMIA"), ("KSEA", "KLAX")]:
        assert lk.solve(Flight(network, *ends)).cost == lk.solve(Flight(bare, *ends)).cost
