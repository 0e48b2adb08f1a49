"""lcspkit fly"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from lcspkit.backends.registry import Spec
from lcspkit.cli import complain
from lcspkit.cli.batches import Pair, each_pair, jobs_option, scheduler_option
from lcspkit.cli.flight_text import plan_lines, summary_line
from lcspkit.cli.outputs import check_size_of_report, write_geojson
from lcspkit.cli.running import (
    Session,
    backend_option,
    gap_option,
    json_option,
    report_option,
    specs_of,
    time_limit_option,
)
from lcspkit.errors import InputError
from lcspkit.problem.result import amended, best_of
from lcspkit.runtime.facade import inner

if TYPE_CHECKING:
    from lcspkit.flight.flight import Flight
    from lcspkit.flight.restrictions import Restrictions
    from lcspkit.problem.result import Result


@dataclass(frozen=True)
class Setting:
    """A network with its restrictions, and how flights are laid into it."""

    restrictions: Restrictions
    texts: dict[str, str]  # of the restrictions from a RAD
    caveat: str | None
    levels: int | None
    stretch: float
    air: dict[str, Any]  # the keywords of `Flight` for the aircraft and the weather

    def flight(self, origin: str, destination: str, route: str | None = None) -> Flight:
        from lcspkit.flight.flight import Flight

        rules = self.restrictions
        return Flight(rules.network, origin, destination, rules, self.levels, self.stretch, route=route, **self.air)


@click.command("fly")
@click.argument("origin", required=False)
@click.argument("destination", required=False)
@click.option("--pairs", metavar="FILE.csv", help="Plan each row's flight; the columns are from and to.")
@click.option("--network", "folder", metavar="DIR", help="CSV or X-Plane data. By default, that of bluesky-navdata.")
@click.option("--rules", "rule_files", metavar="FILE", multiple=True, help="A file of restrictions.")
@click.option("--rule", "rules", metavar="TEXT", multiple=True, help="One restriction: 'not visits(KOK, fl=0..245)'.")
@click.option("--airspaces", "charts", metavar="FILE.geojson", multiple=True, help="The airspaces that enters names.")
@click.option("--rad", metavar="WORKBOOK.xlsx", multiple=True, help="Obey the Route Availability Document; repeatable.")
@click.option("--fra", metavar="POINTS.xlsx", help="With --rad: add the free-route points, and direct legs.")
@click.option("--at", metavar="TIME", help="The time for --rad and --wind, such as 2025-12-01T10:00Z.")
@click.option("--route", metavar="ROUTE", help="Keep to 'POINT AIRWAY POINT DCT POINT', and choose only the levels.")
@click.option("--aircraft", metavar="TYPE", help="A real type, such as A320. By default, the paper's aircraft.")
@click.option("--mass", type=float, metavar="KG", help="With --aircraft: at take-off. By default, 85% of the greatest.")
@click.option("--wind", metavar="FILE", help="GRIB2, NetCDF, or a CSV with lat,lon,fl,u,v.")
@click.option("--semicircular", is_flag=True, help="Odd levels eastbound, and even ones westbound.")
@click.option("--levels", type=int, metavar="N", help="N altitudes from 0 to 11,300 m, instead of every 1,000 ft.")
@click.option("--stretch", type=float, default=1.2, metavar="X", help="The longest detour by way of any point (1.2).")
@backend_option("A backend, perhaps with options. Several check each other.")
@time_limit_option
@gap_option
@json_option
@report_option
@click.option("-o", "--output", metavar="FILE", help="Write the route as .geojson, or for a simulator as .pln or .fms.")
@jobs_option
@scheduler_option
def command(
    origin: str | None,
    destination: str | None,
    pairs: str | None,
    route: str | None,
    backends: Sequence[str],
    time_limit: float | None,
    gap: float | None,
    as_json: bool,
    report: str | None,
    output: str | None,
    jobs: int | None,
    scheduler: str | None,
    **given: Any,
) -> None:
    """Plan the flight of least fuel from ORIGIN to DESTINATION."""
    from lcspkit.flight.model.reasons import detour
    from lcspkit.flight.result import JSON_KEYS
    from lcspkit.formats.instances.pairs import read_pairs

    if (pairs is None) == (origin is None) or (origin is None) != (destination is None):
        raise InputError("give an origin and a destination, or else --pairs FILE.csv")
    if (pairs and route is not None) or (not pairs and (jobs is not None or scheduler)):
        raise InputError("--route is for one flight, and --jobs and --scheduler are for --pairs")
    specs = specs_of(backends or ["auto"], bool(report))
    session = Session(time_limit, gap, as_json, JSON_KEYS)
    ends = read_pairs(pairs) if pairs else [(str(origin), str(destination))]
    check_size_of_report(len(ends) if report else 0, "flights")
    write = None if output is None else _writer(output, len(ends))
    try:
        setting = _setting(**given)
    except InputError as error:
        session.fail(["-".join(pair) for pair in ends], specs, error)
        return session.exit()
    if setting.caveat and (as_json or pairs):
        complain(setting.caveat)
    if pairs:
        planned, load = list[list[Any]](), partial(_setting, **given)
        for pair, results in each_pair(session, specs, ends, _flight, setting, load, jobs, scheduler):
            # A result from another process comes without its flight.
            own: list[Any] = [amended(result, problem=inner(setting.flight(*pair))) for result in results]
            if not as_json:
                click.echo(summary_line(best_of(own)))
            if note := detour(best_of(own)):
                complain(f"{own[0].instance}: {note}")
            planned += [own] if report or output else []
    else:
        planned = _plan_one(session, setting, *ends[0], route, specs)
    if write and planned:
        session.attempt(lambda: write(list(map(best_of, planned))))
    if report and planned:
        from lcspkit.report import write_report

        session.attempt(lambda: write_report(report, planned, time_limit, texts=setting.texts, caveat=setting.caveat))
    return session.exit()


def _writer(path: str, flights: int) -> Callable[[list[Any]], None]:
    """By the ending of the name, which is checked before any work is done."""
    from lcspkit.flight.simulators import fms_text, pln_text
    from lcspkit.formats.text import stem_and_extension, write_whole

    ending = stem_and_extension(path)[1]
    text = {".pln": pln_text, ".fms": fms_text}.get(ending)
    if not text and ending not in (".geojson", ".json"):
        raise InputError(
            f"{path}: -o writes GeoJSON or a simulator's plan, so end the name with .geojson, .pln or .fms"
        )
    if text and flights > 1:
        raise InputError(f"{path}: a {ending} file holds one flight, not {flights}; GeoJSON holds several")

    def write(results: list[Any]) -> None:
        if text and results[0].path:
            return write_whole(path, text(results[0]))
        return write_geojson(path, [feature for result in results for feature in result.to_geojson()["features"]])

    return write


def _setting(
    folder: str | None,
    rule_files: Sequence[str],
    rules: Sequence[str],
    charts: Sequence[str],
    rad: Sequence[str],
    fra: str | None,
    at: str | None,
    levels: int | None,
    stretch: float,
    wind: str | None,
    **air: Any,
) -> Setting:
    from lcspkit.flight.aircraft.altitudes import altitudes_of
    from lcspkit.flight.flight import checked_aircraft, checked_stretch
    from lcspkit.flight.network.airspaces import read_airspaces
    from lcspkit.flight.network.folders import read_network
    from lcspkit.flight.restrictions import Restrictions
    from lcspkit.flight.weather.files import read_wind
    from lcspkit.formats.instances.rules import read_rules, rule_at
    from lcspkit.formats.text import shown

    if not rad and (fra or (at and wind is None)):
        raise InputError("--fra and --at say how to read a RAD; give one with --rad" + ("" if fra else ", or --wind"))
    altitudes_of(levels)
    checked_stretch(stretch)
    checked_aircraft(levels=levels, **air)
    air["wind"] = None if wind is None else read_wind(wind, at)
    own = [rule for path in rule_files for rule in read_rules(path)]
    own += [rule_at(text, f"--rule {shown(text)}") for text in rules]
    network, airspaces = read_network(folder), read_airspaces(charts) if charts else None
    if not rad:
        return Setting(Restrictions(network, own, airspaces=airspaces), {}, None, levels, stretch, air)
    from lcspkit.flight.rad import read_rad

    edition = read_rad(rad, network, fra=fra, at=at, airspaces=airspaces)
    for note in edition.notes:
        complain(f"warning: {note}")
    return Setting(
        Restrictions(edition.network, [*own, *edition.rules], airspaces=airspaces),
        edition.texts,
        edition.caveat,
        levels,
        stretch,
        air,
    )


def _plan_one(
    session: Session, setting: Setting, origin: str, destination: str, route: str | None, specs: list[Spec]
) -> list[list[Result]]:
    from lcspkit.flight.model.reasons import detour

    try:
        flight = setting.flight(origin, destination, route)
    except InputError as error:
        session.fail([f"{origin}-{destination}"], specs, error)
        return []
    if (track := inner(flight).track) and track.unlisted:
        legs = ", ".join(f"{tail}-{head}" for tail, head in track.unlisted)
        complain(f"warning: the network has no direct leg {legs}; taken as filed, at any level")
    results = session.solve(flight, specs)
    if results and not session.as_json:
        click.echo("\n".join(plan_lines(results, setting.texts, setting.caveat, session.time_limit)))
    elif results and best_of(results).status == "infeasible":
        complain("\n".join(plan_lines([best_of(results)], setting.texts, None, session.time_limit)))
    elif results and (note := detour(best_of(results))):  # type: ignore[arg-type]
        complain(note)
    return [results] if results else []


def _flight(setting: Setting, pair: Pair) -> Flight:
    return setting.flight(*pair)
