"""The numbers that a graph's data gives to a total, a peak or the clock."""

import reprlib
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from lcspkit.errors import InputError
from lcspkit.logic.formula import Selector
from lcspkit.logic.rule import MAX_NUMBER
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.attributes import LocalNumeral, list_in
from lcspkit.problem.selection import arcs_with, attribute_meant, number_in, remembered, unknown

BUILT_IN = ("hops", "weight")


class Amounts(NamedTuple):
    """What a sum gains from each arc and each vertex, as finite float64. Never write to them."""

    forward: np.ndarray
    backward: np.ndarray  # against an undirected arc; mostly the same array
    of_vertices: np.ndarray
    gaps: tuple[str, ...] = ()  # warnings about what lacks the attribute


class Durations(NamedTuple):
    fixed: Amounts  # by vertex, the least stay
    steps: dict[int, list[tuple[float, float]]]  # by arc, if its duration depends on the time: from when, and how long


def amounts_of(graph: ArcList, name: str, selector: Selector | None, signed: bool = False) -> Amounts:
    """The terms of `total(name)`, or if `signed` of a peak. With a selector, only the arcs that match are judged."""
    graph = graph.first or graph
    return remembered(graph, ("amounts", name, selector, signed), lambda: _amounts(graph, name, selector, signed))


def durations_of(graph: ArcList, clock: str) -> Durations:
    graph = graph.first or graph
    return remembered(graph, ("durations", clock), lambda: _durations(graph, clock))


def _durations(graph: ArcList, clock: str) -> Durations:
    data = graph.attributes
    name = attribute_meant(clock, [*data.of_arcs, *data.of_vertices, *BUILT_IN])
    column, steps = list(data.of_arcs.get(name, ())), {}
    for arc, entry in enumerate(() if set(map(type, column)) <= {int, float} else column):
        if isinstance(listed := list_in(entry) if isinstance(entry, str) else entry, list):
            steps[arc], column[arc] = _steps(listed, f"{graph.describe(arc)}: its {name!r}"), 0
    return Durations(_amounts(graph, name, None, False, column, "a duration"), steps)


def _steps(listed: list[Any], place: str) -> list[tuple[float, float]]:
    is_paired = listed and all(isinstance(step, list) and len(step) == 2 and None not in step for step in listed)
    steps = [(number_in(since), number_in(duration)) for since, duration in listed] if is_paired else []
    if not steps or not all(abs(number) <= MAX_NUMBER for step in steps for number in step):
        raise InputError(
            f"{place} is {reprlib.repr(listed)}, but steps are pairs of numbers, as in [[0, 10], [420, 25]]"
        )
    for (earlier, _), (later, _) in pairwise(steps):
        if later <= earlier:
            raise InputError(f"{place} has steps out of order: the one from {later:g} follows the one from {earlier:g}")
    for since, duration in steps:
        if duration < 0:
            raise InputError(f"{place} is {duration:g} from {since:g} on, but a duration may not be negative")
    return steps


def _amounts(
    graph: ArcList, name: str, selector: Selector | None, signed: bool, on_arcs: Sequence[Any] = (), what: str = ""
) -> Amounts:
    """`on_arcs` stands in for the attribute's own column. `what` is an error's word for an amount."""
    data, gaps = graph.attributes, list[str]()
    name = attribute_meant(name, [*data.of_arcs, *data.of_vertices, *BUILT_IN])

    def checked(column: Sequence[Any] | np.ndarray, counted: np.ndarray, describe: Callable[[int], str]) -> np.ndarray:
        """The column as numbers, with 0 where it is not `counted`. Notes a gap if a few rows lack what most have."""
        amounts, lacking = _numbers(column)
        amounts[~counted] = 0
        for row in np.flatnonzero(~((amounts >= -MAX_NUMBER * signed) & (amounts <= MAX_NUMBER)))[:1].tolist():
            raise InputError(f"{describe(row)}: its {name!r} {_fault(column[row], amounts[row], what)}")
        missing = np.flatnonzero(lacking & counted)
        if 0 < 2 * len(missing) < counted.sum():
            others = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
            gaps.append(f"{name!r} is missing from {describe(int(missing[0]))}{others}, and counts as 0 there")
        return amounts

    counted = np.ones((2, len(graph)), bool) if graph.shut is None else ~graph.shut  # along and against each arc
    if selector is not None:
        counted &= np.bincount(np.array(arcs_with(graph, selector), np.intp), minlength=len(graph)) > 0
    either_way = counted[0] if graph.directed else counted[0] | counted[1]
    forward: np.ndarray = np.zeros(len(graph))
    backward = forward
    of_vertices = np.zeros(len(graph.vertices))
    if name in data.of_arcs:
        forward = backward = checked(on_arcs or data.of_arcs[name], either_way, graph.describe)
    elif name in data.of_vertices:
        if selector is not None:
            raise InputError(f"only vertices have the attribute {name!r}, but a total with name=value sums over arcs")
    elif name == "hops":
        forward = backward = either_way.astype(np.float64)
    elif name == "weight":
        forward = backward = checked(graph.weights, counted[0], graph.describe)
        if graph.back_weights is not None:
            backward = checked(graph.back_weights, counted[1], graph.describe)
    else:
        raise unknown("nothing", name, [*data.of_arcs, *data.of_vertices, *BUILT_IN])
    if name in data.of_vertices and selector is None:
        of_vertices = checked(data.of_vertices[name], np.ones(len(graph.vertices), bool), graph.describe_vertex)
    return Amounts(forward, backward, of_vertices, tuple(gaps))


def _numbers(column: Sequence[Any] | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The entries as floats, NaN for what is no number; and which are None."""
    if isinstance(column, np.ndarray) or set(map(type, column)) <= {int, float, bool}:
        try:
            return np.fromiter(column, np.float64, len(column)), np.zeros(len(column), bool)
        except (OverflowError, TypeError, ValueError):
            pass
    return np.array(list(map(number_in, column)), np.float64), np.array([entry is None for entry in column], bool)


def _fault(entry: Any, amount: float, what: str) -> str:
    if -MAX_NUMBER <= amount < 0:
        return f"is {amount:g}, but {what or 'the amounts of a total'} may not be negative"
    if abs(amount) > MAX_NUMBER:
        cause = f": {what}" if what else " for a total, whose amounts"
        return f"is too large{cause} must be finite and at most {MAX_NUMBER:g}"
    if isinstance(entry, LocalNumeral):
        return f"is {str(entry)!r}, which may have thousands or three decimals; name the decimal mark with --decimal"
    return f"is {reprlib.repr(entry)}, which is not a number"
