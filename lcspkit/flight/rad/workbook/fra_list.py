"""EUROCONTROL's list of free-route points."""

import re
from dataclasses import dataclass

from lcspkit.errors import InputError
from lcspkit.flight.cache import cached
from lcspkit.flight.rad.language.parsing import NotUnderstood
from lcspkit.flight.rad.language.schedule import Schedule
from lcspkit.flight.rad.language.syntax import TOP_FL
from lcspkit.flight.rad.language.times import parse_schedule
from lcspkit.flight.rad.workbook.annexes import level_limit
from lcspkit.flight.rad.workbook.sheets import BadSheet, Record, Sheet, read_sheets
from lcspkit.formats.text import FilePath, read_bytes
from lcspkit.logic.formula import Band

_REQUIRED = {"FRA Point": "frapoint", "Latitude": ".*latitude", "Longitude": ".*longitude", "FRA Name": "franame"}
_OPTIONAL = {
    "Change": "change(record|status)",
    "Role": "fra(relevance|status)arrdep",
    "Levels": "levelavailability",
    "Time": "timeavailability",
}


@dataclass(frozen=True)
class FreePoint:
    name: str
    lat: float
    lon: float
    area: str
    band: Band
    schedule: Schedule
    role: str  # with A, flights leave the area here for an airport; with D, they join it from one


@dataclass(frozen=True)
class FreePoints:
    points: list[FreePoint]
    flaws: list[str]  # one for each row that was left out


def read_free_points(path: FilePath) -> FreePoints:
    data = read_bytes(path)
    return cached("fra", [data], lambda: _listed(read_sheets(data, path), path))


def _listed(sheets: list[Sheet], path: FilePath) -> FreePoints:
    if damaged := next((sheet for sheet in sheets if sheet.damaged), None):
        raise InputError(f"{path}, {damaged}: it is damaged")
    sheets = [sheet for sheet in sheets if sheet.has(_REQUIRED["FRA Point"]) and sheet.has(_REQUIRED["Latitude"])]
    if not sheets:
        raise InputError(f"{path}: this is no list of free-route points, as no sheet has 'FRA Point' and its latitude")
    listed = FreePoints([], [])
    try:
        rows = [row for sheet in sheets for row in sheet.records(_REQUIRED, _OPTIONAL)]
    except BadSheet as error:
        raise InputError(f"{path}, {error}") from None
    for row in rows:
        if row["FRA Point"] and not row["Change"].upper().startswith("DEL"):
            try:
                listed.points.append(_point(row))
            except NotUnderstood as error:
                listed.flaws.append(f"row {row.number}, {row['FRA Point']}: {error}")
    if not listed.points:
        raise InputError(f"{path}: no point can be read" + "".join(f"; {flaw}" for flaw in listed.flaws[:1]))
    return listed


def _point(row: Record) -> FreePoint:
    low, _, high = row["Levels"].replace("-", "/").partition("/")
    band = level_limit(low, 0.0), level_limit(high, TOP_FL)
    if band[0] > band[1]:
        raise NotUnderstood("the higher level comes first", row["Levels"])
    position = _degrees(row["Latitude"], "NS", 2, 90), _degrees(row["Longitude"], "EW", 3, 180)
    area = " ".join(row["FRA Name"].upper().split())
    if not area:
        raise NotUnderstood("the area is missing", row["FRA Point"])
    return FreePoint(row["FRA Point"].upper(), *position, area, band, parse_schedule(row["Time"]), row["Role"].upper())


def _degrees(text: str, sides: str, digits: int, most: int) -> float:
    """From N404519 or E0183830. Seconds may be rounded up to 60; a missing digit is not guessed."""
    word = text.upper().replace(" ", "")
    word = word[-1] + word[:-1] if word and word[-1] in sides else word
    match = re.fullmatch(rf"([{sides}])(\d{{{digits}}})([0-5]\d)([0-5]\d(?:\.\d+)?|60)", word)
    if not match or (value := int(match[2]) + int(match[3]) / 60 + float(match[4]) / 3600) > most:
        raise NotUnderstood(f"expected {sides[0]} or {sides[1]} and then {'D' * digits}MMSS", text)
    return value if match[1] == sides[0] else -value
