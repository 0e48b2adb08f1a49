"""The columns of each annex, and what one row of it says."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from lcspkit.flight.rad.language.clauses import parse_airports, parse_cap
from lcspkit.flight.rad.language.outline import paired_with_times, parse_blocks, parse_headless
from lcspkit.flight.rad.language.parsing import NotUnderstood
from lcspkit.flight.rad.language.schedule import ALWAYS, Schedule
from lcspkit.flight.rad.language.syntax import TOP_FL, AirportSet, Block, Condition, Heading
from lcspkit.flight.rad.language.times import item_times
from lcspkit.flight.rad.workbook.sheets import Record
from lcspkit.logic.formula import Band


@dataclass(frozen=True)
class Group:
    airports: AirportSet


@dataclass(frozen=True)
class Cap:
    level: float
    condition: Condition | None
    schedule: Schedule
    text: str


@dataclass(frozen=True)
class CityPair:
    origins: AirportSet
    destinations: AirportSet
    crossing: tuple[str, ...]
    caps: tuple[Cap, ...]


@dataclass(frozen=True)
class Flow:
    """A restriction on `places`, which are points or airspaces; with `airways`, on the stretch between two points."""

    places: tuple[str, ...]
    airways: tuple[str, ...]
    blocks: tuple[Block, ...]


@dataclass(frozen=True)
class Connection:
    end: str  # DEP or ARR
    airports: AirportSet
    by_procedure: tuple[str, ...]
    direct: tuple[str, ...]
    blocks: tuple[Block, ...]

    @property
    def procedure_points(self) -> tuple[str, ...]:
        """A procedure that is given by its name, such as HAZEL2F, is called after its point."""
        return tuple(re.sub(r"(?<=[A-Z]{2})\d[A-Z]$", "", name) for name in self.by_procedure)


@dataclass(frozen=True)
class DirectLeg:
    start: str
    end: str
    band: Band
    available: bool
    blocks: tuple[Block, ...]


Content = Group | CityPair | Flow | Connection | DirectLeg


@dataclass(frozen=True)
class Layout:
    """`read` is None for a sheet whose rows are only counted. `wording` is the column that holds the restriction."""

    annex: str
    title: str
    required: Mapping[str, str]
    optional: Mapping[str, str]
    read: Callable[[Record], tuple[str, Content]] | None = None
    wording: str = ""


def _group(row: Record) -> tuple[str, Content]:
    return "", Group(parse_airports(row["Definition"]))


def _city_pair(row: Record) -> tuple[str, Content]:
    caps = []
    for levels, times in paired_with_times(row["Flight Level Capping"], row["Time"]):
        numbered = re.findall(r"^\s*(\d+)\.(.*)", levels, re.MULTILINE)
        caps += (
            _numbered_caps(numbered, row["Condition"], times) if numbered else [_cap(levels, row["Condition"], times)]
        )
    pair = CityPair(parse_airports(row["From"]), parse_airports(row["To"]), _names(row["Crossing"]), tuple(caps))
    crossing = f" in {_one_line(row['Crossing'])}" if row["Crossing"] else ""
    return f"{_one_line(row['From'])} to {_one_line(row['To'])}{crossing}", pair


def _cap(level: str, condition: str, time_text: str) -> Cap:
    times = item_times(time_text)
    schedule = times.pop((), ALWAYS)
    highest = parse_cap(level)
    lines = [f"NOT ABV FL{highest:03.0f}", condition, "" if time_text.strip() in ("", "H24") else f"Time: {time_text}"]
    return Cap(highest, parse_headless(condition, times)[0], schedule, "\n".join(filter(None, lines)))


def _numbered_caps(levels: list[tuple[str, str]], condition: str, times: str) -> list[Cap]:
    """Each numbered level goes with the condition and the time of its number."""

    def part(text: str, number: str) -> str:
        common, *numbered = re.split(r"^\s*(\d+)\.", text, flags=re.MULTILINE)
        if numbered and number not in numbered[::2]:
            raise NotUnderstood("a level for an item that is not there", f"{number}.")
        return (common + dict(zip(numbered[::2], numbered[1::2], strict=True)).get(number, "")).strip()

    return [_cap(level, part(condition, number), part(times, number)) for number, level in levels]


def _flow(row: Record) -> tuple[str, Content]:
    blocks = parse_blocks(row["Utilization"], row["Time"])
    if not row["Utilization"]:
        raise NotUnderstood("no heading", "")
    airways, start, end, places = (_names(row[column]) for column in ("Airway", "From", "To", "Point or Airspace"))
    subject = _one_line(f"{row['From']} {row['Airway']} {row['To']} {row['Point or Airspace']}")
    if airways and len(start) == len(end) == 1 and not places:
        return subject, Flow(start + end, _full_airways(airways), blocks)
    if not places or airways or start or end:
        raise NotUnderstood("expected an airway with its two ends, or else points or airspaces", subject)
    return subject, Flow(places, (), blocks)


def _connection(end: str) -> Callable[[Record], tuple[str, Content]]:
    def read(row: Record) -> tuple[str, Content]:
        by_procedure, direct = _names(row["Procedure"]), _names(row["DCT PT"])
        subject = f"{end} {_one_line(row['AD'])} VIA {', '.join(dict.fromkeys(by_procedure + direct))}"
        if not by_procedure + direct:
            raise NotUnderstood("no point is named", subject)
        blocks = parse_blocks(row["FPL Options"], row["Time"])
        return subject, Connection(end, parse_airports(row["AD"]), by_procedure, direct, blocks)

    return read


def _direct_leg(row: Record) -> tuple[str, Content]:
    start, end = _names(row["From"]), _names(row["To"])
    subject = _one_line(f"{row['From']} DCT {row['To']} {row['Lower Limit']}-{row['Upper Limit']}")
    if len(start) != 1 or len(end) != 1:
        raise NotUnderstood("expected one point at each end", subject)
    if row["Available"].upper() not in ("Y", "YES", "TRUE", "N", "NO", "FALSE"):
        raise NotUnderstood("expected Yes or No", row["Available"])
    available = row["Available"].upper()[0] in "YT"
    band = level_limit(row["Lower Limit"], 0.0), level_limit(row["Upper Limit"], TOP_FL)
    if band[0] > band[1]:
        raise NotUnderstood("the higher level comes first", subject)
    blocks = parse_blocks(row["Utilization"], row["Time"])
    if not available:  # closed, unless the text says to whom
        closed = Heading.NOT_AVAILABLE
        blocks = tuple(
            b if b.condition else replace(b, heading=closed, text=f"NOT AVBL\n{b.text}".strip()) for b in blocks
        )
    return subject, DirectLeg(start[0], end[0], band, available, blocks)


def level_limit(text: str, unlimited: float) -> float:
    """The lowest usable altitude, under any of its names, is no limit here."""
    word = text.upper().replace(" ", "")
    if re.fullmatch(r"((MEA|MSA|LAL|GND|SFC|UNL)/?)*", word):
        return unlimited
    if match := re.fullmatch(r"(?:FL)?(\d{1,3})|(\d{1,5})FT", word):
        return float(match[1]) if match[1] else int(match[2]) / 100
    raise NotUnderstood("level not understood", text)


def _names(text: str) -> tuple[str, ...]:
    names = tuple(dict.fromkeys(filter(None, re.split(r"[\s,;/()]+", text.upper()))))
    if not all(re.fullmatch(r"\w+\**", name) for name in names):
        raise NotUnderstood("not a list of names", text)
    return names


def _full_airways(names: tuple[str, ...]) -> tuple[str, ...]:
    """L/UL612 is L612 and UL612."""
    numbers = [re.sub(r"^\D*", "", name) for name in names]
    return tuple(name if numbers[i] else name + next(filter(None, numbers[i:]), "") for i, name in enumerate(names))


def _one_line(text: str) -> str:
    return " ".join(text.split())


# Headings are matched by their letters in lower case. Editions differ in what they put before and after them.
_TIME = {"Time": "(arr|dep|dct)?(time(sof)?(applicability|availability)?|applicability)(utc)?"}
_ID = {"ID": "(arr|dep|dct|rad|radapplication|restriction|rule)?id(number|no)?"}
_ENDS = {"From": "from(adep|point|pt)?|adep", "To": "to(ades|point|pt)?|ades"}
_UTILIZATION = {"Utilization": "(dct)?utili[sz]ations?"}
_CONNECTION = {
    **_ID,
    "AD": "(arr|dep)(ad|aerodrome|airport)s?",
    "DCT PT": "dct(arr|dep)?(pt|point)s?",
    "FPL Options": "(arr|dep)?(fpl|flightplan)options?",
    **_TIME,
}
_PROCEDURE = {"Procedure": "(first|last)(pt|point)(star|sid).*"}
_CAPPING = {"Flight Level Capping": "(flightlevel|fl|level)cap(ping)?", "Condition": "conditions?"}
_OBJECT = {"Airway": "airways?", "Point or Airspace": "points?(or)?airspaces?"}
_LIMITS = {
    "Lower Limit": "lower.*limit(fl)?",
    "Upper Limit": "upper.*limit(fl)?",
    "Available": "available(ornot)?(yn)?",
}

VALIDITY = {"Change": "changeind(icator|ication)?", "Valid From": "validfrom", "Valid Until": "valid(until|to)"}
RELEASE = {"Released": "releasedate"}

# `title` matches the letters and digits of the sheet's name, in lower case and after the word "annex".
LAYOUTS = (
    Layout("1", "1(area.*)?", {**_ID, "Definition": "definition"}, {}, _group, "Definition"),
    Layout(
        "2A",
        "2a(fl.*|citypair.*)?",
        {**_ID, **_ENDS, **_CAPPING, **_TIME},
        {"Crossing": "crossing.*"},
        _city_pair,
        "Flight Level Capping",
    ),
    Layout("2B", "2b(local.*|rules)?", {**_ID, **_ENDS, **_OBJECT, **_UTILIZATION, **_TIME}, {}, _flow, "Utilization"),
    Layout("2C", "2c(fua.*)?", _ID, {}),
    Layout("3A", "3adep(artures?)?", {**_CONNECTION, **_PROCEDURE}, {}, _connection("DEP"), "AD"),
    Layout("3A", "3aarr(ivals?)?", {**_CONNECTION, **_PROCEDURE}, {}, _connection("ARR"), "AD"),
    Layout("3A", "(3a|(3a)?general(ad)?)conditions", _ID, {}),
    Layout(
        "3B",
        "3b(p2p|(enroute)?dcts?(options)?)?",
        {**_ID, **_ENDS, **_LIMITS, **_UTILIZATION, **_TIME},
        {},
        _direct_leg,
        "From",
    ),
    Layout("3B", "3bfralim(its)?", _ID, {}),
)
