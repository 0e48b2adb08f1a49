"""The linear model in HiGHS. It takes no lazy cuts, so it solves again until its best solution breaks none."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from lcspkit.backends.general.mip import MIP, Request, minimise
from lcspkit.errors import VerificationError, missing_extra
from lcspkit.logic.cnf import Clause
from lcspkit.logic.rows import flattened
from lcspkit.mip import cuts
from lcspkit.mip.linear import LinearModel
from lcspkit.mip.program import Row, count_row
from lcspkit.model.task import Task
from lcspkit.runtime.run import Ending, Run
from lcspkit.runtime.stopping import Stopped

try:
    from highspy import Highs, HighsModelStatus, HighsVarType
except ModuleNotFoundError:
    raise missing_extra("highs", "the backend highs") from None

NO_SOLUTION = HighsModelStatus.kInfeasible, HighsModelStatus.kUnboundedOrInfeasible, HighsModelStatus.kObjectiveBound


def solve(task: Task, run: Run) -> Ending:
    minimise(LinearModel.of(task, run), run, lambda request: _Search(request, run).optimise())
    return Ending.PROVED


class _Search:
    def __init__(self, request: Request, run: Run) -> None:
        self._request, self._run, self._linear = request, run, request.objective.linear
        self._is_mixed = False  # until the variables are declared whole
        self._pending: list[Clause] = []  # cuts for the next round
        self._highs = highs = Highs()
        self._set(output_flag=False, threads=1, mip_rel_gap=0.0, mip_abs_gap=0.0)
        self._set(mip_feasibility_tolerance=request.tolerance, objective_bound=request.cutoff)
        if request.strict:
            self._set(presolve="off")  # it would add the rows of digits up again
        program, costs = request.program(), request.objective.weights * request.scale
        highs.addVars(len(program.columns), *np.array(program.columns, float).T[:2].copy())
        highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        self._add(program.rows)
        run.stats.update(variables=self._linear.size, constraints=highs.getNumRow())

    def optimise(self) -> int | None:
        """The weight of the best solution, if there is one."""
        highs, size = self._highs, self._highs.getNumCol()
        if not self._linear.acyclic:
            self._tighten()
        highs.changeColsIntegrality(
            size, np.arange(size, dtype=np.int32), np.full(size, HighsVarType.kInteger, np.uint8)
        )
        self._is_mixed = True
        highs.cbMipImprovingSolution.subscribe(self._improved)
        highs.cbMipInterrupt.subscribe(lambda event: self._request.prove(event.data_out.mip_dual_bound))
        while True:
            status = self._solve()
            self._run.count("nodes", max(highs.getInfo().mip_node_count, 0))
            if status in NO_SOLUTION:
                return None
            if status != HighsModelStatus.kOptimal:
                raise VerificationError(f"HiGHS ended with the status {highs.modelStatusToString(status)!r}")
            if highs.getObjectiveValue() > self._request.cutoff:  # it keeps solutions beyond the cutoff too
                return None
            if (weight := self._consider(highs.getSolution().col_value)) is not None:
                return weight
            self._request.prove(highs.getInfo().mip_dual_bound)
            self._add(map(count_row, self._pending))
            self._pending.clear()

    def _tighten(self) -> None:
        for _ in range(MIP.root_rounds):
            if self._solve() != HighsModelStatus.kOptimal:
                return
            self._request.prove(self._highs.getObjectiveValue())
            clauses = list(cuts.separated(self._linear, np.array(self._highs.getSolution().col_value)))
            if not clauses:
                return
            self._add(map(count_row, clauses))

    def _improved(self, event: Any) -> None:
        self._consider(event.data_out.mip_solution)

    def _consider(self, values: Iterable[float]) -> int | None:
        """Report a solution and return its weight, or note the cuts that it breaks."""
        solution = np.rint(np.asarray(values)[: self._linear.size + 1])
        clauses = list(cuts.broken(self._linear, solution))
        self._pending += clauses
        return None if clauses else self._request.objective.report(solution)

    def _solve(self) -> HighsModelStatus:
        """A time limit reaches presolving and sub-problems, which an interrupt does not. So stopping lowers it too."""
        highs, run = self._highs, self._run
        # For a linear program, HiGHS compares the limit with a clock that adds up over all its solves.
        spent = 0.0 if self._is_mixed else highs.getRunTime()
        self._set(time_limit=spent + max(run.time_limit - run.stopwatch.seconds, 0.0))
        with run.interruptible(lambda: self._set(time_limit=0.0)):
            run.check()
            highs.run()
        if highs.getModelStatus() == HighsModelStatus.kTimeLimit:
            raise Stopped
        return highs.getModelStatus()

    def _add(self, given: Iterable[Row]) -> None:
        rows = list(given)
        first, variables = flattened([list(row.terms) for row in rows])
        factors = np.array([factor for row in rows for factor in row.terms.values()], float)
        least = np.array([row.bound for row in rows], float)
        most = np.where([row.relation == "=" for row in rows], least, np.inf)
        self._highs.addRows(len(rows), least, most, len(factors), first[:-1], variables, factors)

    def _set(self, **options: Any) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)
