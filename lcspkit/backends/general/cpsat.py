"""The linear model in OR-Tools' CP-SAT."""

import math
import os

import numpy as np
from ortools.sat.python import cp_model

from lcspkit.backends.general.objective import Objective, objectives
from lcspkit.core.linear import LinearModel, terms
from lcspkit.core.run import Run
from lcspkit.core.task import Task
from lcspkit.errors import VerificationError
from lcspkit.logic.cnf import TRUE
from lcspkit.support.stopping import Stopped


def solve(task: Task, run: Run, workers: int | None = None) -> None:
    linear = LinearModel(task.explicit(run), run.check)
    for objective in objectives(linear, run):
        model, solver = _model(objective, run), cp_model.CpSolver()
        run.stats.update(variables=linear.size, constraints=len(model.proto.constraints))
        parameters = solver.parameters
        parameters.num_workers = workers or min(max(os.cpu_count() or 2, 2), 8)
        parameters.absolute_gap_limit = parameters.relative_gap_limit = 0
        parameters.catch_sigint_signal = False
        if parameters.num_workers <= 2:  # with so few, the default portfolio leaves out the search that has the full LP
            parameters.subsolvers.append("max_lp")
        if parameters.num_workers == 1:
            parameters.linearization_level = 2
        solver.best_bound_callback = objective.prove
        run.on_stop(solver.stop_search)
        run.check()
        status = solver.solve(model, _Reporter(objective))
        run.count("nodes", solver.num_branches)
        run.count("conflicts", solver.num_conflicts)
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            objective.report(np.array(solver.response_proto.solution))
        if status == cp_model.MODEL_INVALID:
            raise VerificationError(f"CP-SAT refused its model: {model.validate()}")
        if status not in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
            raise Stopped


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, objective: Objective) -> None:
        super().__init__()
        self._objective = objective

    def on_solution_callback(self) -> None:
        self._objective.report(np.array(self.response_proto.solution))


def _model(objective: Objective, run: Run) -> cp_model.CpModel:
    """Written straight into the proto, which is several times quicker than through expressions."""
    linear, model = objective.linear, cp_model.CpModel()
    proto, fixed = model.proto, dict.fromkeys([0, *objective.banned], 0) | {TRUE: 1}
    for variable in range(linear.size + 1):
        if not variable & 4095:
            run.check()
        proto.variables.add().domain.extend([fixed.get(variable, 0), fixed.get(variable, 1)])
    for number, clause in enumerate(linear.clauses):
        if not number & 1023:
            run.check()
        proto.constraints.add().bool_or.literals.extend([_reference(literal) for literal in clause or [-TRUE]])
    for guard, need, literals in linear.counts:
        (coefficients, least), constraint = terms(literals, need), proto.constraints.add()
        constraint.enforcement_literal.append(_reference(-guard))
        constraint.linear.vars.extend(list(coefficients))
        constraint.linear.coeffs.extend(list(coefficients.values()))
        constraint.linear.domain.extend([least, len(literals)])
    for variable, options in linear.choices:
        run.check()
        proto.constraints.add().exactly_one.literals.extend([_reference(-variable), *options])
    if not linear.model.acyclic:
        _add_circuit(model, linear)
    if items := objective.items():
        proto.objective.vars.extend([variable for variable, _ in items])
        proto.objective.coeffs.extend([weight for _, weight in items])
        known = linear.model.cutoff(run) / objective.unit
        if math.isfinite(known) and objective.found is None:  # from a backend in the same race
            proto.objective.domain.extend([0, max(math.ceil(known), 0)])
    return model


def _add_circuit(model: cp_model.CpModel, linear: LinearModel) -> None:
    """An arc back from the target closes the path, and a vertex off the path takes a loop."""
    graph, circuit = linear.model.graph, model.proto.constraints.add().circuit
    inner = list(range(1, graph.size - 1))
    circuit.tails.extend([*graph.tails.tolist(), *inner, graph.size - 1])
    circuit.heads.extend([*graph.heads.tolist(), *inner, 0])
    circuit.literals.extend([*linear.arc_variables, *[_reference(-linear.vertex_variables[v]) for v in inner], TRUE])


def _reference(literal: int) -> int:
    return literal if literal > 0 else literal - 1
