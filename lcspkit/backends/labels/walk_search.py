"""A* over labels on a graph with cycles. It finds a walk, which repeats no vertex that it was told to watch."""

from typing import NamedTuple

import numpy as np

from lcspkit.backends.labels.masks import FULL, Payments, bit, has, settle
from lcspkit.graph.digraph import Digraph
from lcspkit.graph.heap import put, remove
from lcspkit.graph.marks import Marks
from lcspkit.support.jit import inlined, kernel

SATISFIES, HITS, ARMS = range(3)  # what an atom does to a clause
KIND, CLAUSE, BIT, ARMED = range(4)  # the columns of an action; it takes place only if the bit ARMED is set
PARENT, ARC, VERTEX, NEXT = range(4)


class Watch(NamedTuple):
    """The tracked clauses. Each has a bit for every negative literal that was hit, and one for being owed."""

    start: np.ndarray  # the mask at the source
    first_action: np.ndarray  # by atom
    actions: np.ndarray
    own: np.ndarray  # by clause, all its bits, which a positive literal clears
    hits: np.ndarray  # by clause, the bits that together make it owed
    owed: np.ndarray  # by clause, the number of that bit
    owners: np.ndarray  # by bit, the clause that it says is owed
    due: np.ndarray  # two masks: what is owed at once, and what is owed at the target
    vertex_bits: np.ndarray  # -1 for a vertex that may repeat
    horizons: np.ndarray  # rising; a label with less than `horizons[k]` to go forgets the bits of `forgotten[k]`
    forgotten: np.ndarray


class Guide(NamedTuple):
    """Lower bounds on the cost to come."""

    remaining: np.ndarray  # by vertex
    potentials: np.ndarray
    stop_bits: np.ndarray
    to_stops: np.ndarray  # by vertex and stop
    tours: np.ndarray  # by set of open stops and the first of them: from there through the others to the target
    duty_bits: np.ndarray
    duties: np.ndarray  # by vertex and owed clause: to the target by way of satisfying it


def bytes_per_label(width: int) -> int:
    return 48 + 8 * width


@inlined
def _estimate(guide: Guide, vertex: int, mask: np.ndarray) -> float:
    estimate, stops = guide.remaining[vertex], 0
    for stop in range(len(guide.stop_bits)):
        stops |= has(mask, guide.stop_bits[stop]) << stop
    if stops:
        tour = np.inf
        for stop in range(len(guide.stop_bits)):
            tour = min(tour, guide.to_stops[vertex, stop] + guide.tours[stops, stop])
        estimate = max(estimate, tour)
    for duty in range(len(guide.duty_bits)):
        if has(mask, guide.duty_bits[duty]):
            estimate = max(estimate, guide.duties[vertex, duty])
    return estimate


@inlined
def _act(watch: Watch, atom: int, mask: np.ndarray) -> None:
    for i in range(watch.first_action[atom], watch.first_action[atom + 1]):
        kind, clause, place = watch.actions[i, KIND], watch.actions[i, CLAUSE], watch.actions[i, BIT]
        if kind == SATISFIES:
            for word in range(watch.own.shape[1]):
                mask[word] &= ~watch.own[clause, word]
        elif has(mask, watch.actions[i, ARMED]):
            mask[place >> 6] |= bit(place)
            missing = 0
            for word in range(watch.hits.shape[1]):
                missing |= watch.hits[clause, word] & ~mask[word]
            if not missing:
                mask[watch.owed[clause] >> 6] |= bit(watch.owed[clause])


