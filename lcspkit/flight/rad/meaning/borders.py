"""The legs of a network by which a flight passes from one airspace into the next."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property

import numpy as np
import shapely

from lcspkit.flight.network.airspaces import Volume
from lcspkit.flight.network.network import Network, degrees_of
from lcspkit.flight.rad.language.syntax import TOP_FL
from lcspkit.flight.rad.meaning.verdict import Verdict, either, exactly, some
from lcspkit.logic.builders import uses
from lcspkit.logic.formula import Band
from lcspkit.runtime.facade import inner

MARGIN = 0.01  # degrees, about 1 km. A point that is meant to be on a border lies that close to it, on either side
STEP = 1e-6  # degrees; far less than the margin
PIECE_M = 50_000  # of a great circle, which is then all but straight on the map
OVERLAP = 0.05  # share of an area; airspaces that overlap by more lie one over the other, not side by side

Outline = tuple[Volume, ...]
Leg = tuple[int, int]


class Borders:
    """A flight crosses a border if it leaves the inside of one airspace there, and reaches the inside of the other.

    To touch a point on the border and turn back is therefore no crossing.
    """

    def __init__(self, network: Network) -> None:
        self._network = network
        self._legs: dict[tuple[Outline, Outline], tuple[list[Leg], list[Leg]]] = {}
        self._areas: dict[Outline, shapely.Geometry] = {}

    def crossed(self, left: list[Volume], entered: list[Volume], band: Band | None) -> Verdict | None:
        """None if the two have no border side by side."""
        ways = []
        for levels, here in _layers(left).items():
            for other_levels, there in _layers(entered).items():
                lows, highs = zip(levels, other_levels, band or levels, strict=True)
                low, high = max(lows), min(highs)
                if (low < high or (low == high and band)) and self._side_by_side(here, there):
                    shared = None if low <= 0 and high >= TOP_FL else (low, high)
                    out, into = self._out_and_in(here, there)[0], self._out_and_in(there, here)[1]
                    ways.append(self._flown(out, shared) & self._flown(into, shared))
        return some(ways) if ways else None

    def _flown(self, legs: list[Leg], band: Band | None) -> Verdict:
        names = self._network.names
        return exactly(either(uses(names[u], names[v], fl=band) for u, v in legs))

    def _area(self, outline: Outline) -> shapely.Geometry:
        if outline not in self._areas:
            grown = shapely.union_all([volume.shape.buffer(MARGIN / 2, join_style="mitre") for volume in outline])
            self._areas[outline] = grown.buffer(-1.5 * MARGIN, join_style="mitre")  # with no slivers between the FIRs
        return self._areas[outline]

    def _gate(self, own: Outline, other: Outline) -> shapely.Geometry:
        """Where the inside of one airspace faces the other."""
        return self._area(own).boundary.intersection(self._area(other).buffer(3 * MARGIN, join_style="mitre"))

    def _side_by_side(self, here: Outline, there: Outline) -> bool:
        one, other = self._area(here), self._area(there)
        return (
            one.intersection(other).area <= OVERLAP * min(one.area, other.area) and self._gate(here, there).length > 0
        )

    def _out_and_in(self, own: Outline, other: Outline) -> tuple[list[Leg], list[Leg]]:
        """The legs that leave an airspace towards another, and those that come in from it."""
        if (own, other) not in self._legs:
            legs, ends, tree = self._pieces
            gate = self._gate(own, other)
            met = tree.query(gate, "intersects")
            places, owners = shapely.get_coordinates(
                shapely.intersection(tree.geometries[met], gate), return_index=True
            )
            ahead = ends[met[owners], 1] - ends[met[owners], 0]
            behind = places - STEP * ahead / np.linalg.norm(ahead, axis=1, keepdims=True)
            leaves = shapely.contains_xy(self._area(own), *behind.T)
            out, into = (np.unique(legs[met[owners][chosen]], axis=0).tolist() for chosen in (leaves, ~leaves))
            self._legs[own, other] = out, into
        return self._legs[own, other]

    @cached_property
    def _pieces(self) -> tuple[np.ndarray, np.ndarray, shapely.STRtree]:
        """All legs in short pieces: for each its leg, and its two ends as longitude and latitude; and an index."""
        atlas = inner(self._network)
        legs = np.unique(np.column_stack([self._network.tails, self._network.heads]), axis=0)
        counts = np.ceil(atlas.distance(*legs.T) / PIECE_M).astype(int)
        numbers = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
        legs = np.repeat(legs, counts, axis=0)
        shares = ((numbers[:, None] + [0, 1]) / np.repeat(counts, counts)[:, None])[:, :, None]
        tails, heads = atlas.unit_vectors[legs[:, :1]], atlas.unit_vectors[legs[:, 1:]]
        ends = np.stack(degrees_of(tails * (1 - shares) + heads * shares)[::-1], axis=2)
        kept = np.abs(ends[:, 0, 0] - ends[:, 1, 0]) < 180  # the date line is far from the RAD's borders
        return legs[kept], ends[kept], shapely.STRtree(shapely.linestrings(ends[kept]))


def _layers(volumes: list[Volume]) -> dict[Band, Outline]:
    """The volumes by their levels; or all as one without limits, if they reach from the ground to the top."""
    if min(v.min_fl for v in volumes) <= 0 and max(v.max_fl for v in volumes) >= TOP_FL:
        return {(0.0, TOP_FL): tuple(volumes)}
    layers: dict[Band, Outline] = defaultdict(tuple)
    for volume in volumes:
        layers[volume.min_fl, min(volume.max_fl, TOP_FL)] += (volume,)
    return layers
