"""Keeping Python's cycle collector out of work that makes many objects and no cycles."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """Building a million small lists takes twice as long while the collector keeps looking through them."""
    was_enabled = gc.isenabled()
    if was_enabled:  # else another thread may be about to switch it on again
        gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
