"""The linear model in SCIP."""

import math
from typing import Any

import numpy as np
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING, Eventhdlr, Model

from lcspkit.backends.general.mip import Request, minimise
from lcspkit.backends.general.scip_cuts import add_lazy_cuts, add_program
from lcspkit.backends.general.scip_stopping import stoppable
from lcspkit.mip.linear import LinearModel
from lcspkit.model.task import Task
from lcspkit.runtime.run import Ending, Run
from lcspkit.runtime.stopping import Stopped


def solve(task: Task, run: Run) -> Ending:
    minimise(LinearModel.of(task, run), run, lambda request: _optimise(request, run))
    return Ending.PROVED


def _optimise(request: Request, run: Run) -> int | None:
    model, variables = _model(request, run)
    run.stats.update(variables=request.objective.linear.size, constraints=model.getNConss())
    reporter = _Reporter(request, variables)
    model.includeEventhdlr(reporter, "progress", "reports paths and bounds")
    try:
        with stoppable(model, run):
            run.check()
            model.optimizeNogil()
    finally:
        reporter.listening = False
    run.count("nodes", model.getNTotalNodes())
    if model.getStatus() in ("infeasible", "inforunbd"):  # below the cutoff, if there is one
        return None
    weight = reporter.report() if model.getNSols() else None
    if model.getStatus() != "optimal":
        raise Stopped
    return weight


def _model(request: Request, run: Run) -> tuple[Model, list[Any]]:
    """The model, and its variables by their numbers."""
    objective, model = request.objective, Model()
    model.hideOutput()
    model.setParams({"misc/catchctrlc": False, "limits/gap": 0, "limits/absgap": 0})
    model.setParams({"numerics/feastol": request.tolerance, "misc/scaleobj": request.scale == 1})
    x, program = list[Any](), request.program()
    add_program(model, x, program, dict(enumerate((objective.weights * request.scale).tolist())))
    if request.strict:
        model.setPresolve(SCIP_PARAMSETTING.OFF)  # it would add the rows of digits up again
    if math.isfinite(request.cutoff):
        model.setObjlimit(request.cutoff)
    del x[objective.linear.size + 1 :]
    add_lazy_cuts(model, objective.linear, x)
    return model, x


class _Reporter(Eventhdlr):
    EVENTS = SCIP_EVENTTYPE.BESTSOLFOUND | SCIP_EVENTTYPE.DUALBOUNDIMPROVED

    def __init__(self, request: Request, variables: list[Any]) -> None:
        self._request, self._variables = request, variables
        self.listening = True  # when SCIP frees a stopped search, it announces the incumbent's cost as the bound

    def eventinit(self) -> None:
        self.model.catchEvent(self.EVENTS, self)

    def eventexec(self, event: Any) -> None:
        if self.listening and event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            self.report()
        elif self.listening and self.model.getStageName() == "SOLVING":
            self._request.prove(self.model.getDualbound())

    def report(self) -> int:
        best = self.model.getBestSol()
        return self._request.objective.report(np.rint([self.model.getSolVal(best, x) for x in self._variables]))
