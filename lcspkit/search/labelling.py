"""The one label search: A* with dominance, over a cost, bits and levels.

Its result is a walk that obeys the tracked clauses, keeps the resources, and repeats no site that it was told to watch.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lcspkit.graph.digraph import Digraph
from lcspkit.graph.heap import put, remove
from lcspkit.graph.marks import Marks
from lcspkit.model.resources import Resource
from lcspkit.runtime.borrowing import borrowed
from lcspkit.runtime.jit import inlined, kernel
from lcspkit.search.estimates import Guide, completion_of, estimate_of, rank_in
from lcspkit.search.masks import FULL, Payments, bit, has, settle

SETS, SATISFIES, CLEARS = range(3)  # what an atom does: set a bit, clear all of a clause's bits, or clear one
KIND, CLAUSE, BIT, CONDITION = range(4)  # the columns of an action. SETS needs that bit set, the others need it clear.
PARENT, ARC, VERTEX, NEXT = range(4)  # the columns of a label's links; NEXT is another label of the same bucket
LATEST, FLOOR, AMOUNT = range(3)  # see `Resource`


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
    radii: np.ndarray  # rising; a label with less than `radii[k]` to go forgets the bits of `forgotten[k]`
    forgotten: np.ndarray
    kept: np.ndarray  # by vertex, the bits that a label remembers there, as for ng-routes; no rows for all of them
    keyed: np.ndarray  # only labels that agree in these bits are compared


class Levels(NamedTuple):
    """The resources that labels carry. If there is a clock, it is the first."""

    steps: np.ndarray  # by arc, resource, and LATEST, FLOOR or AMOUNT
    start: np.ndarray
    price: float  # of waiting
    noise: float  # what rounding may do to a cost from which the price of its time is taken
    last_wait: float  # no label waits beyond this time. Else circling for less than the price would win without end.


class Walk(NamedTuple):
    cost: float  # with penalties; infinite if there is none, and FULL if the search ran out of room or was stopped
    floor: float  # no walk costs less, even then
    relaxations: int
    arcs: np.ndarray
    mask: np.ndarray  # of its last label
    to_go: np.ndarray  # by arc, the true cost that seemed to remain after it


def levels_of(resources: Sequence[Resource], arcs: int) -> Levels:
    """Waiting is free in these."""
    steps = np.empty((arcs, len(resources), 3))
    for number, resource in enumerate(resources):
        steps[:, number, LATEST] = resource.latest
        steps[:, number, FLOOR] = resource.floors
        steps[:, number, AMOUNT] = resource.amounts
    return Levels(steps, np.array([resource.start for resource in resources], np.float64), 0.0, 0.0, 0.0)


def bytes_per_label(width: int, resources: int) -> int:
    return 52 + 8 * (width + resources)


@inlined
def _act(watch: Watch, atom: int, before: np.ndarray, mask: np.ndarray) -> None:
    """Conditions are on the mask before the arc, so that one arc advances an order by one stage."""
    for i in range(watch.first_action[atom], watch.first_action[atom + 1]):
        kind, clause, number = watch.actions[i, KIND], watch.actions[i, CLAUSE], watch.actions[i, BIT]
        condition = watch.actions[i, CONDITION]
        was_set = has(before, condition)
        if kind == SATISFIES and not was_set:
            for word in range(watch.own.shape[1]):
                mask[word] &= ~watch.own[clause, word]
        elif kind == CLEARS and not was_set:
            mask[number >> 6] &= ~bit(number)
        elif kind == SETS and was_set and has(mask, condition):  # unless this very arc has cleared it
            mask[number >> 6] |= bit(number)
            missing = 0
            for word in range(watch.hits.shape[1]):
                missing |= watch.hits[clause, word] & ~mask[word]
            if not missing:
                mask[watch.owed[clause] >> 6] |= bit(watch.owed[clause])


@inlined
def _bucket(vertex: int, mask: np.ndarray, keyed: np.ndarray, buckets: int) -> np.int64:
    """A hash of the vertex and the keyed bits."""
    code = np.int64(vertex)
    for word in range(len(keyed)):
        code = (code ^ (mask[word] & keyed[word])) * 0x2545F4914F6CDD1D
        code ^= code >> 29
    return (code & 0x7FFFFFFFFFFFFFFF) % buckets if len(keyed) else code


@inlined
def _count(mask: np.ndarray, keyed: np.ndarray) -> int:
    count = 0
    for word in range(len(keyed)):
        bits = mask[word] & keyed[word]
        while bits:
            bits, count = bits & (bits - 1), count + 1
    return count


@kernel
def label_search(
    graph: Digraph,
    marks: Marks,
    watch: Watch,
    guide: Guide,
    payments: Payments,
    resources: Levels,
    alive: np.ndarray,
    ends: tuple[int, int],
    cutoff: float,
    beam: int,
    width: int,
    capacity: int,
    stop: np.ndarray,
) -> Walk:
    """The best walk between the ends below `cutoff`. A label is a cost, a mask of `width` words, and levels.

    There is room for `capacity` labels. Costs may be negative if the guide has completion bounds. With a `beam` above
    0 this is beam search, which may miss the best walk: a vertex extends only so many labels with the same number of
    keyed bits, and as many again whenever one arrives that has less to go than all before it.
    """
    graph, marks, watch, guide, resources = borrowed((graph, marks, watch, guide, resources))
    (source, target), vertices, words, carried = ends, len(graph.first_out) - 1, len(watch.start), len(resources.start)
    costs, to_go, masks = np.empty(capacity), np.empty(capacity), np.empty((capacity, width), np.int64)
    links, levels, level = np.empty((capacity, 4), np.int32), np.empty((capacity, carried)), np.empty(carried)
    keys, items, places = np.empty(capacity), np.empty(capacity, np.int32), np.empty(capacity, np.int32)
    steps, price, keyed, due, kept = resources.steps, resources.price, watch.keyed, watch.due, watch.kept
    rest, newest = guide.completions, np.full(capacity if len(keyed) else vertices, -1, np.int32)
    before, mask, free_of_charge = np.zeros(width, np.int64), np.zeros(width, np.int64), np.zeros(1)
    scratch = np.zeros(guide.sets.members.shape[1], np.int64)
    beams = vertices * min(_count(keyed, keyed) + 1, 64) if beam else 0
    extended, nearest = np.zeros(beams, np.int32), np.full(beams, np.inf)

    # Labels are numbered downwards, so that of equal keys the newest is first and the search keeps its direction.
    root = free = capacity - 1
    for word in range(width):
        masks[root, word] = watch.start[word] if word < words else 0
    for resource in range(carried):
        levels[root, resource] = resources.start[resource]
    costs[root], to_go[root], links[root, VERTEX], places[root] = guide.completions.prizes, 0, source, -1
    size, relaxations, best, floor = put(keys, items, places, 0, 0.0, root), 0, -1, 0.0
    while size:
        label, floor = items[0], max(floor, keys[0])
        size, vertex = remove(keys, items, places, size, label), links[label, VERTEX]
        if vertex == target:
            best = label
            break
        for word in range(width):
            before[word] = masks[label, word]
        if beam:
            own = vertex + vertices * (_count(before, keyed) & 63)
            if to_go[label] < nearest[own] and not len(keyed):
                nearest[own], extended[own] = to_go[label], 0
            extended[own] += 1
            if extended[own] > beam:
                continue
        for arc in range(graph.first_out[vertex], graph.first_out[vertex + 1]):
            head = graph.heads[arc]
            once = watch.vertex_bits[head]
            if not alive[arc] or (once >= 0 and has(before, once)):
                continue
            relaxations += 1

            # Extend the label along the arc.
            over, step_cost = False, graph.costs[arc]
            for resource in range(carried):
                over |= levels[label, resource] > steps[arc, resource, LATEST]
                level[resource] = max(
                    levels[label, resource] + steps[arc, resource, AMOUNT], steps[arc, resource, FLOOR]
                )
            if over or (len(rest.bounds) and not costs[label] + step_cost + completion_of(rest, head, level) < cutoff):
                continue
            if price:
                step_cost += price * (level[0] - (levels[label, 0] + steps[arc, 0, AMOUNT]))
            for word in range(width):
                mask[word] = before[word]
            if once >= 0:
                mask[once >> 6] |= bit(once)
            for i in range(marks.first_atom[arc], marks.first_atom[arc + 1]):
                _act(watch, marks.on_arc[i], before, mask)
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
                cost, estimate = costs[label] + step_cost + sums[way], estimate_of(guide, head, mask, level, scratch)
                if not cost + estimate < cutoff:
                    continue
                forgetting = rank_in(watch.radii, estimate + guide.potentials[head])
                for word in range(words):
                    mask[word] &= ~watch.forgotten[forgetting, word] & (kept[head, word] if len(kept) else -1)

                # Dominance: drop the labels at the head that this one beats, or else this one.
                bucket = _bucket(head, mask, keyed, len(newest))
                other, previous, beaten = newest[bucket], -1, False
                while other >= 0 and not beaten:
                    dearer = cost - costs[other]
                    if price:  # whoever is earlier may have to wait for the difference
                        ours, theirs = min(level[0], resources.last_wait), min(levels[other, 0], resources.last_wait)
                        dearer -= price * (ours - theirs)
                    ours_may_win, theirs_may_win, word = dearer <= resources.noise, -dearer <= resources.noise, 0
                    if links[other, VERTEX] != head:
                        ours_may_win = theirs_may_win = False
                    for resource in range(carried):
                        ours_may_win &= level[resource] <= levels[other, resource]
                        theirs_may_win &= levels[other, resource] <= level[resource]
                    while word < words and (ours_may_win or theirs_may_win):
                        ours_may_win &= mask[word] & ~masks[other, word] == 0
                        theirs_may_win &= masks[other, word] & ~mask[word] == 0
                        word += 1
                    beaten = theirs_may_win
                    if ours_may_win and not beaten:
                        size = remove(keys, items, places, size, other)
                        if previous < 0:
                            newest[bucket] = links[other, NEXT]
                        else:
                            links[previous, NEXT] = links[other, NEXT]
                    else:
                        previous = other
                    other = links[other, NEXT]
                if beaten:
                    continue

                free -= 1
                links[free, PARENT], links[free, ARC], links[free, VERTEX] = label, arc, head
                links[free, NEXT], newest[bucket], places[free] = newest[bucket], free, -1
                costs[free], to_go[free] = cost, estimate + guide.potentials[head]
                for word in range(width):
                    masks[free, word] = mask[word]
                for resource in range(carried):
                    levels[free, resource] = level[resource]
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
