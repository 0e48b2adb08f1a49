"""Long loops in Python that can be stopped."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TypeVar

Item = TypeVar("Item")
BATCH = 256


def polled(items: Iterable[Item], check: Callable[[], None]) -> Iterator[Item]:
    """The items, with a call of `check` before each batch of them."""
    rest = iter(items)
    while batch := list(islice(rest, BATCH)):
        check()
        yield from batch
