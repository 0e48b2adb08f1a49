"""What each atom means for a flight."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise

import numpy as np

from lcspkit.check.flights.airspaces import Passages, Reading
from lcspkit.check.flights.plans import Plan, meets
from lcspkit.check.flights.stated import Airspaces, Volume
from lcspkit.logic.formula import AtomKey, Band


class Atoms:
    """Distinct atoms by number, each filed under what a flight must do to make it true, such as ("at", "KOK")."""

    def __init__(self, keys: Sequence[AtomKey], airspaces: Airspaces) -> None:
        self._keys, self._within = keys, defaultdict[Volume, list[int]](list)
        # That is enough for the first, and the second have a further condition.
        self._filed, self._conditional = defaultdict[Hashable, list[int]](list), defaultdict[Hashable, list[int]](list)
        for number, (op, names, band) in enumerate(keys):
            if op == "enters":
                for volume in airspaces.volumes_of(names):
                    self._within[volume].append(number)
            elif op in ("departs", "arrives", "var"):
                for name in names:
                    self._filed[op, str(name)].append(number)
            else:
                place = ("from", str(names[0]), str(names[1])) if op == "uses" else ("at", str(names[0]))
                is_plain = band is None and len(names) == len(place) - 1
                (self._filed if is_plain else self._conditional)[place].append(number)
        self._passages = Passages(list(self._within)) if self._within else None

    def values(self, plan: Plan, variables: Mapping[str, bool], reading: Reading) -> np.ndarray:
        """For each atom, whether it is true. A variable without a value is false."""
        network, filed, true = plan.flight.network, self._filed, list[int]()
        called = [{network.names[point], network.idents[point]} for point in plan.points]
        for name, value in variables.items():
            true += filed.get(("var", name), []) if value else []
        for op, step in (("departs", 0), ("arrives", -1)):
            ident = network.idents[plan.points[step]]
            for pattern in [*called[step], *(f"{ident[:length]}*" for length in range(len(ident) + 1))]:
                true += filed.get((op, pattern), [])
        near: list[tuple[int, Hashable]] = [(step, ("at", name)) for step, names in enumerate(called) for name in names]
        near += [(step, ("from", u, v)) for step, (us, vs) in enumerate(pairwise(called)) for u in us for v in vs]
        keys, conditional = self._keys, self._conditional
        true += [number for _, place in near for number in filed.get(place, ())]
        true += [
            n for step, place in near for n in conditional.get(place, ()) if _holds_from(step, plan, called, keys[n])
        ]
        for volume, steps in self._passages.of(plan, reading).items() if self._passages and len(plan.rows) else ():
            flown = [plan.altitudes[step : step + 2] for step in steps]
            true += [number for number in self._within[volume] if _is_entered(volume, self._keys[number][2], flown)]
        values = np.zeros(len(self._keys), np.bool_)
        values[true] = True
        return values


def _holds_from(step: int, plan: Plan, called: list[set[str]], key: AtomKey) -> bool:
    """For an atom whose first point, or whose leg, is at this step. `called` has the names of each step's point."""
    (op, names, band), altitudes = key, plan.altitudes
    if op == "visits":
        return meets(band, altitudes[step], altitudes[step])
    if op == "uses":
        is_filed = len(names) < 3 or str(names[2]) == plan.airways[step]
        return is_filed and meets(band, altitudes[step], altitudes[step + 1])
    later = iter(called[step + 1 :])
    if op == "along":
        return all(str(name) in next(later, ()) for name in names[1:])
    assert op in ("before", "via"), op
    return all(any(str(name) in own for own in later) for name in names[1:])


def _is_entered(volume: Volume, band: Band | None, legs: list[list[float]]) -> bool:
    low, high = band or (volume.min_fl, volume.max_fl)
    low, high = max(low, volume.min_fl), min(high, volume.max_fl)
    return low <= high and any(meets((low, high), *altitudes) for altitudes in legs)
