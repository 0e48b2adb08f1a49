"""Lower bounds on the cost that a label has still to come, which are the heuristic of A*."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lcspkit.runtime.jit import inlined
from lcspkit.search.held_karp import BITS, StopSets, slot_of
from lcspkit.search.masks import has


class Completions(NamedTuple):
    """Completion bounds, for costs from which prizes were taken: the rest of a walk, by its vertex and one level."""

    bounds: np.ndarray  # by vertex, and by the room that is left in buckets; without rows, there are none
    resource: int  # the level that takes up the room
    start: float
    unit: float
    room: int  # in units, at the start
    bucket: int
    prizes: float  # all of them together, with which a walk's cost begins


NO_COMPLETIONS = Completions(np.empty((0, 1)), 0, 0.0, 1.0, 0, 1, 0.0)


class Deadlines(NamedTuple):
    """A label at a vertex with a time above `times[vertex, k]` is too late for the bits of `missed[vertex, k + 1]`."""

    times: np.ndarray  # rising; without rows, there are none
    missed: np.ndarray


NO_DEADLINES = Deadlines(np.empty((0, 0)), np.empty((0, 0, 0), np.int64))


class Guide(NamedTuple):
    """Distances by several measures. Measure 0 is the cost; see `Measure` for the others."""

    remaining: np.ndarray  # by measure and vertex: to the target
    to_stops: np.ndarray  # by measure, vertex and stop
    # By measure, set of stops made and the last of them: the rest of a tour. From the target, that is its penalties.
    tours: np.ndarray
    sets: StopSets  # whose stop 0 is the source
    stop_bits: np.ndarray
    costed: np.ndarray  # by measure, whether the cost is a part of it
    rates: np.ndarray  # by measure and resource
    allowances: np.ndarray  # by measure: what the caps of its resources are worth
    obligations: np.ndarray  # by vertex and owed clause: the cost to the target by way of satisfying it
    obligation_bits: np.ndarray
    potentials: np.ndarray  # by vertex: what reducing the costs has taken from the distance to the target
    deadlines: Deadlines
    completions: Completions


@inlined
def rank_in(rising: np.ndarray, value: float) -> int:
    """How many of the numbers are not above the value."""
    low, high = 0, len(rising)
    while low < high:
        middle = (low + high) >> 1
        if rising[middle] > value:
            high = middle
        else:
            low = middle + 1
    return low


@inlined
def completion_of(rest: Completions, vertex: int, levels: np.ndarray) -> float:
    left = rest.room - np.int64((levels[rest.resource] - rest.start) / rest.unit)
    return rest.bounds[vertex, left // rest.bucket] if left >= 0 else np.inf


@inlined
def estimate_of(guide: Guide, vertex: int, mask: np.ndarray, levels: np.ndarray, scratch: np.ndarray) -> float:
    """Infinite if a label with this mask and these levels cannot reach the target. `scratch` has room for a set."""
    estimate, stops, made, missed = 0.0, len(guide.stop_bits), 0, 0
    times = guide.deadlines.times
    if len(times):
        low, high = 0, times.shape[1]
        while low < high:
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if times[vertex, middle] < levels[0] else (low, middle)
        for word in range(guide.deadlines.missed.shape[2]):
            missed |= mask[word] & guide.deadlines.missed[vertex, low, word]
    if stops and not missed:
        for word in range(len(scratch)):
            scratch[word] = 0
        for stop in range(stops):
            scratch[stop // BITS] |= np.int64(not has(mask, guide.stop_bits[stop])) << (stop % BITS)
        made = int(guide.sets.slots[slot_of(guide.sets.slots, guide.sets.members, scratch)])
    if missed or made < 0:  # it has broken an order
        estimate = np.inf
    for measure in range(len(guide.costed) if estimate < np.inf else 0):
        least = guide.remaining[measure, vertex]
        tour = least + guide.tours[measure, made, stops + 1]
        for stop in range(stops):
            after = guide.sets.successors[made, stop + 1]
            if after >= 0:
                tour = min(tour, guide.to_stops[measure, vertex, stop] + guide.tours[measure, after, stop + 1])
        least = max(least, tour)
        for resource in range(len(levels)):
            least += guide.rates[measure, resource] * levels[resource]
        least -= guide.allowances[measure]
        if guide.costed[measure]:
            estimate = max(estimate, least)
        elif least > 0:  # the limit cannot be kept
            estimate = np.inf
    for obligation in range(len(guide.obligation_bits)):
        if has(mask, guide.obligation_bits[obligation]):
            estimate = max(estimate, guide.obligations[vertex, obligation])
    if len(guide.completions.bounds) and estimate < np.inf:
        estimate = completion_of(guide.completions, vertex, levels)
    return estimate
