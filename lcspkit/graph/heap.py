"""A binary heap of numbered items whose keys can change, for use in kernels. Of equal keys the lower item is first.

`keys` and `items` are in heap order, and `places[item]` is the item's position there, or -1.
"""

import numpy as np

from lcspkit.runtime.jit import inlined, kernel


@kernel
def _settle(keys: np.ndarray, items: np.ndarray, places: np.ndarray, size: int, at: int, key: float, item: int) -> None:
    while at:
        above = (at - 1) >> 1
        if keys[above] < key or (keys[above] == key and items[above] < item):
            break
        keys[at], items[at] = keys[above], items[above]
        places[items[at]], at = at, above
    while 2 * at + 1 < size:
        below = 2 * at + 1
        if below + 1 < size and (
            keys[below + 1] < keys[below] or (keys[below + 1] == keys[below] and items[below + 1] < items[below])
        ):
            below += 1
        if key < keys[below] or (key == keys[below] and item < items[below]):
            break
        keys[at], items[at] = keys[below], items[below]
        places[items[at]], at = at, below
    keys[at], items[at], places[item] = key, item, at


@inlined
def put(keys: np.ndarray, items: np.ndarray, places: np.ndarray, size: int, key: float, item: int) -> int:
    """Insert the item or change its key. Returns the new size."""
    at = int(places[item])
    if at < 0:
        at, size = size, size + 1
    _settle(keys, items, places, size, at, key, np.int64(item))
    return size


@inlined
def remove(keys: np.ndarray, items: np.ndarray, places: np.ndarray, size: int, item: int) -> int:
    at = np.int64(places[item])
    if at >= 0:
        places[item], size = -1, size - 1
        if at < size:
            _settle(keys, items, places, size, at, keys[size], np.int64(items[size]))
    return size


@inlined
def push(keys: np.ndarray, items: np.ndarray, size: int, key: float, item: int) -> int:
    """With `pop`, for a heap without places, whose keys never change and whose ties fall as they may."""
    at = size
    while at and keys[np.uint64((at - 1) >> 1)] > key:
        above = np.uint64((at - 1) >> 1)
        keys[np.uint64(at)], items[np.uint64(at)], at = keys[above], items[above], (at - 1) >> 1
    keys[np.uint64(at)], items[np.uint64(at)] = key, item
    return size + 1


@inlined
def pop(keys: np.ndarray, items: np.ndarray, size: int) -> int:
    size, at = size - 1, 0
    key, item = keys[np.uint64(size)], items[np.uint64(size)]
    while 2 * at + 1 < size:
        below = 2 * at + 1 + (keys[np.uint64(2 * at + 2)] < keys[np.uint64(2 * at + 1)])
        if key <= keys[np.uint64(below)]:
            break
        keys[np.uint64(at)], items[np.uint64(at)], at = keys[np.uint64(below)], items[np.uint64(below)], below
    keys[np.uint64(at)], items[np.uint64(at)] = key, item
    return size
