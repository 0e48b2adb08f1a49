"""Routes as they are filed: `POINT AIRWAY POINT DCT POINT/F350 ...`."""

from __future__ import annotations

import dataclasses
import re
from collections import deque
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lcspkit.errors import InputError, suggestion
from lcspkit.flight.aircraft.altitudes import FL
from lcspkit.flight.network.network import DIRECT, Network, extended
from lcspkit.flight.result import Leg
from lcspkit.logic.builders import uses
from lcspkit.logic.rule import Rule
from lcspkit.runtime.facade import inner

NEAR_M = 300_000  # a beacon that is named like an airway is meant only if it is this near
FARTHEST_DETOUR_M = 4_000_000  # beyond the direct distance and as much again; such a point is a namesake

_DESIGNATOR = re.compile(r"[A-Z]{1,3}\d{1,4}[A-Z]?")
_SPEED_AND_LEVEL = re.compile(r"(?:[NK]\d{4}|M\d{3})(?:[FA]\d{3}|[SM]\d{4}|VFR)")


class Track(NamedTuple):
    """A route that the user has: its points, and a network with no other rows than those between them."""

    network: Network
    points: list[int]
    airways: list[str]  # by leg
    unlisted: list[tuple[str, str]]  # direct legs that the network lacks

    def duties(self) -> list[Rule]:
        """That each leg files its airway."""
        legs = zip(pairwise(self.network.names[point] for point in self.points), self.airways, strict=True)
        return [Rule(uses(*ends, airway)) for ends, airway in legs]


def filed_route(network: Network, points: list[int], legs: list[Leg]) -> str:
    """A point is named where the airway or the level changes. `/F350` is the level to reach on the leg from there."""
    words = []
    for step, (point, leg) in enumerate(zip(points, legs, strict=False)):
        changes_level = leg.start_altitude_m != leg.end_altitude_m
        if not step or changes_level or leg.airway == DIRECT or leg.airway != legs[step - 1].airway:
            level = f"/F{round(leg.end_altitude_m / FL):03}" if changes_level else ""
            words += [network.idents[point] + level, leg.airway]
    return " ".join([*words, network.idents[points[-1]]])


def track_of(network: Network, origin: int, destination: int, route: str) -> Track:
    """Levels and speeds in the route are ignored. The two airports may be left out, and so may DCT."""
    words = [word.partition("/")[0] for word in route.split() if not _SPEED_AND_LEVEL.fullmatch(word)]
    words = [
        word if word in inner(network).bearers or word in inner(network).airway_numbers else word.upper()
        for word in words
    ]
    if words and origin in inner(network).bearers.get(words[0], ()):
        del words[0]
    if not words or destination not in inner(network).bearers.get(words[-1], ()):
        words.append(network.names[destination])
    points, airways, airway = [origin], list[str](), None
    for position, word in enumerate(words, 1):
        is_last = position == len(words)
        if airway is None and not is_last and _is_airway(network, points[-1], word, words[position]):
            airway = word
            continue
        if word not in inner(network).bearers:
            known = [*inner(network).bearers, *(network.airways if airway is None else ())]
            raise InputError(
                f"route: the network has no point{' or airway' * (airway is None)} {word!r}{suggestion(word, known)}"
            )
        ends = [destination] if is_last else inner(network).bearers[word]
        airway, steps = _steps(network, points[-1], airway or DIRECT, ends)
        _refuse_namesake(network, origin, destination, points[-1], steps[-1])
        points, airways, airway = points + steps, airways + [airway] * len(steps), None
    if len(set(points)) < len(points):
        raise InputError(f"route: it passes {network.idents[next(p for p in points if points.count(p) > 1)]} twice")
    rows, unlisted = list[tuple[int, int, str, float, float]](), []
    for (tail, head), name in zip(pairwise(points), airways, strict=True):
        parallel = inner(network).rows_between(tail, head)  # the other airways still lend a climb their levels
        own = [(tail, head, network.airways[network.airway[i]], network.min_fl[i], network.max_fl[i]) for i in parallel]
        rows += own
        if name not in [row[2] for row in own]:
            rows.append((tail, head, name, 0, np.inf))
            unlisted.append((network.idents[tail], network.idents[head]))
    empty = {column: getattr(network, column)[:0] for column in ("tails", "heads", "airway", "min_fl", "max_fl")}
    return Track(extended(dataclasses.replace(network, **empty), rows=rows), points, airways, unlisted)


def _is_airway(network: Network, point: int, word: str, following: str) -> bool:
    """Some words, such as P2, name an airway in one part of the world and a beacon in another."""
    atlas = inner(network)
    if word == DIRECT or word not in atlas.bearers:
        return any(name in atlas.airway_numbers for name in _spellings(word))
    leaving = network.airway[atlas.first_row[point] : atlas.first_row[point + 1]]
    if atlas.airway_numbers.get(word, -1) in leaving:
        return True
    could_be = (word in atlas.airway_numbers or _DESIGNATOR.fullmatch(word)) and following in atlas.bearers
    return bool(could_be and atlas.distance(np.array(atlas.bearers[word]), point).min() > NEAR_M)


def _spellings(airway: str) -> tuple[str, ...]:
    """Many states have dropped the U of their upper airways, which an older network still has."""
    return (airway, f"U{airway}") if _DESIGNATOR.fullmatch(airway) else (airway,)


def _steps(network: Network, start: int, airway: str, ends: list[int]) -> tuple[str, list[int]]:
    """The network's name for the airway, and the points after `start` on the way to one of `ends`."""
    if airway == DIRECT:
        return DIRECT, [ends[int(inner(network).distance(np.array(ends), start).argmin())]]
    for name in _spellings(airway):
        if steps := _along(network, start, inner(network).airway_numbers.get(name, -1), ends):
            return name, steps
    first, last = network.idents[start], network.idents[ends[0]]
    raise InputError(f"route: {airway} does not lead from {first} to {last} in this network; DCT flies straight there")


def _along(network: Network, start: int, airway: int, ends: list[int]) -> list[int]:
    ways: dict[int, list[int]] = {start: []}
    waiting = deque([start])
    while waiting:
        point = waiting.popleft()
        if point in ends and point != start:
            return ways[point]
        rows = slice(inner(network).first_row[point], inner(network).first_row[point + 1])
        for head in network.heads[rows][network.airway[rows] == airway].tolist():
            if head not in ways:
                ways[head] = [*ways[point], head]
                waiting.append(head)
    return []


def _refuse_namesake(network: Network, origin: int, destination: int, previous: int, point: int) -> None:
    """If the network lacks the point that is meant, its nearest namesake may lie on another continent."""
    distance = inner(network).distance
    detour = distance(origin, point) + distance(point, destination) - 2 * distance(origin, destination)
    if min(detour, 2 * distance(previous, point)) > FARTHEST_DETOUR_M and not inner(network).rows_between(
        previous, point
    ):
        where = f"{network.lat[point]:.1f}, {network.lon[point]:.1f}"
        far = f"{distance(previous, point) / 1000:,.0f} km from {network.idents[previous]}"
        raise InputError(f"route: the nearest {network.idents[point]} in this network is at {where}, {far}")
