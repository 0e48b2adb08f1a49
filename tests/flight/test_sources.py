import gzip
import math
import unicodedata
from pathlib import Path

import numpy as np
import pytest

from lcspkit.errors import InputError
from lcspkit.flight import cache
from lcspkit.flight.network import folders
from lcspkit.flight.network.folders import read_network
from lcspkit.flight.network.navdata import navdata_folder, read_coastlines
from lcspkit.flight.network.tables import write_network
from lcspkit.formats.instances.pairs import read_pairs
from lcspkit.runtime.facade import inner

EUROPE = Path(__file__).parents[3] / "shared" / "flight" / "europe"
needs_navdata = pytest.mark.skipif(navdata_folder() is None, reason="bluesky-navdata is not installed")

POINTS = "name,lat,lon\nA,50.5,8.25\nKÖLN,50.875,7.125\n007,51.5,-1.25\n"
SEGMENTS = "from,to,airway,min_fl,max_fl\nA,KÖLN,UN869,245,660\nA,KÖLN,L6,,195\nKÖLN,007,,,\n"
ROWS = {("A", "KÖLN", "UN869", 245, 660), ("A", "KÖLN", "L6", 0, 195), ("KÖLN", "007", "DCT", 0, math.inf)}

AWY_640 = """I
640 Version - made up for this test \xa9

ALPHA 10.0 20.0 BRAVO 10.0 21.0 2 180 450 U1-U2
BRAVO 10.0 21.0 ALPHA -40.0 100.0 1 000 180 L3
99
"""
XPLANE_1100 = {
    "earth_awy.dat": """I
1100 Version - made up

ALPHA AA 11 VOR AA 3 N 2 180 450 U1
VOR AA 3 ALPHA BB 11 F 1 50 180 L2
ALPHA BB 11 VOR AA 2 B 1 50 180 L3
99
""",
    "earth_fix.dat": """I
1101 Version - made up

 9.0 19.0 ALPHA XXXX AA 2115159
 10.0 20.0 ALPHA ENRT AA 2115159
 12.0 22.0 ALPHA ENRT BB 2115159
99
""",
    "earth_nav.dat": """I
1150 Version - made up

12 11.5 21.5 0 11300 130 0.0 VOR ENRT AA SOME DME
 3 11.0 21.0 0 11300 130 1.0 VOR ENRT AA SOME VOR
 2 13.0 23.0 0 350 50 0.0 VOR ENRT AA SOME NDB
99
""",
}


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("LCSPKIT_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def network_of(tmp_path, monkeypatch):
    """Reads a folder with these files, and without the airports of bluesky-navdata."""
    monkeypatch.setattr(folders, "navdata_folder", lambda: None)

    def read(files):
        (tmp_path / "network").mkdir(exist_ok=True)
        for name, content in files.items():
            (tmp_path / "network" / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_network(tmp_path / "network")

    return read


def rows_of(network, label=None):
    label = label or network.names
    rows = zip(network.tails, network.heads, network.airway, network.min_fl, network.max_fl, strict=True)
    return {(label[u], label[v], network.airways[airway], low, high) for u, v, airway, low, high in rows}


def points_of(network):
    return list(zip(network.names, network.idents, network.lat, network.lon, network.is_airport, strict=True))


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text,
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace(",", "\t").encode("utf-16"),
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: "Our network\n\n" + text.replace(",", " , ").replace("min_fl", "Min FL") + ",,\n",
        lambda text: gzip.compress(text.encode()),
    ],
    ids=["plain", "windows", "utf-16", "semicolons", "title and spaces", "gzip"],
)
def test_tables_as_people_save_them(network_of, saved):
    network = network_of({"points.csv": saved(POINTS), "Segments.CSV": saved(SEGMENTS)})
    assert rows_of(network) == ROWS
    assert (network.lat.tolist(), network.lon.tolist()) == ([50.5, 50.875, 51.5], [8.25, 7.125, -1.25])


def test_an_accent_matches_however_it_is_composed(network_of):
    network = network_of({"points.csv": POINTS, "segments.csv": unicodedata.normalize("NFD", SEGMENTS)})
    assert rows_of(network) == ROWS


