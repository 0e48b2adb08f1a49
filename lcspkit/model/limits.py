"""Sums over the arcs of a path, compared with a limit in whole numbers."""

from typing import NamedTuple

import numpy as np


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
