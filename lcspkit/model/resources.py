"""Numbers that a path carries along: sums with a limit, levels that rise and fall, and the time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np


class Limit(NamedTuple):
    """The atom `variable` is true exactly if the amounts of the path's arcs add up to at least `need`.

    So a budget is such an atom that is false, and a quota one that is true. Each amount is from 1 to `need`, which is
    at most 2^46.
    """

    variable: int
    arcs: np.ndarray  # of the model, rising
    amounts: np.ndarray  # int64
    need: int

    def is_reached(self, path: np.ndarray) -> bool:
        at = np.minimum(self.arcs.searchsorted(path), len(self.arcs) - 1)
        return bool(len(self.arcs)) and self.amounts[at[self.arcs[at] == path]].sum(dtype=np.float64) >= self.need


class Resource(NamedTuple):
    """A level, and by arc its resource extension function. A lower level is never worse.

    An arc can be taken at a level up to `latest`, and changes it to `max(floor, level + amount)`. A battery that is
    charged has the amount -inf there; a window has its end for `latest`, and a path that is early waits for `floor`.
    """

    start: float
    latest: np.ndarray
    floors: np.ndarray
    amounts: np.ndarray
    price: float = 0.0  # of each unit by which a floor lifts the level. That of the amounts is in the arcs' costs.

    def levels(self, arcs: np.ndarray) -> list[float]:
        """At each vertex of a path."""
        levels = [self.start]
        for floor, amount in zip(self.floors[arcs].tolist(), self.amounts[arcs].tolist(), strict=True):
            levels.append(max(floor, levels[-1] + amount))
        return levels

    def allows(self, arcs: np.ndarray) -> bool:
        return bool((self.levels(arcs)[:-1] <= self.latest[arcs]).all())

    def room_for(self, arcs: np.ndarray) -> float:
        """The highest level from which a path can take these arcs."""
        room, steps = np.inf, np.column_stack([self.latest[arcs], self.floors[arcs], self.amounts[arcs]])
        for latest, floor, amount in reversed(steps.tolist()):
            room = min(latest, room - amount) if floor <= room else -np.inf
        return room

    def charge(self, arcs: np.ndarray) -> float:
        """What a path pays beyond the costs of its arcs."""
        if not self.price:
            return 0.0
        return self.price * float(
            np.maximum(self.floors[arcs] - (self.levels(arcs)[:-1] + self.amounts[arcs]), 0).sum()
        )

    def on(self, arcs: np.ndarray) -> Resource:
        """The same for a graph whose arcs are these. It has no effect on the virtual arc -1."""
        columns = zip((self.latest, self.floors, self.amounts), (np.inf, -np.inf, 0.0), strict=True)
        latest, floors, amounts = (picked(column, arcs, virtual) for column, virtual in columns)
        return Resource(self.start, latest, floors, amounts, self.price)


class Clock(NamedTuple):
    """The level of `time` is when a path is ready to leave a vertex. It sets out then, or else when its arc `opens`."""

    time: Resource
    opens: np.ndarray  # by arc
    durations: np.ndarray

    def on(self, arcs: np.ndarray) -> Clock:
        return Clock(self.time.on(arcs), picked(self.opens, arcs, -np.inf), picked(self.durations, arcs, 0.0))

    def timetable(self, arcs: np.ndarray, is_real: np.ndarray) -> list[tuple[float, float]]:
        """For each vertex of the instance on this path, when it arrives and when it leaves."""
        levels = np.array(self.time.levels(arcs))
        departures = np.maximum(levels[:-1], self.opens[arcs])[is_real]
        arrivals = [self.time.start, *(departures + self.durations[arcs[is_real]]).tolist()]
        times = zip(arrivals, [*departures.tolist(), levels.item(-1)], strict=True)
        return [(_plain(arrives), _plain(leaves)) for arrives, leaves in times]


def picked(values: np.ndarray, positions: np.ndarray, virtual: float) -> np.ndarray:
    """`values[positions]`, but `virtual` at the position -1."""
    found = values.take(positions) if len(values) else np.zeros(len(positions), values.dtype)
    found[positions < 0] = virtual
    return found


def _plain(time: float) -> float:
    return int(time) if float(time).is_integer() and abs(time) < 2**53 else time
