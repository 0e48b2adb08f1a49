"""solve with pairs, ranks, walks, a gap and GeoJSON."""

import json
from pathlib import Path

import networkx as nx
import pytest

ROADS = "from,to,km,toll\na,b,1,5\nb,c,1,5\na,c,5,0\nb,shop,2,0\n"


@pytest.fixture
def solve(lcspkit):
    Path("roads.csv").write_text(ROADS)
    return lambda *words: lcspkit("solve", "roads.csv", "--undirected", "--weight", "km", *words)


@pytest.mark.parametrize("workers", [[], ["--jobs", 1]])
def test_pairs_give_a_line_each_in_order(solve, workers):
    Path("pairs.csv").write_text("from,to\nnowhere,c\na,c\nshop,a\n")
    done = solve("--pairs", "pairs.csv", "--rule", "total(toll) <= 5", "--json", *workers)
    assert [(line["instance"], line["cost"]) for line in done.lines] == [("nowhere-c", None), ("a-c", 5), ("shop-a", 3)]
    assert (done.exit_code, done.lines[0].keys() - done.lines[1].keys()) == (2, {"message"})


def test_the_best_few(solve):
    assert [line["cost"] for line in solve("--from", "a", "--to", "c", "--best", 9, "--json").lines] == [2, 5]
    none = solve("--from", "a", "--to", "c", "--best", 2, "--rule", "false", "--json")
    assert [line["status"] for line in none.lines] == ["infeasible"]


def test_a_walk_is_advised_and_drawn(solve):
    stop = "--from", "a", "--to", "c", "--rule", "visits(shop)", "--rule", "total(toll) <= 10"
    assert "--walk" in solve(*stop).stdout
    done = solve(*stop, "--walk", "--report", "walk.html")
    assert "a > b > shop > b > c" in done.stdout
    assert "total(toll) = 10" in done.stdout
    assert "Driven more than once" in Path("walk.html").read_text(encoding="utf-8")


def test_several_ends(solve):
    assert solve("--from", "a", "--from", "shop", "--to", "c", "--to", "b", "--json").lines[0]["path"] == ["a", "b"]


def test_a_gap_that_is_reached_is_success(lcspkit):
    lcspkit("generate", "anywhere", "--size", 30, "--stops", 14, "--zones", 150, "-o", "hard.json")
    done = lcspkit("solve", "hard.json", "--gap", 0.6, "--json")
    assert (done.exit_code, done.lines[0]["status"]) == (0, "feasible")
    assert 0 < done.lines[0]["gap"] <= 0.6


@pytest.mark.parametrize(
    "words",
    [["--jobs", 2], ["--best", 0], ["--gap", -1], ["--pairs", "roads.csv"], ["-o", "a.csv"], ["-o", "a.geojson"]],
)
def test_options_that_do_not_fit(solve, words):
    assert solve("--from", "a", "--to", "c", *words).exit_code == 2


@pytest.mark.parametrize(
    ("crs", "x", "fine"),
    [
        ("epsg:4326", 8.1, True),
        ("EPSG:7844", 8.1, True),
        ("EPSG:4647", 8.1, False),
        ("EPSG:4807", 8.1, False),
        ("{'init': 'epsg:4326'}", 8.1, True),
        ("epsg:32632", 8.1, False),
        ("", 800, False),
    ],
)
def test_geojson_follows_the_streets_in_the_direction_of_travel(lcspkit, crs, x, fine):
    graph = nx.Graph(crs=crs)
    graph.add_nodes_from([("a", {"x": 8.0, "y": 50.0}), ("b", {"x": x, "y": 50.0})])
    graph.add_edge("a", "b", length=7, geometry="LINESTRING (8 50, 8.03 50.01, 8.06 50.02, 8.1 50)")
    nx.write_graphml(graph, "town.graphml")
    done = lcspkit("solve", "town.graphml", "--from", "b", "--to", "a", "-o", "way.geojson")
    assert (done.exit_code, Path("way.geojson").exists()) == (0 if fine else 2, fine)
    if fine:
        line = json.loads(Path("way.geojson").read_text())["features"][0]
        assert line["geometry"]["coordinates"] == [[8.1, 50], [8.06, 50.02], [8.03, 50.01], [8, 50]]


@pytest.mark.parametrize(
    "family", [["budgets", "--limits", 1], ["anywhere", "--stops", 2, "--wishes", 2, "--zones", 2]]
)
def test_everyday_families(lcspkit, family):
    assert lcspkit("generate", *family, "--size", 4, "-o", "a.json").exit_code == 0
    assert lcspkit("compare", "a.json").exit_code == 0
