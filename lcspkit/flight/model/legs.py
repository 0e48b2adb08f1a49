"""A flight as a list of legs, and what the rules and the model as written say about it."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from lcspkit.check.verdict import NoPath
from lcspkit.flight.aircraft.altitudes import FL, SLACK, overlaps
from lcspkit.flight.model.problem import FlightProblem
from lcspkit.flight.network.airspaces import Volume
from lcspkit.flight.network.crossings import Crossings
from lcspkit.flight.result import Leg
from lcspkit.logic.formula import Band
from lcspkit.runtime.facade import inner
from lcspkit.runtime.run import Candidate

ROUNDING = 1e-12  # relative, between two ways of working out one distance


def points_of(flight: FlightProblem, candidate: Candidate) -> list[int]:
    return [flight.origin, *flight.network.heads[list(candidate.arcs)].tolist()]


def legs_of(flight: FlightProblem, candidate: Candidate) -> list[Leg]:
    network, rows, altitudes = flight.network, list(candidate.arcs), flight.altitudes[list(candidate.detail)]
    moves = inner(network).lengths[rows], altitudes[:-1], altitudes[1:]
    figures = altitudes[:-1], altitudes[1:], moves[0], flight.aircraft.duration(*moves), flight.aircraft.fuel(*moves)
    names = [network.names[point] for point in points_of(flight, candidate)]
    airways = [network.airways[airway] for airway in network.airway[rows].tolist()]
    return [Leg(*leg) for leg in zip(names[:-1], names[1:], airways, *[f.tolist() for f in figures], strict=True)]


def check_moves(flight: FlightProblem, candidate: Candidate) -> None:
    """Raises `NoPath` unless the flight stays in its search space and every move can be flown and filed."""
    network, rows, levels, points = (
        flight.network,
        list(candidate.arcs),
        list(candidate.detail),
        points_of(flight, candidate),
    )
    if network.tails[rows].tolist() != points[:-1] or points[-1] != flight.destination or levels[0] or levels[-1]:
        raise NoPath("its legs do not lead from the ground at the origin to the ground at the destination")
    if flight.track is None:
        behind, ahead = (inner(network).distance(np.array(points), end) for end in (flight.origin, flight.destination))
        slack = ROUNDING * ahead[0] + SLACK
        if (behind + ahead > flight.stretch * ahead[0] + slack).any() or (np.diff(behind - ahead) < -slack).any():
            raise NoPath("it leaves the search space")
    elif [network.airways[airway] for airway in network.airway[rows]] != flight.track.airways:
        raise NoPath("it files other airways than the route")
    altitudes = flight.altitudes[levels]
    if (
        flight.aircraft.change_distance(altitudes[:-1], altitudes[1:]) > inner(network).lengths[rows] * (1 + ROUNDING)
    ).any():
        raise NoPath("a leg is too short for its change of level")
    for row, (tail, head), (one, other) in zip(rows, pairwise(points), pairwise(levels), strict=True):
        crossed = flight.altitudes[min(one, other) : max(one, other) + 1].tolist()
        filed = network.min_fl.item(row), network.max_fl.item(row)
        outside = [level for level in crossed if not filed[0] * FL - SLACK <= level <= filed[1] * FL + SLACK]
        for parallel in inner(network).rows_between(tail, head) if outside else ():
            band = network.min_fl.item(parallel), network.max_fl.item(parallel)
            outside = [level for level in outside if not overlaps(band, level, level)]
        if outside or not overlaps(filed, crossed[0], crossed[-1]):
            raise NoPath(f"it leaves the levels of the airways from {network.names[tail]} to {network.names[head]}")


class TrueAtoms:
    """The keys of the atoms that a flight makes true, as a container."""

    def __init__(self, flight: FlightProblem, candidate: Candidate) -> None:
        network, self._flight, self._variables = flight.network, flight, candidate.variables
        self._altitudes = flight.altitudes[list(candidate.detail)].tolist()
        self._airways = [network.airways[airway] for airway in network.airway[list(candidate.arcs)].tolist()]
        self._steps: dict[str, list[int]] = {}
        self._points = points_of(flight, candidate)
        for step, point in enumerate(self._points):
            for name in {network.names[point], network.idents[point]}:
                self._steps.setdefault(name, []).append(step)

    def __contains__(self, key: Any) -> bool:
        op, names, band = key
        if op == "var":
            return self._variables.get(names[0], False)
        if op in ("departs", "arrives"):
            return self._flight.matches(key)
        if op == "enters":
            return any(self._enters(volume, band) for volume in self._flight.restrictions.chart.volumes_of(names))
        altitudes = self._altitudes
        if op == "visits":
            return any(overlaps(band, altitudes[step], altitudes[step]) for step in self._steps.get(str(names[0]), ()))
        if op == "before" or op == "via":
            step = -1
            for name in names:
                step = min((later for later in self._steps.get(str(name), ()) if later > step), default=len(altitudes))
            return step < len(altitudes)
        if op == "along":
            return bool(self._starts_of(names))
        return any(
            overlaps(band, altitudes[step], altitudes[step + 1])
            and (len(names) < 3 or str(names[2]) == self._airways[step])
            for step in self._starts_of(names[:2])
        )

    def _starts_of(self, names: tuple[Any, ...]) -> list[int]:
        """The steps from which points of these names follow each other directly."""
        starts = self._steps.get(str(names[0]), [])
        for offset, name in enumerate(names[1:], 1):
            starts = [step for step in starts if step + offset in self._steps.get(str(name), ())]
        return starts

    def _enters(self, volume: Volume, band: Band | None) -> bool:
        levels = volume.narrowed(band)
        return levels is not None and any(
            overlaps(levels, *self._altitudes[leg : leg + 2]) for leg in self._crossings.through(volume).tolist()
        )

    @cached_property
    def _crossings(self) -> Crossings:
        points = np.array(self._points)
        return Crossings(self._flight.network, points[:-1], points[1:])
