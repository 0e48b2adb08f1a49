"""Lower bounds on the cost that a label has still to come, which are the heuristic of A*."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lcspkit.runtime.jit import inlined
from lcspkit.search.masks import has


class Guide(NamedTuple):
    """Distances by several measures. Measure 0 is the cost; see `Measure` for the others."""

    remaining: np.ndarray  # by measure and vertex: to the target
    to_stops: np.ndarray  # by measure, vertex and stop
    tours: np.ndarray  # by measure, set of open stops and the first of them: from there through the others to the end
    stop_bits: np.ndarray
    costed: np.ndarray  # by measure, whether the cost is a part of it
    rates: np.ndarray  # by measure and counter
    allowances: np.ndarray  # by measure: what the caps of its counters are worth
    duties: np.ndarray  # by vertex and owed clause: the cost to the target by way of satisfying it
    duty_bits: np.ndarray
    potentials: np.ndarray  # by vertex: what reducing the costs has taken from the distance to the target


@inlined
def estimate_of(guide: Guide, vertex: int, mask: np.ndarray, counts: np.ndarray) -> float:
    """Infinite if a label with this mask and these counts cannot reach the target."""
    estimate, stops = 0.0, 0
    for stop in range(len(guide.stop_bits)):
        stops |= has(mask, guide.stop_bits[stop]) << stop
    for measure in range(len(guide.costed)):
        least = guide.remaining[measure, vertex]
        if stops:
            tour = np.inf
            for stop in range(len(guide.stop_bits)):
                tour = min(tour, guide.to_stops[measure, vertex, stop] + guide.tours[measure, stops, stop])
            least = max(least, tour)
        for counter in range(len(counts)):
            least += guide.rates[measure, counter] * counts[counter]
        least -= guide.allowances[measure]
        if least > estimate:
            estimate = least if guide.costed[measure] else np.inf
    for duty in range(len(guide.duty_bits)):
        if has(mask, guide.duty_bits[duty]):
            estimate = max(estimate, guide.duties[vertex, duty])
    return estimate
