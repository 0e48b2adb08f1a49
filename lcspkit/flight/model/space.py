"""The points and segments that one flight may use, in two dimensions."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lcspkit.flight.network.network import EARTH_RADIUS_M, Network
from lcspkit.graph.digraph import Digraph, digraph
from lcspkit.graph.distances import sweep_back, sweep_forward
from lcspkit.graph.heap import put, remove
from lcspkit.runtime.facade import inner
from lcspkit.runtime.jit import inlined, kernel, span

ROUNDING = 10.0  # metres; more than two ways of adding up a route can differ by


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


def ellipse(network: Network, origin: int, destination: int, stretch: float, detour: float = math.inf) -> Space:
    """The points near the direct line, and the segments that make progress. Other airports are no waypoints.

    With a `detour`, it is only sure to hold the routes that are at most so many metres longer than the shortest.
    """
    if origin == destination:
        return along(network, np.array([origin]), np.zeros(1))
    atlas = inner(network)
    shape = atlas.unit_vectors, network.is_airport, origin, destination, stretch
    if detour == math.inf:
        within, keys = _inside(*shape)
    else:
        within, keys = _near_the_shortest(*shape, atlas.first_row, network.heads, atlas.lengths, detour)
    order = keys.argsort()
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


@inlined
def _place(
    vectors: np.ndarray, point: int, origin: int, destination: int, direct: float, stretch: float
) -> tuple[float, float]:
    """The point's key, and its distance from the destination, which is infinite outside the ellipse."""
    limit = stretch * direct * (1 + 1e-14)  # so that a stretch of 1 keeps the points on the line
    behind, ahead, key, left = _chord(vectors, origin, point), _chord(vectors, point, destination), 0.0, np.inf
    if behind + ahead <= limit:  # a chord is shorter than its arc, and cheaper
        behind, ahead = _arc(behind), _arc(ahead)
        if behind + ahead <= limit and abs(behind - ahead) < direct:
            key, left = (behind - ahead) * EARTH_RADIUS_M, ahead * EARTH_RADIUS_M
    return key, left


@kernel
def _inside(
    vectors: np.ndarray, is_airport: np.ndarray, origin: int, destination: int, stretch: float
) -> tuple[np.ndarray, np.ndarray]:
    direct = _arc(_chord(vectors, origin, destination))
    points, keys, count = np.empty(len(vectors), np.int64), np.empty(len(vectors)), 0
    for point in range(len(vectors)):
        key, left = _place(vectors, point, origin, destination, direct, stretch)
        if left < np.inf and not is_airport[point]:
            points[count], keys[count] = point, key
            count += 1
    return points[:count], keys[:count]


@kernel
def _near_the_shortest(
    vectors: np.ndarray,
    is_airport: np.ndarray,
    origin: int,
    destination: int,
    stretch: float,
    first_row: np.ndarray,
    row_heads: np.ndarray,
    row_lengths: np.ndarray,
    detour: float,
) -> tuple[np.ndarray, np.ndarray]:
    """As `_inside`, but only the points of routes within `detour` of the shortest, and a few more.

    They are those that A* has settled when its estimates exceed that length. This is not `graph.dijkstra`, which
    needs the whole ellipse first: on the default network that takes 0.3 ms more, where the search here takes 0.1 ms.
    """
    size, direct = len(vectors), _arc(_chord(vectors, origin, destination))
    keys, left, flown = np.empty(size), np.full(size, -1.0), np.full(size, np.inf)  # `left` is -1 until it is needed
    estimates, items, places = np.empty(size), np.empty(size, np.int32), np.full(size, -1, np.int32)
    settled, is_settled, count = np.empty(size, np.int64), np.zeros(size, np.bool_), 0
    keys[origin], left[origin], flown[origin], keys[destination], left[destination] = -np.inf, 0, 0, np.inf, 0
    waiting = put(estimates, items, places, 0, 0.0, origin)
    while waiting and estimates[0] <= flown[destination] + detour + ROUNDING:
        tail = items[0]
        waiting = remove(estimates, items, places, waiting, tail)
        if not is_settled[tail] and tail != origin and tail != destination:
            is_settled[tail], settled[count] = True, tail
            count += 1
        for row in span(first_row[tail], first_row[tail + 1]):
            head, length = np.uint32(row_heads[row]), flown[tail] + row_lengths[row]
            if length < flown[head]:
                if left[head] < 0:
                    keys[head], left[head] = _place(vectors, head, origin, destination, direct, stretch)
                    left[head] = np.inf if is_airport[head] else left[head]
                if left[head] < np.inf and keys[head] > keys[tail]:
                    flown[head] = length
                    waiting = put(estimates, items, places, waiting, length + left[head], np.int64(head))
    return settled[:count], keys[settled[:count]]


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
    tails = np.empty(most, np.int32)
    heads = np.empty(most, np.int32)
    rows = np.empty((most, 2), np.int32)
    lengths = np.empty(most)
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
