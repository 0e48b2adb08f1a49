"""The wind at one time, on a grid."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np

from lcspkit.errors import InputError
from lcspkit.flight.aircraft.altitudes import FL
from lcspkit.runtime.facade import inner

STRONGEST = 500.0  # metres a second; more is a mark for a missing value, or in another unit
EDGE = 1e-5  # degrees by which a grid reaches beyond its outermost nodes, whose places a file may have rounded


class Wind:
    """The wind of a file at one time. Get it from `read_wind`."""

    _inner: WindGrid

    @property
    def time(self) -> datetime | None:
        """In UTC, if the file says."""
        return inner(self).time

    def at(self, lat: float, lon: float, fl: float) -> tuple[float, float]:
        """Metres a second towards east and north."""
        wind = inner(self).sample(np.array([lat], float), np.array([lon], float), np.array([fl * FL])).item()
        if np.isnan(wind):
            raise inner(self).gap(lat, lon)
        return wind.real, wind.imag

    def __repr__(self) -> str:
        return f"<Wind: {inner(self)}>"


class WindGrid:
    """`layers` has for each pressure altitude the winds by latitude and longitude, as u + iv, and nan where unknown."""

    def __init__(
        self, source: str, lat: Any, lon: Any, layers: Mapping[float, np.ndarray], time: datetime | None = None
    ) -> None:
        self.source, self.time, self.altitudes = source, time, np.array(sorted(layers))
        if not (np.abs(lat) <= 90 + EDGE).all() or not (np.abs(lon) <= 720).all():
            raise InputError(f"{source}: its latitudes and longitudes are not in degrees")
        self.lat, rows = np.unique(np.asarray(lat, float), return_index=True)
        self.lon, columns = _eastwards(np.asarray(lon, float))
        if min(len(self.lat), len(self.lon)) < 2:
            raise InputError(f"{source}: the wind must be on a grid with at least two latitudes and two longitudes")
        self._winds = np.stack([layers[altitude][np.ix_(rows, columns)] for altitude in self.altitudes], axis=-1)
        if np.isnan(self._winds).all():
            raise InputError(f"{source}: every value of the wind is missing")
        if self.strongest > STRONGEST:
            raise InputError(f"{source}: it has a wind of {self.strongest:g}, which cannot be in metres a second")

    def __str__(self) -> str:
        return self.source + (f" at {self.time:%Y-%m-%dT%H:%MZ}" if self.time else "")

    @cached_property
    def strongest(self) -> float:
        return float(np.nanmax(np.abs(self._winds)))

    def sample(self, lat: np.ndarray, lon: np.ndarray, altitudes: np.ndarray) -> np.ndarray:
        """By place and altitude, linear in all three. Beyond the layers the nearest holds; beyond the area, nan."""
        lon = (lon - self.lon[0] + EDGE) % 360 + self.lon[0] - EDGE
        (south, north, up), (west, east, across) = _between(self.lat, lat), _between(self.lon, lon)
        winds, up, across = self._winds, up[:, None], across[:, None]
        southern, northern = (_mixed(winds[row, west], winds[row, east], across) for row in (south, north))
        columns = _mixed(southern, northern, up)
        columns[(lat < self.lat[0] - EDGE) | (lat > self.lat[-1] + EDGE) | (lon > self.lon[-1] + EDGE)] = np.nan
        below, above, share = _between(self.altitudes, altitudes)
        return _mixed(columns[:, below], columns[:, above], share)

    def check_area(self, lat: np.ndarray, lon: np.ndarray) -> None:
        for place in np.flatnonzero(np.isnan(self.sample(lat, lon, self.altitudes)).all(axis=1))[:1]:
            raise self.gap(lat[place], lon[place])

    def gap(self, lat: float, lon: float) -> InputError:
        west, east = ((self.lon[end] + 180) % 360 - 180 for end in (0, -1))
        across = "every longitude" if self.lon[-1] - self.lon[0] >= 360 else f"longitudes {west:g} to {east:g}"
        return InputError(
            f"{self.source} does not cover the flight: it has no wind at {lat:.2f}, {lon:.2f}. "
            f"Its area is latitudes {self.lat[0]:g} to {self.lat[-1]:g} and {across}"
        )


def pressure_altitude(hectopascals: float) -> float:
    """Metres in the standard atmosphere, whose temperature stops falling at 11 km."""
    if hectopascals >= 226.3204:
        return 44_330.77 * (1 - (hectopascals / 1013.25) ** 0.1902631)
    return 11_000 + 6341.62 * float(np.log(226.3204 / hectopascals))


def _between(nodes: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The nodes on either side of each value, and how far along it lies. On a node, both are that one."""
    places = np.interp(values, nodes, np.arange(len(nodes)))
    return np.floor(places).astype(np.intp), np.ceil(places).astype(np.intp), places % 1


def _mixed(one: np.ndarray, other: np.ndarray, share: np.ndarray) -> np.ndarray:
    return one * (1 - share) + other * share


def _eastwards(lon: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Growing longitudes from the area's western edge, and the column of each. Round the globe, the first recurs."""
    lon, columns = np.unique(lon, return_index=True)
    gaps = np.diff(lon, append=lon[:1] + 360)
    if len(lon) < 2:
        return lon, columns
    if gaps.max() > 1.5 * np.sort(gaps)[-2] and (len(lon) > 2 or gaps[-1] > 0):  # the widest is outside the area
        first = (int(gaps.argmax()) + 1) % len(lon)
        lon, kept = np.unique(np.concatenate([lon[first:], lon[:first] + 360]), return_index=True)
        return lon, np.roll(columns, -first)[kept]
    if 0 < gaps[-1] <= 1.01 * gaps[:-1].max():
        return np.append(lon, lon[0] + 360), np.append(columns, columns[0])
    return lon, columns
