"""Real types against OpenAP itself, and levels by direction."""

import itertools
import math
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import lcspkit as lk
from lcspkit.flight import Aircraft, Flight, read_network, read_wind
from lcspkit.flight.aircraft.real import real_type
from lcspkit.flight.network.network import network_of
from tests.brute import BACKENDS

with warnings.catch_warnings():
    openap = pytest.importorskip("openap")

EXAMPLE = Path(__file__).parents[2] / "models" / "data" / "airspace"
KNOT, FOOT = 1852 / 3600, 0.3048


def line(km, legs=12):
    points = [(f"P{i}", 0, km / 111.195 * i / legs) for i in range(legs + 1)]
    return network_of(points, [(i, i + 1, "DCT", 0, math.inf) for i in range(legs)]), "P0", f"P{legs}"


def integrated(name, mass, legs):
    """In steps of 30 m up or down, or a hundredth of a level stretch. Only speeds and rates are the type's own."""
    model, aircraft, start = openap.FuelFlow(name), real_type(name), mass
    for leg in legs:
        one, other = leg.start_altitude_m, leg.end_altitude_m
        heights = np.linspace(one, other, round(abs(other - one) / 30) + 1)
        seconds = aircraft.change(np.full(len(heights) - 1, leg.mass_kg), heights[:-1], heights[1:])[2]
        middles, rises = (heights[:-1] + heights[1:]) / 2, np.diff(heights) / seconds
        top = max(one, other)
        level = (leg.distance_m - np.sqrt(aircraft.speed(middles) ** 2 - rises**2) @ seconds) / aircraft.speed(top)
        parts = [(middles, rises, seconds), (np.full(100, top), np.zeros(100), np.full(100, level / 100))]
        state = aircraft.speed(top) / KNOT, top / FOOT
        assert model.thrust.cruise(*state) >= model.drag.clean(mass, *state)
        assert top <= model.aircraft["ceiling"]
        assert leg.duration_s == pytest.approx(level + seconds.sum(), rel=0.03)
        altitude, rise, seconds = map(np.concatenate, zip(*parts[:: 1 if other > one else -1], strict=True))
        burnt = np.zeros(len(seconds))
        for _ in range(3):
            masses = mass - burnt.cumsum()
            burnt = seconds * model.enroute(masses, aircraft.speed(altitude) / KNOT, altitude / FOOT, rise / FOOT * 60)
        mass -= burnt.sum()
    return start - mass


@pytest.mark.parametrize("km", [300, 1400, 4000])
@pytest.mark.parametrize(("name", "mass"), [("A320", 78_000), ("E190", 45_000), ("B77W", 340_000)])
def test_fuel_and_ceilings_are_those_of_openap(name, mass, km):
    flight = Flight(*line(km), aircraft=name, mass=mass)
    result = lk.solve(flight)
    assert result.cost == pytest.approx(integrated(name, mass, result.legs), rel=0.003)
    assert (
        result.cost == result.bound == math.fsum(leg.fuel_kg for leg in result.legs) == lk.verify(flight, result).cost
    )
    assert result.legs[-1].mass_kg == pytest.approx(mass - result.cost + result.legs[-1].fuel_kg)
    assert result.cost <= result.stats["planned_cost"] <= 1.02 * result.cost


def test_a_heavy_aircraft_climbs_in_steps_as_it_gets_lighter():
    heavy, light = (lk.solve(Flight(*line(9000, 20), aircraft="b77w", mass=mass)) for mass in (350_000, 290_000))
    assert heavy.altitudes_m[2] < heavy.altitudes_m[10] < heavy.altitudes_m[18]
    assert heavy.altitudes_m[2] < light.altitudes_m[2] and heavy.cost > light.cost
    assert heavy.item15.count("/N04") >= 3


def test_the_checker_refuses_a_plan_that_is_too_high_for_a_heavier_aircraft():
    light = lk.solve(Flight(*line(3000, 3), aircraft="A320", mass=60_000))
    assert (
        "higher than the aircraft can" in lk.verify(Flight(*line(3000, 3), aircraft="A320", mass=78_000), light).fault
    )


