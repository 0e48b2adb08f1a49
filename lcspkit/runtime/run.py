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
    times: Sequence[tuple[float, float]] | None = None  # with a clock: when it arrives at each vertex, and leaves
    is_earliest: bool = False  # whether it is known that no other timetable of this path ends earlier
    in_model: Any = None  # its arcs in the model in which it was found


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
    finder: str = ""  # of the best path
    ceiling: float = math.inf  # a path that costs this much is of no interest
    wanted: int = 0  # if so many are, any paths below the ceiling will do, and are `found`
    found: dict[tuple[int, ...], Candidate] = field(default_factory=dict)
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
        self.known = math.inf  # the least cost that it has offered or asked for

    @property
    def cost(self) -> float:
        """What a path must beat. Whoever asks may rest a proof on it."""
        best = self.standing.best
        self.known = min(self.known, best.cost if best else self.standing.ceiling)
        return self.known

    def aside(self) -> Run:
        """A run that stops with this one, for the paths of a relaxation, which are no answers."""
        other = Run(self.name, Standing())
        other.flag = self.flag
        return other

    def offer(self, candidate: Candidate) -> None:
        standing = self.standing
        with standing.lock:
            if self.ended or candidate.cost >= standing.ceiling:
                return
            self.known = min(self.known, candidate.cost)
            if standing.wanted:
                standing.found[tuple(candidate.arcs)], self.flag[0] = candidate, 1
            if standing.best is None or candidate.cost < standing.best.cost:
                standing.best, standing.finder, self.improvements = candidate, self.name, self.improvements + 1
                standing.note(self.stopwatch.reported)

    def prove(self, bound: float) -> None:
        """No allowed path costs less than `bound`, or else less than the best one that this run knows of."""
        standing = self.standing
        with standing.lock:
            if self.ended:
                return
            self.bound = min(max(bound, self.bound), self.known)
            bound = min(self.bound, standing.best.cost if standing.best else math.inf)
            if standing.bound < bound < math.inf:
                standing.bound = bound
                standing.note(self.stopwatch.reported)

    def count(self, name: str, amount: int = 1) -> None:
        self.stats[name] = self.stats.get(name, 0) + amount
