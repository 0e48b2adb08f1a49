"""Files of wind, and what a flight makes of them."""

import itertools
import math
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

import lcspkit as lk
from lcspkit.flight import Flight, read_network, read_wind
from lcspkit.flight.network.network import network_of
from lcspkit.report.case import Case
from lcspkit.report.flight_scene import flight_scene

EXAMPLE = Path(__file__).parents[2] / "models" / "data" / "airspace"
FL_OF_HPA = {200: 386.62, 250: 339.99, 300: 300.65, 500: 182.89}  # from a table of the standard atmosphere


@pytest.fixture
def grid(tmp_path):
    def make(wind, lats=(-10, 10), lons=(-10, 10), fls=(0,)):
        rows = [",".join(map(str, [*node, *wind(*node)])) for node in itertools.product(lats, lons, fls)]
        (tmp_path / "wind.csv").write_text("\n".join(["lat,lon,fl,u,v", *rows]))
        return read_wind(tmp_path / "wind.csv")

    return make


def equator(*more):
    points = [("A", 0, 0), ("B", 0, 4), ("C", 0, 8), *more]
    legs = [(0, 1), (1, 2), *[(0, 3), (3, 2)] * len(more)]
    return network_of(points, [(*leg, "DCT", 0, math.inf) for leg in legs]), "A", "C"


@pytest.mark.parametrize(("u", "v"), [(0, 0), (50, 0), (-50, 0), (0, 60), (-30, -40)])
def test_fuel_and_time_follow_the_ground_speed(u, v, grid):
    still, windy = (lk.solve(Flight(*equator(), wind=wind)) for wind in (None, grid(lambda *_: (u, v))))
    ground, distance = u + math.sqrt(240.1**2 - v**2), sum(leg.distance_m for leg in still.legs)
    more = distance * (240.1 / ground - 1)
    assert windy.duration_s == pytest.approx(still.duration_s + more / 240.1)
    assert windy.cost == pytest.approx(still.cost + more * 0.006 * 1.01 ** (1 + (11_300 - 370 * 30.48) / 500))
    assert [leg.tailwind_m_s for leg in windy.legs] == pytest.approx([ground - 240.1] * 2)


@pytest.mark.parametrize("wind", [(-250, 0), (100, 250)])
def test_a_wind_stronger_than_the_aircraft_leaves_no_route(wind, grid):
    assert lk.solve(Flight(*equator(), wind=grid(lambda *_: wind))).status == "infeasible"


def test_a_gap_is_an_error_where_the_best_flight_might_be(grid):
    near, far = ("N", 0.6, 4), ("N", 2.6, 4)
    wind = grid(lambda *_: (-10, 0), lats=(-0.2, 0.2))
    with pytest.raises(lk.InputError, match=r"wind.csv does not cover the flight: it has no wind at 0\.2"):
        lk.solve(Flight(*equator(near), wind=wind))
    assert lk.solve(Flight(*equator(far), wind=wind)).path == ["A", "B", "C"]
    with pytest.raises(lk.InputError, match="Its area is latitudes -10 to 10 and longitudes 2 to 10"):
        Flight(*equator(), wind=grid(lambda *_: (0, 0), lons=(2, 10)))


@pytest.mark.parametrize(
    ("lons", "inside", "outside"),
    [
        ((170, 180, -170), [175, -175, 180, -180], [0, 160, -160]),
        ((170, 180, -180, -170), [175, -175], [0]),
        ((350, 0, 10), [-5, 5], [20, 180]),
        ((0, 90, 180, 270), [-45, 45, 180], []),
        ((-180, 180), [0, 179], []),
        ((-120, -60, 0, 60), [-100, 50], [100, -150]),
    ],
)
def test_longitudes_in_either_convention(lons, inside, outside, grid):
    wind = grid(lambda lat, lon, fl: (7, 0), lons=lons)
    assert [wind.at(0, lon, 0)[0] for lon in inside] == pytest.approx([7] * len(inside))
    for lon in outside:
        with pytest.raises(lk.InputError, match="no wind at"):
            wind.at(0, lon, 0)


