"""The OPB format of the pseudo-Boolean competitions."""

from collections.abc import Iterator, Mapping

from lcspkit.formats.models.legend import legend
from lcspkit.logic.cnf import TRUE
from lcspkit.mip.costs import whole_number_costs
from lcspkit.mip.linear import LinearModel
from lcspkit.mip.program import Row, Spelled, complete_program, in_bits, refuse_rounded_levels


def lines(linear: LinearModel) -> Iterator[str]:
    refuse_rounded_levels(linear)
    program, objective, top = complete_program(linear), whole_number_costs(linear), linear.size
    spelled = Spelled()  # carries, ranks and levels
    for variable, (lowest, highest, _) in enumerate(program.columns[top + 1 :], top + 1):
        spelled[variable] = lowest, range(top + 1, top + 1 + (highest - lowest).bit_length())
        top += len(spelled[variable][1])
        if highest - lowest + 1 < 1 << len(spelled[variable][1]):  # the digits could count higher
            program.add([Row({variable: -1}, ">=", -highest)])
    yield f"* #variable= {top} #constraint= {len(program.rows)}"
    yield from legend(linear, objective, "*")
    yield f"min: {_sum(objective.by_variable or {TRUE: 0})} ;"
    for row in program.rows:
        row = in_bits(row, spelled)
        yield f"{_sum(row.terms)} {row.relation} {row.bound} ;"


def _sum(terms: Mapping[int, float]) -> str:
    return " ".join(f"{coefficient:+} x{variable}" for variable, coefficient in terms.items())
