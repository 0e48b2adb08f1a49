import csv
import json
import math
import pickle
from pathlib import Path
from types import SimpleNamespace

import pytest

import lcspkit as lk
from lcspkit.flight import Aircraft, Flight, Restrictions, read_network, read_rules
from lcspkit.flight.network.network import network_of

DEGREE = 6_371_000 * math.pi / 180
POINTS = "name,lat,lon\nAAAA,0,0\nNORTH,0.3,3\nMID,0,4\nEAST,0,5\nZZZZ,0,8\nFAR,9,4\nOVER,0,9\nLONE,1,1\n"
SEGMENTS = """from,to,airway,min_fl,max_fl
AAAA,MID,L1,,245
AAAA,MID,UL1,245,
MID,EAST,UL1,,
MID,EAST,UN2,,
EAST,ZZZZ,UL1,,
AAAA,NORTH,,,
NORTH,ZZZZ,,,
AAAA,FAR,,,
FAR,OVER,,,
LONE,ZZZZ,UL9,245,
"""


@pytest.fixture
def network(tmp_path):
    (tmp_path / "points.csv").write_text(POINTS)
    (tmp_path / "segments.csv").write_text(SEGMENTS)
    return read_network(tmp_path)


@pytest.fixture
def fly(network, lcspkit):
    return lambda *words: lcspkit("fly", "--network", ".", *words)


def test_fuel_and_duration_by_the_papers_formulas(network):
    # A climb to 11,300 m takes 11300 / 12.7 = 889.7638 s, in which it covers 213,333.2 m at 239.7639 m/s. Those burn
    # 6 * 1.01^(1 + 5650 / 500) = 6.781154 kg/km. The other 676,226.2 m, with the descent, burn 6.06 kg/km.
    result = lk.solve(Flight(network, "AAAA", "ZZZZ", levels=2))
    assert result.path == ["AAAA", "MID", "EAST", "ZZZZ"]
    assert result.altitudes_m == [0, 11_300, 11_300, 0]
    assert result.cost == pytest.approx(213.3332 * 6.781154 + 676.2262 * 6.06, abs=0.01)
    assert result.duration_s == pytest.approx(2 * 889.7638 + (8 * DEGREE - 2 * 213_333.2) / 240.1, abs=0.01)
    assert math.fsum(leg.fuel_kg for leg in result.legs) == result.cost
    assert pickle.loads(pickle.dumps(result)) == result


def test_the_aircraft_is_a_parameter(network):
    low = lk.compare(Flight(network, "AAAA", "ZZZZ", aircraft=Aircraft(best_altitude=6096)), ["labels", "bnb", "cpsat"])
    assert max(low[0].altitudes_m) == pytest.approx(6096)


def test_a_huge_penalty_is_still_paid(network):
    flight = Flight(
        network,
        "AAAA",
        "ZZZZ",
        ["[penalty 1e30]: visits(MID) and visits(NORTH)", "not (visits(MID) and visits(EAST))"],
        5,
    )
    assert {result.cost for result in lk.compare(flight, ["labels", "bnb"])} == {1e30}


def test_closing_one_airway_leaves_the_other_open(network):
    result = lk.solve(Flight(network, "AAAA", "ZZZZ", ["not uses(MID, EAST, UL1)"], levels=2))
    assert result.route == "AAAA/F371 L1 MID UN2 EAST/F000 UL1 ZZZZ"


@pytest.mark.parametrize("atom", ["uses(MID, EAST, UL11)", "uses(EAST, MID)"])
def test_a_segment_that_the_network_lacks_gets_a_warning(network, atom):
    with pytest.warns(lk.RuleWarning, match="rule 2: the network has no segment for"):
        Restrictions(network, ["not uses(MID, EAST, UL1)", f"not {atom}"])


def test_a_route_that_is_given_gets_its_levels(network):
    rules = Restrictions(network, ["cap: not visits(NORTH, fl=245..660)", "one way: not uses(MID, EAST, UN2)"])
    assert lk.solve(Flight(network, "AAAA", "ZZZZ", rules, route="NORTH")).altitudes_m[1] == pytest.approx(240 * 30.48)
    best = lk.solve(Flight(network, "AAAA", "ZZZZ", rules))
    assert lk.solve(Flight(network, "AAAA", "ZZZZ", rules, route=best.route)).cost == best.cost
    assert lk.solve(Flight(network, "AAAA", "ZZZZ", route="AAAA UL1 ZZZZ")).legs[0].airway == "UL1"
    assert lk.explain(Flight(network, "AAAA", "ZZZZ", rules, route="L1 MID UN2 EAST UL1")).rules == ["one way"]


