"""Reading a networkx graph, and the error that networkx users catch."""

import math
import numbers
import warnings
from collections.abc import Callable, Hashable
from contextlib import suppress
from itertools import chain, compress
from operator import itemgetter, methodcaller
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from lcspkit.errors import InputError, LcspError, suggestion
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.attributes import Attributes, columns_of, positions_of


class NoPathError(LcspError, nx.NetworkXNoPath):
    """No path obeys the rules.

    >>> import networkx as nx, lcspkit as lk
    >>> try:
    ...     lk.shortest_path(nx.path_graph(3), 0, 2, rules="not visits(1)")
    ... except nx.NetworkXNoPath as error:
    ...     print(error)
    no allowed path leads from 0 to 2; lcspkit.explain says why
    """


class Edges(NamedTuple):
    """A graph's edges as columns, in the order of `graph.edges`. Only a multigraph has `keys`."""

    tails: np.ndarray
    heads: np.ndarray
    keys: list[Hashable]
    records: list[dict[Any, Any]]

    def only(self, kept: list[bool]) -> "Edges":
        mask = np.array(kept, bool)
        keys, records = list(compress(self.keys, kept)), list(compress(self.records, kept))
        return Edges(self.tails[mask], self.heads[mask], keys, records)


def arcs_of(graph: Any, weight: Any) -> ArcList:
    vertices = list(graph)
    number = dict(zip(vertices, range(len(vertices)), strict=True))
    edges, back_weights = _edges(graph, number), None
    if callable(weight):
        edges, weights, back_weights = _priced(edges, vertices, weight, graph.is_directed())
    of_arcs = columns_of(edges.records)
    if not callable(weight):
        known = of_arcs.get(weight, ())  # a list of numbers is at hand, and spares a pass over the scattered records
        plain = isinstance(known, list) and set(map(type, known)) <= {int, float}
        weights = list(known) if plain else _stored_weights(edges, vertices, weight)
    vertex_records = list(map(itemgetter(1), graph.nodes(data=True)))
    described = any(vertex_records)
    of_vertices = columns_of(vertex_records) if described else {}
    positions = positions_of(vertices, vertex_records) if described else {}
    if positions:
        of_vertices.pop("pos", None)
    return ArcList.checked(
        number,
        edges.tails,
        edges.heads,
        weights,
        keys=dict(enumerate(edges.keys)),
        directed=graph.is_directed(),
        multigraph=graph.is_multigraph(),
        positions=positions,
        back_weights=back_weights,
        attributes=Attributes(of_arcs, of_vertices, crs=str(graph.graph.get("crs") or "")),
    )


def _edges(graph: Any, number: dict[Hashable, int]) -> Edges:
    """Goes through the adjacency with no Python step for each edge, which `graph.edges` would take."""
    adjacency = dict(graph.adjacency())
    # The row of a view may count neighbours that it hides.
    rows = [row if type(row) is dict else {head: row[head] for head in row} for row in adjacency.values()]
    order = np.fromiter(map(number.__getitem__, adjacency), np.int32, len(adjacency))
    tails = order.repeat(list(map(len, rows)))
    heads = np.fromiter(map(number.__getitem__, chain.from_iterable(rows)), np.int32, len(tails))
    edges = Edges(tails, heads, [], _inner_values(rows))
    if not graph.is_directed():  # each edge is there twice
        rank = order.argsort()
        edges = edges.only((rank[tails] <= rank[heads]).tolist())
    if not graph.is_multigraph():
        return edges
    bundles = edges.records
    sizes = list(map(len, bundles))
    keys = list(chain.from_iterable(bundles))
    return Edges(edges.tails.repeat(sizes), edges.heads.repeat(sizes), keys, _inner_values(bundles))


def _inner_values(mappings: Any) -> list[Any]:
    return list(chain.from_iterable(map(methodcaller("values"), mappings)))


def _priced(
    edges: Edges, vertices: list[Hashable], weight: Callable[..., Any], directed: bool
) -> tuple[Edges, list[Any], list[Any] | None]:
    """The edges that the function does not hide, with their weights along and, if undirected, against them."""
    tails, heads = ([vertices[v] for v in ends.tolist()] for ends in (edges.tails, edges.heads))
    along = list(map(weight, tails, heads, edges.records))
    against = along if directed else list(map(weight, heads, tails, edges.records))
    kept = [there is not None or back is not None for there, back in zip(along, against, strict=True)]

    def of_kept(prices: list[Any]) -> list[Any]:
        return [math.inf if price is None else price for price in compress(prices, kept)]

    return edges.only(kept), of_kept(along), None if directed else of_kept(against)


def _stored_weights(edges: Edges, vertices: list[Hashable], name: Hashable) -> list[Any]:
    records = edges.records
    if name is None:
        return [1] * len(records)
    with suppress(KeyError):
        return list(map(itemgetter(name), records))
    if name == "weight":
        if not any(name in record for record in records):
            _warn_of_other_weights(records[0])
        return [record.get(name, 1) for record in records]
    # networkx would take 1 here too, which turns a mistyped name into a count of arcs
    arc = next(arc for arc, record in enumerate(records) if name not in record)
    ends = f"from {vertices[edges.tails[arc]]!r} to {vertices[edges.heads[arc]]!r}"
    hint = "; to make time the cost, name a clock too" if name == "elapsed" else suggestion(name, records[arc])
    raise InputError(f"the arc {ends} has no attribute {name!r}{hint}")


def _warn_of_other_weights(data: dict[Any, Any]) -> None:
    for name, value in data.items():
        if isinstance(value, numbers.Real) and not isinstance(value, bool):
            message = f"no arc has a 'weight', so each counts 1; pass weight={name!r} to use that, or weight=None"
            return warnings.warn(message, stacklevel=6)
    return None
