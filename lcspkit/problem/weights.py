"""From the weights that a user gives to arrays that are safe to add up."""

import decimal
import numbers
import re
import reprlib
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from lcspkit.errors import InputError
from lcspkit.logic.rule import MAX_NUMBER


class Weights(NamedTuple):
    """The fields `weights`, `back_weights` and `shut` of an `ArcList`."""

    along: np.ndarray
    against: np.ndarray | None
    shut: np.ndarray | None


def checked_weights(
    along: Sequence[Any] | np.ndarray, against: Sequence[Any] | None, describe: Callable[[int], str]
) -> Weights:
    """`describe` names an arc in an error. An array must hold numbers."""
    size = len(along)
    weights, shut = _as_array(along if against is None else [*along, *against], lambda i: describe(i % size))
    if against is None:
        return Weights(weights, None, np.stack([shut, shut]) if shut.any() else None)
    forward, backward = weights.reshape(2, size)
    differ = not np.array_equal(forward, backward)
    return Weights(forward, backward if differ else None, shut.reshape(2, size) if shut.any() else None)


def advice_on_steps(text: str) -> str:
    """The tail of a message about a weight that is written like the steps of a duration; else empty."""
    is_steps = re.match(r"(array\(|')?[\[(]\s*[\[(]", text)
    return "; steps are for a clock, and the weight 'elapsed' makes its time the cost" if is_steps else ""


def _as_array(weights: Sequence[Any] | np.ndarray, describe: Callable[[int], str]) -> tuple[np.ndarray, np.ndarray]:
    """The weights with 0 for inf, and where inf stood."""
    for kind in () if isinstance(weights, np.ndarray) else set(map(type, weights)):
        if kind is bool or not issubclass(kind, numbers.Real | decimal.Decimal):
            arc = next(i for i, weight in enumerate(weights) if type(weight) is kind)
            cause = "is missing" if weights[arc] is None else f"{reprlib.repr(weights[arc])} is not a number"
            cause += advice_on_steps(reprlib.repr(weights[arc]))
            raise InputError(f"{describe(arc)}: the weight {cause}")
    try:
        floats = np.array(weights, np.float64)
    except OverflowError:
        floats = np.array([w if isinstance(w, float) else max(-1e300, min(w, 1e300)) for w in weights], np.float64)
    shut = floats == np.inf
    floats[shut] = 0
    sizes = np.abs(floats)
    for arc in np.flatnonzero(~(sizes <= MAX_NUMBER))[:1].tolist():
        cause = "NaN" if np.isnan(sizes[arc]) else "infinite" if np.isinf(sizes[arc]) else f"beyond {MAX_NUMBER:g}"
        raise InputError(f"{describe(arc)}: the weight is {cause}{' and negative' if cause == 'infinite' else ''}")
    if sizes.sum() >= 2**61 or not np.array_equal(floats, floats.round()):
        return floats, shut
    whole = floats.astype(np.int64)
    for arc in np.flatnonzero(sizes >= 2**53).tolist():  # too large for a float to have kept them exact
        whole[arc] = int(weights[arc])
    return whole, shut
