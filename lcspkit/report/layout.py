"""Places for the vertices of a graph that came without any."""

from __future__ import annotations

import math
from collections import defaultdict

import networkx as nx
import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial.distance import cdist

from lcspkit.problem.arcs import ArcList

ALWAYS_LAYERED = 40  # vertices; a larger graph gets layers only if its arcs are short in them
CHAIN_WIDTH = 4  # vertices in a layer
SWEEPS = 8
FEWEST_PIVOTS, MOST_PIVOTS = 16, 150
PIVOT_WORK = 4_000_000  # pivots times arcs, since each pivot takes a search of the whole graph
RELAXATIONS = 150


def adjacency(size: int, tails: np.ndarray, heads: np.ndarray) -> csr_matrix:
    return csr_matrix((np.ones(len(tails)), (tails, heads)), shape=(size, size))


def lay_out(
    graph: ArcList, kept: np.ndarray, tails: np.ndarray, heads: np.ndarray, source: int, target: int
) -> np.ndarray:
    """Places for the `kept` vertices, by whose positions there the other arguments go. Paths run left to right."""
    depths = _depths(graph)
    if depths is not None:
        layers = np.unique(depths[kept], return_inverse=True)[1]
        short = not len(tails) or np.mean(layers[heads] - layers[tails]) <= 2.5
        ragged = len(kept) < len(graph.vertices) and np.bincount(layers).max() > CHAIN_WIDTH  # as a corridor's are
        if len(kept) <= ALWAYS_LAYERED or (short and not ragged):
            return _folded(_in_layers(layers, tails, heads))
    return _turned(_by_distances(graph, kept, tails, heads, source), source, target)


def _depths(graph: ArcList) -> np.ndarray | None:
    """By vertex, the most arcs on a path that ends there; None if the graph has a cycle."""
    size, proper = len(graph.vertices), graph.tails != graph.heads
    matrix = adjacency(size, graph.tails[proper], graph.heads[proper])
    if not graph.directed or connected_components(matrix, connection="strong")[0] < size:
        return None
    depths = np.zeros(size, np.intp)
    for depth, layer in enumerate(nx.topological_generations(nx.DiGraph(dict(enumerate(matrix.tolil().rows))))):
        depths[layer] = depth
    return depths


def _in_layers(layers: np.ndarray, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
    """Each layer is sorted by the mean height of its vertices' neighbours, to and fro, which undoes most crossings."""
    members: list[list[int]] = [[] for _ in range(layers.max() + 1)]
    for vertex, layer in enumerate(layers.tolist()):
        members[layer].append(vertex)
    earlier, later = defaultdict(list), defaultdict(list)
    for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
        earlier[head].append(tail)
        later[tail].append(head)
    heights = [0.0] * len(layers)
    for sweep in range(SWEEPS + 1):
        neighbours = later if sweep % 2 else earlier
        for column in members[:: -1 if sweep % 2 else 1]:
            pulls = {v: [heights[other] for other in neighbours[v] or [v]] for v in column}
            means = {v: sum(pull) / len(pull) for v, pull in pulls.items()}
            column.sort(key=means.__getitem__, reverse=True)
            for rank, vertex in enumerate(column):
                heights[vertex] = (len(column) - 1) / 2 - rank
    return np.column_stack([layers * 1.4, heights])


def _folded(places: np.ndarray) -> np.ndarray:
    """A long thin chain winds to and fro, like a queue."""
    length, height = np.ptp(places, axis=0) + np.array([1e-6, 0])
    if length < 20 or height >= CHAIN_WIDTH:
        return places
    pitch = 2 * height + 1.5
    width = length / math.ceil(math.sqrt(length / pitch / 2.5))
    row, along = np.divmod(places[:, 0], width)
    return np.column_stack([np.where(row % 2, width - along, along), places[:, 1] - row * pitch])


def _by_distances(graph: ArcList, kept: np.ndarray, tails: np.ndarray, heads: np.ndarray, source: int) -> np.ndarray:
    """Distances in the plane that resemble the numbers of steps: pivot MDS, then sparse stress majorisation."""
    pivots, steps = _pivots(graph, kept, source)
    squares = steps**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    axes, spreads, _ = np.linalg.svd(centred, full_matrices=False)
    places = np.pad(axes[:, :2] * np.sqrt(spreads[:2]), [(0, 0), (0, max(2 - len(kept), 0))])
    places *= steps.max() / (np.ptp(places, axis=0).max() or 1)
    places += np.random.default_rng(0).normal(0, 0.1, places.shape)  # vertices with the same distances must part

    # Springs tie each vertex to its neighbours, and to the pivots, each of which stands in for its region.
    near, far = adjacency(len(kept), np.append(tails, heads), np.append(heads, tails)).nonzero()
    apart = np.where(steps > 0, steps, np.inf)
    stiffness = np.minimum(len(kept) / len(pivots), apart) / apart**2
    totals = np.maximum(stiffness.sum(axis=1) + np.bincount(near, minlength=len(kept)), 1e-9)[:, None]
    for _ in range(RELAXATIONS):
        pulls = stiffness * (1 - steps / np.maximum(cdist(places, places[pivots]), 1e-9))
        forces = pulls @ places[pivots] - pulls.sum(axis=1, keepdims=True) * places
        gaps = places[far] - places[near]
        np.add.at(forces, near, gaps - gaps / np.maximum(np.hypot(*gaps.T), 1e-9)[:, None])
        places += 0.8 * forces / totals  # a full step can swing for ever
    return places


def _pivots(graph: ArcList, kept: np.ndarray, source: int) -> tuple[list[int], np.ndarray]:
    """Vertices that lie far apart, and by vertex the steps to each. Counting those within a corridor would warp it."""
    matrix = adjacency(len(graph.vertices), np.append(graph.tails, graph.heads), np.append(graph.heads, graph.tails))
    count = min(max(PIVOT_WORK // (len(graph) + 1), FEWEST_PIVOTS), MOST_PIVOTS, len(kept))
    pivots, columns, nearest = list[int](), [], np.full(len(kept), np.inf)
    for _ in range(count):
        pivots.append(int(nearest.argmax()) if pivots else source)
        columns.append(dijkstra(matrix, indices=kept[pivots[-1]], unweighted=True)[kept])
        nearest = np.minimum(nearest, columns[-1])
        nearest[np.isinf(nearest)] = 0.5  # what the source does not reach is chosen last
    steps = np.column_stack(columns)
    return pivots, np.where(np.isinf(steps), steps[np.isfinite(steps)].max() * 0.6 + 1, steps)  # strays stay in sight


def _turned(places: np.ndarray, source: int, target: int) -> np.ndarray:
    """With the longer side level, and the source left of the target."""
    places = places - places.mean(axis=0)
    across = places[target] - places[source]
    if len(places) > ALWAYS_LAYERED or not across.any():
        across = np.linalg.eigh(places.T @ places)[1][:, -1]
        across *= -1 if across @ (places[target] - places[source]) < 0 else 1
    x, y = across / np.hypot(*across)
    return places @ np.array([[x, -y], [y, x]])
