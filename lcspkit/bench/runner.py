"""Running an experiment into a folder, or what is still missing of it."""

from __future__ import annotations

import time
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from pathlib import Path

from lcspkit.bench.experiments import Request, plan_of
from lcspkit.bench.findings import Findings
from lcspkit.bench.measure import close_sandboxes, lost, measure
from lcspkit.bench.page import write_page
from lcspkit.bench.plan import Run
from lcspkit.bench.problems import Problem
from lcspkit.bench.record import Record, this_machine
from lcspkit.bench.results import Results
from lcspkit.bench.screening import SCREENING, Screening, screen
from lcspkit.bench.workers.batch import Workers
from lcspkit.bench.workers.sandbox import can_measure_memory
from lcspkit.errors import InputError
from lcspkit.flight.network.tables import make_folder
from lcspkit.runtime.processes import claim

RESULTS, SCREENED, RECORD, PAGE = "results.csv", "screening.csv", "environment.json", "index.html"
NO_MEMORY_LIMIT = "A worker cannot measure memory, so its runs have no limit on it. Installing psutil may help."


def run_experiment(request: Request, folder: Path, workers: Workers, budget: float, command: str) -> Findings:
    """Stops at the first run that ends after `budget` seconds, or at Ctrl-C, and writes the page of what there is."""
    start, settings = time.monotonic(), request.settings

    def screener(candidates: list[Problem], wanted: int, least_nodes: int) -> Screening:
        seen, until = Results(folder / SCREENED), start + SCREENING.share * budget
        run_all = partial(complete, results=seen, workers=workers, description="Screening flights", deadline=until)
        return screen(candidates, wanted, least_nodes, seen, settings.memory_limit_mb, run_all)

    with _claimed(folder), ExitStack() as stack:
        record = Record(folder / RECORD, settings, {file.name: file.fingerprint for file in request.files})
        stack.enter_context(workers)
        stack.callback(_dismiss, workers)
        record.add_start(command, workers.ask_each(this_machine))
        results = Results(folder / RESULTS)
        lacks = [] if all(workers.ask_each(can_measure_memory)) else [NO_MEMORY_LIMIT]
        for lack in lacks:
            warnings.warn(lack, stacklevel=1)
        plan = plan_of(request, screener)
        plan.notes.extend(lacks)
        with suppress(KeyboardInterrupt):
            complete(plan.runs(settings), results, workers, settings.experiment.capitalize(), start + budget)
        findings = Findings(settings, plan, results.rows)
        write_page(folder / PAGE, findings, record)
    return findings


def complete(runs: list[Run], results: Results, workers: Workers, description: str, deadline: float) -> bool:
    """Add the rows that are missing until the deadline, a `time.monotonic()`. Says whether all are there."""
    missing = [run for run in runs if run.key not in results.rows]
    if time.monotonic() < deadline:
        with closing(workers.run(measure, missing, description=description, lost=lost)) as answers:
            for _, row in answers:
                results.add(row)
                if time.monotonic() >= deadline:
                    break
    return all(run.key in results.rows for run in missing)


def _dismiss(workers: Workers) -> None:
    with suppress(OSError, RuntimeError):  # the scheduler may be gone
        workers.ask_each(close_sandboxes)


@contextmanager
def _claimed(folder: Path) -> Iterator[None]:
    """No file of another program is overwritten, and no second experiment writes the same rows meanwhile."""
    make_folder(folder)
    for name in () if (folder / RECORD).exists() else (RESULTS, SCREENED, PAGE):
        if (folder / name).exists():
            raise InputError(f"{folder}: there is {name}, but no {RECORD} of an experiment; use another folder")
    with ExitStack() as stack:
        try:
            file = stack.enter_context((folder / ".lock").open("w"))
        except OSError as error:
            raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
        if (locked := claim(file)) is False:
            raise InputError(f"{folder}: another experiment is running in this folder")
        if not locked:
            warnings.warn(f"{folder}: files cannot be locked here; start no second experiment in it", stacklevel=1)
        yield
