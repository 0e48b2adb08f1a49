"""A formulation in a `CpModel`."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from lcspkit.backends.general.cpsat_writer import Writer
from lcspkit.errors import InputError
from lcspkit.mip.costs import whole_number_costs
from lcspkit.mip.full import FullModel
from lcspkit.mip.levels import WHOLE_LEVELS
from lcspkit.mip.linear import Constraints
from lcspkit.solving.modelling.view import Reading, View, arc_names

STATUSES = {cp_model.OPTIMAL: "optimal", cp_model.INFEASIBLE: "infeasible"}


class SolverView(View):
    MODEL, LEVELS = cp_model.CpModel, WHOLE_LEVELS

    def __init__(self, model: cp_model.CpModel | None) -> None:
        self.model = cp_model.CpModel() if model is None else model

    def add_path(self, linear: FullModel, minimise: bool) -> list[int]:
        if rounded := [level.unit for level in linear.levels if not level.exact]:
            cause = (
                f"CP-SAT takes whole numbers, so times or a peak's amounts are rounded to multiples of {max(rounded):g}"
            )
            warnings.warn(f"{cause}; a path that just misses a limit may be a solution", stacklevel=4)
        names = arc_names(linear, len(self.model.proto.variables))
        indices = Writer(self.model, linear, linear.units, {}, names).indices
        if minimise:
            costs, objective = whole_number_costs(linear, reduced=False).by_variable, self.model.proto.objective
            objective.vars.extend([indices[number] for number in costs])
            objective.coeffs.extend(list(costs.values()))
            objective.scaling_factor = 1
        return indices

    def add(self, constraints: Constraints, given: Mapping[int, int]) -> list[int]:
        return Writer(self.model, constraints, constraints.units, given).indices

    def variable(self, handle: int) -> Any:
        return self.model.get_bool_var_from_proto_index(handle)

    def cost(self, linear: FullModel, handles: list[int]) -> tuple[Any, float]:
        costs = whole_number_costs(linear, reduced=False)
        variables = [self.variable(handles[variable]) for variable in costs.by_variable]
        return cp_model.LinearExpr.weighted_sum(variables, list(costs.by_variable.values())), 10**costs.exponent

    def read(self, handles: list[int], solution: Any) -> Reading:
        if not isinstance(solution, cp_model.CpSolver | cp_model.CpSolverSolutionCallback):
            raise InputError("for cpsat, result() takes the CpSolver that has solved the model, or a solution callback")
        try:
            response = solution.response_proto
        except RuntimeError:
            raise InputError("this solver has solved nothing yet; call solver.solve(model) first") from None
        if response.status == cp_model.MODEL_INVALID:
            raise InputError(f"CP-SAT has refused the model: {response.solution_info}")
        if not len(response.solution):
            return Reading(STATUSES.get(response.status, "unknown"), None, response.wall_time)
        if len(response.solution) != len(self.model.proto.variables):
            raise InputError("this solver has solved another model, or this one before it got more variables")
        values = np.append(0, np.fromiter(response.solution, np.int64)[handles[1:]])
        ended = isinstance(solution, cp_model.CpSolver)
        return Reading(STATUSES.get(response.status, "feasible") if ended else "feasible", values, response.wall_time)
