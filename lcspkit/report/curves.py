"""Keeping the arcs of a small graph, and their weights, apart."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

FAN = 0.3  # between the bends of arcs that join the same vertices
SPOTS = np.array([0.5, 0.42, 0.58, 0.34, 0.66, 0.26])  # for a weight, the nicest first


def bends_of(places: np.ndarray, tails: np.ndarray, heads: np.ndarray) -> list[float]:
    """Arcs between the same two vertices fan out, and an arc that would run over a third goes round it."""
    room, bends = 0.05 * np.ptp(places, axis=0).max(), [0.0] * len(tails)
    for one, other, arcs, fan in _bundles(tails, heads, range(len(tails))):
        rest = np.delete(places, [one, other], axis=0)
        clearances = {
            shift: min(room, *(_clearance(places[one], places[other], shift + bend, rest) for bend in fan))
            for shift in (0.0, 0.18, -0.18, 0.3, -0.3, 0.45, -0.45)
        }
        shift = max(clearances, key=clearances.__getitem__)
        for arc, bend in zip(arcs, fan.tolist(), strict=True):
            bends[arc] = round(shift + bend, 3) * (1 if tails[arc] == one else -1)
    return bends


def fans_of(tails: np.ndarray, heads: np.ndarray, parallel: Iterable[int]) -> list[float]:
    """For a large graph, in which only the parallel arcs bend."""
    bends = [0.0] * len(tails)
    for one, _, arcs, fan in _bundles(tails, heads, parallel):
        for arc, bend in zip(arcs, fan.tolist(), strict=True):
            bends[arc] = round(2 * bend, 3) * (1 if tails[arc] == one else -1)
    return bends


def _bundles(
    tails: np.ndarray, heads: np.ndarray, arcs: Iterable[int]
) -> Iterator[tuple[int, int, list[int], np.ndarray]]:
    """Each two vertices, those of the arcs that join them, and bends that keep these apart."""
    bundles = defaultdict(list)
    for arc in arcs:
        bundles[min(tails[arc], heads[arc]), max(tails[arc], heads[arc])].append(arc)
    for (one, other), own in bundles.items():
        yield one, other, own, (np.arange(len(own)) - (len(own) - 1) / 2) * min(FAN, 1.6 / len(own))


def curve(start: np.ndarray, end: np.ndarray, bend: float, shares: np.ndarray) -> np.ndarray:
    """The points at these shares of the way along a bent arc."""
    (x, y), t = end - start, shares[:, None]
    return start + t * (end - start) + 2 * t * (1 - t) * bend * np.array([y, -x])


def _clearance(start: np.ndarray, end: np.ndarray, bend: float, obstacles: np.ndarray) -> float:
    points = curve(start, end, bend, np.linspace(0.1, 0.9, 25))
    return float(np.linalg.norm(points[:, None] - obstacles, axis=2).min(initial=np.inf))


def courses_of(places: np.ndarray, tails: np.ndarray, heads: np.ndarray, bends: list[float]) -> np.ndarray:
    """By arc, points along it."""
    arcs = zip(places[tails], places[heads], bends, strict=True)
    return np.array([curve(*arc, np.linspace(0, 1, 41)) for arc in arcs]).reshape(-1, 41, 2)


def spots_of(places: np.ndarray, tails: np.ndarray, heads: np.ndarray, bends: list[float]) -> list[float]:
    """For each arc a spot that no other arc comes near, since a weight at a crossing could belong to either."""
    arcs = list(zip(places[tails], places[heads], bends, strict=True))
    courses = courses_of(places, tails, heads, bends)
    room, spots = 0.035 * np.ptp(places, axis=0).max(), []
    for number, arc in enumerate(arcs):
        others = np.delete(courses, number, axis=0).reshape(-1, 2)
        clearances = np.linalg.norm(curve(*arc, SPOTS)[:, None] - others, axis=2).min(axis=1, initial=room)
        spots.append(SPOTS[clearances.argmax()].item())
    return spots
