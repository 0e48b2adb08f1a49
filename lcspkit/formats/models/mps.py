"""The free MPS format. Fields keep to the columns of the fixed one wherever they fit."""

from collections.abc import Iterator
from itertools import groupby

from lcspkit.formats.models.legend import legend
from lcspkit.mip.costs import Costs, real_costs
from lcspkit.mip.linear import LinearModel
from lcspkit.mip.names import names_of
from lcspkit.mip.program import Program, complete_program


def lines(linear: LinearModel) -> Iterator[str]:
    program, objective = complete_program(linear), real_costs(linear)
    x, rows = names_of(linear, program)
    yield from legend(linear, objective, "*", x)
    yield from ("NAME          lcspkit", "ROWS", " N  cost")
    for name, row in zip(rows, program.rows, strict=True):
        yield f" {'E' if row.relation == '=' else 'G'}  {name}"
    yield "COLUMNS"
    yield from _columns(program, objective, x, rows)
    yield "RHS"
    for name, row in zip(rows, program.rows, strict=True):
        if row.bound:
            yield _fields("", "rhs", name, row.bound)
    yield "BOUNDS"
    for variable, (lowest, highest, _) in enumerate(program.columns[1:], 1):
        if lowest:
            yield _fields("LO", "bound", x[variable], lowest)
        yield _fields("UP", "bound", x[variable], highest)
    yield "ENDATA"


def _columns(program: Program, objective: Costs, x: list[str], rows: list[str]) -> Iterator[str]:
    variables = range(1, len(program.columns))
    columns = {variable: [("cost", objective.by_variable.get(variable, 0))] for variable in variables}
    for name, row in zip(rows, program.rows, strict=True):
        for variable, coefficient in row.terms.items():
            columns[variable].append((name, coefficient))
    for whole, group in groupby(variables, lambda variable: program.columns[variable].whole):
        yield from ["    MARKER    'MARKER'                 'INTORG'"] * whole
        yield from (_fields("", x[variable], *entry) for variable in group for entry in columns[variable])
        yield from ["    MARKER    'MARKER'                 'INTEND'"] * whole


def _fields(kind: str, first: str, second: str, value: float) -> str:
    return f" {kind:2} {first:8}  {second:8}  {value}"
