"""How work in one thread is stopped from another."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np


class Stopped(Exception):
    """Unwinds work that was told to stop, or that has reached a limit of its own."""


class OutOfRoom(Stopped):
    """The limit is one of memory."""


class Stoppable:
    def __init__(self) -> None:
        self.flag = np.zeros(1, np.uint8)  # set on stop; kernels poll it
        self._interrupts: list[Callable[[], Any]] = []
        self._interrupting, self._woken = threading.Lock(), threading.Event()

    def check(self) -> None:
        if self.flag[0]:
            raise Stopped

    def rest(self, seconds: float) -> None:
        """Leave the processor to others, unless told to stop."""
        end = time.monotonic() + seconds
        while not self.flag[0] and (left := end - time.monotonic()) > 0:
            self._woken.wait(min(left, 0.05))
        self.check()

    def on_stop(self, interrupt: Callable[[], Any]) -> None:
        """Register how to interrupt a solver. It is called from another thread, again and again until the run ends."""
        self._interrupts.append(interrupt)

    @contextmanager
    def interruptible(self, interrupt: Callable[[], Any]) -> Iterator[None]:
        """As `on_stop`, for a solver that is freed before the run ends."""
        self.on_stop(interrupt)
        try:
            yield
        finally:
            with self._interrupting:
                self._interrupts.remove(interrupt)

    def stop(self) -> None:
        self.flag[0] = 1
        self._woken.set()
        with self._interrupting:
            for interrupt in list(self._interrupts):
                interrupt()

    def release(self) -> None:
        """Let go of the solvers of a run that has ended."""
        self._interrupts.clear()
