"""Networks as tables."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from unicodedata import normalize

import numpy as np

from lcspkit.errors import InputError, suggestion
from lcspkit.flight.network.network import Network, network_of
from lcspkit.formats.tables.cells import csv_text, guarded, unguarded
from lcspkit.formats.tables.table import Table, read_table
from lcspkit.formats.text import FilePath, shown, write_whole
from lcspkit.runtime.collector import collector_paused

POINTS_FILE, SEGMENTS_FILE = "points.csv", "segments.csv"
HIGHEST_FL = 999

POSITION = {
    "latitude": ("lat", "latitude", "latitude_deg"),
    "longitude": ("lon", "longitude", "long", "lng", "longitude_deg"),
}
_POINT = {"name": ("name", "point", "waypoint", "fix")} | POSITION
_POINT_EXTRAS = {"is_airport": ("is_airport",), "published_as": ("published_as",)}
_SEGMENT = {"from": ("from", "source", "tail", "u", "start"), "to": ("to", "target", "head", "v", "end")}
_SEGMENT_EXTRAS = {
    "airway": ("airway", "awy", "route"),
    "min_fl": ("min_fl", "fl_min", "lower_fl", "min_level", "lower_limit", "base", "floor", "minimum_fl"),
    "max_fl": ("max_fl", "fl_max", "upper_fl", "max_level", "upper_limit", "top", "ceiling", "maximum_fl"),
}
_TRUTH = {"": False, "0": False, "no": False, "false": False, "1": True, "yes": True, "true": True}


def read_tables(points_file: Path, segments_file: Path) -> Network:
    with collector_paused():
        points = read_table(points_file, _POINT, _POINT_EXTRAS).filled(points_file, "points")
        names = points.names("name")
        lat, lon = between(points, "latitude", -90, 90), between(points, "longitude", -180, 180)
        first_row: dict[str, int] = {}
        for row, name in enumerate(names):
            first = first_row.setdefault(name, row)
            if (lat[first], lon[first]) != (lat[row], lon[row]):
                other = points.place(first).rpartition(", ")[2]
                raise InputError(f"{points.place(row)}: {shown(name)} has another position in {other}; rename one")
        rows, airports, idents = list(first_row.values()), _flags(points, "is_airport"), points.column("published_as")
        network = network_of(
            [(names[row], lat[row], lon[row]) for row in rows],
            _segments(segments_file, {name: point for point, name in enumerate(first_row)}, points_file),
            [point for point, row in enumerate(rows) if airports[row]],
        )
    return dataclasses.replace(network, idents=[unguarded(idents[row]) or names[row] for row in rows])


def write_network(network: Network, folder: FilePath) -> None:
    """Write points.csv and segments.csv, from which `read_network` gives the same network. Makes the folder."""
    names, airways = list(map(guarded, network.names)), list(map(guarded, network.airways))
    idents = [guarded(ident) * (ident != name) for ident, name in zip(network.idents, network.names, strict=True)]
    flags = network.is_airport.astype(int).tolist()
    with collector_paused():
        points = zip(names, network.lat.tolist(), network.lon.tolist(), flags, idents, strict=True)
        segments = zip(
            map(names.__getitem__, network.tails.tolist()),
            map(names.__getitem__, network.heads.tolist()),
            map(airways.__getitem__, network.airway.tolist()),
            _limits(network.min_fl),
            _limits(network.max_fl),
            strict=True,
        )
        texts = {
            SEGMENTS_FILE: csv_text([("from", "to", "airway", "min_fl", "max_fl"), *segments]),
            POINTS_FILE: csv_text([("name", "lat", "lon", "is_airport", "published_as"), *points]),
        }
    make_folder(folder)
    for name, text in texts.items():
        write_whole(Path(folder, name), text)


def make_folder(folder: FilePath) -> None:
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"{folder}: cannot be made a folder: {cause}") from None


def _limits(levels: np.ndarray) -> Iterator[str]:
    texts = {level: repr(level).removesuffix(".0") for level in np.unique(levels).tolist()} | {math.inf: ""}
    return map(texts.__getitem__, levels.tolist())


def _segments(path: Path, number: dict[str, int], points_file: Path) -> Iterator[tuple[int, int, str, float, float]]:
    table = read_table(path, _SEGMENT, _SEGMENT_EXTRAS).filled(path, "segments")

    def ends(column: str) -> list[int]:
        names = table.names(column)
        try:
            return [number[name] for name in names]
        except KeyError:  # one program writes an accent as a part of its letter, and another as a sign behind it
            composed = {normalize("NFC", name): point for name, point in number.items()}
        points = [number.get(name, composed.get(normalize("NFC", name), -1)) for name in names]
        if -1 in points:
            name = names[points.index(-1)]
            cause = f"{points_file.name} has no point {shown(name)}{suggestion(name, number)}"
            raise InputError(f"{table.place(names.index(name))}: {cause}")
        return points

    low, high = between(table, "min_fl", 0, HIGHEST_FL, 0), between(table, "max_fl", 0, HIGHEST_FL, math.inf)
    for row in np.flatnonzero(np.greater(low, high))[:1].tolist():
        raise InputError(f"{table.place(row)}: the min_fl {low[row]:g} is above the max_fl {high[row]:g}")
    return zip(ends("from"), ends("to"), map(unguarded, table.column("airway")), low, high, strict=True)


def between(table: Table, column: str, low: float, high: float, blank: float | None = None) -> Sequence[float]:
    numbers = table.numbers(column, blank)
    values = np.array(numbers)
    for row in np.flatnonzero(((values < low) | (values > high)) & np.isfinite(values))[:1].tolist():
        unit = "flight level (hundreds of feet)" if high == HIGHEST_FL else "number of degrees"
        raise InputError(f"{table.place(row)}: the {column} must be a {unit} from {low} to {high}, not {values[row]:g}")
    return numbers


def _flags(table: Table, column: str) -> list[bool]:
    cells = table.column(column)
    for row, cell in enumerate(cells):
        if cell.lower() not in _TRUTH:
            raise InputError(f"{table.place(row)}: {column} must be 1 or 0, not {shown(cell)}")
    return [_TRUTH[cell.lower()] for cell in cells]
