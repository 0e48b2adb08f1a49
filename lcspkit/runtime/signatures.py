"""The types of a call as numba tells them apart, found without numba, and in a form that can go to another process."""

from typing import Any, NamedTuple

import numpy as np

_SAME_AS: dict[type, type] = {np.float64: float, np.int64: int, np.bool_: bool}


class Signature(NamedTuple):
    args: Any
    keywords: tuple[tuple[str, Any], ...]

    def example(self) -> tuple[tuple[Any, ...], dict[str, Any]]:
        """Tiny arguments of these types."""
        return _example(self.args), {name: _example(kind) for name, kind in self.keywords}


class _Array(NamedTuple):
    dtype: np.dtype
    ndim: int
    layout: str  # C, F, or A for any other
    writeable: bool


class _Tuple(NamedTuple):
    kind: type
    members: tuple[Any, ...]


def signature_of(args: tuple[Any, ...], keywords: dict[str, Any]) -> Signature:
    return Signature(_type_of(args), tuple((name, _type_of(value)) for name, value in keywords.items()))


def _type_of(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        flags = value.flags
        layout = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
        return _Array(value.dtype, value.ndim, layout, flags.writeable)
    if isinstance(value, tuple):
        return _Tuple(type(value), tuple(map(_type_of, value)))
    return _SAME_AS.get(type(value), type(value))


def _example(kind: Any) -> Any:
    if isinstance(kind, _Array):
        array = np.zeros((4,) * kind.ndim, kind.dtype, "F" if kind.layout == "F" else "C")
        array.flags.writeable = kind.writeable
        return array[::2] if kind.layout == "A" else array
    return tuple.__new__(kind.kind, map(_example, kind.members)) if isinstance(kind, _Tuple) else kind()
