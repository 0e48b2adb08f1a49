"""What there is to draw of a problem. The page and matplotlib both draw from this."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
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
    directed: bool = True
    elastic: bool = False  # the places mean nothing, so the picture may be stretched or turned
    weights: list[str] | None = None  # only where there is room for every name, weight and arrow
    bends: list[float] | None = None  # how far an arc's control point lies to its right, as a share of its length
    spots: list[float] | None = None  # how far along an arc its weight stands
    coasts: list[np.ndarray] = field(default_factory=list)
    graticule: list[np.ndarray] = field(default_factory=list)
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
        path = [self.source]
        for arc in arcs:
            path.append(int(self.heads[arc] if self.tails[arc] == path[-1] else self.tails[arc]))
        return path

    def named_by(self, rule: Rule) -> list[int]:
        atoms = [atom for atom in inner(rule).atoms if atom.op in ("visits", "uses", "before", "along", "via")]
        names = [name for atom in atoms for name in atom.names[: 2 if atom.op == "uses" else None]]
        return sorted({vertex for name in names for vertex in self.bearers.get(str(name), ())})

    def flagged(self, rules: list[Rule]) -> list[int]:
        """Where to point out these rules. A crowded scene keeps to the plain path, unless that misses a short rule."""
        passed, flagged = set(self.along(self.plain)), set[int]()
        for named in map(self.named_by, rules):
            met = passed.intersection(named)
            flagged.update(named if self.weights is not None or (not met and len(named) <= 12) else met)
        return sorted(flagged)

    def to_page(self) -> dict[str, Any]:
        def whole(points: np.ndarray) -> list[int]:
            return ((points - self.frame[0]) * scale).round().astype(int).ravel().tolist()

        scale = GRID / (np.ptp(self.frame, axis=0).max() or 1)
        as_they_are = ("source", "target", "best", "plain", "twice", "directed", "elastic", "weights", "bends", "spots")
        return {key: getattr(self, key) for key in as_they_are} | {
            "names": list(map(str, self.vertices)),
            "places": whole(self.places),
            "size": whole(self.frame[1]),
            "tails": self.tails.tolist(),
            "heads": self.heads.tolist(),
            "bestVertices": self.along(self.best),
            "plainVertices": self.along(self.plain),
            "coasts": list(map(whole, self.coasts)),
            "graticule": list(map(whole, self.graticule)),
            "airspaces": [[name, list(map(whole, rings)), whole(spot)] for name, rings, spot in self.airspaces],
        }


def frame_around(places: np.ndarray) -> np.ndarray:
    return np.array([places.min(axis=0), places.max(axis=0)])
