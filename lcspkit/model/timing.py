"""Time as a rewriting of the graph: every choice that time leaves a path becomes an arc with one window.

A duration that depends on the time is an arc for each step, and a closure the two windows around it. An arc into an
appointment exists once with the stay and once without. A vertex that closes is split by the times between which a
path is there, since it cannot wait inside. What is left is one resource, on which being early never harms.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from lcspkit.graph.lookup import lookup_of, matches
from lcspkit.model.resources import Clock, Resource, picked
from lcspkit.model.states import StateGraph
from lcspkit.problem.amounts import durations_of
from lcspkit.problem.statement import Statement
from lcspkit.runtime.tolerances import SLACK

INF = math.inf


class Window(NamedTuple):
    """If it is `wanted`, its event is that a path surely meets it; if not, that a path may."""

    earliest: float
    latest: float
    stay: float
    wanted: bool
    event: int  # by its position


class Timing(NamedTuple):
    """What the rules ask about time. A deadline's event is that the path has ended by then."""

    events: list[Hashable]
    at_places: dict[int, list[Window]]
    on_arcs: dict[int, list[Window]]
    deadlines: list[tuple[float, int]]
    price: float


Choice = tuple[tuple[float, float, float], frozenset[int]]  # three numbers, and events


class _Choices:
    """A table of them by key. Key k has row k alone, unless it is given others."""

    def __init__(self, *columns: np.ndarray) -> None:
        self._columns, self._size = np.stack(columns, axis=1), len(columns[0])
        self._keys, self._rows, self._marks = list[int](), list[tuple[float, ...]](), list[tuple[int, int]]()

    def give(self, key: int, choices: Iterable[Choice]) -> None:
        for numbers, events in choices:
            self._marks += [(self._size + len(self._rows), event) for event in events]
            self._keys.append(key)
            self._rows.append(numbers)

    def of(self, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each choice of each of these keys: the key's position, and the row."""
        own = np.arange(self._size)
        own[self._keys] = -1
        return matches(lookup_of(np.append(own, self._keys).astype(np.int32), self._size), keys.astype(np.int32))

    def numbers(self, rows: np.ndarray) -> np.ndarray:
        return np.concatenate([self._columns, np.array(self._rows).reshape(-1, 3)]).T[:, rows]

    def events(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        marked, events = np.array(self._marks, np.int32).reshape(-1, 2).T.copy()
        return matches(lookup_of(marked, self._size + len(self._rows), events), rows)


def with_time(states: StateGraph, problem: Statement, timing: Timing) -> StateGraph:
    assert problem.clock is not None
    fixed, stepped = durations_of(problem.graph, problem.clock)
    graph = problem.graph
    states = _with_ends(states, problem)
    count, places = len(graph), len(graph.vertices) + 1  # the last place, and the last two steps, are virtual
    presences = _Choices(np.full(places, -INF), np.full(places, INF), np.zeros(places))
    stays = _Choices(np.full(places, INF), np.append(fixed.of_vertices, 0), np.full(places, -INF))
    departures = _Choices(
        np.full(2 * count + 2, -INF),
        np.full(2 * count + 2, INF),
        np.concatenate([fixed.forward, fixed.backward, [0, 0]]),
    )
    for place, windows in timing.at_places.items():
        presences.give(place, _intervals(tuple(window for window in windows if not window.wanted)))
        stays.give(place, _stays([window for window in windows if window.wanted], fixed.of_vertices.item(place)))
    intervals = cache(_intervals)
    for arc in {*stepped, *timing.on_arcs}:
        for step, durations in ((arc, fixed.forward), (count + arc, fixed.backward))[: 1 if graph.directed else 2]:
            steps = stepped.get(arc) or [(0.0, durations.item(arc))]
            departures.give(step, _departures(intervals(tuple(timing.on_arcs.get(arc, ()))), steps))
    departures.give(2 * count, [((-INF, problem.start, 0), frozenset())])  # it cannot wait before it has begun
    departures.give(2 * count + 1, _arrivals_by(timing.deadlines))

    # Every arc, between every two copies of its ends, with every stay at its head and every window to set out in.
    vertices, presence = presences.of(states.places % places)
    copies = lookup_of(vertices, states.size)
    arcs, tails = matches(copies, states.tails)
    table = [arcs, tails]
    key_of_arc = np.where(states.steps < 0, 2 * count + (states.places[states.heads] < 0), states.steps)
    for choices_of in (
        lambda arcs: matches(copies, states.heads[arcs]),
        lambda arcs: stays.of(states.places[states.heads[arcs]] % places),
        lambda arcs: departures.of(key_of_arc[arcs]),
    ):
        table = _joined(table, choices_of)
    arcs, tails, heads, stay, departure = table
    (since, until, _), (due, staying, ready) = presences.numbers(presence), stays.numbers(stay)
    opens, closes, durations = departures.numbers(departure)
    opens = np.maximum(opens, since[heads] - durations)
    closes = np.minimum(closes, np.minimum(until[tails], due - durations) + SLACK)
    amounts, kept = durations + staying, np.flatnonzero(opens <= closes).astype(np.int32)
    time = Resource(float(problem.start), closes, np.maximum(opens + amounts, ready), amounts, float(timing.price))
    marks = [presences.events(presence[heads[kept]]), stays.events(stay[kept]), departures.events(departure[kept])]
    marked = np.concatenate([arcs for arcs, _ in marks]), np.concatenate([events for _, events in marks])
    timed = states.rewritten(vertices, arcs[kept], tails[kept], heads[kept], timing.events, marked)
    starts = np.flatnonzero(vertices == states.size - 2).astype(np.int32)
    return replace(timed, starts=starts, clock=Clock(time, opens, durations).on(kept))


def _joined(
    table: list[np.ndarray], choices_of: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]
) -> list[np.ndarray]:
    """Each row once for each choice that its first column has, which becomes a further column."""
    rows, chosen = choices_of(table[0])
    return [*[column[rows] for column in table], chosen]


def _with_ends(states: StateGraph, problem: Statement) -> StateGraph:
    """An arc into each start and out of each finish, on which a path makes its choices there."""
    (starts, finishes), first, last = states.ends(problem.sources, problem.targets), states.size, states.size + 1
    tails = np.concatenate([states.tails, np.full(len(starts), first, np.int32), finishes])
    heads = np.concatenate([states.heads, starts, np.full(len(finishes), last, np.int32)])
    places, steps = (
        picked(own, np.append(np.arange(len(own)), np.full(size - len(own), -1)), -1)
        for own, size in ((states.places, last + 1), (states.steps, len(tails)))
    )
    return replace(states, places=places, tails=tails, heads=heads, steps=steps, finishes=np.arange(last + 1) == last)


def _intervals(windows: tuple[Window, ...]) -> list[Choice]:
    """The widest intervals of time that lie inside some of the wanted windows, and outside some of the others."""
    since = {-INF, *[own.earliest if own.wanted else own.latest for own in windows]} - {INF}
    until = {INF, *[own.latest if own.wanted else own.earliest for own in windows]} - {-INF}

    def suits(own: Window, low: float, high: float) -> bool:
        return own.earliest <= low and high <= own.latest if own.wanted else own.latest <= low or high <= own.earliest

    suited = {
        (low, high): frozenset(own for own in windows if suits(own, low, high))
        for low, high in product(sorted(since), sorted(until))
        if low <= high
    }
    wider = (
        dict(zip(sorted(since)[1:], sorted(since), strict=False)),
        dict(zip(sorted(until), sorted(until)[1:], strict=False)),
    )
    return [
        ((low, high, 0), frozenset(own.event for own in windows if (own in good) == own.wanted))
        for (low, high), good in suited.items()
        if good
        not in (suited.get((wider[0].get(low, math.nan), high)), suited.get((low, wider[1].get(high, math.nan))))
    ]


def _departures(intervals: list[Choice], steps: Sequence[tuple[float, float]]) -> Iterator[Choice]:
    """When an arc can be entered, and how long it takes then."""
    edges = [-INF, *[since for since, _ in steps[1:]], INF]
    for (low, high, _), events in intervals:
        for number, (_, duration) in enumerate(steps):
            opens, closes = max(low, edges[number]), min(high, edges[number + 1]) + SLACK
            if opens <= closes:
                yield (opens, closes, duration), events


def _stays(windows: list[Window], least: float) -> list[Choice]:
    """To meet some of these windows at one passage: arrive by a time, stay so long, and until a time at least."""
    found = {frozenset[Window](): (INF, least, -INF)}
    for window in windows:
        for due, length, ready in list(found.values()):
            due = min(due, window.latest)
            length = max(length, window.stay)
            ready = max(ready, window.earliest + window.stay)
            met = [
                own for own in windows if due <= own.latest and own.stay <= length and own.earliest + own.stay <= ready
            ]
            found[frozenset(met)] = due, length, ready
    return [(numbers, frozenset(own.event for own in met)) for met, numbers in found.items()]


def _arrivals_by(deadlines: list[tuple[float, int]]) -> list[Choice]:
    times = sorted({INF, *[time for time, _ in deadlines]})
    return [((-INF, time, 0), frozenset(event for own, event in deadlines if time <= own)) for time in times]
