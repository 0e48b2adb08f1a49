"""Compiling kernels with numba."""

import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
import numpy as np
import numpy.ma  # numba would import it during the first call, on the clock
from numba.core import event

from lcspkit.support import clock


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use and keep the result on disk. Kernels release the GIL, so that backends can race."""
    dispatcher: Any = numba.njit(function, nogil=True, error_model="numpy")
    if dispatcher is function:  # compiling is switched off
        return dispatcher
    with suppress(RuntimeError):  # no folder is writable
        try:
            from lcspkit.support.kernel_cache import KernelCache

            dispatcher._cache = KernelCache(function)  # noqa: SLF001
            for step in ("_compile_for_args", "typeof_pyval"):  # both belong to loading, and happen once
                setattr(dispatcher, step, clock.paused()(getattr(dispatcher, step)))
        except (ImportError, AttributeError):
            dispatcher.enable_caching()
    return dispatcher


def inlined(function: Callable[..., Any]) -> Any:
    """A part of other kernels. A real call would count references to each array, which dominates a short body."""
    return numba.njit(function, inline="always", error_model="numpy")


@inlined
def span(first: Any, end: Any) -> Any:
    """A range of indices that cannot be negative, which spares each access a test."""
    return range(np.uint64(first), np.uint64(max(first, end)))


@kernel
def doubled(array: np.ndarray) -> np.ndarray:
    """A flat array of twice the size, with the same beginning."""
    larger = np.empty(2 * len(array), array.dtype)
    for i in range(len(array)):
        larger[i] = array[i]
    return larger


@kernel
def grouped(keys: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """A counting sort: `order[first[k] : first[k + 1]]` are the positions with key k. Negative keys are left out."""
    first = np.zeros(size + 2, np.int32)
    for key in keys:
        if key >= 0:
            first[key + 2] += 1
    for key in range(size):
        first[key + 2] += first[key + 1]
    order = np.empty(first[size + 1], np.int32)
    for i in range(len(keys)):
        if keys[i] >= 0:
            order[first[keys[i] + 1]] = i
            first[keys[i] + 1] += 1
    return first[: size + 1], order


class _OffTheClock(event.Listener):
    def on_start(self, _: event.Event) -> None:
        clock.current().pause()

    def on_end(self, _: event.Event) -> None:
        clock.current().resume()


class _Announcement(event.Listener):
    made = False

    def on_start(self, compilation: event.Event) -> None:
        if not self.made and compilation.data["dispatcher"].py_func.__module__.startswith("lcspkit."):
            self.made = True
            print("lcspkit: compiling kernels; only the first run has to wait for this", file=sys.stderr)

    def on_end(self, _: event.Event) -> None:
        pass


event.register("numba:compiler_lock", _OffTheClock())
event.register("numba:compile", _Announcement())
