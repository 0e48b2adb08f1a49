"""How much is proved within a time limit, and how good the other paths are, under rules drawn anywhere."""

from benchmarks.common import suites
from benchmarks.common.cases import Case, warm_up
from benchmarks.common.timing import parser, print_table


def rows(title: str, cases: list[Case], *limits: float) -> list[list[str]]:
    """From the longest limit down. The best bound of all runs says how far a path can be from the optimum."""
    table, bounds = [], {case.name: 0.0 for case in cases}
    for limit in limits if cases else ():
        others = []
        for case in cases:
            result = case.solve(limit)
            bounds[case.name] = max(bounds[case.name], result.bound or 0)
            if result.status == "unknown":
                others.append(f"{case.name}: no path")
            elif result.status == "feasible":
                others.append(f"{case.name}: within {1 - bounds[case.name] / result.cost:.1%}")
        table.append([title, f"{limit} s", f"{len(cases) - len(others)} of {len(cases)}", "; ".join(others)])
    return table


def main() -> None:
    options = parser(__doc__).parse_args()
    warm_up()
    groups = [
        ("Simple paths", [*suites.anywhere(options), *suites.in_order(options)], 10, 2),
        ("Walks", list(suites.walks(options)), 10),
        ("Order problems", list(suites.order_problems(options)), 15),
    ]
    print_table(["Instances", "Limit", "Proved", "The others"], (row for group in groups for row in rows(*group)))


if __name__ == "__main__":
    main()