@kernel
def walk_search(
    graph: Digraph,
    marks: Marks,
    watch: Watch,
    guide: Guide,
    payments: Payments,
    alive: np.ndarray,
    cutoff: float,
    width: int,
    capacity: int,
    stop: np.ndarray,
) -> tuple[float, int, np.ndarray, np.ndarray, np.ndarray]:
    """Returns the cost of the best walk below `cutoff`, the relaxations, its arcs, its last mask, and for each of
    its arcs the true cost that seemed to remain after it."""
    target, words = len(guide.remaining) - 1, len(watch.start)
    costs, to_go, masks = np.empty(capacity), np.empty(capacity), np.empty((capacity, width), np.int64)
    links = np.empty((capacity, 4), np.int32)
    keys, items, places = np.empty(capacity), np.empty(capacity, np.int32), np.empty(capacity, np.int32)
    newest, mask, free_of_charge = np.full(target + 1, -1, np.int32), np.zeros(width, np.int64), np.zeros(1)
    due, horizons, forgotten = watch.due, watch.horizons, watch.forgotten
    # Labels are numbered downwards, so that of equal keys the newest is first and the search keeps its direction.
    root = free = capacity - 1
    for word in range(width):
        masks[root, word] = watch.start[word] if word < words else 0
    costs[root], links[root, VERTEX], places[root] = 0, 0, -1
    size, relaxations, best = put(keys, items, places, 0, 0.0, root), 0, -1
    while size:
        label = items[0]
        size = remove(keys, items, places, size, label)
        if links[label, VERTEX] == target:
            best = label
            break
        for arc in range(graph.first_out[links[label, VERTEX]], graph.first_out[links[label, VERTEX] + 1]):
            head = graph.heads[arc]
            once = watch.vertex_bits[head]
            if not alive[arc] or (once >= 0 and masks[label, once >> 6] & bit(once)):
                continue
            relaxations += 1
            for word in range(width):
                mask[word] = masks[label, word]
            if once >= 0:
                mask[once >> 6] |= bit(once)
            for i in range(marks.first_atom[arc], marks.first_atom[arc + 1]):
                _act(watch, marks.on_arc[i], mask)
            overdue, when = 0, np.int64(head == target)
            for word in range(words):
                overdue |= mask[word] & due[when, word]
            settled, sums = mask, free_of_charge
            if overdue:
                settled, sums = settle(payments, mask, due[when], watch.owners, capacity)
            for way in range(len(sums)):
                if sums[way] == FULL or stop[0]:
                    return FULL, relaxations, newest, mask, free_of_charge
                for word in range(width):
                    mask[word] = settled[way * width + word]
                cost, estimate = costs[label] + graph.costs[arc] + sums[way], _estimate(guide, head, mask)
                if not cost + estimate < cutoff:
                    continue
                low, high = 0, len(horizons)
                while low < high:
                    middle = (low + high) >> 1
                    if horizons[middle] > estimate + guide.potentials[head]:
                        high = middle
                    else:
                        low = middle + 1
                for word in range(words):
                    mask[word] &= ~forgotten[low, word]
                other, previous, beaten = newest[head], -1, False
                while other >= 0 and not beaten:
                    ours_may_win, theirs_may_win, word = cost <= costs[other], costs[other] <= cost, 0
                    while word < words and (ours_may_win or theirs_may_win):
                        ours_may_win &= mask[word] & ~masks[other, word] == 0
                        theirs_may_win &= masks[other, word] & ~mask[word] == 0
                        word += 1
                    beaten = theirs_may_win
                    if ours_may_win and not beaten:
                        size = remove(keys, items, places, size, other)
                        if previous < 0:
                            newest[head] = links[other, NEXT]
                        else:
                            links[previous, NEXT] = links[other, NEXT]
                    else:
                        previous = other
                    other = links[other, NEXT]
                if beaten:
                    continue
                if not free:
                    return FULL, relaxations, newest, mask, free_of_charge
                free -= 1
                links[free, PARENT], links[free, ARC], links[free, VERTEX] = label, arc, head
                links[free, NEXT], newest[head], places[free] = newest[head], free, -1
                costs[free], to_go[free] = cost, estimate + guide.potentials[head]
                for word in range(width):
                    masks[free, word] = mask[word]
                size = put(keys, items, places, size, cost + estimate, free)
    if best < 0:
        return np.inf, relaxations, newest, mask, free_of_charge
    length, label = 0, best
    while label != root:
        length, label = length + 1, links[label, PARENT]
    walk, seemed, label = np.empty(length, np.int32), np.empty(length), best
    for at in range(length - 1, -1, -1):
        walk[at], seemed[at], label = links[label, ARC], to_go[label], links[label, PARENT]
    return costs[best], relaxations, walk, masks[best].copy(), seemed
