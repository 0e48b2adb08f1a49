"""What there is to draw of a problem. The page and matplotlib both draw from this."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from lcspkit.logic.rule import Rule
from lcspkit.runtime.facade import inner

GRID = 20_000  # the page gets whole coordinates, this many to the longer side


class Area(NamedTuple):
    name: str
    rings: list[np.ndarray]  # outlines and holes
    spot: np.ndarray  # where its name stands


@dataclass
class Scene:
    """Vertices and arcs are numbered from 0 within the scene. y points up."""

    vertices: list[Hashable]
    places: np.ndarray  # by vertex, x and y
    tails: np.ndarray
    heads: np.ndarray
    source: int
    target: int
    best: list[int]  # arcs, in the path's order
    plain: list[int]
    frame: np.ndarray  # the lower left and upper right corner of what must be in view
    caption: str
    bearers: dict[str, list[int]]  # the vertices that a name in a rule means
    plain_source: int | None = None  # where the plain path starts, which with several sources may be another
    directed: bool = True
    elastic: bool = False  # the places mean nothing, so the picture may be stretched or turned
    weights: list[str] | None = None  # only where there is room for every name, weight and arrow
    bends: list[float] | None = None  # how far an arc's control point lies to its right, as a share of its length
    spots: list[float] | None = None  # how far along an arc its weight stands
    arc_at: dict[int, int] = field(default_factory=dict)  # by position in an instance's arcs
    keys: dict[int, str] = field(default_factory=dict)  # of the arcs that have a parallel one
    stops: list[int] = field(default_factory=list)  # in the order in which the best path comes to them, and as often
    coasts: list[np.ndarray] = field(default_factory=list)
    graticule: list[np.ndarray] = field(default_factory=list)
    winds: list[np.ndarray] = field(default_factory=list)  # arrows, each as one line
    airspaces: list[Area] = field(default_factory=list)

    @cached_property
    def number(self) -> dict[Hashable, int]:
        return {vertex: i for i, vertex in enumerate(self.vertices)}

    @property
    def twice(self) -> list[int]:
        """The arcs of the best path on streets that it drives more than once, in either direction."""
        streets = [frozenset((self.tails[arc], self.heads[arc])) for arc in self.best]
        counts = Counter(streets)
        return [arc for arc, street in zip(self.best, streets, strict=True) if counts[street] > 1]

    def along(self, arcs: list[int]) -> list[int]:
        """The vertices of a path. In an undirected graph it may run against an arc."""
        path = [self.plain_source if arcs is self.plain and self.plain_source is not None else self.source]
        for arc in arcs:
            path.append(int(self.heads[arc] if self.tails[arc] == path[-1] else self.tails[arc]))
        return path

    @cached_property
    def _by_ends(self) -> dict[tuple[int, int], int]:
        return {ends: arc for arc, ends in enumerate(zip(self.tails.tolist(), self.heads.tolist(), strict=True))}

    def arcs_between(self, pairs: Iterable[tuple[Hashable, Hashable]]) -> list[int]:
        """Those that are in the scene, if it has no parallel ones."""
        ends = ((self.number.get(tail, -1), self.number.get(head, -1)) for tail, head in pairs)
        return [self._by_ends[pair] for pair in ends if pair in self._by_ends]

    def route(self, path: Sequence[Hashable], positions: Sequence[int] | None) -> dict[str, list[int]]:
        """For the page. A flight's path has no positions of arcs."""
        arcs = self.arcs_between(pairwise(path)) if positions is None else [self.arc_at[arc] for arc in positions]
        return {"vertices": [self.number[vertex] for vertex in path], "arcs": arcs}

    def named_by(self, rule: Rule) -> list[int]:
        names = [name for atom in inner(rule).atoms for name in atom.vertices]
        return sorted({vertex for name in names for vertex in self.bearers.get(str(name), ())})

    def flagged(self, rules: list[Rule]) -> list[int]:
        """Where to point out these rules, but not at a stop that the best path makes.

        A crowded scene keeps to the plain path, unless that misses a short rule.
        """
        passed, flagged = set(self.along(self.plain)), set[int]()
        for named in map(self.named_by, rules):
            met = passed.intersection(named)
            flagged.update(named if self.weights is not None or (not met and len(named) <= 12) else met)
        return sorted(flagged.difference(self.stops))

    def to_page(self) -> dict[str, Any]:
        def whole(points: np.ndarray) -> list[int]:
            return ((points - self.frame[0]) * scale).round().astype(int).ravel().tolist()

        scale = GRID / (np.ptp(self.frame, axis=0).max() or 1)
        as_they_are = "source target best plain twice stops keys directed elastic weights bends spots"
        return {key: getattr(self, key) for key in as_they_are.split()} | {
            "names": list(map(str, self.vertices)),
            "places": whole(self.places),
            "size": whole(self.frame[1]),
            "tails": self.tails.tolist(),
            "heads": self.heads.tolist(),
            "bestVertices": self.along(self.best),
            "plainVertices": self.along(self.plain),
            "coasts": list(map(whole, self.coasts)),
            "winds": list(map(whole, self.winds)),
            "graticule": list(map(whole, self.graticule)),
            "airspaces": [[name, list(map(whole, rings)), whole(spot)] for name, rings, spot in self.airspaces],
        }


def frame_around(places: np.ndarray) -> np.ndarray:
    return np.array([places.min(axis=0), places.max(axis=0)])
