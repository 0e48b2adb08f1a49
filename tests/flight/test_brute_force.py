"""Flights on random small networks against enumeration, by formulas written out again from the paper."""

import fnmatch
import functools
import itertools
import math
import os
import random
import warnings

import numpy as np
import pytest
import shapely
from pyproj import Geod
from scipy.interpolate import RegularGridInterpolator

import lcspkit as lk
from lcspkit.backends.registry import parse_spec
from lcspkit.flight import Airspaces, Flight, arrives, departs, enters
from lcspkit.flight.model.task import CorridorParams
from lcspkit.flight.network.airspaces import Chart, Volume
from lcspkit.flight.network.network import network_of
from lcspkit.flight.weather.wind import Wind, WindGrid
from lcspkit.runtime.facade import inner, wrapped
from lcspkit.solving.solver import solve_spec
from tests.backends.test_helpers import after_heuristics, assert_sound
from tests.brute import BACKENDS, assert_solves, least_penalty, random_formula
from tests.flight.sphere import samples

MORE = int(os.environ.get("LCSPKIT_SEEDS", "1"))
SEARCHES = [f"bnb:preset=paper,search={search}" for search in ("astar", "lpa", "lpa-n", "sweep")]
BANDS = [(0, math.inf), (0, math.inf), (0, 245), (100, 460), (245, 660), (0, 130), (130, 140)]


def distance(p, q):
    (a, b), (c, d) = map(math.radians, p), map(math.radians, q)
    return 6_371_000 * math.acos(min(math.sin(a) * math.sin(c) + math.cos(a) * math.cos(c) * math.cos(b - d), 1))


def fuel(length, start, end):
    def cruise(metres, altitude):
        return metres / 1000 * 6 * 1.01 ** (1 + abs(altitude - 11_300) / 500)

    climb = math.sqrt(240.1**2 - 12.7**2) * abs(end - start) / 12.7
    if climb > length:
        return None
    return cruise(length, start) if start >= end else cruise(climb, (start + end) / 2) + cruise(length - climb, end)


def meets(band, one, other):
    return band is None or (max(one, other) >= band[0] * 30.48 - 1e-6 and min(one, other) <= band[1] * 30.48 + 1e-6)


def volume(name, box):
    south, west, side, low, high = box
    parts = [shapely.box(west + turn, south, west + turn + side, south + side) for turn in (0, -360)]
    return Volume(name, shapely.union_all(parts) & shapely.box(-180, -90, 180, 90), low, high)


