"""Reading a networkx graph, and the error that networkx users catch."""

import numbers
import warnings
from collections.abc import Hashable
from typing import Any

import networkx as nx

from lcspkit.core.arcs import ArcList
from lcspkit.core.conversion import Weight
from lcspkit.errors import InputError, LcspError, suggestion


class NoPathError(LcspError, nx.NetworkXNoPath):
    """No path obeys the rules."""


def arcs_of(graph: Any, weight: Weight) -> ArcList:
    if not isinstance(graph, nx.Graph):
        raise InputError(f"expected a networkx graph, not {type(graph).__name__}; lcspkit.read opens files")
    if not (weight is None or callable(weight) or isinstance(weight, Hashable)):
        raise InputError("weight must name an attribute, or be a function or None; pass rules as rules=[...]")
    if graph.is_multigraph():
        edges = list(graph.edges(keys=True, data=True))
    else:
        edges = [(u, v, None, data) for u, v, data in graph.edges(data=True)]
    if callable(weight):
        arcs = [(u, v, price, key) for u, v, key, data in edges if (price := weight(u, v, data)) is not None]
    elif weight is None or weight == "weight":
        if weight and edges and not any(weight in data for *_, data in edges):
            _warn_of_other_weights(edges[0][3])
        arcs = [(u, v, 1 if weight is None else data.get(weight, 1), key) for u, v, key, data in edges]
    else:
        # networkx would take 1 here too, which turns a mistyped name into a count of arcs.
        for u, v, _, data in edges:
            if weight not in data:
                raise InputError(f"the arc from {u!r} to {v!r} has no attribute {weight!r}{suggestion(weight, data)}")
        arcs = [(u, v, data[weight], key) for u, v, key, data in edges]
    return ArcList.of(arcs, vertices=graph, directed=graph.is_directed(), positions=_positions(graph))


def _warn_of_other_weights(data: dict[Any, Any]) -> None:
    for name, value in data.items():
        if isinstance(value, numbers.Real) and not isinstance(value, bool):
            message = f"no arc has a 'weight', so each counts 1; pass weight={name!r} to use that, or weight=None"
            return warnings.warn(message, stacklevel=4)
    return None


def _positions(graph: Any) -> dict[Hashable, tuple[float, float]]:
    """From `pos`, as networkx's generators set it, or from `x` and `y`, as OSMnx does."""
    positions = {}
    for vertex, data in graph.nodes(data=True):
        if "pos" in data or "x" in data:
            try:
                x, y = data["pos"] if "pos" in data else (data["x"], data["y"])
                positions[vertex] = float(x), float(y)
            except (KeyError, TypeError, ValueError):
                continue  # the attribute means something else, and only drawings would use it
    return positions