@pytest.mark.parametrize("name", ["A19N", "A388", "C550", "GLF6"])
def test_types_with_borrowed_or_odd_data_fly_high(name):
    assert max(lk.solve(Flight(*line(1500), aircraft=name)).altitudes_m) > 9000


@pytest.mark.parametrize(
    ("km", "options", "message"),
    [
        (500, {"aircraft": "A32O"}, "no aircraft type 'A32O'; did you mean .*'A320'"),
        (500, {"aircraft": "*"}, "no aircraft type"),
        (500, {"aircraft": "A320", "mass": 78_001}, "at most 78,000 kg"),
        (500, {"aircraft": "A320", "mass": 65}, "above its empty 42,600 kg"),
        (500, {"aircraft": "A320", "mass": math.nan}, "must be above"),
        (1500, {"aircraft": "A320", "mass": 44_000}, "kg of fuel, but it weighs 42,600 kg empty"),
        (12_000, {"aircraft": "A320", "mass": 78_000}, "its tanks hold 24,210 kg"),
    ],
)
def test_what_an_aircraft_cannot_do(km, options, message):
    with pytest.raises(lk.InputError, match=message):
        lk.solve(Flight(*line(km), **options))


def test_all_backends_agree_under_every_option():
    rules = ["not visits(HAZEL, fl=360..660)", "[penalty 30]: not uses(ALDER, BIRCH, UL1)"]
    options = {"aircraft": "A320", "wind": read_wind(EXAMPLE / "wind.csv"), "semicircular": True}
    flight = Flight(read_network(EXAMPLE), "WEST", "EAST", rules, **options)
    results = lk.compare(flight, [*BACKENDS[:-1], "bnb:preset=paper"])
    assert {result.status for result in results} == {"optimal"}
    assert [result.cost for result in results] == pytest.approx([results[0].cost] * len(results), rel=1e-9)
    assert lk.explain(flight).rules


def test_a_flight_to_where_it_starts_or_to_nowhere():
    network = read_network(EXAMPLE)
    options = {"aircraft": "A320", "wind": read_wind(EXAMPLE / "wind.csv")}
    assert lk.solve(Flight(network, "WEST", "WEST", **options)).cost == 0
    assert lk.solve(Flight(network, "EAST", "WEST", **options)).status == "infeasible"


@pytest.mark.parametrize(
    ("places", "odd"),
    [
        ([(40, 0), (43, 0), (46, 1), (49, 0.5), (52, 0.5)], [1, 1, 0, 1]),  # due north counts as east
        ([(52, 0), (49, 0), (46, 1), (43, 0.5), (40, 0.5)], [0, 1, 0, 0]),
        ([(0, 176), (0, 179), (0, -178), (0, -175)], [1, 1, 1]),
        ([(0, -175), (0, -178), (0, 179), (0, 176)], [0, 0, 0]),
    ],
)
def test_semicircular_levels_are_the_best_of_their_direction(places, odd):
    points = [(f"P{i}", *place) for i, place in enumerate(places)]
    network = network_of(points, [(i, i + 1, "DCT", 0, math.inf) for i in range(len(odd))])
    result, moves, paper = lk.solve(Flight(network, "P0", f"P{len(odd)}", semicircular=True)), nx.DiGraph(), Aircraft()
    for (step, leg), start, end in itertools.product(enumerate(result.legs), range(42), range(42)):
        move = start * 304.8, end * 304.8
        if (not end or end % 2 == odd[step]) and paper.change_distance(*move) <= leg.distance_m:
            moves.add_edge((step, start), (step + 1, end), weight=paper.fuel(leg.distance_m, *move))
    assert result.cost == pytest.approx(nx.dijkstra_path_length(moves, (0, 0), (len(odd), 0)), rel=1e-9)
    assert [round(altitude / 304.8) % 2 for altitude in result.altitudes_m[1:-1]] == odd[:-1]
    plain = lk.solve(Flight(network, "P0", f"P{len(odd)}"))
    assert bool(lk.verify(Flight(network, "P0", f"P{len(odd)}", semicircular=True), plain)) == all(odd[:-1])