class FlightCase:
    def __init__(self, seed):
        rng = random.Random(seed)
        size, west = rng.randint(4, 6), rng.choice([5, 177])  # the second lies across the date line
        self.altitudes = [11_300 * level / (count - 1) for count in [rng.randint(3, 5)] for level in range(count)]
        steps = [0, *sorted(rng.uniform(0.3, 6.7) for _ in range(size - 2)), 7]
        self.places = [(40 + rng.uniform(-0.9, 0.9), (west + step + 180) % 360 - 180) for step in steps]
        self.names = ["AAAA", *[rng.choice([f"P{i}", f"P{i}", "TWIN"]) for i in range(1, size - 1)], "ZZZZ"]
        self.rows = [
            (tail, head, rng.choice(["DCT", "L1", "UL1"]), *rng.choice(BANDS))
            for tail, head in itertools.permutations(range(size), 2)
            for _ in range(rng.choice([0, 1, 2, 3]) if abs(head - tail) < size - 1 else 0)
        ]
        self.stretch = rng.choice([1.03, 1.2])

        # Boxes in longitude and latitude, by their south-west corner, size and levels.
        self.boxes = {
            name: (39 + rng.uniform(0, 1.5), west + rng.uniform(0.3, 6), rng.uniform(0.3, 1.5), *rng.choice(BANDS))
            for name in ("EA", "EB", "LC")
        }
        self.through = functools.cache(self.through)

        def atom():
            kind, band = rng.random(), rng.choice([None, None, (0, 150), (200, 660), (125, 135), (100, 250)])
            tail, head = sorted(rng.sample(range(size), 2))
            if seed % 2 and rng.random() < 0.5:
                names = sorted(rng.sample(range(size), 3))
                stretch = rng.choice([lk.along, lk.via])(*[self.names[point] for point in names])
                return rng.choice([stretch, *[enters(name, fl=band) for name in ("EA", "E*", "LC")]])
            if kind < 0.4:
                return lk.visits(rng.choice(self.names[1:]), fl=band)
            if kind < 0.8:
                return lk.uses(self.names[tail], self.names[head], rng.choice([None, "L1", "UL1", "DCT"]), fl=band)
            return rng.choice([lk.before(*rng.sample(self.names, 2)), departs("AA*"), arrives("AA*", "B"), lk.var("x")])

        self.rules = [
            lk.Rule(random_formula(rng, atom, rng.choice([0, 1, 1])), None, rng.choice([None, None, 30, 400]))
            for _ in range(rng.randint(1, 6))
        ]
        network = network_of([(name, *place) for name, place in zip(self.names, self.places, strict=True)], self.rows)
        with warnings.catch_warnings(action="ignore", category=lk.RuleWarning):
            airspaces = wrapped(Airspaces, Chart(itertools.starmap(volume, self.boxes.items())))
            self.flight = Flight(
                network,
                "AAAA",
                "ZZZZ",
                self.rules,
                len(self.altitudes),
                self.stretch,
                airspaces=airspaces,
                **self.air(rng),
            )

    def air(self, rng):
        return {}

    def burn(self, tail, head, start, end):
        return fuel(distance(self.places[tail], self.places[head]), start, end)

    def through(self, name, tail, head):
        south, west, side, _, _ = self.boxes[name]
        lat, lon = samples(self.places[tail], self.places[head])
        return bool(((south <= lat) & (lat <= south + side) & ((lon - west) % 360 <= side)).any())

    def enters(self, pattern, band, stops):
        for name in fnmatch.filter(self.boxes, pattern):
            low, high = self.boxes[name][3:]
            low, high = max(low, band[0] if band else 0), min(high, band[1] if band else math.inf)
            for a, b in itertools.pairwise(stops):
                if low <= high and meets((low, high), a[1], b[1]) and self.through(name, a[0], b[0]):
                    return True
        return False

    def moves(self, tail, start):
        ends = [[distance(place, end) for end in (self.places[0], self.places[-1])] for place in self.places]
        for head, end in itertools.product(range(len(self.places)), self.altitudes):
            if (
                sum(ends[head]) > self.stretch * ends[-1][0]
                or ends[head][0] - ends[head][1] <= ends[tail][0] - ends[tail][1]
            ):
                continue
            rows = [row for row in self.rows if row[:2] == (tail, head)]
            crossed = [level for level in self.altitudes if min(start, end) <= level <= max(start, end)]
            burn = self.burn(tail, head, start, end)
            if burn is not None and all(any(meets(row[3:], level, level) for row in rows) for level in crossed):
                for airway in {row[2] for row in rows if meets(row[3:], start, end)}:
                    yield head, end, airway, burn

    def flights(self, so_far=((0, 0.0, None, 0.0),)):
        point, altitude, _, _ = so_far[-1]
        if point == len(self.places) - 1 and not altitude:
            yield so_far
        for move in self.moves(point, altitude):
            yield from self.flights((*so_far, move))

    def optimum(self):
        best = None
        for burn, stops in sorted((sum(stop[3] for stop in stops), stops) for stops in self.flights()):
            if best is not None and burn > best:
                break

            def atom(op, names, band, stops=stops):
                called = [self.names[stop[0]] for stop in stops]
                if op == "visits":
                    return any(
                        name == names[0] and meets(band, stop[1], stop[1])
                        for name, stop in zip(called, stops, strict=True)
                    )
                if op == "uses":
                    return any(
                        (self.names[a[0]], self.names[b[0]], b[2])[: len(names)] == names and meets(band, a[1], b[1])
                        for a, b in itertools.pairwise(stops)
                    )
                if op == "enters":
                    return self.enters(names[0], band, stops)
                if op == "along":
                    return any(tuple(called[at : at + 3]) == names for at in range(len(called)))
                return (
                    names in itertools.combinations(called, len(names)) if op in ("before", "via") else op == "departs"
                )

            penalty = least_penalty(self.rules, atom)
            if penalty is not None and (best is None or burn + penalty < best):
                best = burn + float(penalty)
        return best


