"""The altitudes at which a flight may pass a point."""

import math
import numbers
from typing import Any

import numpy as np

from lcspkit.errors import InputError
from lcspkit.logic.formula import Band

FOOT, FL = 0.3048, 30.48  # metres
KNOT = 1852 / 3600  # metres a second
SLACK = 1e-6  # metres by which a band reaches beyond its ends
TOP = 11_300.0  # of the paper's levels
MOST_LEVELS = 1000


def altitudes_of(levels: int | None) -> np.ndarray:
    """Evenly spaced, from 0."""
    if levels is None:
        return np.arange(42) * 10 * FL
    if isinstance(levels, bool) or not isinstance(levels, numbers.Integral) or not 2 <= levels <= MOST_LEVELS:
        raise InputError(f"levels must be a whole number from 2 to {MOST_LEVELS}, not {levels!r}")
    return np.linspace(0, TOP, levels)


def levels_in(band: Band | None, altitudes: np.ndarray) -> tuple[int, int]:
    """The first level that is not below the band, and the last that is not above it."""
    if band is None:
        return 0, len(altitudes) - 1
    spacing = altitudes.item(1)
    low, high = (band[0] * FL - SLACK) / spacing, (band[1] * FL + SLACK) / spacing
    return math.ceil(min(low, len(altitudes))), math.floor(min(high, len(altitudes) - 1))


def overlaps(band: Band | None, one: Any, other: Any) -> Any:
    """Whether the altitudes from one to the other meet a band of flight levels. They may be arrays."""
    low, high = (band[0] * FL - SLACK, band[1] * FL + SLACK) if band else (-1.0, np.inf)
    return ((one >= low) | (other >= low)) & ((one <= high) | (other <= high))
