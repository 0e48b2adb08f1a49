"""The OPB format of the pseudo-Boolean competitions."""

from collections.abc import Iterator, Mapping

from lcspkit.formats.models.legend import legend
from lcspkit.logic.cnf import TRUE
from lcspkit.mip.costs import whole_number_costs
from lcspkit.mip.linear import LinearModel
from lcspkit.mip.program import Row, Terms, complete_program, tidied


def lines(linear: LinearModel) -> Iterator[str]:
    program, objective, top = complete_program(linear), whole_number_costs(linear), linear.size
    spelled = {}  # carries and ranks are written in binary digits, which count up from their lowest value
    for variable, (lowest, highest, _) in enumerate(program.columns[top + 1 :], top + 1):
        spelled[variable] = lowest, range(top + 1, top + 1 + (highest - lowest).bit_length())
        top += len(spelled[variable][1])
    yield f"* #variable= {top} #constraint= {len(program.rows)}"
    yield from legend(linear, objective, "*")
    yield f"min: {_sum(objective.by_variable or {TRUE: 0})} ;"
    for row in program.rows:
        row = _in_bits(row, spelled)
        yield f"{_sum(row.terms)} {row.relation} {row.bound} ;"


def _in_bits(row: Row, spelled: dict[int, tuple[int, range]]) -> Row:
    terms, bound = Terms(), row.bound
    for variable, factor in row.terms.items():
        lowest, bits = spelled.get(variable, (0, [variable]))
        terms |= {bit: factor << place for place, bit in enumerate(bits)}
        bound -= factor * lowest
    return tidied(Row(terms, row.relation, bound))


def _sum(terms: Mapping[int, float]) -> str:
    return " ".join(f"{coefficient:+} x{variable}" for variable, coefficient in terms.items())
