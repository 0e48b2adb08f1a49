"""Running backends in threads, while the calling thread watches the time limit and Ctrl-C."""

from __future__ import annotations

import atexit
import gc
import math
import queue
import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from lcspkit.backends.registry import Spec
from lcspkit.errors import Refusal
from lcspkit.model.task import Task
from lcspkit.problem.result import Result
from lcspkit.runtime.backlog import backlog
from lcspkit.runtime.jit import order_missing, set_hurry
from lcspkit.runtime.run import Ending, Run, Standing
from lcspkit.runtime.stopping import OutOfRoom, Stopped


class RaceParams(NamedTuple):
    # Seconds between two looks at the limits.
    tick: float = 0.01
    # Seconds before the garbage collector may run again.
    uncollected: float = 2.0
    # Seconds to wait for a thread that cannot listen just now; it then ends by itself.
    patience: float = 3.0
    # The same while kernels run as Python, where a step that is otherwise too short to poll in may take minutes.
    cold_patience: float = 0.2


RACE = RaceParams()

_stragglers: WeakKeyDictionary[threading.Thread, Run] = WeakKeyDictionary()


class Race:
    """`conclude` makes the result of a run that has a proof. It runs in that run's thread, on its clock."""

    def __init__(self, task: Task, elapsed: float, conclude: Callable[[Race, Run], Result], standing: Standing) -> None:
        self.task, self.standing, self._conclude = task, standing, conclude
        self.runs: dict[str, Run] = {}
        self.entered: list[Run] = []  # also those that a later one of the same name has replaced
        self.running: dict[Run, threading.Thread] = {}
        self.interrupted = False
        self._seconds, self.time_limit, self._gap = elapsed, math.inf, 0.0
        self._ended: queue.SimpleQueue[tuple[Run, Any]] = queue.SimpleQueue()
        self._began, self._head_start = time.monotonic(), elapsed

    @property
    def is_cold(self) -> bool:
        """Whether a kernel has run as Python for lack of machine code. From then on, time goes by the wall clock."""
        return backlog.last_wanted > self._began

    @property
    def seconds(self) -> float:
        wall = self._head_start + time.monotonic() - self._began if self.is_cold else 0.0
        self._seconds = max([self._seconds, wall, *[run.stopwatch.seconds for run in self.running]])
        return self._seconds

    @property
    def is_close_enough(self) -> bool:
        """At an infinite gap, any path is."""
        gap = self.standing.gap if self._gap < math.inf or not self.standing.best else 0.0
        return gap is not None and gap <= self._gap and (self._gap > 0 or len(self.runs) > 1)

    def enter(self, spec: Spec) -> None:
        run = self.runs[spec.name] = Run(spec.name, self.standing, self.seconds)
        self.entered.append(run)
        run.time_limit, run.racing = self.time_limit, bool(self.running)
        run.observer = spec.observer or run.observer
        self.running[run] = threading.Thread(target=self._work, args=(spec, run), name=spec.name, daemon=True)
        self.running[run].start()

    def supervise(self, time_limit: float, gap: float, steer: Callable[[Race], None]) -> Result | None:
        """The result of the first proof, if there is one in time. `steer` enters and stops runs as it sees fit."""
        # One full collection of a program's objects can take longer than the solve, which makes few cycles itself.
        self.time_limit, self._gap, collecting = time_limit, gap, gc.isenabled()
        if collecting:
            gc.disable()
        set_hurry(time_limit < math.inf)  # and it stays so, for the problem that this thread builds next
        try:
            while True:
                if collecting and self.seconds > RACE.uncollected:
                    gc.enable()
                steer(self)
                if not self.running:
                    return None
                left = time_limit - self.seconds
                if result := self._collect(max(min(RACE.tick, left), 0)):
                    return result
                if left <= 0 < time_limit:
                    order_missing()
                if left <= 0 or self.is_close_enough:
                    return self._wind_down()
        except KeyboardInterrupt:
            self.interrupted = True
            return self._wind_down()
        finally:
            if collecting:
                gc.enable()
            self._wind_down()

    def _work(self, spec: Spec, run: Run) -> None:
        run.stopwatch.attach()
        set_hurry(self.time_limit < math.inf)
        outcome: Any = None
        try:
            try:
                ending = spec.load()(self.task, run, **spec.options)
            finally:
                run.ended = True
            if ending is Ending.PROVED:
                run.bound = run.known
                for other in list(self.running):
                    other.flag[0] = 1
                outcome = self._conclude(self, run)
        except (OutOfRoom, MemoryError):
            run.stats["stopped_by"] = "memory"
        except Stopped:
            pass
        except Refusal as refusal:  # it is the answer only if no other method is at work
            outcome = refusal if run is self.entered[0] else None
        except BaseException as error:
            outcome = error
        run.stopwatch.pause()
        self._ended.put((run, outcome))

    def _collect(self, timeout: float) -> Result | None:
        try:
            run, outcome = self._ended.get(timeout=timeout)
        except queue.Empty:
            return None
        self._seconds = self.seconds
        self.running.pop(run).join()
        run.release()
        if isinstance(outcome, BaseException):
            raise outcome
        return outcome

    def _wind_down(self) -> Result | None:
        result, give_up = None, math.inf
        while self.running and time.monotonic() < give_up:
            try:
                if self.is_cold or self.interrupted or not any(run.stopwatch.is_paused for run in self.running):
                    give_up = min(give_up, time.monotonic() + (RACE.cold_patience if self.is_cold else RACE.patience))
                for run in self.running:
                    run.stop()
                result = self._collect(RACE.tick) or result
            except KeyboardInterrupt:
                self.interrupted = True
        for run, thread in self.running.items():
            run.ended, _stragglers[thread] = True, run
        self.running.clear()
        return result


@atexit.register
def _await_stragglers() -> None:
    """A thread that is inside a solver or numba while the interpreter shuts down can crash the process."""
    backlog.close()
    give_up = time.monotonic() + RACE.patience
    for thread, run in list(_stragglers.items()):
        while thread.is_alive() and time.monotonic() < give_up:
            run.stop()
            thread.join(RACE.tick)
