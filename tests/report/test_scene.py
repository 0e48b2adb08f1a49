"""What is chosen for the picture, and where it goes."""

from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist

import lcspkit as lk
from lcspkit.bench.generators.families import cover, grid
from lcspkit.report import flight_scene, graph_scene
from lcspkit.report.case import Case
from lcspkit.report.graph_scene import scene_of


def scene_for(problem, also=()):
    return scene_of(Case([lk.solve(problem, "bnb")]), list(also))


def names(scene, arcs):
    return [scene.vertices[vertex] for vertex in scene.along(arcs)]


def test_every_arc_of_an_acyclic_graph_points_right(town):
    scene = scene_for(town)
    assert (scene.places[scene.heads, 0] > scene.places[scene.tails, 0]).all()
    assert pdist(scene.places).min() >= 1


@pytest.mark.parametrize("side", [4, 15])
def test_a_lattice_without_positions_comes_out_as_one(side):
    scene = scene_for(lk.Instance(nx.grid_2d_graph(side, side), (side - 1, 1), (0, 0), weight=None))
    lengths = np.linalg.norm(scene.places[scene.heads] - scene.places[scene.tails], axis=1)
    assert pdist(scene.places).min() > 0.5 * lengths.max()
    assert scene.places[scene.source, 0] < scene.places[scene.target, 0]
    assert names(scene, scene.best)[-1] == (0, 0)


def test_a_long_chain_is_folded():
    width, height = np.ptp(scene_for(cover(200, 3)).frame, axis=0)
    assert 1 < width / height < 5


@pytest.mark.parametrize(("last", "used"), [((4, 0), True), ((float("nan"), 0), False), (None, False)])
def test_positions_are_used_if_every_vertex_has_one(last, used):
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {0: (0, 0), 1: (1, 2)} | ({2: last} if last else {}), "pos")
    scene = scene_for(lk.Instance(graph, 0, 2, weight=None))
    assert np.isfinite(scene.places).all()
    assert np.allclose(scene.places * 4, [(0, 0), (1, 2), (4, 0)]) == used


def test_arcs_bend_round_a_vertex_and_away_from_each_other():
    graph = nx.MultiDiGraph([("s", "a"), ("s", "a"), ("a", "t"), ("s", "t")])
    scene = scene_for(lk.Instance(graph, "s", "t", weight=None))
    one, other, over, straight = scene.bends
    assert one == -other != 0 and over != 0 and straight == 0


def test_a_corridor_keeps_every_path_whole(monkeypatch):
    monkeypatch.setattr(graph_scene, "MOST_VERTICES", 100)
    monkeypatch.setattr(graph_scene, "MOST_ARCS", 50)
    instance = grid(30, 300)
    edge = [f"{x}_0" for x in range(30)] + [f"29_{y}" for y in range(1, 30)]
    scene = scene_for(instance, [edge])
    assert len(scene.vertices) < 300 and f"{len(scene.vertices)} of 900 vertices" in scene.caption
    assert names(scene, scene.best) == lk.solve(instance, "bnb").path
    assert names(scene, scene.plain) == lk.solve(instance.with_rules([]), "labels").path
    drawn = {(scene.vertices[tail], scene.vertices[head]) for tail, head in zip(scene.tails, scene.heads, strict=True)}
    assert drawn.issuperset(pairwise(edge))


def test_a_map_is_not_torn_at_the_date_line(flight, monkeypatch):
    island, far_away = np.array([(-18, 178), (-18.5, 179.9), (-18, -178)]), np.array([(50, 0), (51, 1)])
    monkeypatch.setattr(flight_scene, "read_coastlines", lambda: [far_away, island])
    scene = scene_for(flight)
    x, y = ({name: scene.places[i, axis] for i, name in enumerate(scene.vertices)} for axis in (0, 1))
    assert (names(scene, scene.best), names(scene, scene.plain)) == (["WEST", "NORTH", "EAST"], ["WEST", "MID", "EAST"])
    assert x["WEST"] < x["MID"] < x["NORTH"] < x["EAST"] and y["NORTH"] > y["MID"]
    assert x["EAST"] - x["WEST"] == pytest.approx(np.radians(11) * np.cos(np.radians(17)), rel=0.01)
    [coast] = scene.coasts
    assert len(coast) == 3 and (np.diff(coast[:, 0]) > 0).all()


def test_a_map_without_coastlines_says_how_to_get_them(flight, monkeypatch):
    monkeypatch.setattr(flight_scene, "read_coastlines", list)
    scene = scene_for(flight)
    assert scene.coasts == [] and "navdata" in scene.caption
