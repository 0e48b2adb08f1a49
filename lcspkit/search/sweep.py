"""One pass of labels over an acyclic graph, in topological order.

This is a kernel beside `label_search` because the order lets clauses expire and share bits, and needs no heap.
`benchmarks/kernels.py` measures what that is worth.
"""

from typing import NamedTuple

import numpy as np

from lcspkit.graph.digraph import Digraph
from lcspkit.graph.marks import Marks
from lcspkit.runtime.borrowing import borrowed
from lcspkit.runtime.jit import inlined, kernel
from lcspkit.search.masks import FULL, Payments, settle
from lcspkit.search.schedule import CHECKS, Schedule, carry, effect_of


class Pass(NamedTuple):
    cost: float  # with penalties; infinite if no path is within the threshold, and FULL if out of room or stopped
    cut_off: float  # the least estimate above the threshold, which is then a lower bound
    relaxations: int
    arcs: np.ndarray
    mask: np.ndarray  # of the path's last label


def bytes_per_label(width: int) -> int:
    return 16 + 8 * width


@inlined
def _admit(
    costs: np.ndarray,
    masks: np.ndarray,
    steps: np.ndarray,
    words: int,
    first: int,
    end: int,
    cost: float,
    mask: np.ndarray,
) -> int:
    """The dominance test at one vertex, whose labels run from `first` to `end`. Returns the new one's place, or -1."""
    other = first
    while other < end:
        only_ours, only_theirs = 0, 0
        for word in range(words):
            only_ours |= mask[word] & ~masks[other, word]
            only_theirs |= masks[other, word] & ~mask[word]
        if not only_theirs and costs[other] <= cost:
            end = -1
        elif not only_ours and cost <= costs[other]:
            end -= 1
            costs[other], steps[other, 0], steps[other, 1] = costs[end], steps[end, 0], steps[end, 1]
            for word in range(len(mask)):
                masks[other, word] = masks[end, word]
        else:
            other += 1
    if end >= 0:
        costs[end] = cost
        for word in range(len(mask)):
            masks[end, word] = mask[word]
    return end


@kernel
def sweep(
    graph: Digraph,
    marks: Marks,
    schedule: Schedule,
    payments: Payments,
    alive: np.ndarray,
    remaining: np.ndarray,
    threshold: float,
    width: int,
    capacity: int,
    stop: np.ndarray,
) -> Pass:
    """The best path under the tracked clauses, if it costs no more than `threshold`.

    This is label setting with dominance, pulled along the arcs into each vertex in turn. A label is a cost and a mask
    of `width` words, and there is room for `capacity`. `remaining` bounds the cost from each vertex over `alive` arcs.
    """
    marks, schedule = borrowed((marks, schedule))
    first_in, in_arcs, tails, arc_costs = graph.first_in, graph.in_arcs, graph.tails, graph.costs
    size, words, soft = len(remaining), payments.clears.shape[1], len(payments.prices) > 0
    costs, masks = np.empty(capacity), np.empty((capacity, width), np.int64)
    steps = np.empty((capacity, 2), np.int32)  # the label before, and the arc from it
    first, cheapest = np.zeros(size + 1, np.int32), np.full(size, np.inf)
    effect, owners = np.empty((3, words), np.int64), np.empty(64 * words, np.int32)
    stamps, mask = np.full(len(marks.gaps), -1, np.int32), np.zeros(width, np.int64)
    path, cut_off, relaxations = np.empty(size, np.int32), np.inf, 0
    _admit(costs, masks, steps, words, 0, 0, 0.0, mask)
    first[1], cheapest[0], end = 1, 0, 1
    for head in range(1, size):
        start, ahead = end, remaining[head]
        for i in range(first_in[head], first_in[head + 1]):
            arc = in_arcs[i]
            tail = tails[arc]
            if not alive[arc]:
                continue
            if cheapest[tail] + arc_costs[arc] + ahead > threshold:
                cut_off = min(cut_off, cheapest[tail] + arc_costs[arc] + ahead)
                continue
            effect_of(schedule, marks, arc, tail, head, effect, owners, stamps)
            for label in range(first[tail], first[tail + 1]):
                cost = costs[label] + arc_costs[arc]
                relaxations += 1
                if end == capacity or stop[0]:
                    return Pass(FULL, cut_off, relaxations, path, mask)
                if cost + ahead > threshold:
                    cut_off = min(cut_off, cost + ahead)
                elif not carry(masks, label, effect, mask):
                    place = _admit(costs, masks, steps, words, start, end, cost, mask)
                    if place >= 0:
                        steps[place, 0], steps[place, 1], end = label, arc, place + 1
                elif soft:
                    settled, sums = settle(payments, mask, effect[CHECKS], owners, capacity)
                    for way in range(len(sums)):
                        if end == capacity or sums[way] == FULL or stop[0]:
                            return Pass(FULL, cut_off, relaxations, path, mask)
                        if cost + sums[way] + ahead > threshold:
                            cut_off = min(cut_off, cost + sums[way] + ahead)
                            continue
                        for word in range(width):
                            mask[word] = settled[way * width + word]
                        place = _admit(costs, masks, steps, words, start, end, cost + sums[way], mask)
                        if place >= 0:
                            steps[place, 0], steps[place, 1], end = label, arc, place + 1
        first[head + 1] = end
        for label in range(start, end):
            cheapest[head] = min(cheapest[head], costs[label])
    if first[size - 1] == end:
        return Pass(np.inf, cut_off, relaxations, path, mask)
    best, at = end - 1, size  # nothing is owed at the target, so one label dominates all
    label = best
    while label:
        at -= 1
        label, path[at] = steps[label, 0], steps[label, 1]
    return Pass(costs[best], cut_off, relaxations, path[at:].copy(), masks[best].copy())
