"""What the commands that solve have in common: their options, progress, JSON lines and the exit status."""

import itertools
import json
import math
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import click

from lcspkit.backends.registry import Spec, parse_spec
from lcspkit.cli import FAILED, STOPPED, complain, status_of
from lcspkit.errors import LcspError, Refusal
from lcspkit.problem.result import Result, number, percent
from lcspkit.runtime.facade import inner
from lcspkit.runtime.jit import set_hurry
from lcspkit.solving.comparison import contradictions
from lcspkit.solving.race import Race
from lcspkit.solving.solver import answer

FIRST_PROGRESS, PROGRESS_EVERY = 2.0, 5.0  # seconds


def _seconds(_: click.Context, __: click.Parameter, value: float | None) -> float | None:
    if value is not None and not value >= 0:
        raise click.BadParameter("it must be a number of seconds that is not negative")
    return value


def _share(_: click.Context, __: click.Parameter, value: float | None) -> float | None:
    if value is not None and not 0 <= value < math.inf:
        raise click.BadParameter("it must be a fraction that is not negative, such as 0.01 for 1%")
    return value


time_limit_option = click.option(
    "--time-limit", type=float, metavar="S", callback=_seconds, help="Seconds for each run."
)
gap_option = click.option(
    "--gap", type=float, metavar="SHARE", callback=_share, help="Stop once a path is this near the bound, such as 0.01."
)
json_option = click.option("--json", "as_json", is_flag=True, help="One JSON object a line, and nothing else.")
report_option = click.option("--report", metavar="FILE.html", help="Also write a page that shows how it was solved.")


def backend_option(help: str) -> Callable[..., Any]:
    return click.option("-b", "--backend", "backends", metavar="SPEC", multiple=True, help=help)


def specs_of(backends: Sequence[str | Callable[..., Any]], traced: bool) -> list[Spec]:
    """A report draws the tree of each branch and bound, so those are then traced."""
    specs = [parse_spec(backend) for backend in backends]
    return [
        spec._replace(options=spec.options | {"trace": True}) if traced and spec.name == "bnb" else spec
        for spec in specs
    ]


class Session:
    """The runs of one command. After Ctrl-C it starts no more."""

    def __init__(
        self, time_limit: float | None, gap: float | None, as_json: bool, extra_keys: Sequence[str] = ()
    ) -> None:

        set_hurry(time_limit is not None)  # reading and indexing call kernels too
        self.time_limit, self.gap, self.as_json, self.interrupted = time_limit, gap, as_json, False
        self._blank = dict.fromkeys([*Result(instance="", backend="", status="").to_dict(), *extra_keys])
        self._statuses: set[int] = set()
        self._last_complaint = ""
        self.may_leave_out = False  # a backend that refuses, since the user did not ask for it by name
        self.certificate: str | None = None  # the file for the proof of the one run

    def solve(self, problem: Any, specs: Sequence[Spec]) -> list[Result]:
        """Each backend in turn, with its JSON line as it ends, and a check that they agree."""
        ended = outcomes(problem, specs, self.time_limit, self.gap, self.as_json, self.certificate)
        return self.record(problem.name, specs, ended)

    def record(self, name: str, specs: Sequence[Spec], ended: Iterator[Result | LcspError]) -> list[Result]:
        results, refusals = [], 0
        for spec, outcome in zip(specs, ended, strict=False):
            refusals += isinstance(outcome, Refusal)
            if isinstance(outcome, Refusal) and self.may_leave_out and refusals < len(specs):
                complain(f"{spec.text} is left out: {outcome}")
                continue
            if isinstance(outcome, LcspError):
                self.fail([name], [spec], outcome)
                continue
            results.append(outcome)
            if self.as_json:
                click.echo(outcome.to_json())
            close = self.gap is not None and outcome.gap is not None and outcome.gap <= self.gap
            if (outcome.status in ("feasible", "unknown") and not close) or inner(outcome).interrupted:
                self._statuses.add(STOPPED)
            self.interrupted |= inner(outcome).interrupted
        for line in contradictions(results):
            complain(f"{name}: the backends disagree: {line}")
            self._statuses.add(FAILED)
        return results

    def fail(self, names: Sequence[str], specs: Sequence[Spec], error: LcspError) -> None:
        """Say it once, and give each input and backend that it concerns its JSON line."""
        if str(error) != self._last_complaint:
            complain(error)
        self._last_complaint = str(error)
        self._statuses.add(status_of(error))
        for name, spec in itertools.product(names, specs if self.as_json else ()):
            line = {"instance": name, "backend": spec.text, "status": "error", "message": str(error)}
            click.echo(json.dumps(self._blank | line))

    def attempt(self, work: Callable[[], Any]) -> None:
        """Something that follows the runs, such as writing a file. Its failure must not hide a disagreement."""
        try:
            work()
        except LcspError as error:
            self.fail([], [], error)

    def stopped(self, error: LcspError | None) -> None:
        """A limit or, without an error, Ctrl-C has cut the work short."""
        if error:
            complain(error)
        self.interrupted |= error is None
        self._statuses.add(STOPPED)

    def exit(self) -> None:
        sys.exit(min(self._statuses, default=0))


def outcomes(
    problem: Any,
    specs: Sequence[Spec],
    time_limit: float | None,
    gap: float | None,
    quiet: bool,
    certificate: str | None = None,
) -> Iterator[Result | LcspError]:
    for spec in specs:
        watch = None if quiet else _Progress(problem.name)
        try:
            result = answer(inner(problem), spec, time_limit, gap, watch, certificate)
        except LcspError as error:
            yield error
            continue
        yield result
        if inner(result).interrupted:
            return


class _Progress:
    def __init__(self, name: str) -> None:
        self._name, self._due = name, FIRST_PROGRESS

    def __call__(self, race: Race) -> None:
        if race.seconds >= self._due:
            self._due, standing = race.seconds + PROGRESS_EVERY, race.standing
            best = number(standing.best.cost) if standing.best else "none yet"
            bound = number(standing.bound) if math.isfinite(standing.bound) else "none yet"
            working = ", ".join(run.name for run in race.running)
            gap = "" if standing.gap is None else f", gap {percent(standing.gap)}"
            click.echo(f"{self._name}: {race.seconds:.0f} s, {working}: best {best}, bound {bound}{gap}", err=True)
