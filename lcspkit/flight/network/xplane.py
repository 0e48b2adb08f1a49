"""X-Plane's airway files: version 640, with positions in each row, and version 1100, which looks them up."""

import codecs
import math
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from lcspkit.errors import InputError
from lcspkit.flight.network.network import Network, network_of
from lcspkit.formats.text import read_bytes

AIRWAY_FILES = ("earth_awy.dat", "awy.dat")
POINT_FILES = ("earth_fix.dat", "earth_nav.dat")

# How an airway row says what kind of point it means, and which rows of earth_nav.dat are of that kind.
FIX, NDB, VHF = "11", "2", "3"
NAVAID_KINDS = {"2": NDB, "3": VHF, "12": VHF, "13": VHF}
DME_ROWS = ("12", "13")

Point = tuple[str, float, float]
Leg = tuple[Point, Point, str, float, float, str]  # ends, direction, lowest and highest level, airways
Positions = dict[tuple[str, str, str], Point]  # by name, region and kind

_VERSION = re.compile(r"(\d{3,4})\s+version\b", re.IGNORECASE)


class _DataFile:
    """A header that ends in a version line, rows of fields, and a last line `99`."""

    def __init__(self, path: Path) -> None:
        content = read_bytes(path)
        if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            text = content.decode("utf-16", "replace")
        else:  # the fields that we use are ASCII; only remarks and long names are in some code page
            text = content.decode("utf-8-sig", "replace")
        numbered = enumerate(re.split(r"\r\n?|\n", text), 1)
        lines = [(number, line.strip()) for number, line in numbered if line.strip(" \t\x1a")]
        versions = [(i, match) for i, (_, line) in enumerate(lines[:2]) if (match := _VERSION.match(line))]
        if not versions:
            raise InputError(f"{path}: not X-Plane navigation data, whose second line starts like '1100 Version'")
        header, match = versions[0]
        if lines[-1][1] != "99":
            raise InputError(f"{path}, line {lines[-1][0]}: the file is cut short; its last line must be '99'")
        self.path, self.version, self._lines = path, int(match[1]), lines[header + 1 : -1]

    def read(self, fields: int, row: Callable[[list[str]], None]) -> None:
        """Pass each line's fields to `row`, the last with the rest of the line, and name the line if that fails."""
        for number, line in self._lines:
            parts = line.split(None, fields - 1)
            try:
                if not parts or line.startswith("#"):
                    continue
                if len(parts) < fields:
                    raise InputError(f"a row of version {self.version} has {fields} fields, but this has {len(parts)}")
                row(parts)
            except InputError as error:
                raise InputError(f"{self.path}, line {number}: {error}") from None


def read_airways(path: Path, point_files: Sequence[Path | None]) -> Network:
    """The airways of one file. Version 1100 looks its points up in `point_files`, which follow POINT_FILES."""
    number: dict[Point, int] = {}
    rows = []
    for start, end, direction, low, high, airways in _legs(_DataFile(path), point_files):
        u, v = number.setdefault(start, len(number)), number.setdefault(end, len(number))
        for tail, head in {"N": ((u, v), (v, u)), "F": ((u, v),), "B": ((v, u),)}[direction]:
            rows += [(tail, head, airway, low, high) for airway in airways.split("-")]
    if not rows:
        raise InputError(f"{path}: the file has no airways")
    return network_of(list(number), rows)


def _legs(file: _DataFile, point_files: Sequence[Path | None]) -> list[Leg]:
    legs: list[Leg] = []
    if file.version == 640:
        file.read(10, lambda row: legs.append((_point(*row[:3]), _point(*row[3:6]), "N", *_band(*row[7:9]), row[9])))
    elif 1100 <= file.version < 1300:
        positions = _positions(file.path, point_files)
        file.read(11, lambda row: legs.append(_leg_1100(row, positions)))
    else:
        raise InputError(f"{file.path}: airway files of version 640 and 1100 can be read, but this is {file.version}")
    return legs


def _leg_1100(row: list[str], positions: Positions) -> Leg:
    def ends() -> Iterator[Point]:
        for name, region, kind in (row[:3], row[3:6]):
            if kind not in (FIX, NDB, VHF):
                raise InputError(f"the kind of {name} must be 11 (fix), 2 (NDB) or 3 (VOR), not {kind[:20]!r}")
            if (name, region, kind) not in positions:
                raise InputError(
                    f"{POINT_FILES[kind != FIX]} has no point {name} of kind {kind} in region {region}; "
                    "are the files of one cycle?"
                )
            yield positions[name, region, kind]

    if row[6] not in ("N", "F", "B"):
        raise InputError(f"the direction must be N (both), F (forward) or B (backward), not {row[6][:20]!r}")
    start, end = ends()
    return start, end, row[6], *_band(*row[8:10]), row[10]


def _positions(airway_file: Path, point_files: Sequence[Path | None]) -> Positions:
    """Where one name, region and kind has several rows, en route goes before terminal, and a VOR before a DME."""
    ranked: list[tuple[tuple[bool, bool], tuple[str, str, str], Point]] = []

    def fix(row: list[str]) -> None:
        lat, lon, name, area, rest = row
        ranked.append(((area != "ENRT", False), (name, rest.split()[0], FIX), _point(name, lat, lon)))

    def navaid(row: list[str]) -> None:
        code, lat, lon, *_, name, area, rest = row
        if code in NAVAID_KINDS:
            key = name, rest.split()[0], NAVAID_KINDS[code]
            ranked.append(((area != "ENRT", code in DME_ROWS), key, _point(name, lat, lon)))

    for name, path, fields, row in zip(POINT_FILES, point_files, (5, 10), (fix, navaid), strict=True):
        if path is None:
            raise InputError(f"{airway_file}: airways of version 1100 need {name} in the same folder")
        file = _DataFile(path)
        if file.version < 1100:
            raise InputError(f"{file.path}: version {file.version} has no regions, which the airways of 1100 need")
        file.read(fields, row)
    positions: Positions = {}
    for _, key, point in sorted(ranked, key=lambda entry: entry[0]):
        positions.setdefault(key, point)
    return positions


def _point(name: str, lat: str, lon: str) -> Point:
    return name, number_between(lat, "latitude", -90, 90), number_between(lon, "longitude", -180, 180)


def _band(base: str, top: str) -> tuple[float, float]:
    low = number_between(base, "lowest flight level", 0, 999)
    return low, number_between(top, "highest flight level", low, 999)


def number_between(text: str, meaning: str, low: float, high: float) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        raise InputError(f"the {meaning} must be a number from {low:g} to {high:g}, not {text.strip()[:20]!r}")
    return value
