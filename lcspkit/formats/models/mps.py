"""The free MPS format. Fields keep to the columns of the fixed one wherever they fit."""

from collections.abc import Iterator

from lcspkit.formats.models.legend import legend
from lcspkit.formats.models.objective import Objective, real_objective
from lcspkit.formats.models.program import Program, linear_model, mixed_program
from lcspkit.mip.linear import LinearModel
from lcspkit.problem.graph_problem import GraphProblem


def render(problem: GraphProblem) -> str:
    return "\n".join(_lines(linear_model(problem))) + "\n"


def _lines(linear: LinearModel) -> Iterator[str]:
    program, objective = mixed_program(linear), real_objective(linear)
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
    binaries = dict.fromkeys(range(1, program.binaries + 1), (0, 1))
    for variable, (lowest, highest) in (binaries | program.integers | program.continuous).items():
        if lowest:
            yield _fields("LO", "bound", f"x{variable}", lowest)
        yield _fields("UP", "bound", f"x{variable}", highest)
    yield "ENDATA"


def _columns(program: Program, objective: Objective) -> Iterator[str]:
    last_whole = program.binaries + len(program.integers)
    variables = range(1, last_whole + len(program.continuous) + 1)
    columns = {variable: [("cost", objective.costs.get(variable, 0))] for variable in variables}
    for number, row in enumerate(program.rows, 1):
        name = f"c{number}"
        for variable, coefficient in row.terms.items():
            columns[variable].append((name, coefficient))
    yield "    MARKER    'MARKER'                 'INTORG'"
    for variable, entries in columns.items():
        for name, value in entries:
            yield _fields("", f"x{variable}", name, value)
        if variable == last_whole:
            yield "    MARKER    'MARKER'                 'INTEND'"


def _fields(kind: str, first: str, second: str, value: float) -> str:
    return f" {kind:2} {first:8}  {second:8}  {value}"