def test_segments_need_only_their_ends(network_of):
    network = network_of({"points.csv": POINTS, "segments.csv": "to,from\nA,007\n"})
    assert rows_of(network) == {("007", "A", "DCT", 0, math.inf)}


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("points.csv", "50.875", "95", "points.csv, line 3: the latitude must be .* from -90 to 90, not 95"),
        ("points.csv", "7.125", "", "points.csv, line 3: the longitude is missing"),
        ("points.csv", "007,", "A,", "points.csv, line 4: 'A' has another position in line 2"),
        ("points.csv", "lat", "x", "points.csv, line 1: expected a header with a column 'lat'"),
        ("segments.csv", "KÖLN,007", "KOLN,007", "segments.csv, line 4: .* no point 'KOLN'; did you mean 'KÖLN'"),
        ("segments.csv", "245,660", "660,245", "segments.csv, line 2: the min_fl 660 is above the max_fl 245"),
        ("segments.csv", "245,660", "245,66000", "segments.csv, line 2: the max_fl must be a flight level"),
        ("segments.csv", ",195", ",inf", "segments.csv, line 3: the max_fl is infinite"),
        ("segments.csv", "KÖLN,007", ",007", "segments.csv, line 4: the 'from' cell is empty"),
    ],
)
def test_a_bad_table_is_refused_with_its_line(network_of, file, old, new, message):
    files = {"points.csv": POINTS, "segments.csv": SEGMENTS}
    with pytest.raises(InputError, match=message):
        network_of({**files, file: files[file].replace(old, new)})


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({}, "expected points.csv and segments.csv, or X-Plane's"),
        ({"points.csv": POINTS}, "there is points.csv, but no segments.csv"),
        ({"points.csv": POINTS, "points.csv.gz": gzip.compress(b"other")}, "points.csv and points.csv.gz differ"),
    ],
)
def test_a_folder_that_holds_no_one_network(network_of, files, message):
    with pytest.raises(InputError, match=message):
        network_of(files)


def test_what_is_no_folder(tmp_path):
    with pytest.raises(InputError, match="there is no such folder"):
        read_network(tmp_path / "absent")
    with pytest.raises(InputError, match="this is a file; give the folder"):
        read_network(__file__)


def test_the_default_network_names_its_extra_if_that_is_missing(monkeypatch):
    monkeypatch.setattr(folders, "navdata_folder", lambda: None)
    with pytest.raises(InputError, match=r"pip install \"\.\[navdata\]\""):
        read_network()


def test_version_640_runs_both_ways_and_keeps_namesakes_apart(network_of):
    network = network_of({"earth_awy.dat": AWY_640.replace("\n", "\r\n").encode("latin-1")})
    one_way = {("ALPHA_1", "BRAVO", "U1", 180, 450), ("ALPHA_1", "BRAVO", "U2", 180, 450)}
    one_way.add(("BRAVO", "ALPHA_2", "L3", 0, 180))
    assert rows_of(network) == one_way | {(v, u, *rest) for u, v, *rest in one_way}
    assert [network.lat[point] for point in inner(network).named("ALPHA")] == [10, -40]


def test_version_1100_has_directions_and_finds_points_by_region_and_kind(network_of):
    network = network_of(XPLANE_1100)
    assert rows_of(network, network.lat.tolist()) == {
        (10, 11, "U1", 180, 450),
        (11, 10, "U1", 180, 450),
        (11, 12, "L2", 50, 180),
        (13, 12, "L3", 50, 180),
    }


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("earth_awy.dat", "99\n", "", "earth_awy.dat, line 6: the file is cut short"),
        ("earth_awy.dat", " F ", " X ", "earth_awy.dat, line 5: the direction must be"),
        ("earth_awy.dat", " 450 U1", "", "earth_awy.dat, line 4: a row of version 1100 has 11 fields, but this has 9"),
        ("earth_awy.dat", "180 450", "450 180", "line 4: the highest flight level must be"),
        ("earth_awy.dat", "1100", "810", "version 640 and 1100 can be read, but this is 810"),
        ("earth_awy.dat", "Version", "", "not X-Plane navigation data"),
        ("earth_fix.dat", "ENRT BB", "ENRT CC", "earth_awy.dat, line 5: earth_fix.dat has no point ALPHA .* region BB"),
        ("earth_nav.dat", "11.0 21.0", "11.0 nan", "earth_nav.dat, line 5: the longitude must be a number"),
    ],
)
def test_bad_xplane_data_is_refused_with_its_line(network_of, file, old, new, message):
    with pytest.raises(InputError, match=message):
        network_of({**XPLANE_1100, file: XPLANE_1100[file].replace(old, new)})


def test_version_1100_needs_its_points(network_of):
    with pytest.raises(InputError, match=r"need earth_fix\.dat in the same folder"):
        network_of({"earth_awy.dat": XPLANE_1100["earth_awy.dat"]})


def test_airports_are_joined_where_there_is_room_to_climb(network_of):
    airports = [
        "NEAR, Near, with a comma, 10.0, 19.9, Large, 9000, XX, 5",  # 11 km from ALPHA, whose airways begin at FL180
        "SHUT, Shut, 10.0, 19.0, Closed, , XX, ",
        "FARR, Far away, 60.0, -100.0, Small, , XX, ",
    ]
    network = network_of({"earth_awy.dat": AWY_640, "airports.dat": "\n".join(airports)})
    assert [name for name, *_, is_airport in points_of(network) if is_airport] == ["NEAR"]
    assert {row[:3] for row in rows_of(network) if "NEAR" in row} == {
        ("NEAR", "BRAVO", "DCT"),
        ("BRAVO", "NEAR", "DCT"),
    }


