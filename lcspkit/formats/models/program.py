"""The complete model as rows, for LP, MPS and OPB."""

from collections.abc import Iterator
from typing import NamedTuple

import lcspkit.model.graph_task  # noqa: F401  (which makes instances solvable)
from lcspkit.formats.models.cycles import ranking
from lcspkit.logic.cnf import TRUE
from lcspkit.mip.inequalities import Row, Terms, digit_rows, plain_rows, sum_row
from lcspkit.mip.linear import LinearModel
from lcspkit.model.task import task_for
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.runtime.run import Run, Standing

Ranges = dict[int, tuple[int, int]]  # by variable, its lowest and highest value


class Program(NamedTuple):
    """The variables are numbered in the order of these fields."""

    rows: list[Row]  # none is empty
    binaries: int  # the variables from 1 to this one
    integers: Ranges
    continuous: Ranges


def linear_model(problem: GraphProblem) -> LinearModel:
    return LinearModel.of(task_for(problem), Run("export", Standing()), both_ways=True)


def mixed_program(linear: LinearModel) -> Program:
    """Carries of long sums are integers. Ranks are continuous, as in Miller, Tucker and Zemlin's model."""
    carries: Ranges = {}

    def new_carry(lowest: int, highest: int) -> int:
        carries[linear.size + len(carries) + 1] = lowest, highest
        return linear.size + len(carries)

    rows = [*[Row({abs(unit): 1}, "=", int(unit > 0)) for unit in linear.units], *plain_rows(linear)]
    rows += [digit for row in linear.sums for digit in digit_rows(sum_row(row), new_carry)]
    # The ranks imply these rows, but only weakly.
    rows += [Row(dict.fromkeys(variables, -1), ">=", -1) for _, _, variables in linear.opposed()]
    highest, steps = ranking(linear)
    rank = {vertex: variable for variable, vertex in enumerate(highest, linear.size + len(carries) + 1)}
    rows += [Row({rank[v]: 1, rank[u]: -1, variable: -highest[u] - 1}, ">=", -highest[u]) for variable, u, v in steps]
    return Program(list(map(_tidied, rows)), linear.size, carries, {rank[v]: (0, top) for v, top in highest.items()})


def binary_program(linear: LinearModel) -> Program:
    """Carries and ranks are written in binary digits."""
    mixed, top = mixed_program(linear), linear.size
    spelled: dict[int, tuple[int, range]] = {}  # by variable, its lowest value and the bits that count up from there
    for variable, (lowest, highest) in (mixed.integers | mixed.continuous).items():
        spelled[variable] = lowest, range(top + 1, top + 1 + (highest - lowest).bit_length())
        top += len(spelled[variable][1])
    return Program(list(_in_bits(mixed.rows, spelled)), top, {}, {})


def _in_bits(rows: list[Row], spelled: dict[int, tuple[int, range]]) -> Iterator[Row]:
    for terms, relation, bound in rows:
        binary: Terms = {}
        for variable, factor in terms.items():
            lowest, bits = spelled.get(variable, (0, [variable]))
            binary |= {bit: factor << place for place, bit in enumerate(bits)}
            bound -= factor * lowest
        yield _tidied(Row(binary, relation, bound))


def _tidied(row: Row) -> Row:
    if kept := {variable: factor for variable, factor in row.terms.items() if factor}:
        return row._replace(terms=kept)
    return Row({TRUE: 1}, row.relation, row.bound + 1)  # no format takes a row without a variable
