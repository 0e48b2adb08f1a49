"""Telling what kind of file holds the wind, and reading the kind that is a table."""

from __future__ import annotations

import os
import re
from datetime import date, datetime

import numpy as np

from lcspkit.errors import InputError
from lcspkit.flight.aircraft.altitudes import FL
from lcspkit.flight.moments import moment_of
from lcspkit.flight.network.tables import HIGHEST_FL, POSITION, between
from lcspkit.flight.weather.grib import read_grib
from lcspkit.flight.weather.netcdf import read_netcdf
from lcspkit.flight.weather.wind import Wind, WindGrid
from lcspkit.formats.tables.table import read_table
from lcspkit.formats.text import FilePath, stem_and_extension
from lcspkit.runtime.facade import wrapped

_COLUMNS = POSITION | {"fl": ("fl", "flight_level"), "u": ("u", "u_wind"), "v": ("v", "v_wind")}
_OTHER_UNIT = re.compile(r"\b(kts?|kn|knots?|km|kph|kmh|mph|hpa|mb)\b", re.IGNORECASE)
_BINARY = (".grib", ".grib2", ".grb", ".grb2", ".nc", ".nc4")


def read_wind(file: FilePath, at: datetime | date | str | None = None) -> Wind:
    """Read the wind for `Flight(..., wind=)`.

    Args:
        file: GRIB or NetCDF with u and v on pressure levels, which needs the extra `weather`. Or a table with the
            columns lat, lon, fl, u and v on a grid, in metres a second towards east and north.
        at: A time in UTC. Of several in the file the nearest is read, and by default the first.

    >>> read_wind("models/data/airspace/wind.csv").at(51, 5, 340)
    (70.0, 0.0)
    """
    moment = None if at is None else moment_of(at)
    if moment is not None:
        moment = datetime.combine(moment, moment.time() if isinstance(moment, datetime) else datetime.min.time())
    start = _start_of(file)
    if start.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")):
        return wrapped(Wind, read_netcdf(os.fsdecode(file), moment))
    if b"GRIB" in start and b"\0" in start:  # a bulletin's heading may come first
        return wrapped(Wind, read_grib(os.fsdecode(file), moment))
    if start and stem_and_extension(file)[1] in _BINARY:
        raise InputError(f"{file}: this is neither GRIB nor NetCDF; if it is compressed, unpack it first")
    return wrapped(Wind, _read_table(file))


def _start_of(file: FilePath) -> bytes:
    """Nothing unless it is a plain file that can be read. The reader of tables says what else it is."""
    try:
        if isinstance(file, str | os.PathLike) and os.path.isfile(file):
            with open(file, "rb") as opened:
                return opened.read(200)
    except OSError:
        pass
    return b""


def _read_table(file: FilePath) -> WindGrid:
    table = read_table(file, _COLUMNS).filled(file, "winds")
    for heading in (table.headings[name] for name in ("u", "v", "fl")):
        if _OTHER_UNIT.search(heading):
            raise InputError(f"{file}: the column {heading!r} must be in metres a second, or for fl a flight level")
    limits = ("fl", 0, HIGHEST_FL), ("latitude", -90, 90), ("longitude", -180, 360)
    axes, cells = zip(*(np.unique(between(table, *own), return_inverse=True) for own in limits), strict=True)
    given = np.array(table.numbers("u")) + 1j * np.array(table.numbers("v"))
    shape = tuple(map(len, axes))
    nodes, firsts, own = np.unique(np.ravel_multi_index(cells, shape), return_index=True, return_inverse=True)
    for row in np.flatnonzero(given != given[firsts[own]])[:1].tolist():
        earlier = table.place(firsts[own[row]]).rpartition(", ")[2]
        raise InputError(f"{table.place(row)}: {earlier} has another wind for this place and level")
    if len(nodes) < np.prod(shape):
        missing = np.unravel_index(np.count_nonzero(nodes == np.arange(len(nodes))), shape)
        fl, lat, lon = (axis[place] for axis, place in zip(axes, missing, strict=True))
        raise InputError(f"{file}: the grid has a gap; there is no row for lat {lat:g}, lon {lon:g} and fl {fl:g}")
    return WindGrid(str(file), axes[1], axes[2], dict(zip(axes[0] * FL, given[firsts].reshape(shape), strict=True)))
