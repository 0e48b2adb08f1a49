"""The RAD with airspaces: the state XA lies west of 6 degrees, XN around NORDA, and YC east of 6 degrees."""

import json

import openpyxl
import pytest

import lcspkit as lk
from lcspkit.flight import Flight, read_airspaces, read_rad
from tests.flight.rad.workbooks import BY_NORDA, MAIN, TO_D, flow, network, outcomes, row, write_rad

BOXES = {"XAAAFIR": (-1, -1, 6, 0.22), "XNNNFIR": (2, 0.22, 6, 2), "YCCCFIR": (6, -1, 15, 2)}


@pytest.fixture
def airspaces(tmp_path):
    features = [
        {
            "type": "Feature",
            "properties": {"code": name},
            "geometry": {"type": "Polygon", "coordinates": [[[w, s], [e, s], [e, n], [w, n], [w, s]]]},
        }
        for name, (w, s, e, n) in BOXES.items()
    ]
    (tmp_path / "firs.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return read_airspaces(tmp_path / "firs.geojson")


def flown(rad, airspaces, route, *rules):
    ends = route.split()[0], route.split()[-1]
    return lk.solve(Flight(rad.network, *ends, [*rad.rules, *rules], route=route, airspaces=airspaces))


@pytest.mark.parametrize(
    ("condition", "refused", "allowed"),
    [
        ("VIA XNNNFIR", BY_NORDA, MAIN),
        ("VIA XN", BY_NORDA, MAIN),
        ("XNG XN - YC BDRY", BY_NORDA, MAIN),
        ("DEP XAAAFIR & ARR YCCC", MAIN, TO_D),
    ],
)
def test_airspaces_decide_a_condition(condition, refused, allowed, read, airspaces):
    entry = flow("ECHOS", f"NOT AVBL FOR TFC\n{condition}")
    assert [(own.outcome, own.enforced) for own in read(entry).rows] == [("partial", "none")]
    rad = read(entry, airspaces=airspaces)
    assert [(own.outcome, own.enforced) for own in rad.rows] == [("exact", "full")]
    assert (flown(rad, airspaces, refused).status, flown(rad, airspaces, allowed).status) == ("infeasible", "optimal")
    assert "1 are enforced in full" in rad.caveat


def test_a_cap_holds_in_its_states_alone(read, airspaces):
    rad = read(row("2A", "XA4001", "XAAA", "XA", "YCCC", "", "FL245", "H24"), airspaces=airspaces)
    plan = flown(rad, airspaces, MAIN)
    levels = dict(zip(plan.path, plan.altitudes_m, strict=True))
    assert outcomes(rad) == ["exact"]
    assert max(levels["ALPHA"], levels["BRAVO"], levels["CHARL"]) <= 245 * 30.48 < levels["DELTA"]


def test_a_climbing_flight_has_not_reached_its_cruising_level(read):
    rad = read(flow("ALPHA", "ONLY AVBL FOR TFC\nRFL ABV FL345"))
    assert flown(rad, None, MAIN, "visits(ALPHA, fl=0..200)").status == "optimal"
    rad = read(flow("CHARL", "ONLY AVBL FOR TFC\nRFL ABV FL345"))
    assert flown(rad, None, MAIN, "visits(CHARL, fl=0..200)").status == "infeasible"


def test_every_departure_starts_low_without_being_bound_by_that(read, airspaces):
    rad = read(flow("NORDA", "COMPULSORY FOR TFC\nDEP XAAA & BLW FL105 IN XA"), airspaces=airspaces)
    assert flown(rad, airspaces, MAIN).status == "optimal"


def test_a_ban_on_a_direct_leg_leaves_the_procedure(read):
    ban = row("3A DEP", "XA5501", "XAAA", "", "ALPHA", "NOT AVBL FOR TFC", "H24")
    assert flown(read(ban), None, MAIN).status == "infeasible"
    assert flown(read(ban, row("3A DEP", "XA5502", "XAAA", "ALPHA", "", "", "H24")), None, MAIN).status == "optimal"


def test_several_workbooks_and_a_sheet_that_cannot_be_read(tmp_path):
    first = write_rad(tmp_path / "a.xlsx", [flow("BRAVO", "NOT AVBL FOR TFC")])
    book = openpyxl.load_workbook(write_rad(tmp_path / "b.xlsx", [flow("NOVEM", "NOT AVBL FOR TFC", name="XA2002")]))
    book["Annex 2A"]["D1"] = "Something else"
    book.save(tmp_path / "b.xlsx")
    rad = read_rad([first, tmp_path / "b.xlsx"], network())
    assert [rule.name for rule in rad.rules] == ["XA2001", "XA2002"]
    assert any("b.xlsx" in note and "Annex 2A" in note for note in rad.notes)
