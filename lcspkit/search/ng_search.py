"""Completion bounds, from labels in order of one resource, over the ng-routes of Baldacci, Mingozzi and Roberti.

Each vertex has a set of neighbours. A label remembers a vertex for as long as it stays among vertices that have it as
a neighbour, and enters none that it remembers. Every simple path is an ng-route.

This is a kernel beside `label_search` because it knows no clause and has no goal: it must reach every vertex at every
level, in either direction. `benchmarks/kernels.py` measures what its bounds are worth.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lcspkit.graph.heap import put, remove
from lcspkit.runtime.jit import inlined, kernel
from lcspkit.search.masks import FULL, bit


class Direction(NamedTuple):
    """The graph as a search from one of its ends sees it. Arcs are sorted by the vertex that they leave."""

    first: np.ndarray
    arcs: np.ndarray  # the model's numbers
    heads: np.ndarray
    costs: np.ndarray  # some are negative
    latest: np.ndarray  # the resource in whole numbers, from 0; see `Resource`
    floors: np.ndarray
    loads: np.ndarray  # its amounts; no cycle is without one
    extras: np.ndarray  # shares of one more budget, which only the greedy search and the pulse keep
    start: int
    goal: int
    scale: float  # the size of a route's cost, roughly


class Routes(NamedTuple):
    status: float  # FULL if the search ran out of room or was stopped
    relaxations: int
    reached: np.ndarray  # by vertex and bucket of load, the least cost of a label there
    costs: np.ndarray  # by vertex, of the best route that ends with an arc from there; infinite if there is none
    ends: np.ndarray  # by vertex, the last label of that route
    links: np.ndarray  # by label: the label before, and the position of the arc from it


def bytes_per_label(words: int) -> int:
    return 64 + 16 * words


@inlined
def _dominated(costs: np.ndarray, masks: np.ndarray, vertex: int, count: int, cost: float, mask: np.ndarray) -> bool:
    for other in range(count - 1, -1, -1):
        if costs[vertex, other] <= cost:
            extra = 0
            for word in range(masks.shape[2]):
                extra |= masks[vertex, other, word] & ~mask[word]
            if not extra:
                return True
    return False


@kernel
def ng_search(
    way: Direction,
    neighbours: np.ndarray,
    most_load: int,
    bucket: int,
    completions: np.ndarray,
    cutoff: float,
    greedy: bool,
    capacity: int,
    stop: np.ndarray,
) -> Routes:
    """The best ng-routes below `cutoff`, with room for `capacity` labels.

    `completions` bounds the rest of a route, by vertex and by the load that is left, in multiples of `bucket`.
    `greedy` makes a heuristic of it: a label then dominates another whatever the two remember, and each
    bucket keeps its cheapest.
    """
    size, words = neighbours.shape
    costs, loads, links = np.empty(capacity), np.empty(capacity, np.int64), np.empty((capacity, 2), np.int32)
    masks, slots, counts = np.empty((capacity, words), np.int64), capacity // size + 1, np.zeros(size, np.int32)
    kept_costs, kept_masks = np.empty((size, slots)), np.empty((size, slots, 0 if greedy else words), np.int64)
    keys, items, places = np.empty(capacity), np.empty(capacity, np.int32), np.empty(capacity, np.int32)
    reached, best, ends = np.full(completions.shape, np.inf), np.full(size, np.inf), np.zeros(size, np.int32)
    offered, least = np.full(completions.shape, np.inf), np.full(size, np.inf)  # costs of the labels made, and kept
    extras = np.empty(capacity)
    costs[0], loads[0], extras[0], places[0], mask = 0, 0, 0, -1, np.zeros(words, np.int64)
    for word in range(words):
        masks[0, word] = 0
    waiting, made, relaxations = put(keys, items, places, 0, 0.0, 0), 1, 0
    while waiting:
        label = items[0]
        waiting = remove(keys, items, places, waiting, label)
        vertex = way.heads[links[label, 1]] if label else way.start
        for word in range(words):
            mask[word] = masks[label, word]
        if greedy and costs[label] > offered[vertex, loads[label] // bucket]:
            continue
        if _dominated(kept_costs, kept_masks, vertex, counts[vertex], costs[label], mask):
            continue
        if counts[vertex] == slots or made + way.first[vertex + 1] - way.first[vertex] >= capacity or stop[0]:
            return Routes(FULL, relaxations, reached, best, ends, links)
        kept_costs[vertex, counts[vertex]] = costs[label]
        for word in range(kept_masks.shape[2]):
            kept_masks[vertex, counts[vertex], word] = mask[word]
        counts[vertex], least[vertex] = counts[vertex] + 1, min(least[vertex], costs[label])
        reached[vertex, loads[label] // bucket] = min(reached[vertex, loads[label] // bucket], costs[label])
        for arc in range(way.first[vertex], way.first[vertex + 1]):
            head = way.heads[arc]
            cost = costs[label] + way.costs[arc]
            load = max(loads[label] + way.loads[arc], way.floors[arc])
            if loads[label] > way.latest[arc] or load > most_load or mask[head >> 6] & bit(np.int64(head)):
                continue
            extras[made] = extras[label] + way.extras[arc]
            if greedy and extras[made] > 1:
                continue
            relaxations += 1
            if head == way.goal:
                if cost < min(best[vertex], cutoff):
                    best[vertex], ends[vertex], links[made, 0], links[made, 1] = cost, made, label, arc
                    made += 1
            elif cost + completions[head, (most_load - load) // bucket] < cutoff:
                if greedy:
                    if cost >= min(least[head], offered[head, load // bucket]):
                        continue
                    offered[head, load // bucket] = cost
                for word in range(words):
                    masks[made, word] = mask[word] & neighbours[head, word]
                masks[made, head >> 6] |= bit(np.int64(head))
                costs[made], loads[made], links[made, 0], links[made, 1], places[made] = cost, load, label, arc, -1
                # Of equal loads the cheaper goes first, so that it can dominate the other.
                tie = 0.25 + 0.25 * cost / (abs(cost) + way.scale)
                waiting, made = put(keys, items, places, waiting, load + tie, made), made + 1
    return Routes(0.0, relaxations, reached, best, ends, links)
