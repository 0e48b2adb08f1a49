"""A model's graph for a general solver: without the arcs that are ruled out, and with each chain as one link."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from lcspkit.graph.digraph import Digraph, digraph, trimmed
from lcspkit.runtime.jit import kernel

ROUNDS = 6  # dropping a dead end turns its junction into part of a chain, which the next round joins


class Skeleton(NamedTuple):
    """Its simple paths are those of the model. The arcs of `graph` are called links, to tell them from the model's."""

    graph: Digraph
    acyclic: bool
    vertices: np.ndarray  # by vertex, the model's
    link_of: np.ndarray  # by arc of the model; -1 if it is left out

    def sums(self, arcs: np.ndarray, amounts: np.ndarray) -> np.ndarray:
        """By link, what those of these arcs that belong to it add up to."""
        return np.bincount(self.link_of[arcs] + 1, amounts, len(self.graph.tails) + 1)[1:]

    def components(self) -> np.ndarray:
        """By vertex, its strongly connected component. No link leads to a component with a lower number."""
        graph = self.graph
        if self.acyclic:
            return np.arange(graph.size)
        every = np.ones(len(graph.tails), np.bool_)
        matrix = coo_array((every, (graph.tails, graph.heads)), shape=(graph.size, graph.size))
        count, labels = connected_components(matrix, connection="strong")
        return trimmed(count, labels[graph.tails], labels[graph.heads], every, int(labels[0]), int(labels[-1]))[2][
            labels
        ]

    def unavoidable(self) -> np.ndarray:
        """By vertex, whether every path plainly visits it: it is an end, or without cycles no link skips it."""
        graph = self.graph
        if not self.acyclic:
            return np.isin(np.arange(graph.size), [0, graph.size - 1])
        opened = np.bincount(graph.tails + 1, minlength=graph.size) - np.bincount(graph.heads, minlength=graph.size)
        return opened.cumsum() == 0


def skeleton_of(graph: Digraph, usable: np.ndarray, named: list[int]) -> Skeleton:
    """The vertices in `named` are not swallowed by a chain."""
    arcs, kept = np.arange(len(usable), dtype=np.int32), np.zeros(graph.size, np.bool_)
    kept[named] = True
    whole = Skeleton(graph, False, np.arange(graph.size), arcs)
    skeleton = _joined(whole, np.where(usable, arcs, np.int32(-1)), graph.heads)
    for _ in range(ROUNDS):
        inner = _inside_chains(skeleton.graph) & ~kept[skeleton.vertices]
        if not inner.any():
            break
        skeleton = _joined(skeleton, *_chains(skeleton.graph, inner))
    return skeleton


def _joined(skeleton: Skeleton, leaders: np.ndarray, ends: np.ndarray) -> Skeleton:
    """Each link becomes part of its leader, which then leads to `ends[leader]`. One without a leader is dropped."""
    old, count = skeleton.graph, len(leaders)
    vertices, links, number, acyclic = trimmed(old.size, old.tails, ends, leaders == np.arange(count), 0, old.size - 1)
    position = np.full(count + 1, -1, np.int32)  # the spare last entry maps -1 to -1
    position[links] = np.arange(len(links))
    merged = position[np.append(leaders, -1)]
    costs = np.bincount(merged[:-1] + 1, old.costs, len(links) + 1)[1:].astype(np.float64)
    graph = digraph(len(vertices), number[old.tails[links]], number[ends[links]], costs)
    return Skeleton(graph, acyclic, skeleton.vertices[vertices], merged[skeleton.link_of])


@kernel
def _inside_chains(graph: Digraph) -> np.ndarray:
    """The inner vertices with two neighbours at most and no parallel arcs, where a path has no choice."""
    inner = np.zeros(len(graph.first_out) - 1, np.bool_)
    for vertex in range(1, len(inner) - 1):
        entering = graph.in_arcs[graph.first_in[vertex] : graph.first_in[vertex + 1]]
        heads = graph.heads[graph.first_out[vertex] : graph.first_out[vertex + 1]]
        if 0 < len(entering) <= 2 and 0 < len(heads) <= 2:
            a, b, c, d = graph.tails[entering[0]], graph.tails[entering[-1]], heads[0], heads[-1]
            parallel = (len(entering) == 2 and a == b) or (len(heads) == 2 and c == d)
            neighbours = 1 + (b != a) + (c != a and c != b) + (d != a and d != b and d != c)
            inner[vertex] = neighbours <= 2 and not parallel
    return inner


@kernel
def _chains(graph: Digraph, inner: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By arc, the first arc of its chain or -1; and by first arc, where the chain ends. A dead end ends on `inner`."""
    first_out, tails, heads = graph.first_out, graph.tails, graph.heads
    leaders, ends = np.full(len(tails), -1, np.int32), heads.copy()
    for leader in range(len(tails)):
        if not inner[tails[leader]]:
            arc = leaders[leader] = leader
            while inner[heads[arc]]:
                onward = first_out[heads[arc]]
                if heads[onward] == tails[arc]:
                    onward += 1
                if onward == first_out[heads[arc] + 1]:
                    break
                arc, leaders[onward] = onward, leader
            ends[leader] = heads[arc]
    return leaders, ends
