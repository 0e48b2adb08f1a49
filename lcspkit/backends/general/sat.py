"""The linear model as clauses, minimised by unsatisfiable cores or by a pseudo-Boolean bound."""

from collections.abc import Callable

import numpy as np
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF
from pysat.pb import EncType, PBEnc
from pysat.solvers import Solver

from lcspkit.backends.general.objective import Objective, objectives
from lcspkit.core.clausal import clauses_of
from lcspkit.core.linear import LinearModel
from lcspkit.core.run import Run
from lcspkit.core.task import Task
from lcspkit.logic.cnf import Clause
from lcspkit.support.stopping import Stopped

SOLVER = "glucose4"  # CaDiCaL cannot be interrupted


def solve(task: Task, run: Run, method: str = "cores") -> None:
    linear = LinearModel(task.explicit(run), run.check)
    clauses, top = clauses_of(linear)
    run.stats.update(variables=top, constraints=len(clauses), calls=0)
    if all(clauses):
        for objective in objectives(linear, run):
            hard = clauses + [[-variable] for variable in objective.banned]
            (_by_cores if method == "cores" else _by_bounds)(objective, hard, top, run)


def _accept(objective: Objective, model: list[int], add: Callable[[Clause], object]) -> np.ndarray | None:
    """The solution, unless it holds cycles; then clauses against them are added."""
    linear, solution = objective.linear, np.zeros(objective.linear.size + 1, np.int8)
    solution[[literal for literal in model if 0 < literal <= linear.size]] = 1
    cycles = [] if linear.model.acyclic else linear.cycles(solution)
    for cycle in cycles:
        entering = linear.entering(cycle)
        for vertex in cycle:
            add([-linear.vertex_variables[vertex], *entering])
    return None if cycles else solution


def _by_cores(objective: Objective, hard: list[Clause], top: int, run: Run) -> None:
    """Plain RC2: its stratified form goes wrong when clauses are added."""
    formula = WCNF()
    formula.hard, formula.nv = hard, top + 1
    for variable, weight in [*objective.items(), (top + 1, 1)]:  # RC2 needs a soft clause, and the last always holds
        formula.append([-variable], weight)
    with _Cores(formula, objective, run) as solver, run.interruptible(solver.interrupt):
        while True:
            run.check()
            model = solver.compute(expect_interrupt=True)
            if model is None:
                return run.check()
            solution = _accept(objective, model, solver.add_clause)
            if solution is not None:
                objective.report(solution)
                return None


class _Cores(RC2):
    def __init__(self, formula: WCNF, objective: Objective, run: Run) -> None:
        super().__init__(formula, solver=SOLVER, trim=3)  # minimising cores costs far more than it gains here
        self._objective, self._run = objective, run

    def process_core(self) -> None:
        self._run.check()
        super().process_core()
        self._run.check()  # an interrupted call may have been taken for an answer
        self._run.count("calls")
        self._objective.prove(self.cost)


def _by_bounds(objective: Objective, hard: list[Clause], top: int, run: Run) -> None:
    """Ask for a solution within a bound: first any, then in growing steps from below, and at last by bisection."""
    best = _below(objective, hard, top, int(objective.weights.sum()), run)
    least, step = 0, 1
    while best is not None and least < best:
        bound = min(least + step - 1, (least + best - 1) // 2)
        weight = _below(objective, hard, top, bound, run)
        if weight is None:
            least, step = bound + 1, 2 * step
            objective.prove(least)
        else:
            best = weight


def _below(objective: Objective, hard: list[Clause], top: int, bound: int, run: Run) -> int | None:
    """A fresh solver for each bound, since a low one rules out most arcs before they are encoded."""
    items = objective.items()
    cheap = [(variable, weight) for variable, weight in items if weight <= bound]
    with (
        Solver(SOLVER, hard + [[-variable] for variable, weight in items if weight > bound]) as solver,
        run.interruptible(solver.interrupt),
    ):
        if sum(weight for _, weight in cheap) > bound:
            literals, weights = map(list, zip(*cheap, strict=True))
            solver.append_formula(PBEnc.atmost(literals, weights, bound, top, encoding=EncType.adder).clauses)
        run.count("calls")
        while True:
            run.check()
            satisfiable = solver.solve_limited(expect_interrupt=True)
            if satisfiable is None:
                raise Stopped
            if not satisfiable:
                return None
            solution = _accept(objective, solver.get_model(), solver.add_clause)
            if solution is not None:
                return objective.report(solution)
