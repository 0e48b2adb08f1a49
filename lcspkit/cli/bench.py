"""lcspkit bench"""

from __future__ import annotations

import math
import shlex
from collections.abc import Iterator
from os.path import abspath
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from lcspkit.cli import BAD_INPUT, FAILED, STOPPED, complain
from lcspkit.cli.inputs import input_options, load
from lcspkit.errors import InputError

if TYPE_CHECKING:
    from lcspkit.bench.experiments import Request
    from lcspkit.bench.findings import Findings
    from lcspkit.bench.problems import Problem

FLIGHT_EXPERIMENTS = ("selection", "branching", "search", "mip")
BUDGET_SECONDS = 1080  # with the run that is under way then, about 20 minutes


class Positive(click.ParamType):
    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        number = click.FLOAT.convert(value, param, ctx)
        if not 0 < number < math.inf:
            self.fail(f"{value!r} is not a finite number above 0.", param, ctx)
        return number


@click.command("bench")
@click.argument("experiment", type=click.Choice([*FLIGHT_EXPERIMENTS, "backends", "scaling"]), metavar="EXPERIMENT")
@click.argument("paths", metavar="[INPUT]...", nargs=-1)
@click.option("-o", "--output", required=True, metavar="DIR", help="The folder. A second start adds what is missing.")
@click.option("--quick", is_flag=True, help="A few small problems, to see that it works.")
@click.option("--seed", default=1, show_default=True, help="Of the generated problems.")
@click.option("-b", "--backend", "specs", metavar="SPEC", multiple=True, help="Replaces ours, or joins the paper's.")
@click.option("--time-limit", type=Positive(), metavar="S", help="For each run. The default depends on the experiment.")
@click.option("--memory-limit", type=Positive(), default=8000, show_default=True, metavar="MB", help="For each run.")
@click.option("--budget", type=Positive(), default=BUDGET_SECONDS, show_default=True, metavar="S", help="When to stop.")
@click.option("--flights", type=click.IntRange(1), metavar="N", help="How many flights that are hard enough.")
@click.option("--max-km", type=click.IntRange(1), metavar="KM", help="The longest flight to draw.")
@click.option("--levels", type=click.IntRange(2, 1000), metavar="N", help="As for fly; the paper has 181.")
@click.option("--rad", metavar="WORKBOOK.xlsx", multiple=True, help="Fly under this RAD, not generated restrictions.")
@click.option("--fra", metavar="POINTS.xlsx", help="With --rad, as for fly.")
@click.option("--airspaces", metavar="FILE.geojson", multiple=True, help="With --rad, as for fly.")
@click.option("--jobs", type=int, metavar="N", help="Run on so many processes of this machine.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
@input_options
@click.pass_context
def command(
    context: click.Context, output: str, budget: float, jobs: int | None, scheduler: str | None, **options: Any
) -> None:
    """Run an experiment, and write its runs, tables and plots to a folder.

    \b
    selection  the paper's node selection rules
    branching  its branching rules and conflicts
    search     its shortest path searches, and the sweep
    mip        its branch and bound against the MIP
    backends   every backend, on generated families or on each INPUT
    scaling    time over the size of graph, rules, stops and levels
    """
    from lcspkit.bench.runner import PAGE, run_experiment
    from lcspkit.bench.workers.batch import Workers

    if not output.strip():
        raise InputError("-o needs the name of a folder")
    workers, request = Workers(jobs, scheduler), _request(**options)
    findings = run_experiment(request, Path(output), workers, budget, shlex.join(_as_typed(context)))
    _print(findings)
    click.echo(f"Tables and plots: {Path(output, PAGE)}")
    context.exit(FAILED if findings.faults else BAD_INPUT if request.unread else 0 if findings.complete else STOPPED)


def _request(
    experiment: str,
    paths: tuple[str, ...],
    quick: bool,
    seed: int,
    specs: tuple[str, ...],
    time_limit: float | None,
    memory_limit: float,
    flights: int | None,
    max_km: int | None,
    levels: int | None,
    rad: tuple[str, ...],
    fra: str | None,
    airspaces: tuple[str, ...],
    **reading: Any,
) -> Request:
    from lcspkit.bench.experiments import QUICK_TIME_LIMITS, TIME_LIMITS, Request
    from lcspkit.bench.generators.world import RadFiles
    from lcspkit.bench.plan import Settings

    if experiment not in FLIGHT_EXPERIMENTS and (flights or max_km or levels or rad):
        flags = "--flights, --max-km and --levels are" if not rad else "--rad is"
        raise InputError(f"{flags} for {', '.join(FLIGHT_EXPERIMENTS)}; not {experiment}")
    if not rad and (fra or airspaces):
        raise InputError("--fra and --airspaces say how to read a RAD; give one with --rad")
    real = RadFiles(tuple(map(abspath, rad)), fra and abspath(fra), tuple(map(abspath, airspaces))) if rad else None
    if paths and experiment != "backends":
        raise InputError(f"{paths[0]}: only the experiment 'backends' runs on your own files")
    if not paths and any(reading.values()):
        raise InputError("options such as --from and --rules say how to read an INPUT, and none is given")
    time_limit = time_limit or (QUICK_TIME_LIMITS if quick else TIME_LIMITS)[experiment]
    settings = Settings(experiment, quick, seed, time_limit, memory_limit, levels, real.fingerprint() if real else None)
    return Request(settings, flights, max_km, tuple(map(_checked, specs)), *_read(paths, reading), real)


def _checked(spec: str) -> str:
    from lcspkit.backends.registry import parse_spec
    from lcspkit.bench.results import one_line

    parse_spec(spec)
    return one_line(spec)


def _read(paths: tuple[str, ...], reading: dict[str, Any]) -> tuple[list[Problem], list[str]]:
    """The problems, and why the other files are none."""
    from lcspkit.bench.problems import given

    problems: dict[str, Problem] = {}
    failures = []
    for path in dict.fromkeys(paths):
        try:
            problem = given(path, load(path, **reading))
            if problems.setdefault(problem.name, problem) is not problem:
                raise InputError(f"{path}: this name differs from another only in white space; rename the file")
        except InputError as error:
            failures.append(str(error))
    for failure in failures if problems else failures[:-1]:
        complain(failure)
    if failures and not problems:
        raise InputError(failures[-1])
    return list(problems.values()), failures


def _as_typed(context: click.Context) -> Iterator[str]:
    yield from ("lcspkit", "bench")
    for parameter in context.command.params:
        name = parameter.name or ""
        if context.get_parameter_source(name) is not click.core.ParameterSource.COMMANDLINE:
            continue
        for value in context.params[name] if parameter.multiple else [context.params[name]]:
            if isinstance(parameter, click.Option):
                yield parameter.opts[0]
            if value is not True:
                yield from map(str, value if isinstance(value, tuple) else [value])


def _print(findings: Findings) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table

    from lcspkit.bench.summary import mean_tables

    console = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
    console.width = max(console.width, 200)  # a table is never squeezed, as that would cut its figures
    for group in findings.plan.groups:
        for caption, header, rows, _, verdict in mean_tables(group, findings.rows, findings.settings.time_limit):
            shown = [i for i, name in enumerate(header) if name != "Max"]
            columns = (Column(header[i], justify="right" if i else "left") for i in shown)
            table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 0, 0, 1), pad_edge=False)
            for row in rows:
                table.add_row(*(row[i] for i in shown))
            console.print(f"{group.title}, geometric means. {caption} {verdict}".rstrip())
            console.print(table)
            console.print()
    for sentence in (*findings.plan.notes, *findings.faults, " ".join(findings.verdict())):
        console.print(sentence)
