"""What a backend reports to while it works, and how it learns that it must stop."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, NamedTuple

from lcspkit.runtime.clock import Stopwatch
from lcspkit.runtime.stopping import Stoppable


class Ending(Enum):
    """What a backend returns. One that is told to stop may unwind with `Stopped` instead, which proves nothing."""

    PROVED = "no allowed path beats the best one that was offered; if none was, there is none"
    GAVE_UP = "only the paths and bounds that were reported hold"


class Candidate(NamedTuple):
    """A path that a backend claims to be allowed, at no more than `cost`."""

    arcs: Sequence[int]  # in the problem's own numbering
    variables: dict[str, bool]
    cost: float
    detail: Any = None  # what else this kind of problem needs to know of a path


def gap_between(cost: float | None, bound: float | None) -> float | None:
    """The share of the cost that a better path could save at most."""
    if cost is None or bound is None or not math.isfinite(bound):
        return None
    return 0.0 if bound >= cost else (cost - bound) / abs(cost) if cost else None


@dataclass
class Standing:
    """The best path and bound so far. Backends that race on one problem share it."""

    best: Candidate | None = None
    bound: float = -math.inf
    history: list[tuple[float, float | None, float | None]] = field(default_factory=list)  # seconds, bound, cost
    lock: threading.Lock = field(default_factory=threading.Lock)

    @property
    def gap(self) -> float | None:
        return gap_between(self.best.cost if self.best else None, self.bound)

    def note(self, seconds: float) -> None:
        seconds = max(seconds, self.history[-1][0]) if self.history else seconds  # each run has its own stopwatch
        entry = seconds, self.bound if math.isfinite(self.bound) else None, self.best.cost if self.best else None
        # Steps closer than 1% in time would not show in a plot, and a long search makes millions.
        if len(self.history) > 1 and seconds < 1.01 * self.history[-2][0]:
            self.history[-1] = entry
        else:
            self.history.append(entry)


class Run(Stoppable):
    """One backend at work on one problem."""

    def __init__(self, name: str, standing: Standing, elapsed: float = 0.0) -> None:
        super().__init__()
        self.name, self.standing, self.stopwatch = name, standing, Stopwatch(elapsed)
        self.started = elapsed
        self.improvements = 0  # how many of its paths were the best so far
        self.stats: dict[str, Any] = {}
        self.time_limit = math.inf  # on the stopwatch; it is enforced from outside, but a solver may like to know
        self.racing = False  # whether another backend may finish first
        self.ended = False  # a solver may still call back while it is freed, and is then not to be believed
        self.trace: Any = None
        self.observer: Callable[..., None] = lambda *step: None  # is told of each round or core, for the report
        self.bound = -math.inf  # what this run itself has proved

    @property
    def cost(self) -> float:
        best = self.standing.best
        return best.cost if best else math.inf

    def offer(self, candidate: Candidate) -> None:
        with self.standing.lock:
            if candidate.cost < self.cost and not self.ended:
                self.standing.best, self.improvements = candidate, self.improvements + 1
                self.standing.note(self.stopwatch.reported)

    def prove(self, bound: float) -> None:
        """No allowed path costs less than `bound`, unless it is one that was offered."""
        with self.standing.lock:
            if self.ended:
                return
            self.bound = bound = min(max(bound, self.bound), self.cost)
            if self.standing.bound < bound < math.inf:
                self.standing.bound = bound
                self.standing.note(self.stopwatch.reported)

    def count(self, name: str, amount: int = 1) -> None:
        self.stats[name] = self.stats.get(name, 0) + amount
