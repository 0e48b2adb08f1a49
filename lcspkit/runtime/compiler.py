"""All that touches numba. It changes only our own dispatchers, so the user's numba code runs as it would without us.

numba's own cache fails on damaged files, ignores a folder that it cannot write to, misses an edit to a kernel in
another file, and first imports all that it can compile, which takes longer than a small solve. So we keep our own.
"""

import inspect
import pickle
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import Any

import numba
import numpy.ma  # numba would import it during the first call, on the clock

from lcspkit.runtime import clock
from lcspkit.runtime.backlog import ADVICE, say
from lcspkit.runtime.borrowing import teach_numba
from lcspkit.runtime.kernel_cache import KernelFiles, NotCompiled

QUIET_SECONDS = 3.0  # between two lines of progress


class _Permission(threading.local):
    granted = on_the_clock = False


_permission = _Permission()


@contextmanager
def compiling(on_the_clock: bool = False) -> Iterator[None]:
    """Within this, the calling thread compiles what it cannot load."""
    before = _permission.granted, _permission.on_the_clock
    _permission.granted, _permission.on_the_clock = True, on_the_clock
    try:
        yield
    finally:
        _permission.granted, _permission.on_the_clock = before


def compiled(function: Any, inline: bool, files: Callable[[], KernelFiles], eager: bool) -> Any:
    """A dispatcher, which loads the machine code for each signature that it meets, off the clock.

    Where there is none, it compiles if it is `eager` or within `compiling`, and otherwise raises `NotCompiled`.
    """
    dispatcher: Any = numba.njit(function, nogil=True, error_model="numpy", inline="always" if inline else "never")
    if dispatcher is function:  # compiling is switched off
        return function
    numbas_compile = dispatcher.compile

    def load_or_compile(signature: tuple[Any, ...]) -> Any:
        with clock.paused():
            if signature in dispatcher.overloads or store.load(signature):
                return numbas_compile(signature)  # which only looks it up
        if not (eager or _permission.granted):
            raise NotCompiled
        with nullcontext() if _permission.on_the_clock else clock.paused():
            progress.begin()
            entry_point = numbas_compile(signature)
            progress.end(store.save(signature))
        return entry_point

    try:
        store = _Store(dispatcher, files)
        dispatcher.compile, dispatcher.typeof_pyval = load_or_compile, clock.paused()(dispatcher.typeof_pyval)
    except (ImportError, AttributeError):  # numba's internals have moved, and its own cache has to do
        dispatcher.compile = clock.paused()(numbas_compile)
        with suppress(RuntimeError):  # no folder is writable
            dispatcher.enable_caching()
    return dispatcher


def prepare(dispatcher: Any, args: tuple[Any, ...], keywords: dict[str, Any]) -> None:
    """Compile for a call without making it."""
    header = inspect.signature(dispatcher.py_func)
    given = {name: numba.typeof(value) for name, value in header.bind(*args, **keywords).arguments.items()}
    types = [given.get(name, numba.types.Omitted(own.default)) for name, own in header.parameters.items()]
    with compiling():
        dispatcher.compile(tuple(types))


class _Store:
    """Moves machine code between a dispatcher and its files. All that we need of numba's internals is in this class."""

    def __init__(self, dispatcher: Any, files: Callable[[], KernelFiles]) -> None:
        from numba.core import compiler, compiler_lock, entrypoints, serialize
        from numba.core.runtime import nrt, rtsys  # noqa: F401  (importing nrt is what loaded kernels link against)

        entrypoints.init_all()  # numba would look for its extensions during the first call, on the clock
        self._dispatcher, self._files, self._context = dispatcher, files, dispatcher.targetctx
        self._lock, self._dumps = compiler_lock.global_compiler_lock, serialize.dumps
        self._start_runtime = rtsys.initialize
        self._reduce, self._rebuild = compiler.CompileResult._reduce, compiler.CompileResult._rebuild  # noqa: SLF001

    def load(self, signature: tuple[Any, ...]) -> bool:
        with suppress(Exception), self._lock:  # whatever cannot be loaded is compiled again
            content = self._files().read(_variant(signature, self._context.codegen()))
            if content and signature not in self._dispatcher.overloads:  # another thread may have been first
                self._start_runtime(self._context)
                result = self._rebuild(self._context, *pickle.loads(content))
                self._context.insert_user_function(result.entry_point, result.fndesc, [result.library])
                self._dispatcher.add_overload(result)
        return signature in self._dispatcher.overloads

    def save(self, signature: tuple[Any, ...]) -> bool:
        with suppress(Exception), self._lock:  # nor need it be saved
            result = self._dispatcher.overloads[signature]
            if not result.library.has_dynamic_globals:  # addresses that hold in this process only
                return self._files().write(_variant(signature, result.codegen), self._dumps(self._reduce(result)))
        return False


def _variant(signature: Any, codegen: Any) -> object:
    return numba.__version__, numpy.__version__, codegen.magic_tuple(), [_layout(kind) for kind in signature]


def _layout(kind: Any) -> object:
    """The name of a tuple's type leaves out the names of its fields."""
    if not hasattr(kind, "types"):
        return str(kind)
    return [getattr(kind, name, None) for name in ("instance_class", "fields")], list(map(_layout, kind.types))


class _Progress:
    """Counts what this process compiles, and tells the user now and then."""

    def __init__(self) -> None:
        self.done = self.unsaved = 0
        self.first_line = f"compiling kernels; only the first run has to wait for this, and {ADVICE}"
        self._last_line: float | None = None

    def begin(self) -> None:
        if self._last_line is None:
            self._last_line = time.monotonic()
            say(self.first_line)

    def end(self, saved: bool) -> None:
        self.done, self.unsaved = self.done + 1, self.unsaved + (not saved)
        if time.monotonic() > (self._last_line or 0) + QUIET_SECONDS:
            self._last_line = time.monotonic()
            say(f"compiling kernels, {self.done} so far")


progress = _Progress()
teach_numba()
