"""Running backends in threads, while the calling thread watches the time limit and Ctrl-C."""

from __future__ import annotations

import gc
import math
import queue
import threading
import time
from collections.abc import Callable
from typing import Any

from lcspkit.backends.registry import Spec
from lcspkit.model.task import Task
from lcspkit.problem.result import Result
from lcspkit.runtime.run import Ending, Run, Standing
from lcspkit.runtime.stopping import OutOfRoom, Stopped

TICK = 0.01  # seconds
UNCOLLECTED = 2.0  # seconds before the garbage collector may run again
PATIENCE = 3.0  # seconds to wait for a thread that cannot listen just now; it then ends by itself


class Race:
    """`conclude` makes the result of a run that has a proof. It runs in that run's thread, on its clock."""

    def __init__(self, task: Task, elapsed: float, conclude: Callable[[Race, Run], Result]) -> None:
        self.task, self.standing, self._conclude = task, Standing(), conclude
        self.runs: dict[str, Run] = {}
        self.running: dict[Run, threading.Thread] = {}
        self.interrupted = False
        self._seconds, self.time_limit, self._gap = elapsed, math.inf, 0.0
        self._ended: queue.SimpleQueue[tuple[Run, Any]] = queue.SimpleQueue()

    @property
    def seconds(self) -> float:
        self._seconds = max([self._seconds, *[run.stopwatch.seconds for run in self.running]])
        return self._seconds

    @property
    def is_close_enough(self) -> bool:
        """At an infinite gap, any path is."""
        gap = self.standing.gap if self._gap < math.inf or not self.standing.best else 0.0
        return gap is not None and gap <= self._gap and (self._gap > 0 or len(self.runs) > 1)

    def enter(self, spec: Spec) -> None:
        run = self.runs[spec.name] = Run(spec.name, self.standing, self.seconds)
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
        try:
            while True:
                if collecting and self.seconds > UNCOLLECTED:
                    gc.enable()
                steer(self)
                if not self.running:
                    return None
                left = time_limit - self.seconds
                if result := self._collect(max(min(TICK, left), 0)):
                    return result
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
        outcome: Any = None
        try:
            try:
                ending = spec.load()(self.task, run, **spec.options)
            finally:
                run.ended = True
            if ending is Ending.PROVED:
                for other in list(self.running):
                    other.flag[0] = 1
                outcome = self._conclude(self, run)
        except (OutOfRoom, MemoryError):
            run.stats["stopped_by"] = "memory"
        except Stopped:
            pass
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
                if self.interrupted or not any(run.stopwatch.is_paused for run in self.running):
                    give_up = min(give_up, time.monotonic() + PATIENCE)
                for run in self.running:
                    run.stop()
                result = self._collect(TICK) or result
            except KeyboardInterrupt:
                self.interrupted = True
        for run in self.running:
            run.ended = True
        self.running.clear()
        return result
