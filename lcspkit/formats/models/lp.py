"""CPLEX's LP format."""

from collections.abc import Iterator, Mapping

from lcspkit.formats.models.legend import legend
from lcspkit.mip.costs import real_costs
from lcspkit.mip.linear import LinearModel
from lcspkit.mip.names import names_of
from lcspkit.mip.program import Column, complete_program

WIDTH = 150  # of the terms in a line, which with a row's name stays below the 255 that the strictest readers take


def lines(linear: LinearModel) -> Iterator[str]:
    program, objective = complete_program(linear), real_costs(linear)
    x, rows = names_of(linear, program)
    columns = dict(enumerate(program.columns[1:], 1))
    binaries = [variable for variable, column in columns.items() if column == Column()]
    others = {variable: column for variable, column in columns.items() if column != Column()}
    yield from legend(linear, objective, "\\", x)
    yield "Minimize"
    # Even at no cost, since SCIP refuses a binary variable that it has not met before.
    costs = {variable: objective.by_variable.get(variable, 0) for variable in (*binaries, *linear.waiting)}
    yield f" cost: {_sum(costs, x)}"
    yield "Subject To"
    for name, (terms, relation, bound) in zip(rows, program.rows, strict=True):
        yield f" {name}: {_sum(terms, x)} {relation} {bound}"
    yield "Bounds"
    for variable, (lowest, highest, _) in others.items():
        yield f" {lowest} <= {x[variable]} <= {highest}"
    if generals := [x[variable] for variable, column in others.items() if column.whole]:
        yield from ("Generals", f" {_wrapped(generals)}")
    yield "Binaries"
    yield f" {_wrapped([x[variable] for variable in binaries])}"
    yield "End"


def _sum(terms: Mapping[int, float], x: list[str]) -> str:
    return _wrapped([f"{'-' if factor < 0 else '+'} {abs(factor)} {x[variable]}" for variable, factor in terms.items()])


def _wrapped(words: list[str]) -> str:
    each = max(WIDTH // (max(map(len, words)) + 1), 1)
    return "\n  ".join(" ".join(words[start : start + each]) for start in range(0, len(words), each))
