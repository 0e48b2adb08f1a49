"""Kernels: hot loops over flat arrays, which run as Python until compiling them is worth the wait.

A kernel whose machine code is on disk uses it from the first call. The others run as Python, which needs no numba,
until together they have taken `JIT.patience`. From then on all are compiled, and a call that is under way is undone and
made again. Under a time limit another process compiles them (`backlog`), and they go on as Python until it has.
LCSPKIT_KERNELS=python or LCSPKIT_KERNELS=compiled forces one way.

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
from contextlib import suppress
from types import CodeType, FunctionType
from typing import Any, NamedTuple

import numpy as np

from lcspkit.errors import InputError
from lcspkit.runtime import clock, interpreter
from lcspkit.runtime.backlog import backlog
from lcspkit.runtime.kernel_cache import KernelFiles, NotCompiled
from lcspkit.runtime.signatures import Signature, signature_of

WAYS = ("auto", "python", "compiled")


class JitParams(NamedTuple):
    # Seconds of processor time as Python: about what it takes to load numba and kernels that are compiled already.
    patience: float = 0.5
    # Bytes. A call with more in its arrays is not tried as Python, since they are copied so that it can be undone.
    largest_undo: int = 1 << 25


JIT = JitParams()


class Kernel:
    """A function with two bodies, each made when it is first needed."""

    def __init__(self, function: Any, inline: bool) -> None:
        functools.update_wrapper(self, function)
        self.function, self.inline = function, inline
        self.run: Callable[..., Any] = self._first_call
        self._missing: set[Signature] = set()  # of a kernel that has machine code for others

    def __call__(self, *args: Any, **keywords: Any) -> Any:
        try:
            return self.run(*args, **keywords)
        except NotCompiled:
            self._missing.add(signature_of(args, keywords))
            self.run = self._by_signature
        return self._without_code(*args, **keywords)

    def _first_call(self, *args: Any, **keywords: Any) -> Any:
        with clock.paused(), _making:
            way = _chosen_way()
            if way == "python":
                self.run = functools.partial(interpreter.call, self.as_python(), lambda: True)
            else:
                self.run = self.as_compiled() if way == "compiled" or self.files.exist() else self._without_code
        return self.run(*args, **keywords)

    def _by_signature(self, *args: Any, **keywords: Any) -> Any:
        body = self._without_code if signature_of(args, keywords) in self._missing else self.as_compiled()
        return body(*args, **keywords)

    def _without_code(self, *args: Any, **keywords: Any) -> Any:
        """As Python while the trial lasts, or while another process compiles for a thread that is in a hurry."""
        call = Call(self, signature_of(args, keywords))
        with suppress(_Undone):
            return _trial.run(call, args, keywords)
        # What has run so far is compiled too. Else the next process would spend its trial on that again.
        earlier = _trial.end()
        if _hurry.is_on:
            backlog.add([*earlier, call])
            with suppress(_Undone):
                return self.try_as_python(lambda: backlog.still_has(call), args, keywords)
            backlog.wait_for(call)
        with clock.paused():
            from lcspkit.runtime.compiler import compiling

            body = self.as_compiled()
        with compiling(on_the_clock=_hurry.is_on):
            for other in () if _hurry.is_on else earlier:
                other.prepare()
            self.run, self._missing = body, set()
            return body(*args, **keywords)

    def try_as_python(self, go_on: Callable[[], bool], args: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        """Raises `_Undone`, with all arrays as they were, if `go_on` says no or Python cannot do it."""
        arrays = [array for array in _arrays_in((*args, *keywords.values())) if _may_change(array)]
        if not go_on() or sum(array.nbytes for array in arrays) > JIT.largest_undo:
            raise _Undone
        copies = [array.copy() for array in arrays]
        try:
            return interpreter.call(self.as_python(), go_on, *args, **keywords)
        except Exception:
            for array, copy in zip(arrays, copies, strict=True):
                array[...] = copy
            raise _Undone from None

    def __reduce__(self) -> str:
        return self.function.__name__  # pickled by name, as a function is

    @functools.cached_property
    def files(self) -> KernelFiles:
        return KernelFiles(self.function, _essence(self.function, set()))

    def as_python(self) -> Callable[..., Any]:
        return self._body(Kernel.as_python, interpreter.rewritten)

    def as_compiled(self) -> Any:
        from lcspkit.runtime.compiler import compiled

        def make(twin: Any) -> Any:
            return compiled(twin, self.inline, lambda: self.files, eager=_chosen_way() != "auto")

        return self._body(Kernel.as_compiled, make)

    def _body(self, kind: Callable[[Kernel], Any], make: Callable[[Any], Any]) -> Any:
        """Made from a copy of the function, in whose scope the other kernels are bodies of the same kind."""
        with _making:
            if (self, kind) not in _bodies:
                with clock.paused():
                    function, scope = self.function, dict(self.function.__globals__)
                    _bodies[self, kind] = make(FunctionType(function.__code__, scope, None, function.__defaults__))
                    scope |= {name: kind(used) for name, used in _globals_of(function) if isinstance(used, Kernel)}
            return _bodies[self, kind]


class Call(NamedTuple):
    """What one piece of machine code is for."""

    kernel: Kernel
    signature: Signature

    def prepare(self) -> None:
        """Compile it, or load it."""
        from lcspkit.runtime.compiler import prepare

        prepare(self.kernel.as_compiled(), *self.signature.example())


class _Undone(Exception):
    pass


class _Trial:
    """The time that all kernels of this process may spend as Python before any is compiled."""

    def __init__(self) -> None:
        self._left = JIT.patience
        self._calls: set[Call] = set()

    def run(self, call: Call, args: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        if self._left <= 0:
            raise _Undone
        self._calls.add(call)
        call.kernel.as_python()  # making it is no part of the trial
        with clock.excused():
            start = time.thread_time()
            result = call.kernel.try_as_python(lambda: time.thread_time() - start < self._left, args, keywords)
            self._left -= time.thread_time() - start
        return result

    @property
    def has_begun(self) -> bool:
        return bool(self._calls)

    def end(self) -> list[Call]:
        """Hands over the calls that were made in it, once."""
        self._left, calls, self._calls = -math.inf, self._calls, set()
        return list(calls)


class _Hurry(threading.local):
    is_on = False


_making = threading.RLock()
_bodies: dict[tuple[Kernel, Any], Any] = {}
_trial, _hurry = _Trial(), _Hurry()


def set_hurry(is_on: bool) -> None:
    """Whether this thread works under a time limit from now on, and so cannot stop to compile."""
    _hurry.is_on = _Hurry.is_on = is_on  # a thread that has never said, such as one of a solver, follows the latest


def order_missing() -> None:
    """A run has met its time limit, so the kernels that ran as Python were too slow, even if the trial is not over."""
    if _trial.has_begun and (calls := _trial.end()):
        backlog.add(calls)
        backlog.still_has(calls[0])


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
