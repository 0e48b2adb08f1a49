"""One incremental SAT solver that says whether a path can satisfy the formula, and if not, why."""

import numpy as np
from pysat.solvers import Solver

from lcspkit.logic.cardinality import as_clauses
from lcspkit.logic.cnf import TRUE, Cnf
from lcspkit.logic.params import CORES
from lcspkit.runtime.polling import polled
from lcspkit.runtime.stopping import Stoppable, Stopped


class Oracle:
    def __init__(self, cnf: Cnf, run: Stoppable) -> None:
        units = {clause[0] for clause in cnf.clauses if len(clause) == 1}
        counters, _ = as_clauses(cnf.counts, units, len(cnf.kinds), run.check)
        self._size, self._run = len(cnf.kinds), run
        # Glucose, because CaDiCaL cannot be interrupted. The tautology makes it know every variable.
        self._solver = Solver("glucose4", [[TRUE], [self._size, -self._size]])
        for clause in polled([*cnf.clauses, *counters], run.check):
            self._solver.add_clause(clause)
        run.on_stop(self._solver.interrupt)

    def model(self, assumptions: list[int]) -> np.ndarray | None:
        """A full assignment that satisfies the formula and the assumptions, if there is one."""
        self._run.check()
        self._solver.conf_budget(-1)
        satisfiable = self._solver.solve_limited(assumptions, expect_interrupt=True)
        if satisfiable is None:
            raise Stopped
        return np.sign([0, *self._solver.get_model()[: self._size - 1]]).astype(np.int8) if satisfiable else None

    def core(self, given: set[int]) -> list[int]:
        """After `model` found none: few of its assumptions that cannot hold together. Those `given` cost nothing."""
        core = self._solver.get_core() or []  # None if the formula alone is unsatisfiable
        for literal in [literal for literal in core if literal not in given]:
            if literal in core:
                self._run.check()
                rest = [other for other in core if other != literal]
                self._solver.conf_budget(CORES.shrink_conflicts)
                if self._solver.solve_limited(rest, expect_interrupt=True) is False:
                    core = self._solver.get_core() or []
        return core
