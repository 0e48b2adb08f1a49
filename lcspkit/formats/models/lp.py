"""CPLEX's LP format."""

from collections.abc import Iterator, Mapping

from lcspkit.formats.models.legend import legend
from lcspkit.formats.models.objective import real_objective
from lcspkit.formats.models.program import linear_model, mixed_program
from lcspkit.mip.linear import LinearModel
from lcspkit.problem.graph_problem import GraphProblem

TERMS_A_LINE = 6  # keeps a line below the 255 characters that the strictest readers take


def render(problem: GraphProblem) -> str:
    return "\n".join(_lines(linear_model(problem))) + "\n"


def _lines(linear: LinearModel) -> Iterator[str]:
    program, objective = mixed_program(linear), real_objective(linear)
    binaries = range(1, program.binaries + 1)
    yield from legend(linear, objective, "\\")
    yield "Minimize"
    # Even at no cost, since SCIP refuses a binary variable that it has not met before.
    yield f" cost: {_sum({variable: objective.costs.get(variable, 0) for variable in binaries})}"
    yield "Subject To"
    for number, (terms, relation, bound) in enumerate(program.rows, 1):
        yield f" c{number}: {_sum(terms)} {relation} {bound}"
    yield "Bounds"
    for variable, (lowest, highest) in (program.integers | program.continuous).items():
        yield f" {lowest} <= x{variable} <= {highest}"
    if program.integers:
        yield "Generals"
        yield f" {_wrapped([f'x{variable}' for variable in program.integers])}"
    yield "Binaries"
    yield f" {_wrapped([f'x{variable}' for variable in binaries])}"
    yield "End"


def _sum(terms: Mapping[int, float]) -> str:
    return _wrapped([f"{'-' if factor < 0 else '+'} {abs(factor)} x{variable}" for variable, factor in terms.items()])


def _wrapped(words: list[str]) -> str:
    return "\n  ".join(" ".join(words[start : start + TERMS_A_LINE]) for start in range(0, len(words), TERMS_A_LINE))
