"""The wind of a NetCDF file that follows the CF conventions, as those of ERA5 and of NOAA do."""

from __future__ import annotations

import os
import re
from datetime import datetime
from typing import Any

import numpy as np

from lcspkit.errors import InputError, missing_extra
from lcspkit.flight.moments import nearest
from lcspkit.flight.weather.wind import WindGrid, pressure_altitude

STANDARD_NAMES = {"u": "eastward_wind", "v": "northward_wind"}
USUAL_ENDINGS = "(a|wnd|wind|_wind|grd|grdprs|.component.of.wind.*)?"  # after the u or the v
HECTOPASCALS = {"hpa": 1, "mb": 1, "mbar": 1, "millibar": 1, "millibars": 1, "pa": 0.01}
SPEEDS = {r"(m|meters?|metres?)(/|per)?(s|sec|second)(-1)?|": 1.0, "kts?|knots?": 1852 / 3600, "km/?h(-1)?": 1 / 3.6}


def read_netcdf(path: str, at: datetime | None) -> WindGrid:
    try:
        import netCDF4
    except ImportError:
        raise missing_extra("weather", "reading NetCDF") from None
    try:
        with netCDF4.Dataset(os.path.abspath(path)) as file:
            stored = sum(own.size * np.dtype(own.dtype).itemsize for own in file.variables.values())
            if file.data_model.startswith("NETCDF3") and stored > os.path.getsize(path):  # the rest would read as 0
                raise InputError("the file is cut short")
            u, v = _component(file, "u"), _component(file, "v")
            if u.dimensions != v.dimensions:
                raise InputError(f"{u.name} and {v.name} are on different grids")
            axes, time, step = _axes(file, u), None, 0
            if "time" in axes:
                clock, kinds = axes["time"], {"only_use_cftime_datetimes": False, "only_use_python_datetimes": True}
                calendar = getattr(clock, "calendar", "standard")
                times: Any = netCDF4.num2date(np.ravel(clock[...]), clock.units, calendar, **kinds)
                time = times[step := nearest(times, at)]
            east, north = (_values(own, axes, step) for own in (u, v))
            lat, lon, levels = (np.ma.filled(np.ravel(axes[own][...]), 0) for own in ("lat", "lon", "pressure"))
            pressures = levels.astype(float) * HECTOPASCALS[_units(axes["pressure"]) or "hpa"]
            if not (pressures > 0).all():
                raise InputError("a pressure level is not above 0")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (OSError, RuntimeError, ValueError, IndexError) as error:
        raise InputError(f"{path}: the NetCDF file cannot be read: {error}") from None
    layers = dict(zip(map(pressure_altitude, pressures.tolist()), east + 1j * north, strict=True))
    return WindGrid(path, lat, lon, layers, time)


def _component(file: Any, letter: str) -> Any:
    for name, variable in file.variables.items():
        is_named = re.fullmatch(letter + USUAL_ENDINGS, name.lower())
        is_wind = is_named or getattr(variable, "standard_name", "") == STANDARD_NAMES[letter]
        if is_wind and "pressure" in _axes(file, variable):
            return variable
    known = ", ".join(list(file.variables)[:20])
    raise InputError(f"it lacks {letter} ({STANDARD_NAMES[letter]}) on pressure levels; its variables are {known}")


def _units(variable: Any) -> str:
    return re.sub(r"[\s*^._]", "", str(getattr(variable, "units", "")).lower())


def _axes(file: Any, variable: Any) -> dict[str, Any]:
    """The coordinates of a variable, by what they are. A single level or time may be one without a dimension."""
    names = [*variable.dimensions, *str(getattr(variable, "coordinates", "")).split()]
    axes: dict[str, Any] = {}
    for own in (file.variables[name] for name in names if name in file.variables):
        name, units = own.name.lower(), _units(own)
        kinds = {
            "lat": name in ("lat", "latitude") or units in ("degreesnorth", "degreenorth"),
            "lon": name in ("lon", "longitude") or units in ("degreeseast", "degreeeast"),
            "pressure": units in HECTOPASCALS or (not units and name in ("level", "pressure_level", "isobaricinhpa")),
            "time": "since" in units and getattr(own, "standard_name", "") != "forecast_reference_time",
        }
        axes = {kind: own for kind, fits in kinds.items() if fits and own.ndim <= 1} | axes
    return axes


def _values(variable: Any, axes: dict[str, Any], step: int) -> np.ndarray:
    """In metres a second, by level, latitude and longitude. The library unpacks scaled integers, and masks gaps."""
    if not {"lat", "lon"} <= axes.keys() or len({*axes["lat"].dimensions, *axes["lon"].dimensions}) < 2:
        raise InputError(f"{variable.name} is not on a grid of latitudes and longitudes")
    kept = [name for kind in ("pressure", "lat", "lon") for name in axes[kind].dimensions]
    picked = dict.fromkeys(kept, slice(None)) | dict.fromkeys(axes["time"].dimensions if "time" in axes else (), step)
    for name, size in zip(variable.dimensions, variable.shape, strict=True):
        if name not in picked and size != 1:
            raise InputError(f"{variable.name} has {size} values of {name!r} at each place and time; keep one")
    factor = next((own for units, own in SPEEDS.items() if re.fullmatch(units, _units(variable))), None)
    if factor is None:
        raise InputError(f"{variable.name} is in {variable.units!r}; expected metres a second, knots or km/h")
    values = np.ma.filled(variable[tuple(picked.get(name, 0) for name in variable.dimensions)].astype("f4"), np.nan)
    order = [name for name in variable.dimensions if name in kept]
    return factor * values.transpose(list(map(order.index, kept))).reshape(-1, axes["lat"].size, axes["lon"].size)
