"""lcspkit audit"""

from __future__ import annotations

import os
import sys
from itertools import count
from typing import TYPE_CHECKING

import click

from lcspkit.cli import FAILED, STOPPED, complain
from lcspkit.cli.running import time_limit_option
from lcspkit.cli.text import line, listed
from lcspkit.errors import InputError
from lcspkit.problem.result import number, printable

if TYPE_CHECKING:
    from lcspkit.validation.auditing import Finding


@click.command("audit")
@click.option("-b", "--backend", metavar="SPEC", help="One of our backends, perhaps with options.")
@click.option("--command", "program", metavar="TEXT", help="A program, as in './solver {instance}'.")
@click.option(
    "--features", metavar="A,B", help="What the instances may have, such as cycles,soft; or none. By default all."
)
@click.option("--cases", default=500, type=click.IntRange(1), metavar="N", show_default=True, help="Instances to try.")
@click.option("--seed", default=0, show_default=True, help="The same seed gives the same instances.")
@time_limit_option
@click.option("-o", "--output", required=True, metavar="DIR", help="The folder for the instance of each finding.")
def command(
    backend: str | None,
    program: str | None,
    features: str | None,
    cases: int,
    seed: int,
    time_limit: float | None,
    output: str,
) -> None:
    """Hold a solver to enumeration on small awkward instances, and shrink those on which it fails."""
    from lcspkit.formats.files import write
    from lcspkit.validation import programs
    from lcspkit.validation.auditing import HANGING, Audit

    if (backend is None) == (program is None):
        raise InputError("give either -b SPEC or --command './solver {instance}'")
    solver = str(backend) if program is None else programs.command(program)
    audit = Audit(
        solver, cases, "" if features == "none" else features, seed, HANGING if time_limit is None else time_limit
    )
    try:
        os.makedirs(output, exist_ok=True)
    except OSError as error:
        raise InputError(f"{output}: the folder cannot be made: {error.strerror}") from None
    status = 0
    try:
        audit.complete()
    except KeyboardInterrupt:
        complain("stopped")
        status = STOPPED
    files = (os.path.join(output, f"finding-{place}.json") for place in count(1))
    # Those of an earlier audit stay, as tests of the mended solver.
    for finding, file in zip(audit.findings, (file for file in files if not os.path.lexists(file)), strict=False):
        write(finding.instance, file)
        click.echo("\n".join([f"{file}: {finding.reason}", *_lines(finding), ""]))
    found = len(audit.findings)
    refused = f", of which it refused {audit.refused:,}" * bool(audit.refused)
    click.echo(f"{audit.spec.text}: {found or 'no'} finding{'s' * (found != 1)} in {audit.tried:,} cases{refused}")
    sys.exit(FAILED if found else status)


def _lines(finding: Finding) -> list[str]:
    instance, best = finding.instance, finding.expected
    sign = ">" if instance.directed else "-"
    arcs = listed(f"{tail}{sign}{head} {number(weight)}" for tail, head, weight in instance.arcs)
    expected = "no path" if best.path is None else f"{' > '.join(map(str, best.path))}, cost {number(best.cost)}"
    rules = [line("rule", printable(rule)) for rule in instance.rules]
    ends = line("ends", f"from {listed(_each(instance.source))} to {listed(_each(instance.target))}")
    return [ends, line("arcs", arcs or "none"), *rules, line("expected", expected)]


def _each(ends: object) -> list[object]:
    return ends if isinstance(ends, list) else [ends]
