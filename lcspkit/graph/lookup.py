"""A table from numbered keys to any number of items, which is asked for many keys at once."""

from typing import NamedTuple

import numpy as np

from lcspkit.runtime.jit import grouped, kernel


class Lookup(NamedTuple):
    first: np.ndarray  # by key, into `items`
    items: np.ndarray


def lookup_of(keys: np.ndarray, size: int, items: np.ndarray | None = None) -> Lookup:
    """`items[i]`, or else i, stands under `keys[i]`. Negative keys are left out."""
    first, order = grouped(keys, size)
    return Lookup(first, order if items is None else items[order])


@kernel
def matches(lookup: Lookup, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For every item under one of the keys: the position of that key in `keys`, and the item."""
    first, count = lookup.first, 0
    for key in keys:
        if key >= 0:
            count += first[key + 1] - first[key]
    positions, items, count = np.empty(count, np.int32), np.empty(count, np.int32), 0
    for position in range(len(keys)):
        if keys[position] >= 0:
            for i in range(first[keys[position]], first[keys[position] + 1]):
                positions[count], items[count] = position, lookup.items[i]
                count += 1
    return positions, items
