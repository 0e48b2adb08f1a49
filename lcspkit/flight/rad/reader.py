"""From a workbook to rules, with an outcome for every row."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import fields, replace
from datetime import date, datetime
from typing import Any

from lcspkit.errors import InputError
from lcspkit.flight.cache import Steps, cached_in_steps
from lcspkit.flight.moments import moment_of
from lcspkit.flight.network.airspaces import Airspaces, Chart, chart_of
from lcspkit.flight.network.network import Network, check_network
from lcspkit.flight.rad.language.schedule import AIRAC_DAYS
from lcspkit.flight.rad.meaning import restrictions
from lcspkit.flight.rad.meaning.airports import AirportLists
from lcspkit.flight.rad.meaning.capping import Capping
from lcspkit.flight.rad.meaning.conditions import PART_OF_DAY, Clock, Meaning
from lcspkit.flight.rad.meaning.free_route import with_legs, with_points
from lcspkit.flight.rad.meaning.gazetteer import Gazetteer
from lcspkit.flight.rad.meaning.offers import Offers
from lcspkit.flight.rad.meaning.passages import Passages
from lcspkit.flight.rad.meaning.regions import Regions
from lcspkit.flight.rad.meaning.verdict import YES, Verdict, unknown
from lcspkit.flight.rad.result import Rad, Row
from lcspkit.flight.rad.workbook.annexes import CityPair, Content, DirectLeg, Flow, Group
from lcspkit.flight.rad.workbook.edition import MANY_ROWS, Entry, Flaw, read_edition
from lcspkit.flight.rad.workbook.fra_list import read_free_points
from lcspkit.flight.rad.workbook.progress import announce
from lcspkit.formats.text import FilePath, read_bytes
from lcspkit.logic.formula import TRUE, Formula
from lcspkit.logic.rule import Rule
from lcspkit.runtime.collector import collector_paused

FLAWS_SHOWN = 6


def read_rad(
    workbook: FilePath | Iterable[FilePath],
    network: Network,
    *,
    fra: FilePath | None = None,
    at: datetime | date | str | None = None,
    airspaces: Airspaces | None = None,
) -> Rad:
    """Read EUROCONTROL's Route Availability Document into rules for a network.

    The first read takes a while, and tells of its progress on stderr. If it is interrupted, the next goes on
    from there. Later ones come from a cache.

    Args:
        workbook: An edition's xlsx file, or a list of them if it has one for each annex.
        network: From `read_network`.
        fra: The list of free-route points. With it, the result's network has those points and direct legs too.
        at: A time in UTC. With a date, or with nothing for the edition's first day, only what applies all day counts.
        airspaces: From `read_airspaces`, to decide what the RAD says of states and FIRs. Flights need the same ones.

    >>> import openpyxl
    >>> from lcspkit.flight import read_network
    >>> book = openpyxl.Workbook()
    >>> book.active.title, headings = "Annex 2B", "ID,Airway,From,To,Point or Airspace,Utilization,Time"
    >>> book.active.append(f"{headings},Change Ind.,Valid From,Valid Until".split(","))
    >>> book.active.append(["XA2001", "", "", "", "BIRCH", "NOT AVBL FOR TFC ARR EAST", "H24"])
    >>> book.save("rad.xlsx")
    >>> print(*read_rad("rad.xlsx", read_network("models/data/airspace"), at="2030-01-01").rules)
    XA2001: not (visits(BIRCH) and arrives(EAST))
    """
    check_network(network)
    chart, workbooks = chart_of(airspaces), _distinct(workbook)
    moment = None if at is None else moment_of(at)
    inputs = [*workbooks, "" if fra is None else read_bytes(fra), chart.digest]
    inputs += [*_content(network), repr(moment)]
    paths = list(workbooks.values())
    with collector_paused():
        rad, flaws = cached_in_steps(
            "rad-rules", inputs, lambda steps: _translated(paths, network, fra, moment, chart, steps)
        )
    if rad is None:
        return read_rad(paths, network, fra=fra, at=date.today(), airspaces=airspaces)
    notes = [*(f"{paths[position]}, {flaw}" for position, flaw in flaws), *rad.notes]
    return replace(rad, network=network if fra is None else rad.network, notes=notes)


def _distinct(workbook: Any) -> dict[bytes, FilePath]:
    """The files by their content."""
    several = isinstance(workbook, Iterable) and not isinstance(workbook, str | bytes | os.PathLike)
    if files := {read_bytes(path): path for path in (workbook if several else [workbook])}:
        return files
    raise InputError("expected at least one workbook")


def _content(network: Network) -> list[bytes | str]:
    columns = [getattr(network, column.name) for column in fields(network)]
    return ["\0".join(column) if isinstance(column, list) else column.tobytes() for column in columns]


def _translated(
    workbooks: list[FilePath],
    network: Network,
    fra: FilePath | None,
    at: datetime | date | None,
    chart: Chart,
    steps: Steps,
) -> tuple[Rad | None, list[Flaw]]:
    """No rules if neither the caller nor a workbook names a day."""
    listed = None if fra is None else read_free_points(fra)
    edition = read_edition(workbooks)
    moment = at or edition.first_day
    if moment is None:
        return None, []
    if len(edition.entries) >= MANY_ROWS:
        announce(f"making the rules of {len(edition.entries):,} rows for this network and time")
    clock = Clock.at(moment)
    notes = [_left_out(listed.flaws)] if listed and listed.flaws else []
    if edition.first_day and not 0 <= (clock.day - edition.first_day).days < AIRAC_DAYS:
        notes.append(f"the workbook is for the {AIRAC_DAYS} days from {edition.first_day}, and not for {clock.day}")
    excuses = edition.not_in_force(clock.day)
    in_force = [entry for entry, excuse in zip(edition.entries, excuses, strict=True) if not excuse]
    groups = {entry.id.upper(): entry.content.airports for entry in in_force if isinstance(entry.content, Group)}
    numbers: list[int] = []
    if listed:
        network, numbers = with_points(network, listed.points)
        points = list(zip(numbers, listed.points, strict=True))
        network = with_legs(
            Gazetteer(network, edition.entries, set(numbers)), points, in_force, AirportLists(groups), clock
        )
    gazetteer = Gazetteer(network, edition.entries, set(numbers))
    regions = Regions(gazetteer, chart)
    meaning = Meaning(Passages(gazetteer, regions), AirportLists(regions.airport_groups() | groups), clock)
    translator, rad = _Translator(meaning, in_force), Rad(network, moment, notes=notes)
    fates = steps.each(lambda row: translator.fate(*row), list(zip(edition.entries, excuses, strict=True)))
    for entry, (outcome, reason, formulas) in zip(edition.entries, fates, strict=True):
        names = tuple(_added(rad, entry, *own) for own in formulas)
        rad.rows.append(Row(entry.annex, entry.id, outcome, reason, entry.sheet, entry.number, names))
    return rad, edition.flaws


def _added(rad: Rad, entry: Entry, formula: Formula, text: str) -> str:
    """Returns the name of the new rule."""
    name, count = entry.id, 1
    while name in rad.texts:
        count += 1
        name = f"{entry.id}/{count}"
    rad.rules.append(Rule(formula, name))
    rad.texts[name] = f"{entry.subject}: {text}"
    return name


def _left_out(flaws: list[str]) -> str:
    more = f"; and {len(flaws) - FLAWS_SHOWN:,} more" if len(flaws) > FLAWS_SHOWN else ""
    return f"left out of the free-route points: {'; '.join(flaws[:FLAWS_SHOWN])}{more}"


class _Translator:
    def __init__(self, meaning: Meaning, in_force: list[Entry]) -> None:
        self._meaning = meaning
        self._capping = Capping(meaning.passages.gazetteer)
        self._offers = Offers((entry.content for entry in in_force), meaning.airports)

    def fate(self, entry: Entry, excuse: str) -> tuple[str, str | None, list[tuple[Formula, str]]]:
        """A row's outcome, the reason for that, and the formulas that it gives with their texts."""
        if excuse or entry.content is None:
            return "inactive" if excuse else "unparsed", excuse or entry.fault, []
        try:
            blocks = list(self._blocks(entry.content, replace(self._meaning, state=entry.id[:2])))
        except (InputError, RecursionError):
            return "unparsed", "the condition nests too deep", []
        excuses = [verdict for verdict, _ in blocks if isinstance(verdict, str)]
        if len(excuses) == len(blocks):
            return "inactive", PART_OF_DAY if PART_OF_DAY in excuses else excuses[0], []
        verdicts = [(verdict, text) for verdict, text in blocks if isinstance(verdict, Verdict)]
        doubts = [doubt for verdict, _ in verdicts for doubt in verdict.doubts] + [PART_OF_DAY] * (
            PART_OF_DAY in excuses
        )
        formulas = [(verdict.maybe, text) for verdict, text in verdicts if verdict.maybe is not TRUE]
        return "partial" if doubts else "exact", "; ".join(dict.fromkeys(doubts)) or None, formulas

    def _blocks(self, content: Content, meaning: Meaning) -> Iterator[tuple[Verdict | str, str]]:
        """For each block its rule, or else why it does not apply at this time; and its text."""
        excuse = meaning.clock.excuse
        if isinstance(content, Group):
            doubts = meaning.airports.verdict("DEP", content.airports).doubts
            yield unknown(doubts[0]) if doubts else YES, ""
            return
        if isinstance(content, CityPair):
            for cap in content.caps:
                yield excuse(cap.schedule, cap.condition) or self._capping.rule_of(content, cap, meaning), cap.text
            return
        if isinstance(content, Flow):
            subject = restrictions.flow_subject(content, meaning)
        elif isinstance(content, DirectLeg):
            subject = restrictions.direct_subject(content, self._offers, meaning)
        else:
            subject = restrictions.connection_subject(content, self._offers, meaning)
        for block in content.blocks:
            if block.heading:
                yield (
                    excuse(block.schedule, block.condition) or restrictions.rule_of(block, subject, meaning),
                    block.text,
                )
            else:  # it only offers a leg, which is expressed in full if the network has that
                doubts = subject.whole.doubts + meaning.clock.verdict(block.schedule).doubts
                yield excuse(block.schedule) or (unknown(doubts[0]) if doubts else YES), block.text
