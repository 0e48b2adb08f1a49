"""The clock and the peaks for the linear model: a level at each vertex, in numbers that a solver can take."""

from typing import NamedTuple

import numpy as np

from lcspkit.graph.digraph import Digraph
from lcspkit.model.resources import Resource
from lcspkit.model.windows import earliest_levels, latest_levels
from lcspkit.runtime.scaling import SCALING, level_unit
from lcspkit.runtime.tolerances import IMPROVEMENT, ROUNDING


class LevelParams(NamedTuple):
    bits: int = SCALING.float_row_bits  # of the highest level. Beyond that, numbers are rounded so that the rows relax.
    real: bool = False  # the solver takes fractions, and no cuts: then nothing is rounded, and waiting is continuous


WITH_CUTS = LevelParams()
REAL_LEVELS = LevelParams(real=True)
WHOLE_LEVELS = LevelParams(SCALING.level_bits)


class Level(NamedTuple):
    """The guard holds, or the path keeps the resource. All else counts in multiples of `unit`, from its start."""

    guard: int
    resource: Resource  # by link, exactly
    unit: float
    exact: bool  # else the numbers were rounded, so that no level is too high
    noise: float  # a smaller difference comes from adding floats
    usable: np.ndarray  # by link: whether a path that keeps the resource may take it
    lowest: np.ndarray  # by vertex
    highest: np.ndarray
    latest: np.ndarray  # by link
    floors: np.ndarray
    amounts: np.ndarray  # for a reset, enough to fall from any level to any floor


def level_of(graph: Digraph, resource: Resource, guard: int, params: LevelParams) -> Level:
    lowest, highest, usable = _windows(graph, resource)
    start, tails = resource.start, graph.tails
    span = float(highest.max() - start)
    latest = np.clip(resource.latest, lowest[tails], highest[tails])
    floors = np.where(usable, np.maximum(resource.floors, start), start)
    amounts, resets = np.where(usable, resource.amounts, 0), resource.amounts <= -span
    numbers, noise = np.abs(np.append(floors - start, amounts[~resets])), IMPROVEMENT * max(abs(start), span)
    unit, exact = level_unit(numbers, span, params.bits, noise)
    fractional = params.real and not exact
    if fractional:  # a common unit, however fine, still tells "below the limit" from "at the limit"
        unit, exact = level_unit(numbers, span, SCALING.limit_bits, noise)

    def counted(values: np.ndarray, since: float = start, nearest: bool = False) -> np.ndarray:
        """Rounded down. What is a multiple of the unit but for the noise of adding floats counts as one."""
        margin = unit / 2 if exact and nearest else IMPROVEMENT * np.maximum(np.abs(values), abs(since))
        whole = np.floor((values - since + margin * (exact or not nearest)) / unit)
        return whole * unit if fractional else whole.astype(np.int64)

    top, bottom = counted(highest), np.minimum(counted(lowest, nearest=True), counted(highest))
    changes = np.where(resets, -top.max(), counted(np.where(resets, 0, amounts), 0, nearest=True))
    columns = usable, bottom, top, counted(latest), counted(floors, nearest=True), changes
    if fractional:
        return Level(guard, resource, 1, True, unit / 2 if exact else ROUNDING * span + 10 * noise, *columns)
    return Level(guard, resource, unit, exact, 0, *columns)


def _windows(graph: Digraph, resource: Resource) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Finite bounds on the level at each vertex, and the links that fit between them. No level is below the start."""
    every, tails, heads = np.ones(len(graph.tails), np.bool_), graph.tails, graph.heads
    rises = np.zeros(graph.size)
    np.maximum.at(rises, heads, resource.amounts)
    horizon = (resource.floors.max(initial=resource.start) + rises.sum()) if len(tails) else resource.start
    horizon += IMPROVEMENT * abs(horizon)
    lowest = np.maximum(earliest_levels(graph, every, resource), resource.start)
    highest = np.minimum(latest_levels(graph, every, resource, graph.size - 1, np.inf), horizon)
    highest[0] = min(highest[0], resource.start)
    alive = lowest <= highest
    usable = alive[tails] & alive[heads] & (lowest[tails] <= resource.latest) & (resource.floors <= highest[heads])
    for _ in range(2):  # the second time for the target, which may lie behind a virtual link
        reached = np.full(graph.size, resource.start)
        after = np.maximum(resource.floors, np.minimum(resource.latest, highest[tails]) + resource.amounts)
        np.maximum.at(reached, heads[usable], after[usable])
        highest = np.minimum(highest, reached + IMPROVEMENT * np.abs(reached))
    lowest = np.where(alive, np.minimum(lowest, highest), resource.start)
    highest = np.where(alive, highest, resource.start)
    return (
        lowest,
        highest,
        usable & (lowest[tails] + resource.amounts <= highest[heads] + IMPROVEMENT * np.abs(highest[heads])),
    )
