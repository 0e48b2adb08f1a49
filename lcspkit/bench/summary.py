"""The tables of an experiment. Each says which problems its means leave out."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence, Set
from statistics import geometric_mean
from typing import NamedTuple

from lcspkit.bench.plan import Group
from lcspkit.bench.results import Row

HARD_NODES = (50, 300)  # the paper's two thresholds
LEAST_SECONDS = 1e-6

Rows = Mapping[tuple[str, str], Row]
Line = list[Row]  # the rows of one problem, in the order of the configurations


class Table(NamedTuple):
    caption: str
    header: list[str]
    rows: list[list[str]]
    best: Set[tuple[int, int]] = frozenset()  # cells by row and column; column 0 for a row that wins
    verdict: str = ""  # who wins, and by what


def finished_lines(group: Group, rows: Rows) -> list[Line]:
    """The problems on which every configuration has run."""
    keys = ([(problem.name, spec) for _, spec in group.configurations] for problem in group.problems)
    return [[rows[key] for key in line] for line in keys if all(key in rows for key in line)]


def measures_of(group: Group) -> list[str]:
    return ["nodes", "searches", "relaxations", "seconds"] if group.compares_work else ["seconds"]


def amount(row: Row, measure: str, time_limit: float) -> float:
    """Positive, as a geometric mean needs. For an unsolved run it is a lower bound."""
    if measure != "seconds":
        return max(getattr(row, measure) or 0, 1)
    return max(row.seconds or 0, LEAST_SECONDS) if row.solved else time_limit


def mean_tables(group: Group, rows: Rows, time_limit: float) -> list[Table]:
    lines = finished_lines(group, rows)
    solved = [line for line in lines if all(row.solved for row in line)]
    subsets = []
    if len(solved) < len(lines):
        rule = f"An unsolved run counts with the limit of {time_limit:g} s"
        rule += " and the work done by then" if group.compares_work else ""
        subsets.append(
            (f"Every problem ({len(lines)}). {rule}, so ≥ and ≤ mark bounds, and ? a ratio of two bounds.", lines)
        )
    left_out = f", without the other {len(lines) - len(solved)}" if len(solved) < len(lines) else ""
    subsets.append((f"The {_problems(solved)} that every configuration solved{left_out}.", solved))
    for least in HARD_NODES if group.compares_work else ():
        hard = [line for line in solved if max(row.nodes or 0 for row in line) >= least]
        if len(hard) < len(subsets[-1][1]):
            subsets.append((f"Of those, the {len(hard)} on which some configuration took {least} nodes or more.", hard))
    return [_means(caption, group, subset, time_limit) for caption, subset in subsets if subset]


def run_table(group: Group, rows: Rows) -> Table:
    """Every run of the group, whether it was solved, unsolved or not yet made."""
    body, best = list[list[str]](), set()
    for problem in group.problems:
        line = [rows.get((problem.name, spec)) for _, spec in group.configurations]
        proof = next((row for row in line if row and row.solved), None)
        optimum = "not known" if not proof else _cost(proof.cost) or "infeasible"
        seconds = {column: row.seconds or 0 for column, row in enumerate(line, 2) if row and row.solved}
        best |= {(len(body), column) for column in _least(seconds)} if len(line) > 1 else set()
        body.append([problem.name, optimum, *(_outcome(row, group.compares_work) for row in line)])
    caption = "Seconds of each run" + (", and its nodes." if group.compares_work else ".") + " The fastest is marked."
    return Table(caption, ["Problem", "Optimum", *(label for label, _ in group.configurations)], body, best)


def unsolved_table(rows: Sequence[Row]) -> Table:
    body = [
        [row.instance, row.backend, row.status, _cost(row.cost), _cost(row.bound), row.message or _ending(row)]
        for row in rows
        if not row.solved
    ]
    header = ["Problem", "Backend", "Status", "Cost", "Bound", "Cause"]
    return Table(f"{len(body)} of {len(rows)} runs ended without a proof.", header, body)


def figure(value: float) -> str:
    """Three digits are more than a measured time is worth.

    >>> [figure(x) for x in (0.012345, 19.7, 1234.5, 79_540_000)]
    ['0.0123', '19.7', '1,234', '79.5M']
    """
    if value >= 1e6:
        return f"{figure(value / 1e6)}M"
    return f"{value:,.0f}" if value >= 100 else f"{float(f'{value:.3g}'):.9f}".rstrip("0").rstrip(".")


def _means(caption: str, group: Group, lines: list[Line], time_limit: float) -> Table:
    measures = measures_of(group)
    header = ["Configuration", "Solved"]
    for measure in measures:
        header += [measure.capitalize(), "Ratio", *(["Max"] if measure != "relaxations" else [])]
    columns = list(zip(*lines, strict=True))
    body = []
    for (label, _), column in zip(group.configurations, columns, strict=True):
        cells, mark = [label, _solved(column)], "≥" * _censored(column)
        for measure in measures:
            values, reference = ([amount(row, measure, time_limit) for row in rows] for rows in (column, columns[0]))
            ratio_mark = ("", "≥", "≤", "?")[_censored(column) + 2 * _censored(columns[0])]
            ratio = ratio_mark + figure(geometric_mean(values) / geometric_mean(reference))
            cells += [mark + figure(geometric_mean(values)), "1" if column is columns[0] else ratio]
            cells += [mark + figure(max(values))] if measure != "relaxations" else []
        body.append(cells)
    if len(columns) < 2 or not any(row.solved for line in lines for row in line):
        return Table(caption, header, body)
    most = _least({i: -sum(row.solved for row in column) for i, column in enumerate(columns)})
    leaders = {
        measure: _least({i: geometric_mean([amount(row, measure, time_limit) for row in columns[i]]) for i in most})
        for measure in measures
    }
    best = {(i, header.index(measure.capitalize())) for measure, own in leaders.items() for i in own}
    deciding = "searches" if group.compares_work else "seconds"  # as in the paper, where they take nearly all the time
    names = ", ".join(group.configurations[i].label for i in leaders[deciding])
    among = " among those that solved most" * (len(most) < len(columns))
    verdict = f"{'Winner' if len(leaders[deciding]) == 1 else 'Tied'}: {names}, by the fewest {deciding}{among}."
    return Table(caption, header, body, best | {(i, 0) for i in leaders[deciding]}, verdict)


def _least(values: Mapping[int, float]) -> list[int]:
    least = min(values.values(), default=0)
    return [key for key, value in values.items() if math.isclose(value, least)]


def _censored(column: Sequence[Row]) -> bool:
    return not all(row.solved for row in column)


def _solved(column: Sequence[Row]) -> str:
    others = Counter(_ending(row) for row in column if not row.solved)
    causes = ", ".join(f"{count} {ending}" for ending, count in sorted(others.items()))
    return f"{len(column) - others.total()}" + (f" ({causes})" if others else "")


def _ending(row: Row) -> str:
    return "time limit" if row.status in ("feasible", "unknown", "timeout") else row.status


def _outcome(row: Row | None, with_nodes: bool) -> str:
    if row is None or not row.solved:
        return _ending(row) if row else "not run"
    return figure(row.seconds or 0) + (f" ({row.nodes})" if with_nodes else "")


def _problems(lines: list[Line]) -> str:
    return f"{len(lines)} problem{'s' * (len(lines) != 1)}"


def _cost(cost: float | None) -> str:
    return "" if cost is None else f"{cost:.10g}"
