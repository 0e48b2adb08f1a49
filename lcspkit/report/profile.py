"""The vertical profile of a flight, for the page."""

from __future__ import annotations

from itertools import accumulate
from typing import Any

from lcspkit.flight.aircraft.altitudes import FL
from lcspkit.report.case import Case
from lcspkit.runtime.facade import inner


def profile_of(case: Case) -> dict[str, Any] | None:
    best, plain = _track(case.best), _track(case.rejected)
    return {"best": best, "plain": plain, "bands": _bands(case, plain)} if best or plain else None


def _track(result: Any) -> list[tuple[float, float, str]]:
    """Kilometres flown, flight level and name, for each point."""
    if result is None or not result.legs:
        return []
    flown = accumulate((leg.distance_m / 1000 for leg in result.legs), initial=0.0)
    points = zip(flown, result.altitudes_m, result.path, strict=True)
    return [(round(km, 1), round(altitude / FL, 1), name) for km, altitude, name in points]


def _bands(case: Case, track: list[tuple[float, float, str]]) -> list[tuple[float, float, float, float]]:
    """The levels that the broken restrictions name along the unrestricted route: from km, to km, from FL, to FL."""
    network, bands = case.problem.network, set()
    position = {name: i for i, (_, _, name) in enumerate(track)}

    def passing(name: object) -> list[int]:
        names = (network.names[point] for point in inner(network).bearers.get(str(name), ()))
        return [position[name] for name in names if name in position]

    for atom in (atom for number in case.broken for atom in inner(case.problem.rules[number]).atoms if atom.band):
        for start in passing(atom.names[0]):
            if atom.op == "visits" or start + 1 in passing(atom.names[1]):
                end = start + (atom.op == "uses")
                bands.add((track[start][0], track[end][0], max(atom.band[0], 0), min(atom.band[1], 999)))
    return sorted(bands)