def test_wind_is_linear_between_nodes_and_held_beyond_the_levels(grid):
    wind = grid(lambda lat, lon, fl: (lat + 2 * lon, fl / 10), lats=(10, -10), fls=(300, 100))
    assert np.array([wind.at(3, 4, fl) for fl in (0, 150, 410)]) == pytest.approx(
        np.array([(11, 10), (11, 15), (11, 30)])
    )


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("w.csv", "lat,lon,fl,u\n0,0,0,1\n", "'v'"),
        ("w.csv", "lat,lon,fl,u,v\n0,0,0,1,1\n0,1,0,1,1\n1,1,0,1,1\n", "no row for lat 1, lon 0 and fl 0"),
        ("w.csv", "lat,lon,fl,u,v\n0,0,0,1,1\n0,0,0,2,1\n", "line 3: line 2 has another wind"),
        ("w.csv", "lat,lon,fl,u,v\n0,0,35000,1,1\n", "line 2: the fl must be a flight level"),
        ("w.csv", "lat,lon,fl,u,v\n0,0,0,1,1\n", "at least two latitudes"),
        ("w.csv", "lat,lon,fl,u,v\n0,0,0,1,\n", "line 2"),
        ("w.csv", "lat,lon,fl,u (kt),v (kt)\n0,0,0,1,1\n", "must be in metres a second"),
        ("w.csv", "lat,lon,level,u,v\n0,0,250,1,1\n", "a column 'fl'"),
        ("w.grib2", "<html>Not found</html>", "neither GRIB nor NetCDF"),
        ("w.grib2", "GRIB\0\0\0\2" + "\0" * 99, "cut short"),
        ("w.grib2", "GRIB\0\0\0\2" + "\0" * 99 + "7777", "damaged|neither u nor v"),
        ("w.nc", "CDF\1\7\7\7\7", "cannot be read|lacks u"),
    ],
)
def test_a_bad_file_gets_its_place_and_cause(name, content, message, tmp_path):
    (tmp_path / name).write_text(content)
    with pytest.raises(lk.InputError, match=f"{name}.*({message})"):
        read_wind(tmp_path / name)


def netcdf(path, names=("uwnd", "vwnd"), units="m/s", form="NETCDF4"):
    axes = {"t": ([0, 6], "hours since 2030-01-01"), "x": ([0, 10], "degrees_east"), "p": ([25_000, 50_000], "Pa")}
    axes["y"] = [10, 0], "degrees_north"
    with pytest.importorskip("netCDF4").Dataset(path, "w", format=form) as file:
        for name, (values, unit) in axes.items():
            file.createDimension(name, 2)
            variable = file.createVariable(name, "f4", name)
            variable[:], variable.units = values, unit
        for name in names:
            variable = file.createVariable(name, "f4", tuple(axes))
            variable[:], variable.units = np.arange(16).reshape(2, 2, 2, 2), units
    return path


def test_netcdf_in_any_order_of_axes_and_at_the_nearest_time(tmp_path):
    first, later = (read_wind(netcdf(tmp_path / "w.nc"), at) for at in (None, "2030-01-01T05:00+01:00"))
    assert (first.time, later.time) == (datetime(2030, 1, 1), datetime(2030, 1, 1, 6))
    assert (first.at(10, 0, 400), first.at(0, 0, 0), later.at(10, 10, 400)) == ((0, 0), (3, 3), (12, 12))
    assert read_wind(netcdf(tmp_path / "w.nc", units="knots")).at(0, 0, 0)[0] == pytest.approx(3 * 0.514444)
    with pytest.raises(lk.InputError, match=r"lacks v \(northward_wind\)"):
        read_wind(netcdf(tmp_path / "w.nc", names=["u"]))


