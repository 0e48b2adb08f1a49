"""The linear model in SCIP."""

import math
from functools import cache
from typing import Any

import numpy as np
from pyscipopt import SCIP_EVENTTYPE, SCIP_LPSOLSTAT, SCIP_PARAMSETTING, Eventhdlr, Model

from lcspkit.backends.general.mip import Request, Settings, minimise
from lcspkit.backends.general.parameters import checked
from lcspkit.backends.general.scip_cuts import add_lazy_cuts, add_program
from lcspkit.backends.general.scip_stopping import stoppable
from lcspkit.mip.linear import LinearModel
from lcspkit.model.task import Task
from lcspkit.runtime.run import Ending, Run
from lcspkit.runtime.stopping import Stopped


def solve(task: Task, run: Run, **options: Any) -> Ending:
    minimise(LinearModel.of(task, run), run, lambda request: _optimise(request, Settings(**options), run))
    return Ending.PROVED


@cache
def parameter_names() -> dict[str, Any]:
    """With their defaults."""
    return Model().getParams()


def parameter(name: str, value: Any) -> Any:
    value = checked(name, value, parameter_names()[name])
    try:
        Model().setParam(name, value)
    except Exception:  # PySCIPOpt raises plain ones too
        raise ValueError("SCIP refuses that value") from None
    return value


def _optimise(request: Request, settings: Settings, run: Run) -> int | None:
    model, variables = _model(request, settings, run)
    run.stats.update(variables=request.objective.linear.size, constraints=model.getNConss())
    reporter = _Reporter(request, variables, run)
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
        if model.getStageName() == "SOLVING":
            request.prove(model.getDualbound())
        raise Stopped
    if not reporter.relaxed:  # presolving has left nothing to relax
        request.note_relaxation(model.getObjVal(), run)
    return weight


def _model(request: Request, settings: Settings, run: Run) -> tuple[Model, list[Any]]:
    """The model, and its variables by their numbers."""
    objective, model = request.objective, Model()
    model.hideOutput(not settings.log)
    model.setParams({"misc/catchctrlc": False, "limits/gap": 0, "limits/absgap": 0})
    model.setParams({"randomization/randomseedshift": settings.seed, "misc/scaleobj": request.scale == 1})
    model.setParams(settings.params)
    model.setParam("numerics/feastol", min(request.tolerance, model.getParam("numerics/feastol")))
    x = add_program(model, request.program(settings.cycles), request.costs)
    if request.strict:
        model.setPresolve(SCIP_PARAMSETTING.OFF)  # it would add the rows of digits up again
    if math.isfinite(request.cutoff):
        model.setObjlimit(request.cutoff)
    del x[objective.linear.size + 1 :]
    add_lazy_cuts(model, objective.linear, x, separate=settings.cycles == "lazy")
    return model, x


class _Reporter(Eventhdlr):
    EVENTS = SCIP_EVENTTYPE.BESTSOLFOUND | SCIP_EVENTTYPE.DUALBOUNDIMPROVED | SCIP_EVENTTYPE.FIRSTLPSOLVED

    def __init__(self, request: Request, variables: list[Any], run: Run) -> None:
        self._request, self._variables, self._run = request, variables, run
        self.relaxed = False  # whether the first linear program has been solved
        self.listening = True  # when SCIP frees a stopped search, it announces the incumbent's cost as the bound

    def eventinit(self) -> None:
        self.model.catchEvent(self.EVENTS, self)

    def eventexec(self, event: Any) -> None:
        if self.listening and event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            self.report()
        elif self.listening and event.getType() == SCIP_EVENTTYPE.FIRSTLPSOLVED:
            if not self.relaxed and self.model.getDepth() == 0 and self.model.getLPSolstat() == SCIP_LPSOLSTAT.OPTIMAL:
                self.relaxed = True
                self._request.note_relaxation(self.model.getSolObjVal(None), self._run)
        elif self.listening and self.model.getStageName() == "SOLVING":
            self._request.prove(self.model.getDualbound())

    def report(self) -> int:
        best = self.model.getBestSol()
        return self._request.objective.report(np.rint([self.model.getSolVal(best, x) for x in self._variables]))
