"""The linear model in OR-Tools' CP-SAT."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from lcspkit.backends.general.cpsat_writer import Writer
from lcspkit.backends.general.parameters import typed
from lcspkit.errors import VerificationError
from lcspkit.mip.linear import LinearModel
from lcspkit.mip.objective import Objective, objectives
from lcspkit.model.task import Task
from lcspkit.runtime.run import Ending, Run
from lcspkit.runtime.scaling import SCALING


def solve(
    task: Task,
    run: Run,
    workers: int | None = None,
    by_cores: bool = False,
    seed: int | None = None,
    log: bool = False,
    params: Mapping[str, Any] = {},
) -> Ending:
    """With `by_cores`, the second of two workers raises the bound core by core, in place of improving solutions."""
    linear = LinearModel.of(task, run)
    workers = params.get("num_workers") or params.get("num_search_workers") or workers
    for objective in objectives(linear, run):
        model, solver = _model(objective), exact_solver(objective.weights, bool(linear.levels))
        _share_out(solver.parameters, workers or min(max(os.cpu_count() or 2, 2), 8), by_cores)
        _set(
            solver.parameters, {"log_search_progress": log, **({} if seed is None else {"random_seed": seed}), **params}
        )
        run.stats.update(variables=linear.size, constraints=len(model.proto.constraints))
        solver.best_bound_callback = objective.prove
        with run.interruptible(solver.stop_search):
            run.check()
            status = solver.solve(model, _Reporter(objective))
        run.count("nodes", solver.num_branches)
        run.count("conflicts", solver.num_conflicts)
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            _report(objective, solver.response_proto)
        if status == cp_model.MODEL_INVALID:
            raise VerificationError(f"CP-SAT refused its model: {model.validate()}")
        if status not in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
            return Ending.GAVE_UP
        if status == cp_model.OPTIMAL and solver.best_objective_bound < solver.objective_value:  # at a user's gap
            objective.prove(solver.best_objective_bound)
            return Ending.GAVE_UP
    return Ending.PROVED


def parameter_names() -> list[str]:
    fields = vars(type(cp_model.CpSolver().parameters))
    return [name for name, field in fields.items() if isinstance(field, property)]


def parameter(name: str, value: Any) -> Any:
    """The value of an enumeration stays its name, and that of a repeated field becomes a list of text."""
    solver = cp_model.CpSolver()
    default = getattr(solver.parameters, name)
    if choices := getattr(type(default), "__members__", None):
        value = next((word for word, own in choices.items() if str(value) in (word, str(own), str(own.value))), None)
        if value is None:
            raise ValueError(f"choose from {', '.join(choices)}")
    elif hasattr(default, "append"):
        value = list(map(str, value if isinstance(value, list | tuple) else [value]))
    else:
        value = typed(value, default)
    try:
        _set(solver.parameters, {name: value, "log_search_progress": False, "catch_sigint_signal": False})
    except (TypeError, AttributeError):
        raise ValueError("CP-SAT refuses that value") from None
    if solver.solve(cp_model.CpModel()) == cp_model.MODEL_INVALID:
        raise ValueError(solver.solution_info())
    return value


def _set(parameters: Any, values: Mapping[str, Any]) -> None:
    for name, value in values.items():
        default = getattr(parameters, name)
        if isinstance(value, list):
            default.clear()
            default.extend(value)
        else:
            name = "num_workers" if name == "num_search_workers" else name  # its older name; only one may be set
            setattr(parameters, name, getattr(type(default), "__members__", {}).get(value, value))


def exact_solver(weights: np.ndarray, has_levels: bool = False) -> cp_model.CpSolver:
    """One that stops at nothing short of the optimum, for an objective with these weights."""
    solver = cp_model.CpSolver()
    solver.parameters.absolute_gap_limit = solver.parameters.relative_gap_limit = 0
    solver.parameters.catch_sigint_signal = False
    # Presolve may make a row of the objective, and the rows of levels are not split into digits.
    if has_levels or weights.sum() >= 2**SCALING.cpsat_row_bits:
        solver.parameters.presolve_inclusion_work_limit = 0  # the step that overflows
    return solver


def _share_out(parameters: Any, workers: int, by_cores: bool) -> None:
    parameters.num_workers = workers
    if workers <= 2:  # with so few, the default portfolio leaves out the search that has the full LP
        parameters.subsolvers.append("max_lp")
    if workers == 2 and by_cores:
        parameters.subsolvers.append("core")
        parameters.num_full_subsolvers = 2
    if workers == 1:
        parameters.linearization_level = 2


def _report(objective: Objective, response: Any) -> None:
    objective.report(np.append(0, np.fromiter(response.solution, np.int64, objective.linear.size)))


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, objective: Objective) -> None:
        super().__init__()
        self._objective = objective

    def on_solution_callback(self) -> None:
        _report(self._objective, self.response_proto)


def _model(objective: Objective) -> cp_model.CpModel:
    """The variable with the number i has the index i - 1."""
    model = cp_model.CpModel()
    Writer(model, objective.linear, objective.units, {})
    if items := objective.items():
        model.proto.objective.vars.extend([variable - 1 for variable, _ in items])
        model.proto.objective.coeffs.extend([weight for _, weight in items])
        if (most := objective.most()) is not None:
            model.proto.objective.domain.extend([0, max(most, 0)])
    return model
