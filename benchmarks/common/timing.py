"""Timing two ways to do one thing in the same run, since only their ratio carries over to another machine.

A script takes its options from `parser`, times each side with `timed`, and prints with `print_table`:

    options = parser(__doc__).parse_args()
    ours, theirs = timed(lambda: solve(instance)), timed(lambda: baseline(instance))
    print_table(["Instance", "Times as fast"], [[instance.name, figure(theirs.seconds / ours.seconds)]])
"""

import argparse
import gc
import math
import os
import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

os.environ.setdefault("LCSPKIT_KERNELS", "compiled")  # no figure is of kernels that run as Python

REPEATS = 5
REPEAT_WITHIN = 1.0  # seconds; a longer call varies too little to be worth repeating


class Timing(NamedTuple):
    value: Any
    seconds: float


def parser(description: str | None) -> argparse.ArgumentParser:
    """With the options that every script takes, since `make bench` hands the same ones to all."""
    made = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    made.add_argument("--quick", action="store_true", help="a few small cases, to see that it works")
    made.add_argument("--data", type=Path, metavar="DIR", help="public files; without it, their figures are left out")
    return made


def timed(work: Callable[[], Any], repeats: int = REPEATS) -> Timing:
    """The median by the wall clock of a few calls, or of one if it is long. `work` must start afresh each time."""
    times: list[float] = []
    while not times or (len(times) < repeats and sum(times) < REPEAT_WITHIN):
        gc.collect()  # neither side pays for the other's garbage
        start = time.perf_counter()
        value = work()
        times.append(time.perf_counter() - start)
    return Timing(value, statistics.median(times))


def agree(name: str, *costs: float | None) -> None:
    """A time means nothing beside a wrong answer. Pass the proved optima only, with None for "no path"."""
    known = [math.inf if cost is None else cost for cost in costs]
    if not all(math.isclose(cost, known[0], rel_tol=1e-6, abs_tol=1e-9) for cost in known):
        raise SystemExit(f"{name}: the optima differ: {costs}")


def figure(value: float) -> str:
    """Two digits, rounded down, so that no ratio looks better than it was measured."""
    if not 0 < value < math.inf:
        return f"{value:g}"
    exponent = math.floor(math.log10(value)) - 1
    return f"{math.floor(value / 10**exponent + 1e-9) * 10**exponent:,.{max(-exponent, 0)}f}"


def mean_and_range(ratios: Sequence[float]) -> list[str]:
    """Two cells: the geometric mean, and the least and the greatest."""
    return [figure(statistics.geometric_mean(ratios)), f"{figure(min(ratios))} to {figure(max(ratios))}"]


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown for the manual, each row as soon as it is there."""
    print(f"| {' | '.join(headings)} |\n|---|{'--:|' * (len(headings) - 1)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()
