"""Every way in which amounts and costs become whole numbers, or numbers of a size that a solver can tell apart.

Whatever is rounded for a solver is rounded so that it relaxes the problem: no solution is lost, and no cost rises.
The caller settles the rest exactly.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lcspkit.runtime.tolerances import EQUAL, MULTIPLE, UNCHANGED


class ScalingParams(NamedTuple):
    limit_bits: int = 45  # where amounts have no common unit, their limit is divided so finely
    cost_bits: int = 42  # of the dearest cost; rounding then takes far less than `EQUAL` from any path
    whole_bits: int = 50  # whole costs up to this size are left as they are
    sum_bits: int = 61  # of all costs together, since solvers add in 64 bits
    decimals: int = 9  # costs with a common unit have at most so many digits
    float_bits: int = 24  # of the largest cost that a solver with tolerances gets, since some of those are absolute
    float_row_bits: int = 18  # of the numbers in a row for such a solver
    digit_bits: int = 14  # the same, if the row must be exact: a relative 1e-5 is then still far less than one unit
    level_bits: int = 22  # of a time or another level, in a model of whole numbers that gets no cuts
    cpsat_row_bits: int = 29  # of all the numbers in a row together: the presolve of CP-SAT 9.15 adds them in 32 bits
    exported_sum: int = 2**62  # of the whole costs in a file, since MaxSAT solvers add in 64 bits
    scaled_sum: int = 2**53  # digits that only scaling brought in should also fit a solver that adds in doubles
    widest_range: float = 1e8  # from a typical cost to the largest, if a solver with tolerances is to see both
    finite_digits: int = 19  # SCIP and HiGHS take 1e20 for infinite
    plain_costs: tuple[float, float] = (1e-2, 1e9)  # typical costs that a solver with tolerances takes as they are


SCALING = ScalingParams()


class Scaled(NamedTuple):
    """Costs as multiples of `unit`. Unless that is exact, they were rounded down."""

    weights: np.ndarray
    unit: float
    exact: bool


def in_whole_numbers(amounts: np.ndarray, limit: float, inclusive: bool) -> tuple[np.ndarray, int]:
    """Amounts and a need. A sum reaches that exactly if the true one passes `limit`, or with `inclusive` meets it.

    >>> in_whole_numbers(np.array([0.1, 0.2, 0.5]), 0.3, inclusive=False)
    (array([1, 2, 4]), 4)
    """
    if limit <= 0:
        return (amounts > 0).astype(np.int64), int(limit == 0 and not inclusive)
    threshold, steps = limit * (1 - EQUAL) if inclusive else limit / (1 - EQUAL), 2**SCALING.limit_bits
    if max(amounts.max(initial=0), threshold) < steps and np.array_equal(whole := amounts.astype(np.int64), amounts):
        sample = whole[:: len(whole) // 256 + 1]
        if np.gcd.reduce(sample[sample <= threshold]) == 1:  # the commonest case, in few passes
            need = _need(1, threshold, limit, inclusive)
            return np.minimum(whole, need, out=whole), need
    small = amounts[(amounts > 0) & (amounts <= threshold)]
    unit = (_common_unit(small, threshold / steps) or max(threshold / steps, math.ulp(0))) if len(small) else threshold
    need = _need(unit, threshold, limit, inclusive)
    whole = np.rint(np.minimum(amounts, threshold) / unit).astype(np.int64)
    return np.where(amounts > threshold, need, np.minimum(whole, need)), need


def whole_costs(costs: np.ndarray, integral: bool, noise: float = 0.0) -> Scaled:
    """For costs that are not negative. Each may be `noise` away from a multiple of the unit, and count as exact.

    >>> whole_costs(np.array([0.25, 1.5]), integral=False)
    Scaled(weights=array([1, 6]), unit=0.25, exact=True)
    """
    largest, room = float(costs.max(initial=0)), SCALING.sum_bits - int(np.count_nonzero(costs)).bit_length()
    if integral or not largest:
        unit = 1.0 if largest < 2 ** min(SCALING.whole_bits, room) else None
    else:
        unit = _common_unit(costs[costs > noise], largest / 10**SCALING.decimals, noise)
    if unit:
        return Scaled(np.rint(costs / unit).astype(np.int64), unit, True)
    unit = max(math.ldexp(1, math.ceil(math.log2(largest)) - min(SCALING.cost_bits, room)), math.ulp(0))
    return Scaled(np.floor(costs / unit).astype(np.int64), unit, False)


def level_unit(numbers: np.ndarray, span: float, bits: int, noise: float) -> tuple[float, bool]:
    """A unit in which the span takes so many bits at most, and whether the numbers are multiples of it.

    >>> level_unit(np.array([0, 7.5, 20]), 600, bits=10, noise=0), level_unit(np.array([0.1]), 600, bits=10, noise=0)
    ((2.5, True), (1.0, False))
    """
    finest = max(math.ldexp(1, math.frexp(span)[1] - bits), math.ulp(0))
    if not (numbers > noise).any():
        return finest, not numbers.any()
    unit = _common_unit(numbers[numbers > noise], max(span / 2**SCALING.limit_bits, 10 * noise), noise)
    return (unit, True) if unit and span <= unit * 2**bits else (finest, False)


def relaxed_row(amounts: Sequence[int], least: int, bits: int) -> tuple[list[int], int]:
    """A sum of amounts that is at least `least`, in numbers of so many bits. A near miss may become a solution.

    >>> relaxed_row([-900, -300], -1000, bits=4)
    ([-14, -4], -15)
    """
    shift = max(max(map(abs, [least, *amounts])).bit_length() - bits, 0)
    return [-(-amount >> shift) for amount in amounts], -(-least >> shift)


def cpsat_bits(terms: int) -> int:
    """Of each number, in a row of CP-SAT with so many terms."""
    return SCALING.cpsat_row_bits - (terms + 1).bit_length()


def typical_cost(costs: Sequence[float]) -> float:
    sizes = np.abs(np.array(costs, np.float64))
    return float(np.quantile(sizes[sizes > 0], 0.5, method="lower")) if sizes.any() else 1.0


def float_exponent(costs: Sequence[float], whole: bool) -> int:
    """The power of ten by which to multiply costs that would drown in a solver's tolerances, or pass for infinite."""
    typical, (lowest, highest) = typical_cost(costs), SCALING.plain_costs
    exponent = 0 if whole or lowest <= typical <= highest else -math.floor(math.log10(typical))
    total = math.fsum(map(abs, costs))
    return min(exponent, SCALING.finite_digits - 1 - math.floor(math.log10(total))) if total else exponent


