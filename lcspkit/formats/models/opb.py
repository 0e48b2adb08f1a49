"""The OPB format of the pseudo-Boolean competitions."""

from collections.abc import Iterator, Mapping

from lcspkit.formats.models.legend import legend
from lcspkit.formats.models.objective import whole_objective
from lcspkit.formats.models.program import binary_program, linear_model
from lcspkit.logic.cnf import TRUE
from lcspkit.mip.linear import LinearModel
from lcspkit.problem.graph_problem import GraphProblem


def render(problem: GraphProblem) -> str:
    return "\n".join(_lines(linear_model(problem))) + "\n"


def _lines(linear: LinearModel) -> Iterator[str]:
    program, objective = binary_program(linear), whole_objective(linear)
    yield f"* #variable= {program.binaries} #constraint= {len(program.rows)}"
    yield from legend(linear, objective, "*")
    yield f"min: {_sum(objective.costs or {TRUE: 0})} ;"
    for terms, relation, bound in program.rows:
        yield f"{_sum(terms)} {relation} {bound} ;"


def _sum(terms: Mapping[int, float]) -> str:
    return " ".join(f"{coefficient:+} x{variable}" for variable, coefficient in terms.items())
