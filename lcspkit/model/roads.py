"""An instance's graph with a direction for every arc, whatever the ends. Models are built on it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from lcspkit.graph.digraph import Digraph, digraph, topological_ranks
from lcspkit.graph.lookup import lookup_of, matches
from lcspkit.problem.arcs import ArcList
from lcspkit.runtime.jit import grouped

Stretch = tuple[int, ...]  # the vertices of an `along`


@dataclass(frozen=True, eq=False)
class Roads:
    """Several vertices here may stand for one of the instance, their place; and several arcs for one step.

    Of an instance with m arcs, step a takes arc a as it was given, and step m + a takes it the other way.
    """

    places: np.ndarray  # by vertex; a place's own number is the vertex at which a path starts there
    tails: np.ndarray
    heads: np.ndarray
    weights: np.ndarray
    steps: np.ndarray  # by arc
    stretches: dict[Stretch, list[int]] = field(default_factory=dict)  # the arcs that complete each

    @property
    def size(self) -> int:
        return len(self.places)

    def at(self, places: Sequence[int]) -> np.ndarray:
        """The vertices that stand for these places."""
        wanted = np.zeros(self.size + 1, np.bool_)  # the spare last entry is for the place -1
        wanted[list(places)] = True
        return wanted[self.places].nonzero()[0].astype(np.int32)

    @cached_property
    def ranks(self) -> np.ndarray | None:
        """A topological order, if there is no cycle."""
        return topological_ranks(self.size, self.tails, self.heads, self.tails != self.heads)

    @cached_property
    def by_tail(self) -> tuple[Digraph, np.ndarray]:
        """The same as a graph to search, with any vertex as an end; and the arc here behind each of its own."""
        order = grouped(self.tails, self.size)[1]
        return digraph(self.size, self.tails[order], self.heads[order], self.weights[order].astype(np.float64)), order


def roads_of(graph: ArcList) -> Roads:
    places, tails, heads, weights = (
        np.arange(len(graph.vertices), dtype=np.int32),
        graph.tails,
        graph.heads,
        graph.weights,
    )
    if not graph.directed:
        tails, heads = np.concatenate([tails, heads]), np.concatenate([heads, tails])
        weights = np.concatenate([weights, weights if graph.back_weights is None else graph.back_weights])
    steps = np.arange(len(tails), dtype=np.int32)
    if graph.shut is not None:
        steps = steps[~graph.shut.reshape(-1)[: len(tails)]]
        tails, heads, weights = tails[steps], heads[steps], weights[steps]
    return Roads(places, tails, heads, weights, steps)


def with_memory(roads: Roads, stretches: Collection[Stretch]) -> Roads:
    """Split vertices so that each knows how much of a stretch a walk has just driven, and a stretch becomes arcs.

    For the stretch (a, b, c), the arcs from a to b lead to a copy of b, and the copy's arcs to c complete it. So only
    the junctions that rules name are split. This is the product with Aho and Corasick's automaton.
    """
    beginnings = dict.fromkeys(stretch[:end] for stretch in stretches for end in range(2, len(stretch)))
    states = [(place,) for place in range(roads.size)] + list(beginnings)
    vertex_of = {state: vertex for vertex, state in enumerate(states)}
    places = np.array([state[-1] for state in states], np.int32)
    proper = np.where(roads.tails != roads.heads, roads.tails, np.int32(-1))  # a loop must not pass for a way to a copy
    tails, originals = matches(lookup_of(proper, roads.size), places)
    heads, completing = roads.heads[originals].tolist(), defaultdict[Stretch, list[int]](list)
    begins = np.zeros(len(states), np.bool_)
    begins[[stretch[0] for stretch in stretches]] = begins[roads.size :] = True
    watched = begins[tails].nonzero()[0]
    for arc, tail in zip(watched.tolist(), tails[watched].tolist(), strict=True):
        driven = (*states[tail], heads[arc])
        for start in range(len(driven) - 2, -1, -1):  # the longest ending that is known comes last, and wins
            heads[arc] = vertex_of.get(driven[start:], heads[arc])
            if driven[start:] in stretches:
                completing[driven[start:]].append(arc)
    return Roads(places, tails, np.array(heads, np.int32), roads.weights[originals], roads.steps[originals], completing)
