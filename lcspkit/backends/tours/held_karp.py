"""The best tour by the dynamic program of Held and Karp, over the sets of demands that a tour can have met."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lcspkit.backends.tours.errands import Errands
from lcspkit.runtime.jit import grouped, kernel
from lcspkit.runtime.run import Run

MOST_CELLS = 9_000_000  # sets times sites; each takes 20 bytes
BITS = 30  # of a set in each word, so that hashing never overflows


class Solution(NamedTuple):
    cost: float
    tour: np.ndarray  # empty if there is none
    around: np.ndarray  # by leg, the least that the rest of a tour with that leg costs


def held_karp(errands: Errands, lengths: np.ndarray, run: Run) -> Solution | None:
    """None if there are too many sets. A demand that needs several wants counts as met by any one of them."""
    meets, most = errands.gains > 0, MOST_CELLS // len(lengths)
    ordered = errands.earlier.any(axis=0) | errands.earlier.any(axis=1)
    alone = meets[(meets.sum(axis=1) == 1) & ~ordered].any(axis=0)
    if 2 ** int(alone.sum()) > most:
        return None
    own = meets & (meets.sum(axis=0) == 1) & (errands.excuses == 0)  # the demands that make a want required
    awaits = errands.earlier.T.astype(np.float32) @ own.astype(np.float32) > 0
    most = min(most, 2 ** meets.shape[1])
    sets, successors = _sets(_words(meets), _words(awaits), most, run.flag)
    run.check()
    if not len(sets):
        return None
    order, unpaid = _ranked(sets, errands.excuses, errands.prices)
    solution = _best(errands, lengths, successors, order, unpaid, run.flag)
    run.check()
    return solution


def _words(rows: np.ndarray) -> np.ndarray:
    padded = np.pad(rows, ((0, 0), (0, -rows.shape[1] % BITS))).reshape(len(rows), -1, BITS)
    return np.ascontiguousarray(padded @ (1 << np.arange(BITS, dtype=np.int64)))


@kernel
def _sets(meets: np.ndarray, awaits: np.ndarray, most: int, stop: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The sets that the orders allow, and by set and want the next set or -1. Both are empty beyond `most` sets."""
    wants, words = meets.shape
    sets, successors = np.zeros((most + 1, words), np.int64), np.empty((most, wants), np.int32)
    slots, count, done = np.full(4 * most + 1, -1, np.int32), 1, 0  # a hash table of the sets' numbers
    while done < count:
        for want in range(wants):
            new, missing, slot = 0, 0, 0
            for word in range(words):
                new |= meets[want, word] & ~sets[done, word]
                missing |= awaits[want, word] & ~sets[done, word]
            successors[done, want] = -1
            if missing or not new:
                continue
            for word in range(words):
                sets[count, word] = sets[done, word] | meets[want, word]
                slot = (slot + sets[count, word]) * 1_000_003 % len(slots)
            while slots[slot] >= 0:
                difference = 0
                for word in range(words):
                    difference |= sets[slots[slot], word] ^ sets[count, word]
                if not difference:
                    break
                slot = (slot + 1) % len(slots)
            if slots[slot] < 0:
                if count == most or stop[0]:
                    return sets[:0], successors[:0]
                slots[slot], count = count, count + 1
            successors[done, want] = slots[slot]
        done += 1
    return sets[:count], successors[:count]


@kernel
def _ranked(sets: np.ndarray, excuses: np.ndarray, prices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The sets from small to large; and by set, the penalties of a tour that ends with it."""
    sizes, unpaid, charged = np.zeros(len(sets), np.int32), np.zeros(len(sets)), np.full(len(prices), -1, np.int32)
    for number in range(len(sets)):
        for demand in range(len(excuses)):
            if sets[number, demand // BITS] >> (demand % BITS) & 1:
                sizes[number] += 1
            elif charged[excuses[demand]] != number:
                charged[excuses[demand]] = number
                unpaid[number] += prices[excuses[demand]]
    return grouped(sizes, len(excuses) + 1)[1], unpaid


@kernel
def _best(
    errands: Errands,
    lengths: np.ndarray,
    successors: np.ndarray,
    order: np.ndarray,
    unpaid: np.ndarray,
    stop: np.ndarray,
) -> Solution:
    """Forwards for the cost up to each set and last site, and backwards for the cost from there."""
    sites, wants, target = len(lengths), errands.wants, len(lengths) - 1
    so_far, rest = np.full((len(order), sites), np.inf), np.full((len(order), sites), np.inf)
    around, onward = np.full((sites, sites), np.inf), np.empty(sites)
    so_far[0, 0] = 0
    for met in order:
        for site in range(sites):
            onward[site] = np.inf
        for last in range(sites):
            cost = so_far[met, last]
            if cost < np.inf and not stop[0]:
                for site in range(sites):
                    onward[site] = min(onward[site], cost + lengths[last, site])
        for site in range(sites):
            after = successors[met, wants[site]]
            if after >= 0:
                so_far[after, site] = min(so_far[after, site], onward[site])
    for met in order[::-1]:
        for site in range(target):
            after = successors[met, wants[site]]
            onward[site] = rest[after, site] if after >= 0 else np.inf
        onward[target] = unpaid[met]
        for last in range(sites):
            cost = so_far[met, last]
            if cost < np.inf and not stop[0]:
                least = np.inf
                for site in range(sites):
                    least = min(least, lengths[last, site] + onward[site])
                    around[last, site] = min(around[last, site], cost + onward[site])
                rest[met, last] = least

    tour, count, reached = np.zeros(sites, np.int32), 1, 0
    if rest[0, 0] == np.inf or stop[0]:
        return Solution(np.inf, tour[:0], around)
    while tour[count - 1] != target:
        last = tour[count - 1]
        tour[count], least = target, lengths[last, target] + unpaid[reached]
        for site in range(target):
            after = successors[reached, wants[site]]
            if after >= 0 and lengths[last, site] + rest[after, site] < least:
                tour[count], least = site, lengths[last, site] + rest[after, site]
        reached, count = int(successors[reached, wants[tour[count]]]), count + 1
    return Solution(rest[0, 0], tour[:count], around)
