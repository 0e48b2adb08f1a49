"""Kernels: hot loops over flat arrays, which run as Python until compiling them is worth the wait.

A kernel whose machine code is on disk uses it from the first call. The others run as Python, which needs no numba,
until together they have taken `PATIENCE`. From then on all are compiled, and a call that is under way is undone and
made again. LCSPKIT_KERNELS=python or LCSPKIT_KERNELS=compiled forces one way.

`interpreter` gives Python numba's arithmetic, so a kernel has the same result either way if it keeps these rules:

- It stands at the top level of its module, and calls other kernels by their plain names, not through a module.
- It uses nothing from numba itself, and no `np.random`.
- It takes numbers, arrays and tuples of them, and changes nothing but those arrays.
- It only reads an array of a single uint8. That is a stop flag, which belongs to another thread and is never undone.
- Each variable keeps one type, since numba makes a float of one that is also given a float or both kinds of int64.
- It stays inside its arrays, and stores and divides only what fits. Else Python raises, and the kernel is compiled.
"""

from __future__ import annotations

import functools
import math
import os
import threading
import time
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType
from typing import Any

import numpy as np

from lcspkit.errors import InputError
from lcspkit.runtime import clock, interpreter
from lcspkit.runtime.kernel_cache import KernelFiles

PATIENCE = 0.5  # seconds of processor time, about what it takes to load numba and kernels that are compiled already
LARGEST_UNDO = 1 << 25  # bytes; a call with more in its arrays is not tried in Python
WAYS = ("auto", "python", "compiled")


class Kernel:
    """A function with two bodies, each made when it is first needed."""

    def __init__(self, function: Any, inline: bool) -> None:
        functools.update_wrapper(self, function)
        self.function, self.inline = function, inline
        self.run: Callable[..., Any] = self._first_call

    def __call__(self, *args: Any, **keywords: Any) -> Any:
        return self.run(*args, **keywords)

    def _first_call(self, *args: Any, **keywords: Any) -> Any:
        with clock.paused(), _making:
            way = _chosen_way()
            if way == "python":
                self.run = functools.partial(interpreter.call, self.as_python(), math.inf)
            elif way == "compiled" or self.files.exist():
                self.run = self.as_compiled()
            else:
                self.run = functools.partial(_trial.call, self)
        return self.run(*args, **keywords)

    @functools.cached_property
    def files(self) -> KernelFiles:
        return KernelFiles(self.function, _essence(self.function, set()))

    def as_python(self) -> Callable[..., Any]:
        return self._body(Kernel.as_python, interpreter.rewritten)

    def as_compiled(self) -> Any:
        from lcspkit.runtime.compiler import compiled

        return self._body(Kernel.as_compiled, lambda twin: compiled(twin, self.inline, lambda: self.files))

    def _body(self, kind: Callable[[Kernel], Any], make: Callable[[Any], Any]) -> Any:
        """Made from a copy of the function, in whose scope the other kernels are bodies of the same kind."""
        with _making:
            if (self, kind) not in _bodies:
                function, scope = self.function, dict(self.function.__globals__)
                _bodies[self, kind] = make(FunctionType(function.__code__, scope, None, function.__defaults__))
                scope.update({name: kind(used) for name, used in _globals_of(function) if isinstance(used, Kernel)})
            return _bodies[self, kind]


class _Trial:
    """The time that all kernels of this process may spend as Python."""

    def __init__(self) -> None:
        self._left = PATIENCE
        self._calls: dict[tuple[Kernel, Any], tuple[Any, ...]] = {}  # an example of each signature

    def call(self, kernel: Kernel, *args: Any, **keywords: Any) -> Any:
        arrays = [array for array in _arrays_in((*args, *keywords.values())) if _may_change(array)]
        if self._left > 0 and sum(array.nbytes for array in arrays) <= LARGEST_UNDO:
            try:
                return self._in_python(kernel, args, keywords, arrays)
            except Exception:  # out of time, or at something that only machine code can do
                pass
        with clock.paused():
            self._end()
            kernel.run = kernel.as_compiled()
        return kernel(*args, **keywords)

    def _in_python(self, kernel: Kernel, args: tuple, keywords: dict[str, Any], arrays: list[np.ndarray]) -> Any:
        with clock.paused():
            body = kernel.as_python()
        with clock.excused():
            start, copies = time.thread_time(), [array.copy() for array in arrays]
            try:
                result = interpreter.call(body, start + self._left, *args, **keywords)
            except Exception:
                for array, copy in zip(arrays, copies, strict=True):
                    array[...] = copy
                raise
            self._left -= time.thread_time() - start
        self._calls[kernel, _types_of((*args, *keywords.values()))] = args, keywords
        return result

    def _end(self) -> None:
        """Compile what has run so far too. Else the next process would spend its time on that again."""
        from lcspkit.runtime.compiler import prepare

        with _making:
            self._left, calls, self._calls = -math.inf, self._calls, {}
        for (kernel, _), (args, keywords) in list(calls.items()):
            prepare(kernel.as_compiled(), args, keywords)


_making = threading.RLock()
_bodies: dict[tuple[Kernel, Any], Any] = {}
_trial = _Trial()


def kernel(function: Callable[..., Any]) -> Any:
    """Mark a hot loop. Compiled, it releases the GIL, so that backends can race."""
    return Kernel(function, inline=False)


def inlined(function: Callable[..., Any]) -> Any:
    """A part of other kernels. A real call would count references to each array, which dominates a short body."""
    return Kernel(function, inline=True)


def _chosen_way() -> str:
    way = os.environ.get("LCSPKIT_KERNELS") or "auto"
    if way not in WAYS:
        raise InputError(f"LCSPKIT_KERNELS must be one of {', '.join(WAYS)}, not {way!r}")
    return "python" if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0") else way


def _codes_in(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes_in(constant)


def _globals_of(function: Any) -> list[tuple[str, Any]]:
    names = [name for code in _codes_in(function.__code__) for name in code.co_names]
    return [(name, function.__globals__[name]) for name in names if name in function.__globals__]


def _essence(function: Any, seen: set[Kernel]) -> list[Any]:
    """All that the machine code depends on. numba would notice an edit to the kernel's own file only."""
    parts: list[Any] = [function.__defaults__]
    for code in _codes_in(function.__code__):
        constants = [constant for constant in code.co_consts if not isinstance(constant, CodeType)]
        parts += [code.co_code, code.co_names, code.co_varnames, constants]
    for _, used in _globals_of(function):
        if isinstance(used, Kernel) and used not in seen:
            seen.add(used)
            parts += [used.inline, _essence(used.function, seen)]
        elif isinstance(used, np.ndarray):
            parts += [used.dtype, used.shape, used.tobytes()]
        elif isinstance(used, type):
            parts += [used, getattr(used, "_fields", None), getattr(used, "_field_defaults", None)]
        elif isinstance(used, int | float | str | tuple | np.generic | np.dtype):
            parts.append(used)
    return parts


def _arrays_in(values: tuple[Any, ...]) -> Iterator[np.ndarray]:
    for value in values:
        if isinstance(value, tuple):
            yield from _arrays_in(value)
        elif isinstance(value, np.ndarray):
            yield value


def _may_change(array: np.ndarray) -> bool:
    return array.flags.writeable and not (array.shape == (1,) and array.dtype == np.uint8)


def _types_of(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_types_of, value))
    return (value.dtype, value.ndim, value.flags.carray) if isinstance(value, np.ndarray) else type(value)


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
