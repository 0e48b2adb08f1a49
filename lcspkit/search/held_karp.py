"""The dynamic program of Held and Karp, over the sets of requirements that a tour can have met.

A tour goes from site to site, and each site belongs to a stop. The first site is the source and the last the target.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lcspkit.runtime.jit import grouped, inlined, kernel

BITS = 30  # of a set in each word, so that hashing never overflows


class StopSets(NamedTuple):
    """Those that the orders allow. Set 0 is empty."""

    members: np.ndarray  # by set, its requirements as words
    successors: np.ndarray  # by set and stop, the set after it; -1 if that stop adds nothing or may not come yet
    slots: np.ndarray  # a hash table of the sets' numbers


NO_STOPS = StopSets(np.zeros((1, 1), np.int64), np.full((1, 2), -1, np.int32), np.zeros(1, np.int32))


class Tours(NamedTuple):
    rest: np.ndarray  # by set and last site, the cost from there to the target; infinite where no tour gets
    around: np.ndarray  # by leg, the least that the rest of a tour with that leg costs


def stop_sets(meets: np.ndarray, awaits: np.ndarray, most: int, stop: np.ndarray) -> StopSets | None:
    """By stop and requirement: whether it meets that, and whether that must be met before. None beyond `most` sets."""
    sets = _sets(_words(meets), _words(awaits), min(most, 2 ** meets.shape[1]), stop)
    return sets if len(sets.members) else None


def held_karp(sets: StopSets, stops: np.ndarray, lengths: np.ndarray, unpaid: np.ndarray, stop: np.ndarray) -> Tours:
    """`stops` is by site, `lengths` by two sites, and `unpaid` by set: what a tour pays that ends with it."""
    sizes = np.bitwise_count(sets.members).sum(axis=1).astype(np.int32)
    return _tours(sets.successors, grouped(sizes, int(sizes.max()) + 1)[1], stops, lengths, unpaid, stop)


def best_tour(sets: StopSets, stops: np.ndarray, lengths: np.ndarray, unpaid: np.ndarray, tours: Tours) -> np.ndarray:
    """Its sites; none if there is no tour."""
    tour, made, target = [0] * bool(tours.rest[0, 0] < np.inf), 0, len(lengths) - 1
    while tour and tour[-1] != target:
        after = sets.successors[made, stops]
        onward = np.where(after >= 0, tours.rest[after, np.arange(target + 1)], np.inf)
        onward[target] = unpaid[made]
        tour.append(target - int((lengths[tour[-1]] + onward)[::-1].argmin()))
        made = after[tour[-1]]
    return np.array(tour, np.int32)


def _words(rows: np.ndarray) -> np.ndarray:
    padded = np.zeros((len(rows), (rows.shape[1] // BITS + 1) * BITS), np.int64)
    padded[:, : rows.shape[1]] = rows
    return (padded.reshape(len(rows), -1, BITS) << np.arange(BITS)).sum(axis=2)


@inlined
def slot_of(slots: np.ndarray, members: np.ndarray, wanted: np.ndarray) -> int:
    """Where the number of this set stands in the hash table, or else where it belongs."""
    slot = 0
    for word in range(len(wanted)):
        slot = (slot + wanted[word]) * 1_000_003 % len(slots)
    while slots[slot] >= 0:
        difference = 0
        for word in range(len(wanted)):
            difference |= members[slots[slot], word] ^ wanted[word]
        if not difference:
            break
        slot = (slot + 1) % len(slots)
    return slot


@kernel
def _sets(meets: np.ndarray, awaits: np.ndarray, most: int, stop: np.ndarray) -> StopSets:
    count, words = meets.shape
    members, successors = np.zeros((most, words), np.int64), np.empty((most, count), np.int32)
    slots, after, found, done = np.full(4 * most + 1, -1, np.int32), np.zeros(words, np.int64), 1, 0
    slots[0] = 0
    while done < found:
        for own in range(count):
            new, missing = 0, 0
            for word in range(words):
                new |= meets[own, word] & ~members[done, word]
                missing |= awaits[own, word] & ~members[done, word]
                after[word] = members[done, word] | meets[own, word]
            successors[done, own] = -1
            if missing or not new:
                continue
            slot = slot_of(slots, members, after)
            if slots[slot] < 0:
                if found == most or stop[0]:
                    return StopSets(members[:0], successors[:0], slots)
                for word in range(words):
                    members[found, word] = after[word]
                slots[slot], found = found, found + 1
            successors[done, own] = slots[slot]
        done += 1
    return StopSets(members[:found], successors[:found], slots)


@kernel
def _tours(
    successors: np.ndarray,
    order: np.ndarray,
    stops: np.ndarray,
    lengths: np.ndarray,
    unpaid: np.ndarray,
    stop: np.ndarray,
) -> Tours:
    """Forwards for the cost up to each set and last site, and backwards for the cost from there."""
    sites, target = len(lengths), len(lengths) - 1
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
            after = successors[met, stops[site]]
            if after >= 0:
                so_far[after, site] = min(so_far[after, site], onward[site])
    for met in order[::-1]:
        for site in range(target):
            after = successors[met, stops[site]]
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
    return Tours(rest, around)
