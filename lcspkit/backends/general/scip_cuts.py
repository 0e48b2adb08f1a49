"""Rows in SCIP, and the lazy cuts as a constraint handler."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
from pyscipopt import SCIP_RESULT, Conshdlr, Expr, ExprCons, Model

from lcspkit.mip import cuts
from lcspkit.mip.linear import LinearModel
from lcspkit.mip.program import Program, Row, count_row
from lcspkit.runtime.polling import polled
from lcspkit.runtime.stopping import Stopped


def add_program(
    model: Model,
    program: Program,
    costs: Mapping[int, float],
    given: Mapping[int, Any] = {},
    names: Mapping[int, str] = {},
) -> list[Any]:
    """Returns the variable of each column. Those in `given` are in the model already."""
    kinds = {column: (_kind(*column), float(column.lowest), float(column.highest)) for column in set(program.columns)}
    x = [
        given[number] if number in given else model.addVar(names.get(number, ""), *kinds[column], costs.get(number, 0))
        for number, column in polled(enumerate(program.columns), program.check)
    ]
    _add_rows(model, _terms(x), polled(program.rows, program.check))
    return x


def _kind(lowest: int, highest: int, whole: bool) -> str:
    return "C" if not whole else "B" if 0 <= lowest <= highest <= 1 else "I"


def _terms(x: list[Any]) -> list[Any]:
    """Each variable is an expression of one term, and making that anew takes longer than adding a row."""
    return [None if variable is None else next(iter(variable.terms)) for variable in x]


def _add_rows(model: Model, terms: list[Any], rows: Iterable[Row]) -> None:
    """Rows with the same sides share an `ExprCons`, since a new one would tidy and copy its expression."""
    sides = cache(lambda relation, bound: ExprCons(Expr(), bound, bound if relation == "=" else None))
    for factors, relation, bound in rows:
        constraint = sides(relation, bound)
        constraint.expr = Expr({terms[variable]: factor for variable, factor in factors.items()})
        model.addCons(constraint)


def add_lazy_cuts(model: Model, linear: LinearModel, x: list[Any], separate: bool) -> None:
    """Without `separate`, they only catch what the tolerances of the rows let through."""
    if linear.acyclic and not linear.sums and not linear.levels:
        return
    handler, frequency = _Cuts(linear, x), 1 if separate and not linear.acyclic else -1
    # It comes after SCIP's own handlers, so that it sees only solutions that keep the rows.
    model.includeConshdlr(
        handler, "cuts", "cycles, orders, sums and levels", 1, -4_000_000, -4_000_000, sepafreq=frequency
    )
    model.addPyCons(model.createCons(handler, "cuts"))
    model.setParam("misc/usesymmetry", 0)  # symmetry detection cannot see this constraint


class _Cuts(Conshdlr):
    def __init__(self, linear: LinearModel, x: list[Any]) -> None:
        self._linear, self._x, self._terms = linear, x, _terms(x)
        guards = [row.guard for row in linear.sums] + [level.guard for level in linear.levels]
        atoms = [*[order.variable for order in linear.orders], *map(abs, guards)]
        self._watched = sorted({*linear.link_variables, *linear.vertex_variables, *atoms})

    def conslock(self, constraint: Any, locktype: Any, positive: int, negative: int) -> None:
        """Without locks, presolving would fix variables as if no cut could follow."""
        original = constraint.isOriginal()
        for variable in self._watched:
            own = self._x[variable] if original else self.model.getTransformedVar(self._x[variable])
            self.model.addVarLocksType(own, locktype, positive + negative, positive + negative)

    def conscheck(self, constraints: Any, solution: Any, *_: Any) -> dict[str, Any]:
        allowed = not any(cuts.broken(self._linear, np.rint(self._values(solution))))
        return {"result": SCIP_RESULT.FEASIBLE if allowed else SCIP_RESULT.INFEASIBLE}

    def consenfolp(self, *_: Any) -> dict[str, Any]:
        clauses = list(cuts.broken(self._linear, np.rint(self._values(None))))
        _add_rows(self.model, self._terms, map(count_row, clauses))
        return {"result": SCIP_RESULT.CONSADDED if clauses else SCIP_RESULT.FEASIBLE}

    def consenfops(self, *_: Any) -> dict[str, Any]:
        return self.conscheck(None, None)

    def conssepalp(self, *_: Any) -> dict[str, Any]:
        result = SCIP_RESULT.DIDNOTFIND
        with suppress(Stopped):  # an exception cannot pass through SCIP, which is being stopped too
            for clause in cuts.separated(self._linear, self._values(None)):
                if self._cut(count_row(clause)):
                    return {"result": SCIP_RESULT.CUTOFF}
                result = SCIP_RESULT.SEPARATED
        return {"result": result}

    def _cut(self, cut: Row) -> bool:
        """Returns whether the cut makes the node infeasible."""
        model = self.model
        row = model.createEmptyRowUnspec("entered", lhs=cut.bound, rhs=None, local=False)
        model.cacheRowExtensions(row)
        for variable, factor in cut.terms.items():
            model.addVarToRow(row, model.getTransformedVar(self._x[variable]), factor)
        model.flushRowExtensions(row)
        infeasible = model.addCut(row)
        model.addPoolCut(row)
        model.releaseRow(row)
        return infeasible

    def _values(self, solution: Any) -> np.ndarray:
        return np.array([self.model.getSolVal(solution, variable) for variable in self._x])
