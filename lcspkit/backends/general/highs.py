"""The linear model in HiGHS. It takes no lazy cuts, so it solves again until its best solution breaks none."""

import math
from collections.abc import Iterable, Mapping
from itertools import count
from typing import Any

import numpy as np

from lcspkit.backends.general.mip import MIP, Request, Settings, minimise
from lcspkit.backends.general.parameters import checked
from lcspkit.errors import VerificationError, missing_extra
from lcspkit.logic.cnf import Clause
from lcspkit.logic.rows import flattened
from lcspkit.mip import cuts
from lcspkit.mip.linear import LinearModel
from lcspkit.mip.program import Program, Row, count_row
from lcspkit.model.task import Task
from lcspkit.runtime.run import Ending, Run
from lcspkit.runtime.stopping import Stopped

try:
    from highspy import Highs, HighsModelStatus, HighsOptions, HighsStatus, HighsVarType
except ModuleNotFoundError:
    raise missing_extra("highs", "the backend highs") from None

NO_SOLUTION = HighsModelStatus.kInfeasible, HighsModelStatus.kUnboundedOrInfeasible, HighsModelStatus.kObjectiveBound
AT_A_LIMIT = (
    HighsModelStatus.kTimeLimit,
    HighsModelStatus.kIterationLimit,
    HighsModelStatus.kSolutionLimit,
    HighsModelStatus.kObjectiveTarget,
    HighsModelStatus.kMemoryLimit,
)


def solve(task: Task, run: Run, **options: Any) -> Ending:
    minimise(LinearModel.of(task, run), run, lambda request: _Search(request, Settings(**options), run).optimise())
    return Ending.PROVED


def parameter_names() -> list[str]:
    return [name for name in dir(HighsOptions) if not name.startswith("_")]


def parameter(name: str, value: Any) -> Any:
    highs = Highs()
    highs.setOptionValue("output_flag", False)
    value = checked(name, value, highs.getOptionValue(name)[1])
    if highs.setOptionValue(name, value) != HighsStatus.kOk:
        raise ValueError("HiGHS refuses that value")
    return value


def add_program(highs: Highs, program: Program, costs: Mapping[int, float], given: Mapping[int, int] = {}) -> list[int]:
    """Returns the index of each column; those in `given` are in the model already. All new ones are continuous."""
    new = [number for number in range(len(program.columns)) if number not in given]
    index = dict(zip(new, count(highs.getNumCol()))) | dict(given)
    lowest, highest, _ = np.array(program.columns, float)[new].T.copy()
    highs.addVars(len(new), lowest, highest)
    priced = np.array([index[number] for number in costs], np.int32)
    highs.changeColsCost(len(costs), priced, np.array(list(costs.values()), float))
    columns = [index[number] for number in range(len(program.columns))]
    _add_rows(highs, columns, program.rows)
    return columns


def make_whole(highs: Highs, columns: list[int]) -> None:
    kinds = np.full(len(columns), HighsVarType.kInteger, np.uint8)
    highs.changeColsIntegrality(len(columns), np.array(columns, np.int32), kinds)


def _add_rows(highs: Highs, columns: list[int], rows: list[Row]) -> None:
    first, variables = flattened([[columns[number] for number in row.terms] for row in rows])
    factors = np.array([factor for row in rows for factor in row.terms.values()], float)
    least = np.array([row.bound for row in rows], float)
    most = np.where([row.relation == "=" for row in rows], least, np.inf)
    if highs.addRows(len(rows), least, most, len(factors), first[:-1], variables, factors) == HighsStatus.kError:
        raise VerificationError("HiGHS refused the rows of its model")


class _Search:
    def __init__(self, request: Request, settings: Settings, run: Run) -> None:
        self._settings = settings
        self._request, self._run, self._linear = request, run, request.objective.linear
        self._is_mixed = False  # until the variables are declared whole
        self._pending: list[Clause] = []  # cuts for the next round
        self._highs = highs = Highs()
        self._set(output_flag=settings.log, random_seed=settings.seed, threads=1, mip_rel_gap=0.0, mip_abs_gap=0.0)
        self._set(**settings.params)
        tolerance = min(request.tolerance, settings.params.get("mip_feasibility_tolerance", 1))
        self._set(mip_feasibility_tolerance=tolerance, objective_bound=request.cutoff)
        if request.strict:
            self._set(presolve="off")  # it would add the rows of digits up again
        program = request.program(settings.cycles)
        self._columns = add_program(highs, program, request.costs)
        self._whole = [number for number, column in enumerate(program.columns) if column.whole]
        run.stats.update(variables=self._linear.size, constraints=highs.getNumRow())

    def optimise(self) -> int | None:
        """The weight of the best solution, if there is one."""
        highs = self._highs
        if not (self._linear.acyclic and self._request.strict):
            self._relax()
        make_whole(highs, self._whole)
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
                info, params = highs.getInfo(), self._settings.params
                if (params.get("mip_rel_gap") or params.get("mip_abs_gap")) and info.mip_gap > 0:
                    self._request.prove(info.mip_dual_bound)
                    raise Stopped
                return weight
            self._request.prove(highs.getInfo().mip_dual_bound)
            _add_rows(self._highs, self._columns, list(map(count_row, self._pending)))
            self._pending.clear()

    def _relax(self) -> None:
        """Solve the linear relaxation, and tighten it if cuts are to be lazy."""
        for done in range(MIP.root_rounds):
            if self._solve() != HighsModelStatus.kOptimal:
                return
            self._request.prove(self._highs.getObjectiveValue())
            if not done:
                self._request.note_relaxation(self._highs.getObjectiveValue(), self._run)
            if self._linear.acyclic or self._settings.cycles != "lazy":
                return
            clauses = list(cuts.separated(self._linear, np.array(self._highs.getSolution().col_value)))
            if not clauses:
                return
            _add_rows(self._highs, self._columns, list(map(count_row, clauses)))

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
        own_limit = self._settings.params.get("time_limit", math.inf)
        # For a linear program, HiGHS compares the limit with a clock that adds up over all its solves.
        spent = 0.0 if self._is_mixed else highs.getRunTime()
        self._set(time_limit=spent + max(min(run.time_limit, own_limit) - run.stopwatch.seconds, 0.0))
        with run.interruptible(lambda: self._set(time_limit=0.0)):
            run.check()
            highs.run()
        if highs.getModelStatus() in AT_A_LIMIT:
            raise Stopped
        return highs.getModelStatus()

    def _set(self, **options: Any) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)
