"""A stopwatch that stands still while its thread imports a library, or compiles or loads a kernel."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_thread = threading.local()


class Stopwatch:
    """One thread pauses it; any may read it."""

    def __init__(self, elapsed: float = 0.0) -> None:
        self.excused = 0.0  # seconds of work that a result reports, but that no limit or plan counts
        self._pauses = 0
        self._state: tuple[float, float | None] = elapsed, time.perf_counter()  # one tuple, so a reader sees it whole

    @property
    def seconds(self) -> float:
        elapsed, since = self._state
        return elapsed if since is None else elapsed + time.perf_counter() - since

    @property
    def reported(self) -> float:
        """The seconds of a result and of its history."""
        return self.seconds + self.excused

    @property
    def is_paused(self) -> bool:
        return self._state[1] is None

    def attach(self) -> None:
        """Make this the stopwatch that the calling thread pauses."""
        _thread.stopwatch = self

    def pause(self) -> None:
        self._pauses += 1
        self._state = self.seconds, None

    def resume(self) -> None:
        self._pauses -= 1
        if not self._pauses:
            self._state = self.seconds, time.perf_counter()


def current() -> Stopwatch:
    if not hasattr(_thread, "stopwatch"):
        Stopwatch().attach()
    return _thread.stopwatch


@contextmanager
def paused() -> Iterator[None]:
    stopwatch = current()
    stopwatch.pause()
    try:
        yield
    finally:
        stopwatch.resume()


@contextmanager
def excused() -> Iterator[None]:
    """For a kernel that runs as Python, a hundred times slower than limits and plans expect. Failed work is no work."""
    start = time.perf_counter()
    with paused():
        yield
    current().excused += time.perf_counter() - start
