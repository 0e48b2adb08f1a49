"""The points and segments that one flight may use, in two dimensions."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lcspkit.flight.network import EARTH_RADIUS_M, Network
from lcspkit.graph.digraph import Digraph, digraph
from lcspkit.graph.distances import sweep_back, sweep_forward
from lcspkit.support.facade import inner
from lcspkit.support.jit import inlined, kernel


class Space(NamedTuple):
    """An acyclic graph whose costs are lengths. An arc is a pair of points, with one or more rows of the network."""

    network: Network
    points: np.ndarray  # by vertex
    graph: Digraph
    rows: np.ndarray  # by arc, its first row and the one after its last
    through: np.ndarray  # by arc, the length of the shortest route that takes it

    def within(self, length: float) -> Space:
        """The part that routes up to this length can use."""
        graph, arcs = self.graph, (self.through <= min(length, 1e300)).nonzero()[0]
        tails, heads, kept = graph.tails[arcs], graph.heads[arcs], np.zeros(graph.size, np.bool_)
        kept[tails] = kept[heads] = kept[0] = kept[-1] = True
        number = np.cumsum(kept, dtype=np.int32) - np.int32(1)
        part = digraph(int(number[-1]) + 1, number[tails], number[heads], graph.costs[arcs])
        return Space(self.network, self.points[kept], part, self.rows[arcs], self.through[arcs])


def ellipse(network: Network, origin: int, destination: int, stretch: float) -> Space:
    """The points near the direct line, and the segments that make progress. Other airports are no waypoints."""
    within, keys = _inside(inner(network).unit_vectors, network.is_airport, origin, destination, stretch)
    order = keys.argsort()
    if origin == destination:
        return along(network, np.array([origin]), np.zeros(1))
    points = np.concatenate([[origin], within[order], [destination]])
    return along(network, points, np.concatenate([[-math.inf], keys[order], [math.inf]]))


def along(network: Network, points: np.ndarray, keys: np.ndarray) -> Space:
    """The segments between these points that lead to a higher key. Both are sorted by key."""
    vertex_of = np.full(len(network.names), -1, np.int32)
    vertex_of[points] = np.arange(len(points))
    tails, heads, rows, lengths = _pairs(
        points, keys, vertex_of, inner(network).first_row, network.heads, inner(network).lengths
    )
    graph, alive = digraph(len(points), tails, heads, lengths), np.ones(len(tails), np.bool_)
    return Space(
        network, points, graph, rows, sweep_forward(graph, alive)[tails] + lengths + sweep_back(graph, alive)[heads]
    )


@inlined
def _chord(vectors: np.ndarray, one: int, other: int) -> float:
    squares = 0.0
    for axis in range(3):
        squares += (vectors[one, axis] - vectors[other, axis]) ** 2
    return math.sqrt(squares)


@inlined
def _arc(chord: float) -> float:
    return 2 * math.asin(min(chord / 2, 1.0))


@kernel
def _inside(
    vectors: np.ndarray, is_airport: np.ndarray, origin: int, destination: int, stretch: float
) -> tuple[np.ndarray, np.ndarray]:
    direct = _arc(_chord(vectors, origin, destination))
    limit = stretch * direct * (1 + 1e-14)  # so that a stretch of 1 keeps the points on the line
    points, keys, count = np.empty(len(vectors), np.int64), np.empty(len(vectors)), 0
    for point in range(len(vectors)):
        behind, ahead = _chord(vectors, origin, point), _chord(vectors, point, destination)
        if behind + ahead <= limit and not is_airport[point]:  # a chord is shorter than its arc, and cheaper
            behind, ahead = _arc(behind), _arc(ahead)
            if behind + ahead <= limit and abs(behind - ahead) < direct:
                points[count], keys[count] = point, (behind - ahead) * EARTH_RADIUS_M
                count += 1
    return points[:count], keys[:count]


@kernel
def _pairs(
    points: np.ndarray,
    keys: np.ndarray,
    vertex_of: np.ndarray,
    first_row: np.ndarray,
    row_heads: np.ndarray,
    row_lengths: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    most = 0
    for point in points:
        most += first_row[point + 1] - first_row[point]
    tails, heads, rows, lengths = (
        np.empty(most, np.int32),
        np.empty(most, np.int32),
        np.empty((most, 2), np.int32),
        np.empty(most),
    )
    count, reached = 0, np.zeros(len(points), np.bool_)
    reached[0] = True
    for tail in range(len(points)):
        for row in range(first_row[points[tail]], first_row[points[tail] + 1] if reached[tail] else 0):
            head = vertex_of[row_heads[row]]
            if head > tail and keys[head] > keys[tail]:
                if not count or tails[count - 1] != tail or heads[count - 1] != head:
                    tails[count], heads[count], rows[count, 0], lengths[count] = tail, head, row, row_lengths[row]
                    reached[head] = True
                    count += 1
                rows[count - 1, 1] = row + 1
    return tails[:count], heads[:count], rows[:count], lengths[:count]