def test_era5_is_read_as_its_library_reads_it(shared, tmp_path):
    path = shared / "public" / "wind" / "era5_june2018_res2.0.nc"
    wind = read_wind(path, "2018-06-03T09:00Z")
    with pytest.importorskip("netCDF4").Dataset(path) as file:
        for level, row, column in itertools.product(range(3), (0, 9, 20), (0, 17, 36)):
            place = float(file["latitude"][row]), float(file["longitude"][column]), FL_OF_HPA[200 + 50 * level]
            assert wind.at(*place) == pytest.approx([file[name][2, level, row, column] for name in "uv"], abs=0.01)
    assert_ways_differ(wind, (51, -1), (51, 15))
    (tmp_path / "cut.nc").write_bytes(path.read_bytes()[:500_000])
    with pytest.raises(lk.InputError, match="cut short"):
        read_wind(tmp_path / "cut.nc")


def test_gfs_is_read_as_its_library_reads_it(shared, tmp_path):
    path = shared / "public" / "wind" / "gfs.t12z.pgrbf120.2p5deg.grib2"
    wind = read_wind(path)
    with pytest.importorskip("pygrib").open(str(path)) as file:
        messages = [own for own in file if own.shortName in ("u", "v") and own.level in FL_OF_HPA]
    assert len(messages) == 8
    for message, node in itertools.product(messages, [(0, 0), (15, 143), (50, 72), (72, 5)]):
        read = wind.at(*(own[node] for own in message.latlons()), FL_OF_HPA[message.level])
        assert read["uv".index(message.shortName)] == pytest.approx(message.values[node], abs=0.01)
    assert_ways_differ(wind, (50, -10), (50, 10))
    (tmp_path / "u.grib2").write_bytes(messages[0].tostring())
    with pytest.raises(lk.InputError, match="lacks v at 200 hPa"):
        read_wind(tmp_path / "u.grib2")


def assert_ways_differ(wind, west, east):
    """In the middle of a flight along a parallel, the two ways differ by twice the wind towards east."""
    middle = west[0], (west[1] + east[1]) / 2
    points = [("W", *west), ("A", middle[0], middle[1] - 0.2), ("B", middle[0], middle[1] + 0.2), ("E", *east)]
    rows = [(0, 1, "", 0, 340), (1, 2, "", 340, 340), (2, 3, "", 0, 340)]
    network = network_of(points, rows + [(head, tail, *rest) for tail, head, *rest in rows])
    out, back = (lk.solve(Flight(network, *ends, wind=wind)).legs[1] for ends in ("WE", "EW"))
    speeds = [leg.distance_m / leg.duration_s for leg in (out, back)]
    assert speeds[0] - speeds[1] == pytest.approx(2 * wind.at(*middle, 340)[0], abs=0.01)
    assert out.fuel_kg * speeds[0] == pytest.approx(back.fuel_kg * speeds[1]) and abs(speeds[0] - speeds[1]) > 1


def test_the_plan_goes_round_by_the_tailwind_and_shows_it(lcspkit):
    assert "BIRCH" in lk.solve(Flight(read_network(EXAMPLE), "WEST", "EAST")).path
    words = "fly", "WEST", "EAST", "--network", EXAMPLE, "--wind", EXAMPLE / "wind.csv"
    (line,), text = lcspkit(*words, "--json").lines, lcspkit(*words, "--at", "2030-01-01").stdout
    assert "HAZEL" in line["path"] and line["legs"][1]["tailwind_m_s"] > 25
    assert "a mean tailwind of" in text and "wind kt" in text


def test_the_map_has_arrows_that_point_downwind(grid):
    scene = flight_scene(Case([lk.solve(Flight(*equator(), wind=grid(lambda *_: (30, -30))))]), [])
    shafts = np.array([arrow[1] - arrow[0] for arrow in scene.winds])
    assert len(shafts) > 50 and np.degrees(np.arctan2(*shafts.T)) == pytest.approx(135, abs=2)
    assert "the wind at FL370; the longest is 82 kt" in scene.caption
