"""The wind of a GRIB file, read by pygrib, which finds a v that shares its message with u."""

from __future__ import annotations

import os
from collections import defaultdict
from datetime import datetime
from typing import Any

import numpy as np

from lcspkit.errors import InputError, missing_extra
from lcspkit.flight.moments import nearest
from lcspkit.flight.weather.wind import WindGrid, pressure_altitude

GRIDS = ("regular_ll", "regular_gg")  # on others, u and v may follow the grid instead of east and north


def read_grib(path: str, at: datetime | None) -> WindGrid:
    try:
        import pygrib
    except ImportError:
        raise missing_extra("weather", "reading GRIB") from None
    with open(path, "rb") as file:  # the library would stop at the damage, and leave levels out without a word
        file.seek(max(os.path.getsize(path) - 4096, 0))
        if not file.read().rstrip(b"\0\r\n\x03 ").endswith(b"7777"):
            raise InputError(f"{path}: the GRIB file is cut short")
    try:
        with pygrib.open(path) as messages:
            return _grid(path, [own for own in messages if _is_wind(own)], at)
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, KeyError) as error:
        raise InputError(f"{path}: the GRIB file is damaged: {error}") from None


def _is_wind(message: Any) -> bool:
    return message.shortName in ("u", "v") and message.typeOfLevel == "isobaricInhPa"


def _grid(path: str, messages: list[Any], at: datetime | None) -> WindGrid:
    if not messages:
        raise InputError(f"{path}: it has neither u nor v, the wind towards east and north, on pressure levels")
    times = [datetime.strptime(f"{own.validityDate}{own.validityTime:04}", "%Y%m%d%H%M") for own in messages]
    time, levels = times[nearest(times, at)], defaultdict[int, dict[str, Any]](dict)
    messages = [own for own, valid in zip(messages, times, strict=True) if valid == time]
    for message in messages:
        if message.gridType not in GRIDS or message["md5GridSection"] != messages[0]["md5GridSection"]:
            raise InputError(f"{path}: the wind must be on one grid of latitudes and longitudes: {message.gridType}")
        values = np.ma.filled(message.values, np.nan).astype(np.float32)
        if not np.array_equal(levels[message.level].setdefault(message.shortName, values), values, equal_nan=True):
            raise InputError(f"{path}: it has several winds at {message.level} hPa, as of an ensemble; keep one")
    for level, parts in levels.items():
        for name in sorted({"u", "v"} - parts.keys()):
            raise InputError(f"{path}: it lacks {name} at {level} hPa; the wind needs both u and v")
    lat, lon = messages[0].latlons()
    layers = {pressure_altitude(level): parts["u"] + 1j * parts["v"] for level, parts in levels.items()}
    return WindGrid(path, lat[:, 0], lon[0], layers, time)
