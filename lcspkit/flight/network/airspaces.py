"""Named volumes of air, read from GeoJSON."""

from __future__ import annotations

import hashlib
import math
import os
import re
import threading
import warnings
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from lcspkit.errors import InputError
from lcspkit.flight.network.polygons import shape_of
from lcspkit.formats.json_text import parse_json
from lcspkit.formats.text import FilePath, ReadingWarning, read_text, shown
from lcspkit.logic.formula import Band
from lcspkit.runtime.facade import inner, wrapped

NAME_PROPERTIES = ("code", "id", "ident", "name")
LEVEL_WORDS = {"GND": 0.0, "SFC": 0.0, "UNL": math.inf}
_LEVEL = re.compile(r"(?:FL? ?)?([0-9]+(?:\.[0-9]+)?)")
_PREPARED = threading.Lock()  # a prepared shape builds its index while it is asked, so one thread may ask at a time


@dataclass(frozen=True, eq=False)
class Volume:
    """One feature of a file."""

    name: str
    shape: shapely.Geometry  # x is the longitude, from -180 to 180, and y the latitude
    min_fl: float  # 0 where there is no limit
    max_fl: float  # inf where there is no limit

    def narrowed(self, band: Band | None) -> Band | None:
        """The flight levels that it shares with a band, or None if there are none."""
        low, high = band or (0, math.inf)
        low, high = max(low, self.min_fl), min(high, self.max_fl)
        return (low, high) if low <= high else None

    def meets(self, geometries: np.ndarray) -> np.ndarray:
        """For each, whether it touches the shape."""
        with _PREPARED:
            shapely.prepare(self.shape)
            return shapely.intersects(self.shape, geometries)


class Airspaces:
    """The airspaces that `enters` can name. Get them from `read_airspaces`.

    >>> read_airspaces("models/data/airspace/airspaces.geojson")
    <Airspaces: 2 names>
    """

    _inner: Chart

    @property
    def names(self) -> tuple[str, ...]:
        """In the order of the files."""
        return tuple(self._inner.volumes)

    def __repr__(self) -> str:
        return f"<Airspaces: {len(self.names)} names>"


class Chart:
    """Volumes by name."""

    def __init__(self, volumes: Iterable[Volume] = ()) -> None:
        self.volumes: dict[str, list[Volume]] = {}
        for volume in volumes:
            self.volumes.setdefault(volume.name, []).append(volume)
        self._matches: dict[str, list[str]] = {}

    def matching(self, pattern: str) -> list[str]:
        """The names that a pattern means; `*` stands for any ending."""
        if not pattern.endswith("*"):
            return [pattern] if pattern in self.volumes else []
        if pattern not in self._matches:
            self._matches[pattern] = [name for name in self.volumes if name.startswith(pattern[:-1])]
        return self._matches[pattern]

    def volumes_of(self, patterns: Iterable[Hashable]) -> list[Volume]:
        names = dict.fromkeys(name for pattern in patterns for name in self.matching(str(pattern)))
        return [volume for name in names for volume in self.volumes[name]]

    def contains(self, pattern: str, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
        """For each position, whether it lies in or on the edge of a matching airspace, at any level."""
        inside, lon = np.zeros(np.shape(lat), np.bool_), np.asarray(lon)
        for volume in self.volumes_of([pattern]):
            with _PREPARED:
                shapely.prepare(volume.shape)
                inside |= shapely.intersects_xy(volume.shape, lon - 360 * np.round(lon / 360), lat)
        return inside

    @cached_property
    def digest(self) -> str:
        """A key for caches, which changes with any name, outline or level."""
        content = [(v.name, v.min_fl, v.max_fl, v.shape.wkb_hex) for parts in self.volumes.values() for v in parts]
        return hashlib.sha256(repr(content).encode()).hexdigest()


def chart_of(airspaces: Airspaces | None) -> Chart:
    if not isinstance(airspaces, Airspaces | None):
        raise InputError(f"expected airspaces from read_airspaces, not {type(airspaces).__name__}")
    return inner(airspaces) if airspaces else Chart()


def read_airspaces(files: FilePath | Iterable[FilePath]) -> Airspaces:
    """Read the airspaces that `enters` can name.

    A feature is a polygon or several, in longitude and latitude. Its name is the first of the properties `code`, `id`,
    `ident` and `name` that it has, and `min_fl` and `max_fl` limit its levels. Features of one name are one airspace.

    Args:
        files: One GeoJSON file, or several.

    >>> read_airspaces("models/data/airspace/airspaces.geojson").names
    ('RANGE', 'NORTH')
    """
    paths: Any = [files] if isinstance(files, str | bytes | os.PathLike) or not isinstance(files, Iterable) else files
    return wrapped(Airspaces, Chart(volume for path in paths for volume in _volumes_in(path)))


def _volumes_in(path: FilePath) -> Iterator[Volume]:
    top = parse_json(read_text(path), path)
    features = [top] if isinstance(top, dict) and top.get("type") == "Feature" else None
    features = features or (top.get("features") if isinstance(top, dict) else None)
    if not isinstance(features, list):
        raise InputError(f"{path}: expected GeoJSON with a FeatureCollection or a Feature")
    if not features:
        raise InputError(f"{path}: the file has no features")
    for number, feature in enumerate(features, 1):
        yield _volume(feature, f"{path}, feature {number}")


def _volume(feature: Any, place: str) -> Volume:
    if not isinstance(feature, dict) or not isinstance(feature.get("properties") or {}, dict):
        raise InputError(f"{place}: expected a Feature with properties and a geometry")
    given = (feature.get("properties") or {}).items()
    properties = {key.strip().lower(): value for key, value in given if value is not None and str(value).strip()}
    name = next((properties[key] for key in NAME_PROPERTIES if key in properties), feature.get("id"))
    if type(name) not in (str, int):
        raise InputError(f"{place}: it needs a name in one of the properties {', '.join(NAME_PROPERTIES)}")
    place = f"{place} ({shown(name)})"
    try:
        low, high = _level(properties, "min_fl", 0.0), _level(properties, "max_fl", math.inf)
        if low > high:
            raise InputError(f"min_fl {low:g} is above max_fl {high:g}")
        shape = shape_of(feature.get("geometry"), lambda doubt: warnings.warn(f"{place}: {doubt}", ReadingWarning, 2))
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return Volume(str(name).strip(), shape, low, high)


def _level(properties: dict[str, Any], key: str, default: float) -> float:
    if key not in properties:
        return default
    text = str(properties[key]).strip().upper()
    if text in LEVEL_WORDS:
        return LEVEL_WORDS[text]
    if not (match := _LEVEL.fullmatch(text)):
        raise InputError(f"{key} must be a flight level such as 245, not {shown(properties[key])}")
    return float(match[1])
