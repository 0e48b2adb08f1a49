"""Sums over the arcs of a path, compared with a limit in whole numbers."""

import math
from typing import NamedTuple

import numpy as np

CLOSE = 1e-9  # a sum this near to its limit, relatively, equals it
BITS = 45  # where amounts have no common unit, the limit is divided so finely


class Limit(NamedTuple):
    """The atom `variable` is true exactly if the amounts of the path's arcs add up to at least `need`.

    So a budget is such an atom that is false. Each amount is from 1 to `need`, which is at most 2^46.
    """

    variable: int
    arcs: np.ndarray  # of the model, each at most once
    amounts: np.ndarray  # int64
    need: int


class Tally(NamedTuple):
    """The same in terms of the instance: what its steps and places add. A step or place may be listed several times."""

    variable: int
    need: int
    steps: np.ndarray
    step_amounts: np.ndarray
    places: np.ndarray
    place_amounts: np.ndarray


def in_whole_numbers(amounts: np.ndarray, limit: float, inclusive: bool) -> tuple[np.ndarray, int]:
    """Amounts and a need. A sum reaches that exactly if the true one passes `limit`, or with `inclusive` meets it.

    >>> in_whole_numbers(np.array([0.1, 0.2, 0.5]), 0.3, inclusive=False)
    (array([1, 2, 4]), 4)
    """
    if limit <= 0:
        return (amounts > 0).astype(np.int64), int(limit == 0 and not inclusive)
    threshold = limit * (1 - CLOSE) if inclusive else limit / (1 - CLOSE)
    if max(amounts.max(initial=0), threshold) < 2**BITS and np.array_equal(whole := amounts.astype(np.int64), amounts):
        sample = whole[:: len(whole) // 256 + 1]
        if np.gcd.reduce(sample[sample <= threshold]) == 1:  # the commonest case, in few passes
            need = math.ceil(threshold) if inclusive else math.floor(threshold) + 1
            return np.minimum(whole, need, out=whole), need
    small = amounts[(amounts > 0) & (amounts <= threshold)]
    unit = _common_unit(small, threshold) or threshold / 2**BITS
    need = math.ceil(threshold / unit) if inclusive else math.floor(threshold / unit) + 1
    whole = np.rint(np.minimum(amounts, threshold) / unit).astype(np.int64)
    return np.where(amounts > threshold, need, np.minimum(whole, need)), need


def _common_unit(amounts: np.ndarray, threshold: float) -> float | None:
    """The largest decimal number of which all are multiples, as 0.05 is for prices. It keeps the numbers small."""
    if not len(amounts):
        return threshold
    exponent = math.floor(math.log10(amounts.min()))
    while exponent > -300 and threshold < 2**BITS * (unit := 10.0**exponent):
        for sample in (amounts[:64], amounts):  # a few rule out most exponents
            multiples = sample / unit
            if (np.abs(multiples - np.rint(multiples)) > 1e-14 * multiples).any():
                break
        else:
            whole = np.rint(multiples).astype(np.int64)
            return unit if np.gcd.reduce(whole[:64]) == 1 else unit * int(np.gcd.reduce(whole))
        exponent -= 1
    return None
