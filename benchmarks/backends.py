"""Every backend on six generated instances of each family, by `lcspkit bench backends`."""

import csv
import statistics
import tempfile
from collections import defaultdict
from pathlib import Path

from benchmarks.common.cases import lcspkit
from benchmarks.common.timing import figure, parser, print_table

BACKENDS = ("auto", "labels", "bnb", "scip", "cpsat", "sat")
LIMIT = 2


def cell(seconds: list[float | None]) -> str:
    """The mean in milliseconds, in which an unsolved run counts with the limit, and how many were unsolved."""
    mean = statistics.geometric_mean(LIMIT if own is None else own for own in seconds)
    return figure(1000 * mean) + f" ({seconds.count(None)})" * (None in seconds)


def main() -> None:
    options = parser(__doc__).parse_args()
    chosen = [f"--backend={name}" for name in BACKENDS] + ["--quick"] * options.quick
    families: dict[str, dict[str, list[float | None]]] = defaultdict(lambda: defaultdict(list))
    with tempfile.TemporaryDirectory() as folder:
        lcspkit("bench", "backends", *chosen, "--time-limit", LIMIT, "--budget", 86400, "-o", folder)
        for run in csv.DictReader(Path(folder, "results.csv").read_text(encoding="utf-8").splitlines()):
            seconds = float(run["seconds"]) if run["status"] in ("optimal", "infeasible") else None
            families[run["instance"].partition("-")[0]][run["backend"]].append(seconds)
    rows = [[family, *(cell(runs[name]) for name in BACKENDS)] for family, runs in families.items()]
    columns = [[own for runs in families.values() for own in runs[name]] for name in BACKENDS]
    solved = [f"Solved, of {len(columns[0])}", *(len(column) - column.count(None) for column in columns)]
    print_table(["Family", *(f"`{name}`" for name in BACKENDS)], [*rows, solved])


if __name__ == "__main__":
    main()
