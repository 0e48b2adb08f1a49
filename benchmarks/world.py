"""Flights at the paper's scale: a batch in the generated world, and `auto` against the paper's method."""

import json
import tempfile
from collections import Counter
from pathlib import Path

import lcspkit as lk
from benchmarks.common.cases import lcspkit, warm_up
from benchmarks.common.timing import agree, figure, mean_and_range, parser, print_table, timed
from lcspkit.flight import Flight, Restrictions, read_network, read_rules

FLIGHTS = [("EDDF", "LSZH"), ("EDDF", "EGLL"), ("LFPG", "LIRF"), ("EHAM", "LEMD"), ("LOWW", "ESSA"), ("EGLL", "LPPT")]
PAPERS_PAIRS = 216_145
LIMIT = 60


def batch(world: Path, levels: int) -> None:
    """The whole command, start-up included. One flight before it fills the cache of the network."""
    words = ["fly", "--network", world, "--rules", world / "restrictions.rules", "--levels", levels, "--json"]
    lcspkit(*words, *FLIGHTS[0])
    printed, seconds = timed(lambda: lcspkit(*words, "--pairs", world / "pairs.csv", "--jobs", 2), repeats=1)
    statuses = Counter(json.loads(line)["status"] for line in printed.splitlines())
    hours = seconds / statuses.total() * PAPERS_PAIRS / 3600
    row = [statuses.total(), f"{seconds:.1f}", statuses["optimal"], statuses["infeasible"], f"{hours:.1f}"]
    print_table(["Pairs", "Seconds", "Optimal", "Without a route", f"Hours for {PAPERS_PAIRS:,}"], [row])


def against_the_paper(world: Path, flights: list[tuple[str, str]], levels: int) -> None:
    """The restrictions are indexed beforehand, for both."""
    network, ratios = read_network(world), []
    rules = Restrictions(network, read_rules(world / "restrictions.rules"))

    def row(ends: tuple[str, str]) -> list[str]:
        ours, theirs = (
            timed(lambda spec=spec: lk.solve(Flight(network, *ends, rules, levels), spec, time_limit=LIMIT))
            for spec in ("auto", "bnb:preset=paper")
        )
        agree("-".join(ends), *(result.cost for result, _ in (ours, theirs) if result.status == "optimal"))
        ratios.append(theirs.seconds / ours.seconds)
        return ["-".join(ends), figure(1000 * ours.seconds), figure(1000 * theirs.seconds), figure(ratios[-1])]

    print_table(["Flight", "`auto`, ms", "`bnb:preset=paper`, ms", "Times as fast"], map(row, flights))
    print_table(["Times as fast", "Range"], [mean_and_range(ratios)])


def main() -> None:
    options = parser(__doc__).parse_args()
    warm_up()
    small = ["--segments", 0, "--rules", 40, "--pairs", 2]
    with tempfile.TemporaryDirectory() as folder:
        whole, airways = Path(folder, "whole"), Path(folder, "airways")
        lcspkit("generate", "world", *small * options.quick, "-o", whole)
        batch(whole, 6 if options.quick else 181)
        lcspkit("generate", "world", *small if options.quick else ["--segments", 0, "--rules", 4000], "-o", airways)
        against_the_paper(airways, FLIGHTS[: 1 if options.quick else None], 6 if options.quick else 181)


if __name__ == "__main__":
    main()
