"""What a restriction says, before it meets a network or a clock."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

from lcspkit.flight.rad.language.schedule import Schedule
from lcspkit.logic.formula import Band

ANY_POINT = "*"
ANY_WAY = "-"  # stands for the airway between two points, where any way will do
TOP_FL = 999.0
HAIR_FL = 0.01  # bands include their ends, and "above" does not

Route = tuple[str, ...]  # one name, or points with an airway between each two


class Heading(Enum):
    NOT_AVAILABLE = "NOT AVBL FOR TFC"
    ONLY_AVAILABLE = "ONLY AVBL FOR TFC"
    COMPULSORY = "COMPULSORY FOR TFC"
    ONLY_AND_COMPULSORY = "ONLY AVBL AND COMPULSORY FOR TFC"


@dataclass(frozen=True)
class AirportSet:
    """Codes, patterns, groups and further sets, less those of `without`."""

    members: tuple[str | AirportSet, ...]
    without: tuple[str | AirportSet, ...] = ()


@dataclass(frozen=True)
class Airports:
    end: str  # DEP or ARR
    airports: AirportSet


@dataclass(frozen=True)
class Via:
    """The flight takes one of the routes; with a `band`, at these levels."""

    routes: tuple[Route, ...]
    band: Band | None = None
    requested: bool = False


@dataclass(frozen=True)
class Level:
    """A level at the object of the restriction. A `requested` level is the filed cruising level, RFL."""

    band: Band
    requested: bool = False


@dataclass(frozen=True)
class Airspace:
    """A statement that takes the volumes of airspaces to decide."""

    relation: str  # IN, OVERFLY, ENTERING, EXITING, or XNG from `names` into `beyond`
    names: tuple[str, ...]
    beyond: tuple[str, ...] = ()
    band: Band | None = None
    requested: bool = False


@dataclass(frozen=True)
class Trait:
    """A property of the flight or its aircraft, such as FLT-TYPE (M, X)."""

    kind: str
    values: tuple[str, ...]


@dataclass(frozen=True)
class During:
    schedule: Schedule


@dataclass(frozen=True)
class Not:
    part: Condition


@dataclass(frozen=True)
class Then:
    """The part comes later on the route than what stands before it."""

    part: Condition


@dataclass(frozen=True)
class AllOf:
    parts: tuple[Condition, ...]


@dataclass(frozen=True)
class AnyOf:
    parts: tuple[Condition, ...]


@dataclass(frozen=True)
class Readings:
    """The text can be read in each of these ways."""

    parts: tuple[Condition, ...]


Condition = Airports | Via | Level | Airspace | Trait | During | Not | Then | AllOf | AnyOf | Readings


@dataclass(frozen=True)
class Block:
    """One independent part of a cell. Without a heading it only says when the object is there."""

    heading: Heading | None
    condition: Condition | None
    schedule: Schedule
    text: str
    advice: tuple[Condition, ...] = ()  # what follows "this traffic shall file"


def conjunction(parts: list[Condition]) -> Condition:
    return parts[0] if len(parts) == 1 else AllOf(tuple(parts))


def routes_in(condition: Condition | None) -> list[Route]:
    match condition:
        case Via(routes):
            return list(routes)
        case Not(part) | Then(part):
            return routes_in(part)
        case AllOf(parts) | AnyOf(parts) | Readings(parts):
            return [route for part in parts for route in routes_in(part)]
    return []
