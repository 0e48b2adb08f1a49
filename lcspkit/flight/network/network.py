"""An airway network in two dimensions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lcspkit.errors import InputError, suggestion

EARTH_RADIUS_M = 6_371_000.0
DIRECT = "DCT"


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Points, and one row for each direction of each airway between two of them. Get one from `read_network`.

    Rows are sorted by tail and then head, so those of one pair of points stand together.

    >>> from lcspkit.flight import read_network
    >>> read_network("models/data/airspace").names[0]
    'WEST'
    """

    names: list[str]  # unique
    idents: list[str]  # as published, so they may repeat
    lat: np.ndarray  # degrees
    lon: np.ndarray
    is_airport: np.ndarray  # all False where the source does not say
    tails: np.ndarray  # int32 point numbers, by row
    heads: np.ndarray
    airway: np.ndarray  # int32 positions in `airways`
    min_fl: np.ndarray  # 0 where there is no limit
    max_fl: np.ndarray  # inf where there is no limit
    airways: list[str]  # DIRECT first

    def __repr__(self) -> str:
        return f"<Network: {len(self.names)} points, {len(self.tails)} segments>"

    @cached_property
    def _inner(self) -> Atlas:
        return Atlas(self)


class Atlas:
    """The tables in which a network's points and rows are looked up. Each is made on first use."""

    def __init__(self, network: Network) -> None:
        self._network = network

    @cached_property
    def bearers(self) -> dict[str, list[int]]:
        """The points that a name in a rule means: all that were published under it, or the one it makes unique."""
        bearers: dict[str, list[int]] = {}
        for point, (name, ident) in enumerate(zip(self._network.names, self._network.idents, strict=True)):
            bearers.setdefault(ident, []).append(point)
            if name != ident:
                bearers.setdefault(name, []).append(point)
        return bearers

    @cached_property
    def airway_numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self._network.airways)}

    def prepare(self) -> None:
        """Fill the tables that all flights share. That is part of reading the network, not of planning the first."""
        for table in ("bearers", "airway_numbers", "first_row", "unit_vectors", "lengths"):
            getattr(self, table)

    def named(self, name: str) -> list[int]:
        if name not in self.bearers:
            raise InputError(f"the network has no point {str(name)!r}{suggestion(name, self.bearers)}")
        return self.bearers[name]

    @cached_property
    def first_row(self) -> np.ndarray:
        """The rows that leave point p are `first_row[p]` up to `first_row[p + 1]`."""
        return self._network.tails.searchsorted(np.arange(len(self._network.names) + 1)).astype(np.int32)

    def rows_between(self, tail: int, head: int) -> range:
        first, last = self.first_row[tail : tail + 2].tolist()
        heads = self._network.heads[first:last]
        return range(first + int(heads.searchsorted(head)), first + int(heads.searchsorted(head, "right")))

    def has_segment(self, tail: str, head: str, airway: str | None = None) -> bool:
        rows = (row for u in self.bearers[tail] for v in self.bearers[head] for row in self.rows_between(u, v))
        return any(airway in (None, self._network.airways[self._network.airway[row]]) for row in rows)

    @cached_property
    def unit_vectors(self) -> np.ndarray:
        return vectors_of(self._network.lat, self._network.lon)

    @cached_property
    def lengths(self) -> np.ndarray:
        """Metres, by row."""
        return self.distance(self._network.tails, self._network.heads)

    def distance(self, these: np.ndarray | slice | int, those: np.ndarray | slice | int) -> np.ndarray:
        return great_circle(
            self._network.lat[these], self._network.lon[these], self._network.lat[those], self._network.lon[those]
        )


def check_network(network: object) -> None:
    if not isinstance(network, Network):
        raise InputError(f"expected a network from read_network, not {type(network).__name__}")


def network_of(
    points: Sequence[tuple[str, float, float]],
    rows: Iterable[tuple[int, int, str, float, float]],
    airports: Iterable[int] = (),
) -> Network:
    """From `(name, lat, lon)` and `(tail, head, airway, min_fl, max_fl)`. Repeated names get a number."""
    none, no_numbers = np.empty(0), np.empty(0, np.int32)
    empty = Network([], [], none, none, np.empty(0, bool), no_numbers, no_numbers, no_numbers, none, none, [DIRECT])
    network = extended(empty, points, rows)
    network.is_airport[list(airports)] = True
    return network


def extended(
    network: Network,
    points: Sequence[tuple[str, float, float]] = (),
    rows: Iterable[tuple[int, int, str, float, float]] = (),
) -> Network:
    """A network with more points, numbered after the present ones, and more rows. Repeated rows are dropped."""
    airways = {name: i for i, name in enumerate(network.airways)}
    new = [(u, v, airways.setdefault(airway or DIRECT, len(airways)), low, high) for u, v, airway, low, high in rows]
    old = np.column_stack([network.tails, network.heads, network.airway, network.min_fl, network.max_fl])
    table = np.concatenate([old, np.array(new, np.float64).reshape(-1, 5)])
    table = table[np.lexsort(table.T[::-1])]
    repeated = np.concatenate([np.zeros(min(len(table), 1), bool), (table[1:] == table[:-1]).all(axis=1)])
    tails, heads, airway, min_fl, max_fl = table[~repeated & (table[:, 0] != table[:, 1])].T.copy()
    idents = [point[0] for point in points]
    return Network(
        _unique_names(network.idents + idents),
        network.idents + idents,
        np.concatenate([network.lat, [point[1] for point in points]]),
        np.concatenate([network.lon, [point[2] for point in points]]),
        np.concatenate([network.is_airport, np.zeros(len(points), bool)]),
        tails.astype(np.int32),
        heads.astype(np.int32),
        airway.astype(np.int32),
        min_fl,
        max_fl,
        list(airways),
    )


def great_circle(lat: np.ndarray, lon: np.ndarray, other_lat: np.ndarray, other_lon: np.ndarray) -> np.ndarray:
    """Metres between positions in degrees, by the haversine formula."""
    lat, other_lat = np.radians(lat), np.radians(other_lat)
    across = np.cos(lat) * np.cos(other_lat) * np.sin(np.radians(other_lon - lon) / 2) ** 2
    return 2 * EARTH_RADIUS_M * np.arcsin(np.sqrt(np.minimum(np.sin((other_lat - lat) / 2) ** 2 + across, 1)))


def vectors_of(lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    lat, lon = np.radians(lat), np.radians(lon)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def degrees_of(vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Latitudes and longitudes."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def headings(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The unit vectors along which the great circles set out."""
    ahead = np.cross(np.cross(starts, ends - starts), starts)
    return ahead / np.maximum(np.linalg.norm(ahead, axis=1, keepdims=True), 1e-300)


def _unique_names(idents: list[str]) -> list[str]:
    """Each bearer of a repeated name gets a number, so that the bare name is left to mean any of them."""
    counts, last = Counter(idents), Counter[str]()
    names = []
    for ident in idents:
        name = ident
        while counts[ident] > 1 and name in counts:
            last[ident] += 1
            name = f"{ident}_{last[ident]}"
        names.append(name)
    return names
