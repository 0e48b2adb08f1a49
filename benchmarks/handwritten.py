"""The whole call, against the faster of a hand-written model in SCIP and in CP-SAT."""

from collections.abc import Iterable
from typing import NamedTuple

from benchmarks.common import plain_models, suites
from benchmarks.common.cases import Case, warm_up
from benchmarks.common.timing import agree, figure, mean_and_range, parser, print_table, timed

GROUPS = {
    "acyclic": ("Acyclic grids, layers and airways, with up to 20,000 rules", suites.acyclic, 60),
    "local": ("Streets, with rules along short paths and a few stops", suites.local_rules, 60),
    "budgets": ("Streets, with budgets and counts", suites.budgets, 30),
    "anywhere": ("Streets, with rules drawn anywhere", suites.anywhere, 10),
    "logical": ("Set covering, clique, SAT and SP-EDAC benchmarks", suites.logical, 30),
}
QUICK_LIMIT = 5


class Duel(NamedTuple):
    name: str
    ours: float | None  # seconds to a proof
    theirs: float | None
    ratio: float


def duel(case: Case, limit: float) -> Duel:
    """A run without a proof counts as having taken its limit."""
    result, seconds = timed(lambda: case.solve(limit), repeats=1)
    ours = seconds if result.status in ("optimal", "infeasible") else None
    logic, optima, theirs = plain_models.Logic(case), [result.cost] if ours else [], None
    for model in (plain_models.cpsat, plain_models.scip):  # the second need run no longer than the first did
        answer, seconds = timed(lambda model=model, most=theirs or limit: model(case, logic, most), repeats=1)
        if answer.proved:
            optima.append(answer.cost)
            theirs = min(theirs or seconds, seconds)
    agree(case.name, *optima)
    return Duel(case.name, ours, theirs, min(theirs or limit, limit) / (ours or limit))


def summary(title: str, cases: Iterable[Case], limit: float) -> list[object]:
    duels: list[Duel] = []

    def row(case: Case) -> list[str]:
        duels.append(own := duel(case, limit))
        return [own.name, *(f"{x:.3f}" if x else "–" for x in (own.ours, own.theirs)), figure(own.ratio)]

    print_table([title, "Our seconds", "The model's", "Times as fast"], map(row, cases))
    if not duels:
        return []
    ours, theirs = sum(bool(own.ours) for own in duels), sum(bool(own.theirs) for own in duels)
    return [title, f"{limit} s", f"{ours} of {len(duels)}", theirs, *mean_and_range([own.ratio for own in duels])]


def main() -> None:
    words = parser(__doc__)
    words.add_argument("--group", choices=GROUPS, action="append", help="only these")
    options = words.parse_args()
    warm_up()
    rows = [
        summary(title, cases(options), QUICK_LIMIT if options.quick else limit)
        for title, cases, limit in map(GROUPS.__getitem__, options.group or GROUPS)
    ]
    print_table(["Instances", "Limit", "Solved by us", "By the model", "Times as fast", "Range"], filter(None, rows))


if __name__ == "__main__":
    main()
