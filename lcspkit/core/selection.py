"""What a rule's `total(name)` and `name=value` refer to in a graph's data."""

from typing import NamedTuple

import numpy as np

from lcspkit.core.arcs import ArcList
from lcspkit.errors import InputError, suggestion
from lcspkit.logic.formula import Selector


class Amounts(NamedTuple):
    """What a sum gains from each arc and each vertex, as float64: finite, and not negative."""

    forward: np.ndarray
    backward: np.ndarray  # against an undirected arc; mostly the same array
    of_vertices: np.ndarray


def amounts_of(graph: ArcList, name: str, selector: Selector | None) -> Amounts:
    data, of_vertices = graph.attributes, np.zeros(len(graph.vertices))
    if name in data.of_arcs or name in data.of_vertices:
        forward = np.array([amount or 0 for amount in data.of_arcs.get(name, [0] * len(graph))], np.float64)
        if name in data.of_vertices and not selector:
            of_vertices = np.array([amount or 0 for amount in data.of_vertices[name]], np.float64)
    elif name in ("hops", "weight"):
        forward = np.ones(len(graph)) if name == "hops" else graph.weights.astype(np.float64)
    else:
        raise InputError(f"nothing has the attribute {name!r}{suggestion(name, [*data.of_arcs, *data.of_vertices])}")
    if selector:
        forward = forward * np.isin(np.arange(len(graph)), arcs_with(graph, selector))
    return Amounts(forward, forward, of_vertices)


def arcs_with(graph: ArcList, selector: Selector) -> list[int]:
    return [i for i, value in enumerate(graph.attributes.of_arcs[selector[0]]) if str(value) == selector[1]]


def vertices_with(graph: ArcList, selector: Selector) -> list[int]:
    return [i for i, value in enumerate(graph.attributes.of_vertices[selector[0]]) if str(value) == selector[1]]
