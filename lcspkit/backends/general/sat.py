"""The linear model as clauses, minimised by unsatisfiable cores or by a pseudo-Boolean bound."""

from collections.abc import Callable

import numpy as np
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF
from pysat.solvers import Solver

from lcspkit.logic.cardinality import Encoding
from lcspkit.logic.cnf import TRUE, Clause
from lcspkit.mip import cuts
from lcspkit.mip.clausal import clauses_of
from lcspkit.mip.linear import LinearModel
from lcspkit.mip.objective import Objective, objectives
from lcspkit.model.task import Task
from lcspkit.runtime.polling import polled
from lcspkit.runtime.run import Ending, Run
from lcspkit.runtime.stopping import Stopped

SOLVER = "glucose4"  # CaDiCaL cannot be interrupted


def solve(task: Task, run: Run, method: str = "cores") -> Ending:
    linear = LinearModel.of(task, run)
    encoding = clauses_of(linear)
    run.stats.update(variables=encoding.top, constraints=len(encoding.clauses), calls=0)
    for objective in objectives(linear, run):
        hard = encoding.clauses + [[unit] for unit in objective.units]
        (_by_cores if method == "cores" else _by_bounds)(objective, hard, encoding.top, run)
    return Ending.PROVED


def _first_allowed(
    objective: Objective, find: Callable[[], list[int] | None], add: Callable[[Clause], object], run: Run
) -> int | None:
    """Find solutions and add the cuts that they break, until one breaks none. Returns its weight."""
    linear = objective.linear
    run.check()
    while (model := find()) is not None:
        literals, solution = np.array(model), np.zeros(linear.size + 1, np.int8)
        solution[literals[(literals > 0) & (literals <= linear.size)]] = 1
        if not (clauses := list(cuts.broken(linear, solution))):
            return objective.report(solution)
        for clause in clauses:
            add(clause)
        run.check()
    run.check()  # a solver that was interrupted has found none either
    return None


def _by_cores(objective: Objective, hard: list[Clause], top: int, run: Run) -> None:
    """Plain RC2: its stratified form goes wrong when clauses are added."""
    formula = WCNF()
    formula.nv = top + 1
    # RC2 needs a soft clause, and the last always holds.
    for variable, weight in polled([*objective.items(), (top + 1, 1)], run.check):
        formula.append([-variable], weight)
    with _Cores(formula, objective, run) as solver, run.interruptible(solver.interrupt):
        _load(solver.oracle, hard, run)
        _first_allowed(objective, lambda: solver.compute(expect_interrupt=True), solver.add_clause, run)


class _Cores(RC2):
    def __init__(self, formula: WCNF, objective: Objective, run: Run) -> None:
        super().__init__(formula, solver=SOLVER, trim=3)  # minimising cores costs far more than it gains here
        self._objective, self._run = objective, run

    def trim_core(self) -> None:
        """RC2's own takes an interrupted call for an answer."""
        for _ in range(self.trim):
            if self.oracle.solve_limited(self.core, expect_interrupt=True) is None:
                raise Stopped
            core = self.oracle.get_core() or self.core
            if len(core) == len(self.core):
                return
            self.core: list[int] = core

    def process_core(self) -> None:
        self._run.check()
        self._run.observer(self._objective, self)
        super().process_core()
        self._run.check()  # an interrupted call may have been taken for an answer
        self._run.count("calls")
        self._objective.prove(self.cost)
        if (most := self._objective.most()) is not None and self.cost > most:
            self.oracle.add_clause([-TRUE])  # nothing beats the incumbent, so end the search


def _by_bounds(objective: Objective, hard: list[Clause], top: int, run: Run) -> None:
    """Ask for a solution within a bound: first any, then in growing steps from below, and at last by bisection."""
    most = objective.most()
    best = _below(objective, hard, top, int(objective.weights.sum()), run) if most is None else most + 1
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
    items, limit = objective.items(), Encoding(top, run.check)
    cheap = {variable: -weight for variable, weight in items if weight <= bound}
    limit.clauses += [[-variable] for variable, weight in items if weight > bound]
    if sum(cheap.values()) < -bound:
        limit.weighted(-TRUE, list(cheap), list(cheap.values()), -bound)
    with Solver(SOLVER) as solver, run.interruptible(solver.interrupt):
        _load(solver, hard + limit.clauses, run)
        run.count("calls")
        return _first_allowed(
            objective,
            lambda: solver.get_model() if solver.solve_limited(expect_interrupt=True) else None,
            solver.add_clause,
            run,
        )


def _load(solver: Solver, clauses: list[Clause], run: Run) -> None:
    for clause in polled(clauses, run.check):
        solver.add_clause(clause)
