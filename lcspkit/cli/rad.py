"""lcspkit rad"""

from __future__ import annotations

import json
import os
from collections import Counter
from collections.abc import Collection
from typing import TYPE_CHECKING

import click

from lcspkit.errors import InputError

if TYPE_CHECKING:
    from lcspkit.flight.rad import Rad

REASONS_SHOWN = 8


@click.command("rad")
@click.argument("workbooks", metavar="WORKBOOK.xlsx...", nargs=-1, required=True)
@click.option("-o", "--output", metavar="FILE.rules", help="Write the rules to this file.")
@click.option("--network", "folder", metavar="DIR", help="The airway network. By default, that of bluesky-navdata.")
@click.option("--fra", metavar="POINTS.xlsx", help="Add EUROCONTROL's free-route points, and direct legs.")
@click.option("--airspaces", "charts", metavar="FILE.geojson", multiple=True, help="The FIRs, to decide airspaces.")
@click.option("--at", metavar="TIME", help="Such as 2025-12-01T10:00Z. By default, all of the edition's first day.")
@click.option("--json", "as_json", is_flag=True, help="Print one line for each row of the workbook.")
def command(
    workbooks: tuple[str, ...],
    output: str | None,
    folder: str | None,
    fra: str | None,
    charts: tuple[str, ...],
    at: str | None,
    as_json: bool,
) -> None:
    """Turn EUROCONTROL's Route Availability Document into rules, and say what became of each row."""
    from lcspkit.flight.network.airspaces import read_airspaces
    from lcspkit.flight.network.folders import read_network
    from lcspkit.flight.rad import read_rad
    from lcspkit.formats.text import write_whole

    if output and os.path.realpath(output) in [os.path.realpath(path) for path in (*workbooks, fra, *charts) if path]:
        raise InputError(f"{output}: this is an input; give another name for the rules")
    airspaces = read_airspaces(charts) if charts else None
    rad = read_rad(workbooks, read_network(folder), fra=fra, at=at, airspaces=airspaces)
    for note in rad.notes:
        click.echo(f"warning: {note}", err=True)
    if output is not None:
        write_whole(output, f"# {rad.caveat}\n" + "".join(f"{rule}\n" for rule in rad.rules))
    if as_json:
        for row in rad.rows:
            fate = {"outcome": row.outcome, "reason": row.reason, "rules": len(row.rules), "enforced": row.enforced}
            click.echo(json.dumps({"annex": row.annex, "id": row.id, **fate}))
    else:
        written = f", written to {output}" if output else ""
        click.echo("\n".join([*_by_annex(rad), *_by_reason(rad), ""]))
        click.echo(f"{len(rad.rules):,} rules for {rad.at.isoformat()}{written}.\n{rad.caveat}")


def _by_annex(rad: Rad) -> list[str]:
    """Two tables: the rows by outcome, and those in force by how much of them is enforced."""
    from lcspkit.flight.rad.result import ENFORCED, OUTCOMES

    outcomes = [(row.annex, row.outcome) for row in rad.rows]
    enforced = [(row.annex, ENFORCED[row.enforced]) for row in rad.rows if row.enforced]
    return [*_table("annex", OUTCOMES, outcomes), "", *_table("enforced", ENFORCED.values(), enforced)]


def _table(title: str, columns: Collection[str], rows: list[tuple[str, str]]) -> list[str]:
    count = Counter((line, column) for annex, column in rows for line in (annex, "all"))
    annexes = [*sorted({annex for annex, _ in rows}), "all"]
    lines = [f"{annex:<8}" + "".join(f"{count[annex, column]:>12,}" for column in columns) for annex in annexes]
    return [f"{title:<8}" + "".join(f"{column:>12}" for column in columns), *lines]


def _by_reason(rad: Rad) -> list[str]:
    """A partial row counts under each of its reasons. What follows a colon is the place in one row's text."""
    lines = []
    for outcome in ("partial", "inactive", "unparsed"):
        reasons = [(row.reason or "").split(":")[0].split("; ") for row in rad.rows if row.outcome == outcome]
        commonest = Counter(reason for own in reasons for reason in own).most_common()
        if commonest:
            lines += ["", f"{outcome}:", *(f"{count:>8,}  {reason}" for reason, count in commonest[:REASONS_SHOWN])]
        if rest := commonest[REASONS_SHOWN:]:
            lines.append(f"{sum(count for _, count in rest):>8,}  for {len(rest)} other reasons, which --json gives")
    return lines
