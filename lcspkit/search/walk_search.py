"""A* over labels on a graph with cycles. It finds a walk, which repeats no vertex that it was told to watch."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lcspkit.graph.digraph import Digraph
from lcspkit.graph.heap import put, remove
from lcspkit.graph.marks import Marks
from lcspkit.runtime.jit import inlined, kernel
from lcspkit.search.counters import Counters
from lcspkit.search.estimates import Guide, estimate_of
from lcspkit.search.masks import FULL, Payments, bit, has, settle

SETS, SATISFIES, CLEARS = range(3)  # what an atom does: set a bit, clear all of a clause's bits, or clear one
KIND, CLAUSE, BIT, CONDITION = range(4)  # the columns of an action. SETS needs that bit set, the others need it clear.
PARENT, ARC, VERTEX, NEXT = range(4)  # the columns of a label's links; NEXT is another label at the same vertex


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


class Walk(NamedTuple):
    cost: float  # with penalties; infinite if there is none, and FULL if the search ran out of room or was stopped
    floor: float  # no walk costs less, even then
    relaxations: int
    arcs: np.ndarray
    mask: np.ndarray  # of its last label
    to_go: np.ndarray  # by arc, the true cost that seemed to remain after it


def bytes_per_label(width: int, counters: int) -> int:
    return 48 + 8 * (width + counters)


@inlined
def _act(watch: Watch, atom: int, mask: np.ndarray) -> None:
    for i in range(watch.first_action[atom], watch.first_action[atom + 1]):
        kind, clause, place = watch.actions[i, KIND], watch.actions[i, CLAUSE], watch.actions[i, BIT]
        if has(mask, watch.actions[i, CONDITION]) != (kind == SETS):
            continue
        if kind == SATISFIES:
            for word in range(watch.own.shape[1]):
                mask[word] &= ~watch.own[clause, word]
        elif kind == CLEARS:
            mask[place >> 6] &= ~bit(place)
        else:
            mask[place >> 6] |= bit(place)
            missing = 0
            for word in range(watch.hits.shape[1]):
                missing |= watch.hits[clause, word] & ~mask[word]
            if not missing:
                mask[watch.owed[clause] >> 6] |= bit(watch.owed[clause])


@inlined
def _forget(horizons: np.ndarray, forgotten: np.ndarray, to_go: float, mask: np.ndarray) -> None:
    low, high = 0, len(horizons)
    while low < high:
        middle = (low + high) >> 1
        if horizons[middle] > to_go:
            high = middle
        else:
            low = middle + 1
    for word in range(forgotten.shape[1]):
        mask[word] &= ~forgotten[low, word]


@kernel
def walk_search(
    graph: Digraph,
    marks: Marks,
    watch: Watch,
    guide: Guide,
    payments: Payments,
    counters: Counters,
    alive: np.ndarray,
    cutoff: float,
    beam: int,
    width: int,
    capacity: int,
    stop: np.ndarray,
) -> Walk:
    """The best walk below `cutoff` under the tracked clauses and limits, by label setting with dominance.

    A label is a walk from the source: a cost, a mask of `width` words, and counts. There is room for `capacity`.
    With a `beam` above 0 this is beam search, which may miss the best walk: a vertex extends only so many labels,
    and as many again whenever one arrives that has less to go than all before it.
    """
    target, words, counted = len(graph.first_out) - 2, len(watch.start), len(counters.caps)
    costs, to_go, masks = np.empty(capacity), np.empty(capacity), np.empty((capacity, width), np.int64)
    links, counts, count = np.empty((capacity, 4), np.int32), np.empty((capacity, counted)), np.empty(counted)
    keys, items, places = np.empty(capacity), np.empty(capacity, np.int32), np.empty(capacity, np.int32)
    newest, mask, free_of_charge = np.full(target + 1, -1, np.int32), np.zeros(width, np.int64), np.zeros(1)
    extended, nearest = np.zeros(target + 1 if beam else 0, np.int32), np.full(target + 1 if beam else 0, np.inf)
    due, horizons, forgotten, amounts, caps = (
        watch.due,
        watch.horizons,
        watch.forgotten,
        counters.amounts,
        counters.caps,
    )
    # Labels are numbered downwards, so that of equal keys the newest is first and the search keeps its direction.
    root = free = capacity - 1
    for word in range(width):
        masks[root, word] = watch.start[word] if word < words else 0
    for counter in range(counted):
        counts[root, counter] = counters.start[counter]
    costs[root], to_go[root], links[root, VERTEX], places[root] = 0, 0, 0, -1
    size, relaxations, best, floor = put(keys, items, places, 0, 0.0, root), 0, -1, 0.0
    while size:
        label, floor = items[0], max(floor, keys[0])
        size, vertex = remove(keys, items, places, size, label), links[label, VERTEX]
        if vertex == target:
            best = label
            break
        if beam:
            if to_go[label] < nearest[vertex]:
                nearest[vertex], extended[vertex] = to_go[label], 0
            extended[vertex] += 1
            if extended[vertex] > beam:
                continue
        for arc in range(graph.first_out[vertex], graph.first_out[vertex + 1]):
            head = graph.heads[arc]
            once = watch.vertex_bits[head]
            if not alive[arc] or (once >= 0 and masks[label, once >> 6] & bit(once)):
                continue
            relaxations += 1

            # Extend the label along the arc.
            over = False
            for counter in range(counted):
                count[counter] = max(counts[label, counter] + amounts[arc, counter], 0.0)
                over |= count[counter] > caps[counter]
            if over and head == target:
                continue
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

            for way in range(len(sums)):  # each way to pay for what is due makes a label
                if sums[way] == FULL or stop[0] or not free:
                    return Walk(FULL, floor, relaxations, newest, mask, free_of_charge)
                for word in range(width):
                    mask[word] = settled[way * width + word]
                cost, estimate = costs[label] + graph.costs[arc] + sums[way], estimate_of(guide, head, mask, count)
                if not cost + estimate < cutoff:
                    continue
                _forget(horizons, forgotten, estimate + guide.potentials[head], mask)

                # Dominance: drop the labels at the head that this one beats, or else this one.
                other, previous, beaten = newest[head], -1, False
                while other >= 0 and not beaten:
                    ours_may_win, theirs_may_win, word = cost <= costs[other], costs[other] <= cost, 0
                    for counter in range(counted):
                        ours_may_win &= count[counter] <= counts[other, counter]
                        theirs_may_win &= counts[other, counter] <= count[counter]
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
                free -= 1
                links[free, PARENT], links[free, ARC], links[free, VERTEX] = label, arc, head
                links[free, NEXT], newest[head], places[free] = newest[head], free, -1
                costs[free], to_go[free] = cost, estimate + guide.potentials[head]
                for word in range(width):
                    masks[free, word] = mask[word]
                for counter in range(counted):
                    counts[free, counter] = count[counter]
                size = put(keys, items, places, size, cost + estimate, free)
    if best < 0:
        return Walk(np.inf, cutoff, relaxations, newest, mask, free_of_charge)
    length, label = 0, best
    while label != root:
        length, label = length + 1, links[label, PARENT]
    arcs, seemed, label = np.empty(length, np.int32), np.empty(length), best
    for at in range(length - 1, -1, -1):
        arcs[at], seemed[at], label = links[label, ARC], to_go[label], links[label, PARENT]
    return Walk(costs[best], costs[best], relaxations, arcs, masks[best].copy(), seemed)
