"""The free MPS format. Fields keep to the columns of the fixed one wherever they fit."""

from collections.abc import Iterator
from itertools import groupby

from lcspkit.formats.models.legend import legend
from lcspkit.mip.costs import Costs, real_costs
from lcspkit.mip.linear import LinearModel
from lcspkit.mip.program import Program, complete_program


def lines(linear: LinearModel) -> Iterator[str]:
    program, objective = complete_program(linear), real_costs(linear)
    yield from legend(linear, objective, "*")
    yield from ("NAME          lcspkit", "ROWS", " N  cost")
    for number, row in enumerate(program.rows, 1):
        yield f" {'E' if row.relation == '=' else 'G'}  c{number}"
    yield "COLUMNS"
    yield from _columns(program, objective)
    yield "RHS"
    for number, row in enumerate(program.rows, 1):
        if row.bound:
            yield _fields("", "rhs", f"c{number}", row.bound)
    yield "BOUNDS"
    for variable, (lowest, highest, _) in enumerate(program.columns[1:], 1):
        if lowest:
            yield _fields("LO", "bound", f"x{variable}", lowest)
        yield _fields("UP", "bound", f"x{variable}", highest)
    yield "ENDATA"


def _columns(program: Program, objective: Costs) -> Iterator[str]:
    variables = range(1, len(program.columns))
    columns = {variable: [("cost", objective.by_variable.get(variable, 0))] for variable in variables}
    for number, row in enumerate(program.rows, 1):
        name = f"c{number}"
        for variable, coefficient in row.terms.items():
            columns[variable].append((name, coefficient))
    for whole, group in groupby(variables, lambda variable: program.columns[variable].whole):
        yield from ["    MARKER    'MARKER'                 'INTORG'"] * whole
        yield from (_fields("", f"x{variable}", *entry) for variable in group for entry in columns[variable])
        yield from ["    MARKER    'MARKER'                 'INTEND'"] * whole


def _fields(kind: str, first: str, second: str, value: float) -> str:
    return f" {kind:2} {first:8}  {second:8}  {value}"
