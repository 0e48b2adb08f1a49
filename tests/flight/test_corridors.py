"""A corridor that A* finds is the one that is cut from the whole ellipse."""

import math
import random

import numpy as np
import pytest

from lcspkit.flight.model.space import ellipse
from lcspkit.flight.network.network import network_of


def scattered(seed, size=150):
    rng, west = random.Random(seed), [5, 172][seed % 2]
    places = [(50, 0), *((rng.uniform(44, 56), rng.uniform(-1, 17)) for _ in range(size - 2)), (50, 16)]
    rows = [
        (tail, head, "DCT", 0, math.inf)
        for tail in range(size)
        for head in range(size)
        if 0 < math.dist(places[tail], places[head]) < 2.5 and rng.random() < 0.6
    ]
    return network_of([(f"P{i}", lat, (west + lon + 180) % 360 - 180) for i, (lat, lon) in enumerate(places)], rows)


def legs(space):
    return sorted(zip(space.points[space.graph.tails], space.points[space.graph.heads], strict=True))


@pytest.mark.parametrize("detour", [0.0, 20e3, 150e3])
def test_a_corridor_lacks_no_route_within_its_detour(detour):
    smaller = 0
    for seed in range(12):
        network = scattered(seed)
        whole, near = ellipse(network, 0, 149, 1.3), ellipse(network, 0, 149, 1.3, detour)
        shortest = np.min(whole.through, initial=math.inf)
        assert np.min(near.through, initial=math.inf) == pytest.approx(shortest, abs=1e-6)
        assert legs(near.within(shortest + detour + 1)) == legs(whole.within(shortest + detour + 1))
        smaller += shortest < math.inf and len(near.points) < len(whole.points)
    assert smaller >= 8
