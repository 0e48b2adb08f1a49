"""One run, from its recipe to its row, in a sandbox."""

from __future__ import annotations

import platform
import queue
import time
import warnings
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import lcspkit
from lcspkit.bench.plan import Run
from lcspkit.bench.results import Row
from lcspkit.bench.workers.sandbox import Outcome, Sandbox
from lcspkit.errors import InputError


class MeasureParams(NamedTuple):
    # Seconds to make the problem, and to compile kernels on a new machine.
    prepare: float = 300
    # Seconds for a solver to notice its time limit, which stands still while a kernel compiles.
    grace: float = 30
    # The time limit of the unmeasured run that comes first in a process.
    rehearsal: float = 0.5
    # A process that a run leaves so many megabytes larger is replaced, or later runs would be charged for them.
    leftover_mb: float = 200


MEASURE = MeasureParams()

_RAISED = {"InputError": "refused", "Refusal": "refused", "MemoryError": "memory", "VerificationError": "wrong"}

_idle: queue.SimpleQueue[Sandbox] = queue.SimpleQueue()  # in a worker, which may have several threads
_prepared: list[Any] = []  # in a sandbox: the problem of the coming run
_rehearsed: set[tuple[type, str]] = set()


def measure(run: Run) -> Row:
    """Whatever becomes of the run, there is a row."""
    try:
        sandbox = _idle.get_nowait()
    except queue.Empty:
        sandbox = Sandbox()
    outcome = sandbox.run(partial(_prepare, run), MEASURE.prepare, run.memory_limit_mb)
    if outcome.ending == "returned":
        held = sandbox.held_mb()
        job = partial(_solve, run.spec, run.time_limit)
        outcome = sandbox.run(job, run.time_limit + MEASURE.grace, run.memory_limit_mb)
        if sandbox.held_mb() > held + MEASURE.leftover_mb:
            sandbox.close()
    _idle.put(sandbox)
    return Row(*run.key, memory_mb=round(outcome.memory_mb) or None, machine=platform.node(), **_columns(outcome))


def lost(run: Run) -> Row:
    return Row(*run.key, "crash", message="each worker that took this run was lost")


def close_sandboxes() -> None:
    with suppress(queue.Empty):
        while True:
            _idle.get_nowait().close()


def _columns(outcome: Outcome) -> dict[str, Any]:
    if outcome.ending == "returned":
        return outcome.value
    if outcome.ending != "raised":
        return {"status": outcome.ending, "message": outcome.value}
    kind, text = outcome.value
    status = _RAISED.get(kind, "crash")
    return {"status": status, "message": text if status == "refused" else f"{kind}: {text}"}


def _prepare(run: Run) -> None:
    warnings.simplefilter("ignore")
    _prepared[:] = [run.problem.make()]
    rehearsal = type(_prepared[0]), run.spec
    if rehearsal not in _rehearsed:  # so that the first run of a process does not pay for cold caches
        with suppress(InputError):
            lcspkit.solve(run.problem.make(), run.spec, time_limit=MEASURE.rehearsal)
        _rehearsed.add(rehearsal)


def _solve(spec: str, time_limit: float) -> dict[str, Any]:
    start = time.process_time()
    result = lcspkit.solve(_prepared.pop(), spec, time_limit=time_limit).to_dict()
    return {
        "cpu_seconds": round(time.process_time() - start, 6),
        "seconds": round(result["seconds"], 6),
        "solved_by": result["solved_by"] or "",
        **{column: result[column] for column in ("status", "cost", "bound")},
        **{column: (result["stats"] or {}).get(column) for column in ("nodes", "searches", "relaxations")},
    }
