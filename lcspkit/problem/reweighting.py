"""New weights for a graph, as `Instance.with_weights` takes them."""

import reprlib
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from lcspkit.errors import InputError
from lcspkit.problem.arcs import ArcList


def reweighted(graph: ArcList, weights: Any) -> ArcList:
    """On an undirected edge, a new weight holds both ways."""
    against = None
    if isinstance(weights, Mapping):
        changed = {_arc_named(graph, edge): weight for edge, weight in weights.items()}
        weights, against = (
            [changed.get(arc, old) for arc, old in enumerate(graph.given_weights(way))] for way in (False, True)
        )
    elif (
        isinstance(weights, str | set | frozenset)
        or not isinstance(weights, Collection)
        or getattr(weights, "ndim", 1) != 1
    ):
        raise InputError(f"expected a weight for each arc, or a mapping from edges, not {reprlib.repr(weights)}")
    elif len(weights) != len(graph):
        raise InputError(f"expected a weight for each of the {len(graph)} arcs, but there are {len(weights)}")
    elif not (isinstance(weights, np.ndarray) and weights.dtype.kind in "iuf"):
        weights = list(weights)
    if (shut := (graph.first or graph).shut) is not None:
        for arc in np.flatnonzero(shut[0] & (graph.directed | shut[1])).tolist():
            if weights[arc] != np.inf:
                raise InputError(f"{graph.describe(arc)} was closed by the weight inf; only a new Instance can open it")
    return graph.reweighted(weights, None if graph.directed else against)


def _arc_named(graph: ArcList, edge: Any) -> int:
    if not isinstance(edge, tuple) or len(edge) not in (2, 3):
        raise InputError(f"an edge is (from, to) or (from, to, key), not {reprlib.repr(edge)}")
    parallel = graph.between(graph.find(edge[0]), graph.find(edge[1]))
    arcs = [arc for arc in parallel if len(edge) == 2 or graph.key_of(arc) == edge[2]]
    if len(arcs) != 1:
        raise InputError(f"{edge!r} names several arcs; add its key" if arcs else f"the graph has no edge {edge!r}")
    return arcs[0]
