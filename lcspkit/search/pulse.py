"""Completion bounds that are exact for simple paths, by the pulse algorithm of Lozano, Duque and Medaglia.

For each vertex and each bucket of the resource, the latest first, a depth-first search finds the best simple path to
the target. The bounds for later buckets prune it. With wide time windows, ng-routes need too many labels to get close;
`benchmarks/kernels.py` measures that.
"""

from __future__ import annotations

import numpy as np

from lcspkit.runtime.jit import kernel
from lcspkit.search.ng_search import Direction


@kernel
def pulse_bounds(way: Direction, most: int, bucket: int, most_steps: int, stop: np.ndarray) -> np.ndarray:
    """By vertex, and by the room that is left in multiples of `bucket`: the least cost from there to the goal.

    The table has no rows if it takes more than `most_steps`.
    """
    first, heads, costs, latest, floors, loads = way.first, way.heads, way.costs, way.latest, way.floors, way.loads
    size = len(first) - 1
    bounds, direct = np.full((size, most // bucket + 1), -np.inf), np.full((size, size), -1, np.int32)
    earliest, is_passed = np.full(size, most + 1, np.int64), np.zeros(size, np.bool_)
    earliest[way.start] = 0
    for vertex in range(size):
        for arc in range(first[vertex], first[vertex + 1]):
            direct[vertex, heads[arc]] = arc
            earliest[heads[arc]] = min(earliest[heads[arc]], max(floors[arc], loads[arc]))
    bounds[way.goal, :] = 0
    path, next_arcs = np.empty(size, np.int32), np.empty(size, np.int32)
    spent, levels, extras = np.empty(size), np.empty(size, np.int64), np.zeros(size)

    for room in range(bounds.shape[1]):
        level = max(most + 1 - (room + 1) * bucket, 0)
        for root in range(size):
            best = bounds[root, room - 1] if room else np.inf
            is_known = root == way.goal or root == way.start or level + bucket <= earliest[root]
            depth = -1 if is_known else 0
            path[0], next_arcs[0], spent[0], levels[0] = root, first[root], 0, max(level, earliest[root])
            is_passed[root] = not is_known
            while depth >= 0:
                vertex, arc, most_steps = path[depth], next_arcs[depth], most_steps - 1
                if arc == first[vertex + 1]:
                    if most_steps < 0 or stop[0]:
                        return bounds[:0]
                    is_passed[vertex], depth = False, depth - 1
                    continue
                next_arcs[depth], head = arc + 1, heads[arc]
                cost, reached = spent[depth] + costs[arc], max(levels[depth] + loads[arc], floors[arc])
                extra = extras[depth] + way.extras[arc]
                if is_passed[head] or levels[depth] > latest[arc] or reached > most or extra > 1:
                    continue
                if cost + bounds[head, (most - reached) // bucket] >= best:
                    continue
                if head == way.goal:
                    best = cost
                    continue
                shortcut = direct[path[depth - 1], head] if depth else -1  # it is searched too, and may be no worse
                if (
                    shortcut >= 0
                    and spent[depth - 1] + costs[shortcut] <= cost
                    and extras[depth - 1] + way.extras[shortcut] <= extra
                ):
                    before = levels[depth - 1]
                    if before <= latest[shortcut] and max(before + loads[shortcut], floors[shortcut]) <= reached:
                        continue
                depth += 1
                path[depth], next_arcs[depth], spent[depth], levels[depth] = head, first[head], cost, reached
                is_passed[head], extras[depth] = True, extra
            if root != way.goal:
                bounds[root, room] = best
    return bounds
