"""Routes as they are filed: `POINT AIRWAY POINT DCT POINT/F350 ...`."""

from __future__ import annotations

import dataclasses
import re
from collections import deque
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lcspkit.errors import InputError, suggestion
from lcspkit.flight.altitudes import FL
from lcspkit.flight.legs import Leg
from lcspkit.flight.network import DIRECT, Network, extended
from lcspkit.logic.atoms import uses
from lcspkit.logic.rule import Rule
from lcspkit.support.facade import inner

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
        if airway is None and not is_last and _is_airway(network, points[-1], word):
            airway = word
            continue
        if word not in inner(network).bearers:
            known = [*inner(network).bearers, *(network.airways if airway is None else ())]
            raise InputError(
                f"route: the network has no point{' or airway' * (airway is None)} {word!r}{suggestion(word, known)}"
            )
        steps = _steps(
            network, points[-1], airway or DIRECT, [destination] if is_last else inner(network).bearers[word]
        )
        points, airways, airway = points + steps, airways + [airway or DIRECT] * len(steps), None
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


def _is_airway(network: Network, point: int, word: str) -> bool:
    """A word that names both a point and an airway is the airway if that leaves from here."""
    if word not in inner(network).airway_numbers:
        return False
    leaving = network.airway[inner(network).first_row[point] : inner(network).first_row[point + 1]]
    return word == DIRECT or word not in inner(network).bearers or inner(network).airway_numbers[word] in leaving


def _steps(network: Network, start: int, airway: str, ends: list[int]) -> list[int]:
    """The points after `start` on the way to one of `ends`."""
    if airway == DIRECT:
        return [ends[int(inner(network).distance(np.array(ends), start).argmin())]]
    ways: dict[int, list[int]] = {start: []}
    waiting = deque([start])
    while waiting:
        point = waiting.popleft()
        if point in ends and point != start:
            return ways[point]
        rows = slice(inner(network).first_row[point], inner(network).first_row[point + 1])
        for head in network.heads[rows][network.airway[rows] == inner(network).airway_numbers[airway]].tolist():
            if head not in ways:
                ways[head] = [*ways[point], head]
                waiting.append(head)
    raise InputError(f"route: {airway} does not lead from {network.idents[start]} to {network.idents[ends[0]]}")