def whole_exponent(costs: Sequence[float], largest_sum: int) -> int:
    """The least power of ten that makes all the costs whole, or else the highest that keeps their sum in bounds.

    >>> whole_exponent([0.1 + 0.2, -1.25], 2**53)
    2
    """
    exponent = 0
    for cost in set(costs):
        while abs(round(cost, exponent) - cost) > UNCHANGED / 2 * abs(cost):
            exponent += 1
    total = math.fsum(map(abs, costs))
    return min(exponent, math.floor(math.log10(largest_sum) - math.log10(total))) if total else exponent


def _need(unit: float, threshold: float, limit: float, inclusive: bool) -> int:
    """The fewest units that reach the limit. On the very edge of the tolerance, the checker's own test decides."""
    nearest = round(threshold / unit)
    reaches = inclusive if math.isclose(nearest * unit, limit, rel_tol=EQUAL) else nearest * unit > limit
    return nearest if reaches else nearest + 1


def _common_unit(numbers: np.ndarray, least: float, noise: float = 0.0) -> float | None:
    """The largest decimal number above `least` of which all are multiples, as 0.05 is for prices."""
    exponent = math.floor(math.log10(numbers.min())) + 1 if len(numbers) else -math.inf
    while exponent > -300 and (unit := 10.0**exponent) > least:
        for sample in (numbers[:64], numbers):  # a few rule out most exponents
            multiples = sample / unit
            if (np.abs(multiples - np.rint(multiples)) > MULTIPLE * multiples + noise / unit).any():
                break
        else:
            whole = np.rint(multiples).astype(np.int64)
            return unit if np.gcd.reduce(whole[:64]) == 1 else unit * int(np.gcd.reduce(whole))
        exponent -= 1
    return None
