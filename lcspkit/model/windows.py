"""The window of a resource at each vertex: the lowest level that a path can have there, and the highest of use."""

import numpy as np

from lcspkit.graph.digraph import Digraph
from lcspkit.graph.dijkstra import mirrored
from lcspkit.graph.heap import put, remove
from lcspkit.model.resources import Resource
from lcspkit.runtime.jit import kernel
from lcspkit.runtime.tolerances import IMPROVEMENT

MOST_PASSES = 20  # over the vertices; a level that falls round a cycle may need any number, and then bounds nothing


def earliest_levels(graph: Digraph, alive: np.ndarray, resource: Resource) -> np.ndarray:
    """Infinite where a path cannot get."""
    levels = np.full(graph.size, np.inf)
    levels[0] = resource.start
    return _lowest(mirrored(graph), alive, resource.latest, resource.floors, resource.amounts, levels)


def latest_levels(
    graph: Digraph, alive: np.ndarray, resource: Resource, goals: np.ndarray | int, rooms: np.ndarray | float
) -> np.ndarray:
    """At which a path can still reach one of the goals with a level up to its room. -inf where it never can.

    Going backwards, the negated level is a resource too, with the floors and the latest levels exchanged.
    """
    negated = np.full(graph.size, np.inf)
    np.minimum.at(negated, goals, -rooms)
    return -_lowest(graph, alive, -resource.floors, -resource.latest, resource.amounts, negated)


def bound_for(
    graph: Digraph, alive: np.ndarray, resource: Resource, goal: int, room: float
) -> tuple[Resource, np.ndarray]:
    """The resource of the paths that reach the goal with a level up to `room`, and the arcs that they can take."""
    with np.errstate(invalid="ignore"):  # of infinite levels, which say nothing
        useful = latest_levels(graph, alive, resource, goal, room)[graph.heads]
        latest = np.fmin(resource.latest, useful - resource.amounts + IMPROVEMENT * np.abs(useful))
    return resource._replace(latest=latest), alive & (resource.floors <= useful)


def tightened(graph: Digraph, alive: np.ndarray, resource: Resource) -> tuple[Resource, np.ndarray]:
    """The same resource on every path to the target, with the narrowest windows; and the arcs that are left."""
    resource, alive = bound_for(graph, alive, resource, graph.size - 1, np.inf)
    earliest = earliest_levels(graph, alive, resource)[graph.tails]
    with np.errstate(invalid="ignore"):
        floors = resource.floors if resource.price else np.fmax(resource.floors, _down(earliest + resource.amounts))
    return resource._replace(floors=floors), alive & (earliest <= resource.latest) & (earliest < np.inf)


def _down(levels: np.ndarray) -> np.ndarray:
    return np.where(levels == np.inf, -np.inf, levels)


@kernel
def _lowest(
    graph: Digraph, alive: np.ndarray, latest: np.ndarray, floors: np.ndarray, amounts: np.ndarray, levels: np.ndarray
) -> np.ndarray:
    """Against the arcs, in place: Dijkstra's order, but a vertex returns if its level falls. Rounding only lowers."""
    count = len(levels)
    keys, items, places, size = np.empty(count), np.empty(count, np.int32), np.full(count, -1, np.int32), 0
    for vertex in range(count):
        if levels[vertex] < np.inf:
            size = put(keys, items, places, size, levels[vertex], vertex)
    for _ in range(MOST_PASSES * count):
        if not size:
            return levels
        head = items[0]
        size, here = remove(keys, items, places, size, head), levels[head]
        for i in range(graph.first_in[head], graph.first_in[head + 1]):
            arc = graph.in_arcs[i]
            if alive[arc] and here <= latest[arc]:
                level = here + amounts[arc]
                level = max(
                    floors[arc],
                    level if level == np.floor(level) or not amounts[arc] else level - IMPROVEMENT * abs(here),
                )
                if level < levels[graph.tails[arc]]:
                    levels[graph.tails[arc]] = level
                    size = put(keys, items, places, size, level, graph.tails[arc])
    return np.full(count, -np.inf) if size else levels
