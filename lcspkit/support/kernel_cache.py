"""Two changes to numba's cache on disk. They rest on its internals, and `jit` does without them if those move."""

import hashlib
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.dispatcher import Dispatcher
from numba.core.runtime import nrt, rtsys  # noqa: F401  (importing nrt is what loaded kernels link against)


class KernelCache(FunctionCache):
    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba would first import all that it can compile, scipy included, which takes longer than a small solve."""
        rtsys.initialize(context)
        try:
            return self._load_overload(signature, context)
        except Exception:  # a damaged file is compiled again
            return None

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        """numba notices an edit to a kernel's own file only, and would keep running the old code of what it calls."""
        return super()._index_key(signature, codegen), hashlib.sha256(_essence(self._py_func).encode()).hexdigest()


def _essence(function: Any) -> str:
    code = function.__code__
    parts = [code.co_code.hex(), repr(code.co_names), repr(code.co_consts)]
    for name in code.co_names:
        used = function.__globals__.get(name)
        if isinstance(used, Dispatcher):
            parts.append(_essence(used.py_func))
        elif isinstance(used, int | float):
            parts.append(repr(used))
    parts += [repr(getattr(kind, "_fields", "")) for kind in function.__annotations__.values()]
    return "\n".join(parts)
