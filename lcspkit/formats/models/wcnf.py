"""Weighted MaxSAT, in the format from before 2022, since older solvers reject the newer one."""

from collections.abc import Iterator, Sequence

from lcspkit.formats.models.cycles import ranking
from lcspkit.formats.models.legend import legend
from lcspkit.formats.models.objective import whole_objective
from lcspkit.formats.models.program import linear_model
from lcspkit.logic.cnf import TRUE, Clause
from lcspkit.mip.clausal import clauses_of
from lcspkit.mip.linear import LinearModel
from lcspkit.problem.graph_problem import GraphProblem


def render(problem: GraphProblem) -> str:
    return "\n".join(_lines(linear_model(problem))) + "\n"


def _lines(linear: LinearModel) -> Iterator[str]:
    objective = whole_objective(linear)
    # Some solvers fail without a soft clause, so there is at least one, which always holds.
    soft = {-variable: cost for variable, cost in objective.costs.items()} or {TRUE: 1}
    hard, variables = _hard_clauses(linear)
    top = sum(soft.values()) + 1
    yield from legend(linear, objective, "c")
    yield f"p wcnf {variables} {len(hard) + len(soft)} {top}"
    for clause in hard:
        yield f"{top} {' '.join(map(str, clause or [-TRUE]))} 0"
    for literal, weight in soft.items():
        yield f"{weight} {literal} 0"


def _hard_clauses(linear: LinearModel) -> tuple[list[Clause], int]:
    """The clauses, and the highest variable."""
    encoding, ranks = clauses_of(linear), ranking(linear)
    bits = {v: [encoding.variable() for _ in range(highest.bit_length())] for v, highest in ranks.highest.items()}
    for variable, tail, head in ranks.steps:
        helpers = [encoding.variable() for _ in bits[tail][1:]]
        encoding.clauses += _less_than(bits[tail], bits[head], [*helpers, variable])
    return encoding.clauses, encoding.top


def _less_than(low: Sequence[int], high: Sequence[int], guards: list[int]) -> list[Clause]:
    """If `guards[i]` is true, the digits of `low` up to place i make a smaller number than those of `high`."""
    clauses = [[-guards[0], -low[0]], [-guards[0], high[0]]]
    for guard, below, small, large in zip(guards[1:], guards[:-1], low[1:], high[1:], strict=True):
        clauses += [[-guard, -small, large], [-guard, -small, below], [-guard, large, below]]
    return clauses