def test_a_written_network_reads_back_and_holds_no_formula(network_of, tmp_path):
    awy = AWY_640.replace("BRAVO", "=1+1").replace("L3", "@L3")
    network = network_of({"awy.dat": awy, "airports.dat": "#\nNEAR, Near, 10.0, 19.9, Large, 9000, XX, 5"})
    write_network(network, tmp_path / "copy")
    copy = read_network(tmp_path / "copy")
    assert (points_of(copy), rows_of(copy)) == (points_of(network), rows_of(network))
    cells = (tmp_path / "copy" / "segments.csv").read_text().replace("\n", ",").split(",")
    assert {"'=1+1", "'@L3"} <= set(cells)
    assert not {"=1+1", "@L3"} & set(cells)


def test_pairs_keep_their_order_and_other_columns_are_ignored(tmp_path):
    (tmp_path / "pairs.csv").write_text("note;Destination;Origin\nx;EGLL;EDDF\n\ny;007;EGLL\nz;EGLL;EDDF\n")
    assert read_pairs(tmp_path / "pairs.csv") == [("EDDF", "EGLL"), ("EGLL", "007"), ("EDDF", "EGLL")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to\n", "there are no pairs"),
        ("from,to\nEDDF,EGLL\nEDDF,\n", "line 3: the 'to' cell is empty"),
        ("EDDF,EGLL\nEGLL,EDDF\n", "line 1: expected a header with a column 'from'"),
    ],
)
def test_bad_pairs(tmp_path, text, message):
    (tmp_path / "pairs.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_pairs(tmp_path / "pairs.csv")


def test_a_network_is_parsed_again_only_when_its_content_changes(network_of, monkeypatch):
    parsed, read_tables = [], folders.read_tables
    monkeypatch.setattr(folders, "read_tables", lambda *files: parsed.append(files) or read_tables(*files))
    files = {"points.csv": POINTS, "segments.csv": SEGMENTS}
    assert rows_of(network_of(files)) == rows_of(network_of(files)) == ROWS
    assert len(parsed) == 1
    assert network_of({**files, "points.csv": POINTS.replace("50.5", "50.6")}).lat[0] == 50.6


def test_a_damaged_or_unwritable_cache_costs_only_time(tmp_path, monkeypatch):
    assert cache.cached("word", ["x"], lambda: "first") == cache.cached("word", ["x"], lambda: "second") == "first"
    (entry,) = cache.cache_folder().iterdir()
    entry.write_bytes(entry.read_bytes().replace(b"first", b"fir5t"))
    assert cache.cached("word", ["x"], lambda: "third") == "third"
    monkeypatch.setenv("LCSPKIT_CACHE", str(entry / "below a file"))
    assert cache.cached("word", ["x"], lambda: "fourth") == "fourth"


def test_the_cache_stays_small():
    for number in range(cache.ENTRIES_PER_KIND + 3):
        cache.cached("number", [str(number)], lambda: 0)
    assert len(list(cache.cache_folder().iterdir())) == cache.ENTRIES_PER_KIND


@needs_navdata
def test_the_default_network():
    network = read_network()
    en_route = ~network.is_airport[network.tails] & ~network.is_airport[network.heads]
    assert 28_000 < np.count_nonzero(~network.is_airport) < 35_000
    assert 90_000 < len(set(zip(network.tails[en_route], network.heads[en_route], strict=True))) < 130_000
    assert len(set(network.names)) == len(network.names)
    (frankfurt,), (london,) = inner(network).named("EDDF"), inner(network).named("EGLL")
    assert inner(network).distance(frankfurt, london) == pytest.approx(654_000, rel=0.005)
    assert frankfurt in network.tails
    assert london in network.heads


@needs_navdata
def test_coastlines_are_latitudes_and_longitudes():
    positions = np.concatenate(read_coastlines())
    assert np.abs(positions[:, 0]).max() <= 90
    assert 179 < np.abs(positions[:, 1]).max() <= 180


@pytest.mark.skipif(not EUROPE.is_dir(), reason="../shared is absent")
def test_every_row_of_europe_is_read():
    points, segments = (
        gzip.decompress((EUROPE / f"{name}.csv.gz").read_bytes()).splitlines()[1:] for name in ("points", "segments")
    )
    network = read_network(EUROPE)
    assert (len(network.names), len(network.tails)) == (len(points), len(set(segments)))
    assert len(read_pairs(EUROPE / "optima.csv")) == 18
