"""The linear model in OR-Tools' CP-SAT."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from lcspkit.backends.general.parameters import typed
from lcspkit.errors import VerificationError
from lcspkit.logic.cnf import TRUE
from lcspkit.mip.linear import LinearModel, Sum
from lcspkit.mip.objective import Objective, objectives
from lcspkit.mip.program import Terms, count_row, digit_rows, sum_row
from lcspkit.model.task import Task
from lcspkit.runtime.polling import polled
from lcspkit.runtime.run import Ending, Run
from lcspkit.runtime.scaling import SCALING, cpsat_bits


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
        model, solver = _Writer(objective).model, exact_solver(objective.weights)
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


def exact_solver(weights: np.ndarray) -> cp_model.CpSolver:
    """One that stops at nothing short of the optimum, for an objective with these weights."""
    solver = cp_model.CpSolver()
    solver.parameters.absolute_gap_limit = solver.parameters.relative_gap_limit = 0
    solver.parameters.catch_sigint_signal = False
    if weights.sum() >= 2**SCALING.cpsat_row_bits:  # presolve may make a row of the objective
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
    objective.report(np.fromiter(response.solution, np.int64, objective.linear.size + 1))


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, objective: Objective) -> None:
        super().__init__()
        self._objective = objective

    def on_solution_callback(self) -> None:
        _report(self._objective, self.response_proto)


class _Writer:
    """Writes `model` straight into the proto, which is several times quicker than through expressions."""

    def __init__(self, objective: Objective) -> None:
        self.model, linear = cp_model.CpModel(), objective.linear
        self._linear, self._proto, add = linear, self.model.proto, self.model.proto.constraints.add
        for lowest, highest in polled(np.stack(objective.bounds(), axis=1).tolist(), linear.check):
            self._integer(lowest, highest)
        for clause in polled(linear.clauses, linear.check):
            add().bool_or.literals.extend(_references(clause))
        for guard, need, literals in polled(linear.counts, linear.check):
            row = count_row(literals, need)
            self._row(row.terms, row.bound, condition=-guard)
        for left, right in polled(linear.balances, linear.check):
            if len(left) == 1:
                add().exactly_one.literals.extend(_references([-left[0], *right]))
            else:
                self._row(dict.fromkeys(right, 1) | dict.fromkeys(left, -1), 0, 0)
        for total in linear.sums:
            self._sum(total)
        if not linear.acyclic:
            self._circuit()
        if linear.orders:
            self._positions()
        self._minimise(objective)

    def _integer(self, lowest: int, highest: int) -> int:
        variables = self._proto.variables
        variables.add().domain.extend([lowest, highest])
        return len(variables) - 1

    def _row(self, terms: Terms, least: int, most: int = cp_model.INT_MAX, condition: int = TRUE) -> None:
        constraint = self._proto.constraints.add()
        if condition != TRUE:
            constraint.enforcement_literal.extend(_references([condition]))
        constraint.linear.vars.extend(list(terms))
        constraint.linear.coeffs.extend(list(terms.values()))
        constraint.linear.domain.extend([least, most])

    def _sum(self, total: Sum) -> None:
        self._linear.check()
        if abs(sum(total.amounts)) < 2**SCALING.cpsat_row_bits:
            self._row(dict(zip(total.variables, total.amounts, strict=True)), total.least, condition=-total.guard)
        else:
            for row in digit_rows(sum_row(total), self._integer, cpsat_bits(len(total.amounts) + 3)):
                self._row(row.terms, row.bound)

    def _circuit(self) -> None:
        """A link back from the target closes the path, and a vertex off the path takes a loop."""
        linear, circuit = self._linear, self._proto.constraints.add().circuit
        graph, inner = linear.graph, list(range(1, linear.graph.size - 1))
        loops = _references(-linear.vertex_variables[vertex] for vertex in inner)
        circuit.tails.extend([*graph.tails.tolist(), *inner, graph.size - 1])
        circuit.heads.extend([*graph.heads.tolist(), *inner, 0])
        circuit.literals.extend([*linear.link_variables, *loops, TRUE])

    def _positions(self) -> None:
        """Each vertex has a position, which rises along the path and within each order."""
        linear, size = self._linear, self._linear.graph.size
        position = [self._integer(0, size - 1 if vertex else 0) for vertex in polled(range(size), linear.check)]
        for variable, tail, head in polled(linear.steps(), linear.check):
            self._row({position[head]: 1, position[tail]: -1}, 1, 1, condition=variable)
        for variable, earlier, later in polled(linear.orders, linear.check):
            self._row({position[later]: 1, position[earlier]: -1}, 1, condition=variable)

    def _minimise(self, objective: Objective) -> None:
        if items := objective.items():
            self._proto.objective.vars.extend([variable for variable, _ in items])
            self._proto.objective.coeffs.extend([weight for _, weight in items])
            if (most := objective.most()) is not None:
                self._proto.objective.domain.extend([0, max(most, 0)])


def _references(literals: Iterable[int]) -> list[int]:
    return [literal if literal > 0 else literal - 1 for literal in literals]
