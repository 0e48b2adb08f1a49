"""Simple paths whose legs cross, under a clock or a battery, which the heuristics must route apart."""

import random
from itertools import pairwise

import networkx as nx
import pytest

import lcspkit as lk
from lcspkit.validation.awkward import awkward
from tests.backends.test_brute_force import seeds
from tests.backends.test_helpers import after_heuristics, assert_sound

SIDE = 16
CROSSWISE = [0, 13 * SIDE + 13, 2 * SIDE + 13, 13 * SIDE + 2, SIDE * SIDE - 1]  # the first and third legs cross


def streets(seed):
    rng, graph = random.Random(seed), nx.convert_node_labels_to_integers(nx.grid_2d_graph(SIDE, SIDE))
    nx.set_edge_attributes(graph, {edge: rng.randint(5, 15) for edge in graph.edges}, "weight")
    nx.set_node_attributes(graph, {v: "yes" for v in graph if v % 3 == v // SIDE % 3 == 0}, "plug")
    return graph


def appointments(graph):
    time, rules = 0, []
    for last, place in pairwise(CROSSWISE[:-1]):
        time += 2 * nx.shortest_path_length(graph, last, place, "weight")
        rules.append(lk.visits(place, at=(time - 20, time), stay=3))
    return lk.Instance(graph, 0, CROSSWISE[-1], rules, clock="weight")


def battery(graph):
    return lk.Instance(graph, 0, CROSSWISE[-1], [lk.via(*CROSSWISE[1:-1]), "peak(weight, since plug=yes) <= 80"])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("make", "name"), [(appointments, "retracings"), (battery, "retracings"), (battery, "touring")]
)
def test_crossing_legs_are_routed_apart_within_their_levels(make, name, seed):
    task, standing = after_heuristics(make(streets(seed)), 12, name)
    assert task.judge(standing.best).allowed


@pytest.mark.parametrize("feature", ["time", "memory"])
def test_heuristics_keep_the_levels_of_awkward_instances(feature):
    possible = found = 0
    for seed in seeds("auto", 60):
        instance = awkward(seed, always=["cycles", feature]).instance
        try:
            optimum = lk.solve(instance, "enumerate").cost
        except lk.InputError:
            continue
        task, standing = after_heuristics(instance, 6)
        assert_sound(task, standing, optimum)
        possible, found = possible + (optimum is not None), found + bool(standing.best)
    assert found >= 0.7 * possible > 0
