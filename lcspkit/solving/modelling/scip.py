"""A formulation in a `pyscipopt.Model`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pyscipopt import Expr, Model
from pyscipopt.scip import Term

from lcspkit.backends.general.scip_cuts import add_program
from lcspkit.mip.costs import real_costs, stated_costs
from lcspkit.mip.full import FullModel
from lcspkit.mip.linear import Constraints
from lcspkit.mip.program import Program, complete_program
from lcspkit.solving.modelling.view import Reading, View, arc_names, not_solved, refuse_any


class SolverView(View):
    MODEL = Model

    def __init__(self, model: Model | None) -> None:
        self.model = Model("lcspkit") if model is None else model
        self._variables: list[Any] = [None]  # by handle
        if model is None:
            self.model.hideOutput()

    def add_path(self, linear: FullModel, minimise: bool) -> list[int]:
        names, costs = arc_names(linear, self._open().getNVars()), real_costs(linear).by_variable if minimise else {}
        return self._add(complete_program(linear), costs, {}, names)

    def add(self, constraints: Constraints, given: Mapping[int, int]) -> list[int]:
        return self._add(complete_program(constraints), {}, given)

    def variable(self, handle: int) -> Any:
        return self._variables[handle]

    def cost(self, linear: FullModel, handles: list[int]) -> tuple[Any, float]:
        costs = stated_costs(linear).items()
        return Expr({Term(self.variable(handles[number])): cost for number, cost in costs if cost}), 1

    def read(self, handles: list[int], solution: Any) -> Reading:
        refuse_any(solution, "scip")
        model, status = self.model, self.model.getStatus()
        if model.getStageName() == "PROBLEM" or (status == "unknown" and not model.getNSols()):
            raise not_solved("model.optimize()")
        if status == "infeasible" or (status == "inforunbd" and self._is_bounded()):
            return Reading("infeasible", None, model.getSolvingTime())
        if not model.getNSols():
            return Reading("unknown", None, model.getSolvingTime())
        best = model.getBestSol()
        values = np.array([0, *[model.getSolVal(best, self.variable(handle)) for handle in handles[1:]]])
        return Reading("optimal" if status == "optimal" else "feasible", values, model.getSolvingTime())

    def _add(
        self, program: Program, costs: Mapping[int, float], given: Mapping[int, int], names: Mapping[int, str] = {}
    ) -> list[int]:
        given, first = {0: 0, **given}, len(self._variables)
        known = {number: self._variables[handle] for number, handle in given.items()}
        self._variables += add_program(self._open(), program, costs, known, names)
        return [given.get(number, first + number) for number in range(len(program.columns))]

    def _open(self) -> Model:
        """SCIP takes no new variable while it holds a solve."""
        if self.model.getStageName() != "PROBLEM":
            self.model.freeTransform()
        return self.model

    def _is_bounded(self) -> bool:
        ranges = (x.getUbOriginal() - x.getLbOriginal() for x in self.model.getVars() if x.getObj())
        return not any(map(self.model.isInfinity, ranges))
