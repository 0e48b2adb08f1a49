"""All that touches numba. It changes only our own dispatchers, so the user's numba code runs as it would without us."""

import inspect
import pickle
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
import numpy.ma  # numba would import it during the first call, on the clock

from lcspkit.runtime import clock
from lcspkit.runtime.kernel_cache import KernelFiles

QUIET_SECONDS = 3.0  # between two lines of progress


def compiled(function: Any, inline: bool, files: Callable[[], KernelFiles]) -> Any:
    """A dispatcher, which loads or compiles the function for each signature that it meets, off the clock."""
    dispatcher: Any = numba.njit(function, nogil=True, error_model="numpy", inline="always" if inline else "never")
    for step in ("compile", "_compile_for_args", "typeof_pyval"):
        with suppress(AttributeError):
            setattr(dispatcher, step, clock.paused()(getattr(dispatcher, step)))
    try:
        dispatcher._cache = _Cache(dispatcher._cache, files)  # noqa: SLF001
    except (ImportError, AttributeError):  # numba's internals have moved, and its own cache has to do
        with suppress(RuntimeError, AttributeError):  # no folder is writable, or compiling is switched off
            dispatcher.enable_caching()
    return dispatcher


def prepare(dispatcher: Any, args: tuple[Any, ...], keywords: dict[str, Any]) -> None:
    """Compile for a call without making it."""
    values = inspect.signature(dispatcher.py_func).bind(*args, **keywords).arguments.values()
    dispatcher.compile(tuple(map(numba.typeof, values)))


class _Cache:
    """Stands in for numba's cache, which fails on damaged files and ignores a folder that it cannot write to."""

    def __init__(self, original: Any, files: Callable[[], KernelFiles]) -> None:
        from numba.core.compiler import CompileResult
        from numba.core.runtime import nrt, rtsys  # noqa: F401  (importing nrt is what loaded kernels link against)
        from numba.core.serialize import dumps

        self._original, self._files, self._dumps, self._start_runtime = original, files, dumps, rtsys.initialize
        self._reduce, self._rebuild = CompileResult._reduce, CompileResult._rebuild  # noqa: SLF001

    def __getattr__(self, name: str) -> Any:
        return getattr(self._original, name)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba would first import all that it can compile, scipy included, which takes longer than a small solve."""
        with suppress(Exception):  # whatever cannot be loaded is compiled again
            if content := self._files().read(_variant(signature, context.codegen())):
                self._start_runtime(context)
                return self._rebuild(context, *pickle.loads(content))
        _progress.note()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):  # nor need it be saved
            if not result.library.has_dynamic_globals:  # addresses that hold in this process only
                self._files().write(_variant(signature, result.codegen), self._dumps(self._reduce(result)))
        _progress.note(done=1)


def _variant(signature: Any, codegen: Any) -> object:
    return numba.__version__, numpy.__version__, codegen.magic_tuple(), [_layout(kind) for kind in signature]


def _layout(kind: Any) -> object:
    """The name of a tuple's type leaves out the names of its fields."""
    if not hasattr(kind, "types"):
        return str(kind)
    return [getattr(kind, name, None) for name in ("instance_class", "fields")], list(map(_layout, kind.types))


class _Progress:
    def __init__(self) -> None:
        self._done = 0
        self._last_line: float | None = None

    def note(self, done: int = 0) -> None:
        self._done += done
        if self._last_line is None:
            self._say("compiling kernels; only the first run has to wait for this")
        elif done and time.monotonic() > self._last_line + QUIET_SECONDS:
            self._say(f"compiling kernels, {self._done} so far")

    def _say(self, text: str) -> None:
        self._last_line = time.monotonic()
        with suppress(AttributeError, OSError, ValueError):  # a program may have no stderr
            sys.stderr.write(f"lcspkit: {text}\n")
            sys.stderr.flush()


_progress = _Progress()
