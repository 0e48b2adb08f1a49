"""Rules that remember and rules about time, alone and in pairs and threes, on road networks."""

import random
import statistics
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations

from benchmarks.common import drawing, suites
from benchmarks.common.cases import Case, warm_up
from benchmarks.common.timing import parser, print_table, timed

LIMIT = 3  # seconds
KINDS: list[Callable[[Case], Case]] = [
    partial(drawing.priced_turns, percent=40),
    drawing.changes,
    drawing.battery,
    drawing.rush_hour,
    partial(drawing.appointments, count=4),
    partial(drawing.stops, count=3),
    partial(drawing.wishes, count=6),
    drawing.budget,
]


def mixed(town: Case, size: int, count: int) -> Iterator[Case]:
    choices = list(combinations(KINDS, size))
    for kinds in random.Random(f"{town.name} {size}").sample(choices, min(count, len(choices))):
        case = town
        for kind in kinds:
            case = kind(case)
        yield case


def row(title: str, cases: Iterator[Case]) -> list[str]:
    runs = {case.name: timed(partial(case.solve, LIMIT), repeats=1) for case in cases}
    others = [
        f"{name}: {'no path' if result.gap is None else f'within {result.gap:.1%}'}"
        for name, (result, _) in runs.items()
        if result.status in ("feasible", "unknown")
    ]
    mean = statistics.geometric_mean([run.seconds for run in runs.values()])
    return [title, f"{len(runs) - len(others)} of {len(runs)}", f"{mean:.2f}", "; ".join(others)]


def main() -> None:
    options = parser(__doc__).parse_args()
    warm_up()
    towns, count = suites.towns(options), 2 if options.quick else len(KINDS)
    ways = {"Walks": list(map(drawing.as_walk, towns)), "Simple paths": towns}
    rows = (
        row(f"{way}, {kinds}", (case for town in own for case in mixed(town, size, count)))
        for way, own in ways.items()
        for size, kinds in enumerate(["one kind", "two kinds", "three kinds"], 1)
    )
    print_table(["Instances", f"Proved in {LIMIT} s", "Seconds", "The others"], rows)


if __name__ == "__main__":
    main()
