"""A formulation in a `highspy.Highs`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lcspkit.backends.general.highs import Highs, HighsModelStatus, add_program, make_whole
from lcspkit.mip.costs import real_costs, stated_costs
from lcspkit.mip.full import FullModel
from lcspkit.mip.linear import Constraints
from lcspkit.mip.program import Program, complete_program
from lcspkit.solving.modelling.view import Reading, View, arc_names, not_solved, refuse_any

from highspy import highs_var, kSolutionStatusFeasible  # isort: skip  (the backend above says if it is not installed)


class SolverView(View):
    MODEL = Highs

    def __init__(self, model: Highs | None) -> None:
        self.model = Highs() if model is None else model
        for name, value in (
            {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}.items() if model is None else ()
        ):
            self.model.setOptionValue(name, value)

    def add_path(self, linear: FullModel, minimise: bool) -> list[int]:
        names = arc_names(linear, self.model.getNumCol())
        columns = self._add(complete_program(linear), real_costs(linear).by_variable if minimise else {}, {})
        for number, name in names.items():
            self.model.passColName(columns[number], name)
        return columns

    def add(self, constraints: Constraints, given: Mapping[int, int]) -> list[int]:
        return self._add(complete_program(constraints), {}, given)

    def variable(self, handle: int) -> Any:
        return highs_var(handle, self.model)

    def cost(self, linear: FullModel, handles: list[int]) -> tuple[Any, float]:
        terms = (float(cost) * self.variable(handles[variable]) for variable, cost in stated_costs(linear).items())
        return self.model.qsum(terms), 1

    def read(self, handles: list[int], solution: Any) -> Reading:
        refuse_any(solution, "highs")
        model, status, seconds = self.model, self.model.getModelStatus(), self.model.getRunTime()
        if status == HighsModelStatus.kNotset:
            raise not_solved("model.run()")
        if status == HighsModelStatus.kInfeasible or (
            status == HighsModelStatus.kUnboundedOrInfeasible and self._is_bounded()
        ):
            return Reading("infeasible", None, seconds)
        if model.getInfo().primal_solution_status != kSolutionStatusFeasible:
            return Reading("unknown", None, seconds)
        values = np.append(0, np.asarray(model.getSolution().col_value)[handles[1:]])
        return Reading("optimal" if status == HighsModelStatus.kOptimal else "feasible", values, seconds)

    def _add(self, program: Program, costs: Mapping[int, float], given: Mapping[int, int]) -> list[int]:
        columns = add_program(self.model, program, costs, {0: -1, **given})
        make_whole(
            self.model,
            [columns[n] for n, column in enumerate(program.columns) if n and column.whole and n not in given],
        )
        return columns

    def _is_bounded(self) -> bool:
        lp = self.model.getLp()
        return bool(np.isfinite(np.subtract(lp.col_upper_, lp.col_lower_)[np.flatnonzero(lp.col_cost_)]).all())
