"""Weighted MaxSAT, in the format from before 2022, since older solvers reject the newer one."""

from collections.abc import Iterator

from lcspkit.formats.models.legend import legend
from lcspkit.logic.cnf import TRUE
from lcspkit.mip.clausal import complete_clauses, soft_literals
from lcspkit.mip.costs import whole_number_costs
from lcspkit.mip.linear import LinearModel


def lines(linear: LinearModel) -> Iterator[str]:
    objective = whole_number_costs(linear)
    soft = soft_literals(objective)
    encoding = complete_clauses(linear)
    top = sum(soft.values()) + 1
    yield from legend(linear, objective, "c")
    yield f"p wcnf {encoding.top} {len(encoding.clauses) + len(soft)} {top}"
    for clause in encoding.clauses:
        yield f"{top} {' '.join(map(str, clause or [-TRUE]))} 0"
    for literal, weight in soft.items():
        yield f"{weight} {literal} 0"