class WindyCase(FlightCase):
    """A random wind of up to 130 m/s, which makes long ways round the best."""

    def air(self, rng):
        axes = [0, 3000, 9000], [37, 39.5, 40, 40.5, 43], self.places[0][1] + np.arange(-1, 9, 3)
        winds = np.random.default_rng(rng.randrange(10**9)).uniform(-90, 90, (*map(len, axes), 2))
        self.wind, self.gain = RegularGridInterpolator(axes, winds), functools.cache(self.gain)
        layers = dict(zip(axes[0], winds @ [1, 1j], strict=True))
        return {"wind": wrapped(Wind, WindGrid("random", axes[1], (axes[2] + 180) % 360 - 180, layers))}

    def gain(self, tail, head, altitude):
        (lat, lon), (to_lat, to_lon) = self.places[tail], self.places[head]
        globe = Geod(a=6_371_000, f=0)
        bearing, _, length = globe.inv(lon, lat, to_lon, to_lat)
        count, seconds = math.ceil(length / 50_000), 0
        for piece in range(count):
            x, y, back = globe.fwd(lon, lat, bearing, (piece + 0.5) * length / count)
            ((u, v),) = self.wind([min(altitude, 9000), y, x % 360])
            east, north = -math.sin(math.radians(back)), -math.cos(math.radians(back))
            seconds += length / count / (u * east + v * north + math.sqrt(240.1**2 - (u * north - v * east) ** 2))
        return length / seconds / 240.1

    def burn(self, tail, head, start, end):
        """The paper's formula, over the distance through the air."""
        higher = self.gain(tail, head, max(start, end))
        mean = (higher + self.gain(tail, head, start)) / 2
        change = math.sqrt(240.1**2 - 12.7**2) * abs(end - start) / 12.7
        return fuel(change + (distance(self.places[tail], self.places[head]) - change * mean) / higher, start, end)


@pytest.fixture(scope="module")
def windy_cases():
    return [(case.flight, case.optimum()) for case in map(WindyCase, range(40 * MORE))]


@pytest.mark.parametrize("backend", [*BACKENDS[:-1], *SEARCHES])
def test_random_flights_in_random_wind(backend, windy_cases, monkeypatch):
    monkeypatch.setattr("lcspkit.flight.model.task.CORRIDORS", CorridorParams(first_detour=300.0))
    assert sum(optimum is not None for _, optimum in windy_cases) >= 10
    for flight, optimum in windy_cases:
        assert_solves(flight, backend, optimum)


@pytest.fixture(scope="module")
def cases():
    return [(case.flight, case.optimum()) for case in map(FlightCase, range(100 * MORE))]


@pytest.mark.parametrize(
    "backend", [*BACKENDS[:-1], *SEARCHES, "bnb:preset=baseline", "bnb:branching=strong,conflict=core"]
)
def test_random_flights(backend, cases):
    for flight, optimum in cases:
        assert_solves(flight, backend, optimum)


@pytest.mark.parametrize("narrow", [0.001, math.inf])
def test_corridors_that_widen_many_times(narrow, monkeypatch):
    monkeypatch.setattr("lcspkit.flight.model.task.CORRIDORS", CorridorParams(first_detour=300.0, narrow=narrow))
    for case in map(FlightCase, range(60 * MORE)):
        assert_solves(case.flight, "auto", case.optimum())


def test_pseudo_boolean_bounds(cases):
    for flight, optimum in cases[:20]:
        assert_solves(flight, "sat:method=pb", optimum)


def test_the_rules_matter_in_these_cases(cases):
    plain = [solve_spec(inner(flight).with_rules(()), parse_spec("auto"), None).cost for flight, _ in cases]
    assert sum(ruled is not None and ruled > free + 1e-6 for (_, ruled), free in zip(cases, plain, strict=True)) >= 15
    assert sum(ruled is None and free is not None for (_, ruled), free in zip(cases, plain, strict=True)) >= 5


def test_heuristics_offer_only_allowed_flights(cases):
    found = 0
    for flight, optimum in cases[:50]:
        task, standing = after_heuristics(flight, 12)
        assert_sound(task, standing, optimum)
        found += standing.best is not None
    assert found >= 0.8 * sum(optimum is not None for _, optimum in cases[:50])
