"""The linear model as clauses, minimised by unsatisfiable cores or by a pseudo-Boolean bound."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from lcspkit.backends.general.sat_solvers import SAT, Oracle, at_most
from lcspkit.errors import InputError, Refusal
from lcspkit.logic.cardinality import Encoding
from lcspkit.logic.cnf import TRUE, Clause
from lcspkit.mip import cuts
from lcspkit.mip.clausal import clauses_of
from lcspkit.mip.linear import LinearModel
from lcspkit.mip.objective import Objective, objectives
from lcspkit.model.task import Task
from lcspkit.runtime.polling import polled
from lcspkit.runtime.run import Ending, Run

NewOracle = Callable[[list[Clause]], Oracle]  # one with the model's clauses and these


def solve(
    task: Task, run: Run, method: str = "", solver: str = "glucose4", encoding: str = "", seed: int | None = None
) -> Ending:
    """An `encoding` implies the method "pb"."""
    if encoding and method == "cores":
        raise InputError("sat: an encoding is for method=pb")
    linear = LinearModel.of(task, run)
    if linear.waiting:
        raise Refusal(
            f"{task.problem.name}: sat takes no price on a time that includes waiting; use auto, scip or cpsat"
        )
    hard = clauses_of(linear)
    run.stats.update(variables=hard.top, constraints=len(hard.clauses), calls=0)

    def new_oracle(units: list[int], clauses: list[Clause]) -> Oracle:
        return Oracle(solver, run, hard.clauses + [[unit] for unit in units] + clauses, seed)

    for objective in objectives(linear, run):
        if method != "pb" and not encoding:
            most_cores = math.inf if method else SAT.most_cores * (len(objective.items()) + 25)
            with suppress(_Stalled):
                _by_cores(objective, new_oracle(objective.units, []), hard.top, run, most_cores)
                continue
        _by_bounds(objective, partial(new_oracle, objective.units), hard.top, encoding or "adder", run)
    return Ending.PROVED


def _first_allowed(
    objective: Objective, find: Callable[[], list[int] | None], add: Callable[[Clause], object]
) -> int | None:
    """Find solutions and add the cuts that they break, until one breaks none. Returns its weight."""
    linear = objective.linear
    while (model := find()) is not None:
        literals, solution = np.array(model), np.zeros(linear.size + 1, np.int8)
        solution[literals[(literals > 0) & (literals <= linear.size)]] = 1
        if not (clauses := list(cuts.broken(linear, solution))):
            return objective.report(solution)
        for clause in clauses:
            add(clause)
    return None


def _by_cores(objective: Objective, oracle: Oracle, top: int, run: Run, most_cores: float) -> None:
    """Plain RC2: its stratified form goes wrong when clauses are added."""
    formula = WCNF()
    formula.nv = top + 1
    # RC2 needs a soft clause, and the last always holds.
    for variable, weight in polled([*objective.items(), (top + 1, 1)], run.check):
        formula.append([-variable], weight)
    with _Cores(formula, oracle, objective, run, most_cores) as solver, run.interruptible(oracle.interrupt):
        _first_allowed(objective, solver.compute, solver.add_clause)


class _Stalled(Exception):
    """Costs of many digits can be split so finely that each further core gains next to nothing."""


class _Cores(RC2):
    def __init__(self, formula: WCNF, oracle: Oracle, objective: Objective, run: Run, most: float) -> None:
        super().__init__(formula, trim=3)  # minimising cores costs far more than it gains here
        self.oracle.delete()
        self.oracle: Oracle = oracle
        self._objective, self._run, self._cores_left = objective, run, most

    def process_core(self) -> None:
        self._cores_left -= 1
        if self._cores_left < 0:
            raise _Stalled
        self._run.observer(self._objective, self)
        super().process_core()
        self._run.count("calls")
        self._objective.prove(self.cost)
        if (most := self._objective.most()) is not None and self.cost > most:
            self.oracle.add_clause([-TRUE])  # nothing beats the incumbent, so end the search


def _by_bounds(objective: Objective, new_oracle: NewOracle, top: int, encoding: str, run: Run) -> None:
    """Ask for a solution within a bound: first any, then in growing steps from below, and at last by bisection."""

    def below(bound: int) -> int | None:
        """A fresh solver for each bound, since a low one rules out most arcs before they are encoded."""
        limit, cheap = Encoding(top, run.check), {variable: weight for variable, weight in items if weight <= bound}
        limit.clauses += [[-variable] for variable, weight in items if weight > bound]
        if sum(cheap.values()) > bound:
            at_most(limit, cheap, bound, encoding)
        with new_oracle(limit.clauses) as oracle, run.interruptible(oracle.interrupt):
            run.count("calls")
            return _first_allowed(
                objective, lambda: oracle.get_model() if oracle.solve_limited() else None, oracle.add_clause
            )

    items, most = objective.items(), objective.most()
    best = below(int(objective.weights.sum())) if most is None else most + 1
    least, step, halvings = 0, min((weight for _, weight in items), default=1), 0
    while best is not None and least < best:
        bound = min(least + step - 1, (least + best - 1) // 2)
        halvings += bound < least + step - 1
        if halvings and not halvings % SAT.halvings:  # costs of many digits would take a call for each
            bound, halvings = best - 1, halvings + 1
        if (weight := below(bound)) is None:
            least, step = bound + 1, 2 * step
            objective.prove(least)
        else:
            best = weight
