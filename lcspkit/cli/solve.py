"""lcspkit solve"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any

import click

from lcspkit.backends.registry import COMPARED, Spec
from lcspkit.cli.batches import Pair, each_pair, jobs_option, scheduler_option
from lcspkit.cli.inputs import input_options, load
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
from lcspkit.cli.text import describe
from lcspkit.errors import InputError, LcspError, LimitError
from lcspkit.formats.geojson import Atlas
from lcspkit.formats.instances.pairs import read_pairs
from lcspkit.formats.text import stem_and_extension
from lcspkit.logic.formula import Name
from lcspkit.problem.instance import Instance
from lcspkit.problem.result import Result, amended, best_of
from lcspkit.runtime.facade import inner, wrapped
from lcspkit.solving.paths import best_paths


@click.command("solve")
@click.argument("paths", metavar="INPUT...", nargs=-1, required=True)
@backend_option("auto (the default), bnb, labels, scip, cpsat, sat or highs, perhaps with options: bnb:preset=paper")
@time_limit_option
@gap_option
@click.option("--best", type=click.IntRange(1), metavar="K", help="The K cheapest paths, one result each.")
@click.option("--pairs", metavar="FILE.csv", help="Solve between the ends in each row; the columns are from and to.")
@jobs_option
@scheduler_option
@json_option
@report_option
@click.option("-o", "--output", metavar="FILE.geojson", help="Write the path along its streets, for a map.")
@click.option("--certificate", metavar="FILE.vipr", help="Also write a proof in exact fractions, which verify checks.")
@input_options
def command(backends: Sequence[str], **options: Any) -> None:
    """Find the cheapest allowed path of each INPUT."""
    queries = Queries(*[options.pop(name) for name in ("best", "pairs", "jobs", "scheduler")])
    queries.check(backends, options)
    solve_each(backends or ["auto"], lambda results: "\n".join(map(describe, results)), queries, **options)


@dataclass(frozen=True)
class Queries:
    """What is asked of each input. By default that is its cheapest path."""

    best: int | None = None
    pairs: str | None = None
    jobs: int | None = None
    scheduler: str | None = None

    def check(self, backends: Sequence[str], options: dict[str, Any]) -> None:
        if not self.pairs and (self.jobs is not None or self.scheduler):
            raise InputError("--jobs and --scheduler are for --pairs")
        if self.pairs and (options["source"] or options["target"] or self.best):
            raise InputError("--pairs gives the ends of each query; leave out --from, --to and --best")
        if self.best and (len(backends) > 1 or options["gap"] is not None or options["report"]):
            raise InputError("--best takes one backend, and neither --gap nor --report")
        if options["certificate"] is not None and (
            self.best or self.pairs or len(backends) > 1 or options["paths"][1:]
        ):
            raise InputError(
                "--certificate proves one answer: give one INPUT, one backend, and neither --best nor --pairs"
            )
        if options["output"] and stem_and_extension(options["output"])[1] not in (".geojson", ".json"):
            raise InputError(f"{options['output']}: -o writes GeoJSON, so end the name with .geojson")

    def load(self, path: str, reading: dict[str, Any]) -> Instance:
        return load(path, any_ends=bool(self.pairs), **reading)

    def answers(
        self, session: Session, specs: list[Spec], instance: Instance, again: Callable[[], Instance], reported: bool
    ) -> Iterator[list[Result]]:
        """Each group has one result for each backend."""
        if self.best:
            yield from _cheapest(session, specs, instance, self.best)
        elif self.pairs:
            pairs = read_pairs(self.pairs)
            check_size_of_report(len(pairs) if reported else 0, "pairs")
            for pair, results in each_pair(session, specs, pairs, _between, instance, again, self.jobs, self.scheduler):
                yield [amended(result, problem=inner(_between(instance, pair))) for result in results]
        elif results := session.solve(instance, specs):
            yield results


def solve_each(
    backends: Sequence[str],
    show: Callable[[list[Result]], str],
    queries: Queries,
    paths: Sequence[str],
    time_limit: float | None,
    gap: float | None,
    as_json: bool,
    report: str | None,
    output: str | None = None,
    certificate: str | None = None,
    programs: Sequence[str] = (),
    **reading: Any,
) -> None:
    specs, session = specs_of([*map(_program, programs), *backends], bool(report)), Session(time_limit, gap, as_json)
    if as_json and any(spec.options.get("log") for spec in specs):
        raise InputError("a solver's log goes to stdout, where --json allows nothing else")
    session.may_leave_out, session.certificate = backends is COMPARED, certificate
    reported, mapped, gap_line = list[list[Result]](), list[tuple[Atlas, Result]](), ""
    for path in paths:
        try:
            instance = (again := partial(queries.load, path, reading))()
            atlas = Atlas(inner(instance).graph, path) if output else None
            for results in queries.answers(session, specs, instance, again, bool(report)):
                if not as_json:
                    click.echo(gap_line + show(results))
                reported += [results] if report else []
                mapped += [(atlas, best_of(results))] if atlas else []
                gap_line = "\n"
        except InputError as error:
            session.fail([stem_and_extension(path)[0]], specs, error)
        if session.interrupted:
            break
    if output and mapped:
        session.attempt(lambda: write_geojson(output, [own for atlas, best in mapped for own in atlas.features(best)]))
    if report and reported:
        from lcspkit.report import write_report

        session.attempt(lambda: write_report(report, reported, time_limit))
    session.exit()


def _program(line: str) -> Callable[..., bool]:
    from lcspkit.validation import programs

    return programs.command(line)


def _between(instance: Instance, pair: Pair) -> Instance:
    query = inner(instance.with_ends(Name(pair[0]), Name(pair[1])))
    return wrapped(type(instance), replace(query, name="-".join(pair)))


def _cheapest(session: Session, specs: list[Spec], instance: Instance, count: int) -> Iterator[list[Result]]:
    found = 0
    try:
        for result in islice(best_paths(instance, specs[0].text, time_limit=session.time_limit), min(count, 2**62)):
            yield session.record(instance.name, specs, iter([result]))
            found += 1
    except (LimitError, KeyboardInterrupt) as error:
        limit = LcspError(f"{instance.name}: path {found + 1} was not proved within the limits")
        return session.stopped(limit if isinstance(error, LimitError) else None)
    if not found and (results := session.solve(instance, specs)):  # which says that there is none
        yield results
    return None
