"""CPLEX's LP format."""

from collections.abc import Iterator, Mapping

from lcspkit.formats.models.legend import legend
from lcspkit.mip.costs import real_costs
from lcspkit.mip.linear import LinearModel
from lcspkit.mip.program import Column, complete_program

TERMS_A_LINE = 6  # keeps a line below the 255 characters that the strictest readers take


def lines(linear: LinearModel) -> Iterator[str]:
    program, objective = complete_program(linear), real_costs(linear)
    columns = dict(enumerate(program.columns[1:], 1))
    binaries = [variable for variable, column in columns.items() if column == Column()]
    others = {variable: column for variable, column in columns.items() if column != Column()}
    yield from legend(linear, objective, "\\")
    yield "Minimize"
    # Even at no cost, since SCIP refuses a binary variable that it has not met before.
    yield f" cost: {_sum({variable: objective.by_variable.get(variable, 0) for variable in binaries})}"
    yield "Subject To"
    for number, (terms, relation, bound) in enumerate(program.rows, 1):
        yield f" c{number}: {_sum(terms)} {relation} {bound}"
    yield "Bounds"
    for variable, (lowest, highest, _) in others.items():
        yield f" {lowest} <= x{variable} <= {highest}"
    if generals := [f"x{variable}" for variable, column in others.items() if column.whole]:
        yield from ("Generals", f" {_wrapped(generals)}")
    yield "Binaries"
    yield f" {_wrapped([f'x{variable}' for variable in binaries])}"
    yield "End"


def _sum(terms: Mapping[int, float]) -> str:
    return _wrapped([f"{'-' if factor < 0 else '+'} {abs(factor)} x{variable}" for variable, factor in terms.items()])


def _wrapped(words: list[str]) -> str:
    return "\n  ".join(" ".join(words[start : start + TERMS_A_LINE]) for start in range(0, len(words), TERMS_A_LINE))