def test_the_plan_for_a_person(fly):
    outcome = fly(
        "AAAA", "ZZZZ", "--rule", "closed: not visits(MID)", "--rule", "not visits(FAR)", "-o", "plan.geojson"
    )
    assert outcome.exit_code == 0
    for words in (
        "AAAA/F370 DCT NORTH/F000 DCT ZZZZ",
        "000>370",
        "more than the unrestricted",
        "closed: not visits(MID)",
    ):
        assert words in " ".join(outcome.stdout.split())
    assert "FAR" not in outcome.stdout
    assert json.loads(Path("plan.geojson").read_text())["features"][0]["geometry"]["coordinates"][1][:2] == [3, 0.3]


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (["AAAA", "LONE"], "the network has no connection"),
        (["AAAA", "OVER"], "not within the ellipse"),
        (["AAAA", "ZZZZ", "--rule", 'curfew: not departs("A*")'], "curfew"),
        (["LONE", "ZZZZ", "--route", "UL9"], "level limits"),
    ],
)
def test_no_route_gets_its_reason(fly, words, reason):
    outcome = fly(*words)
    assert outcome.exit_code == 0
    assert reason in " ".join(outcome.stdout.split())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["AAAB", "ZZZZ"], "did you mean 'AAAA'"),
        (["AAAA", "ZZZZ", "--rule", "visits(MIDD)"], "did you mean 'MID'"),
        (["AAAA", "ZZZZ", "--levels", 1], "levels must be"),
        (["AAAA", "ZZZZ", "--stretch", "nan"], "stretch must be"),
        (["AAAA", "ZZZZ", "--levels", 1000, "-b", "scip"], "lower --levels or --stretch"),
        (["AAAA", "ZZZZ", "--route", "NORTH UL1 EAST"], "UL1 does not lead from NORTH to EAST"),
        (["AAAA", "ZZZZ", "-o", "plan.txt"], "end the name with .geojson, .pln or .fms"),
        (["AAAA", "ZZZZ", "--semicircular", "--levels", 9], "cannot go with --levels"),
        (["AAAA", "ZZZZ", "--mass", 60_000], "a mass needs a real type"),
        (["AAAA", "ZZZZ", "--at", "2030-01-01"], "--rad, or --wind"),
        (["AAAA"], "give an origin and a destination"),
    ],
)
def test_bad_input(fly, words, message):
    outcome = fly(*words)
    assert outcome.exit_code == 2
    assert message in outcome.stderr


def test_pairs_give_a_line_for_each_flight_and_backend(fly):
    Path("pairs.csv").write_text("note,from,to\n,AAAA,ZZZZ\n,AAAA,NOWHERE\n,MID,MID\n")
    outcome = fly("--pairs", "pairs.csv", "--levels", 4, "-b", "auto", "-b", "scip", "--json")
    assert outcome.exit_code == 2
    assert [line["status"] for line in outcome.lines] == ["optimal"] * 2 + ["error"] * 2 + ["optimal"] * 2
    assert (outcome.lines[2]["instance"], outcome.lines[4]["cost"]) == ("AAAA-NOWHERE", 0)
    assert outcome.lines[2].keys() == outcome.lines[0].keys() | {"message"}


def test_pairs_on_a_cluster(fly):
    Path("pairs.csv").write_text("from,to\nAAAA,ZZZZ\nMID,ZZZZ\nAAAA,LONE\n")
    here, there = (fly("--pairs", "pairs.csv", "--json", *jobs).lines for jobs in ([], ["--jobs", 2]))
    assert [(line["instance"], line["cost"]) for line in there] == [(line["instance"], line["cost"]) for line in here]


def test_geojson_is_cut_at_the_date_line():
    network = network_of([("A", 0, 179), ("B", 2, -179)], [(0, 1, "", 0, math.inf)])
    geometry = lk.solve(Flight(network, "A", "B")).to_geojson()["features"][0]["geometry"]
    assert geometry["coordinates"] == [[[179, 0, 0], [180, 1, 0]], [[-180, 1, 0], [-179, 2, 0]]]


def test_a_long_way_round_is_pointed_out_with_its_cause(lcspkit):
    Path("points.csv").write_text("name,lat,lon\nEAST,51,0\nNORTH,68.7,-40\nMID,52,-41\nWEST,41,-74\n")
    Path("segments.csv").write_text("from,to\nEAST,NORTH\nNORTH,WEST\nWEST,NORTH\nNORTH,EAST\nWEST,MID\nMID,EAST\n")

    def said(*words):
        return " ".join(lcspkit("fly", "--network", ".", *words).output.split())

    assert "18% longer than the great circle of 5,577 km: the network has no way below" in said("EAST", "WEST")
    assert "great circle" not in said("WEST", "EAST")
    assert "the cause is the restrictions" in said("WEST", "EAST", "--rule", "not visits(MID)")
    assert "18% longer" in lcspkit("fly", "--network", ".", "EAST", "WEST", "--json").stderr


def test_the_known_optima_over_europe(shared):
    folder = shared / "flight" / "europe"
    network = read_network(folder)
    rules = Restrictions(network, read_rules(folder / "restrictions.rules"))
    for row in csv.DictReader((folder / "optima.csv").read_text().splitlines()):
        flight = Flight(network, row["from"], row["to"], rules, int(row["levels"]) if row["levels"] else None)
        assert lk.solve(flight).cost == pytest.approx(float(row["fuel_kg"]), abs=0.001)


def test_the_presets_give_every_term_of_a_restriction_a_variable(network):
    flight = Flight(network, "AAAA", "ZZZZ", ["not visits(MID) or (visits(NORTH) and not visits(EAST))"], levels=2)
    runs = [lk.solve(flight, spec, trace=True) for spec in ("bnb", "bnb:preset=baseline", "bnb:preset=paper")]
    assert [run.stats["variables"] for run in runs] == [3, 5, 5]
    assert [name.split()[0] for name in runs[1].trace.steps[0].conflict] == ["part", "part"]
    assert sorted(runs[2].trace.steps[0].conflict) == ["visits(EAST)", "visits(MID)", "visits(NORTH)"]


def test_indexing_is_reported_once_and_charged_to_no_flight(network, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("lcspkit.flight.restrictions.time", SimpleNamespace(perf_counter=iter([0, 86_400]).__next__))
        rules = Restrictions(network, "not visits(MID)")
    results = [lk.solve(Flight(network, "AAAA", "ZZZZ", rules)) for _ in range(2)]
    assert [result.stats.get("indexing_seconds") for result in results] == [86_400, None]
    assert all(result.seconds < 86_400 for result in results)
