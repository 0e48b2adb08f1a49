"""The linear model in SCIP."""

import math
from typing import Any

import numpy as np
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING, Eventhdlr, Model, quicksum

from lcspkit.backends.general.objective import Objective, objectives
from lcspkit.backends.general.scip_cycles import exclude_cycles
from lcspkit.backends.general.scip_stopping import stoppable
from lcspkit.core.linear import LinearModel, terms
from lcspkit.core.run import Run
from lcspkit.core.task import Task
from lcspkit.errors import VerificationError
from lcspkit.logic.cnf import TRUE
from lcspkit.support.stopping import Stopped

LARGEST_BITS = 24  # of a coefficient; some of SCIP's tolerances are absolute
DEFAULT_TOLERANCE, FINE_TOLERANCE = 1e-6, 1e-9  # others are relative, so it overlooks a gain of this share
FINE_FROM = 2**12  # the weight from which the fine tolerance is worth its price
SAFETY = 10
DIGIT_BITS = 10


def solve(task: Task, run: Run) -> None:
    """Where SCIP's tolerance could hide a better path, it is asked for one in rows too coarse to be misjudged."""
    linear = LinearModel(task.explicit(run), run.check)
    for objective in objectives(linear, run):
        tolerance = FINE_TOLERANCE if objective.weights.max() >= FINE_FROM else DEFAULT_TOLERANCE
        weight = _optimise(objective, run, tolerance)
        while weight is not None and SAFETY * tolerance * weight >= objective.least_gain():
            weight = _optimise(objective, run, DEFAULT_TOLERANCE, weight - objective.least_gain())


def _optimise(objective: Objective, run: Run, tolerance: float, most: int | None = None) -> int | None:
    """The weight of the best solution, which may be `most` at most."""
    scale = 2.0 ** min(LARGEST_BITS - int(objective.weights.max()).bit_length(), 0)
    model, variables = _model(objective, scale, run)
    run.stats.update(variables=objective.linear.size, constraints=model.getNConss())
    model.setParams({"numerics/feastol": tolerance, "misc/scaleobj": scale == 1})
    if most is not None:
        _limit_weight(model, objective, variables, most)
        model.setObjlimit((most * (1 + SAFETY * tolerance) + 1) * scale + 1)
    reporter = _Reporter(objective, variables, scale, most)
    model.includeEventhdlr(reporter, "progress", "reports paths and bounds")
    with stoppable(model, run):
        run.check()
        model.optimizeNogil()
    run.count("nodes", model.getNTotalNodes())
    weight = reporter.report() if model.getNSols() else None
    if model.getStatus() not in ("optimal", "infeasible", "inforunbd"):
        raise Stopped
    if most is not None and weight is not None and weight > most:
        raise VerificationError(f"scip returned a solution of weight {weight} under a limit of {most}")
    return weight


def _limit_weight(model: Model, objective: Objective, x: list[Any], most: int) -> None:
    """As in long subtraction: a row for each digit, which may borrow from the next."""
    items, base = objective.items(), 1 << DIGIT_BITS
    borrowed: Any = 0
    top = max(most, int(objective.weights.max())).bit_length()
    for shift in range(0, top, DIGIT_BITS):
        digits = quicksum((weight >> shift) % base * x[variable] for variable, weight in items)
        borrow = model.addVar(vtype="I", ub=len(items) + 1 if shift + DIGIT_BITS < top else 0)
        model.addCons(digits + borrowed - base * borrow <= (most >> shift) % base)
        borrowed = borrow
    model.setPresolve(SCIP_PARAMSETTING.OFF)  # it would add the rows up again


def _model(objective: Objective, scale: float, run: Run) -> tuple[Model, list[Any]]:
    linear, model, banned = objective.linear, Model(), {0, *objective.banned}
    model.hideOutput()
    model.setParams({"misc/catchctrlc": False, "limits/gap": 0, "limits/absgap": 0})
    x = []
    for variable, weight in enumerate(objective.weights.tolist()):
        run.check()
        x.append(model.addVar(vtype="B", lb=int(variable == TRUE), ub=int(variable not in banned), obj=weight * scale))
    rows = [(clause or [-TRUE], 1, -TRUE) for clause in linear.clauses]
    rows += [(literals, need, guard) for guard, need, literals in linear.counts]
    for number, row in enumerate(rows):
        if not number & 255:
            run.check()
        coefficients, least = terms(*row)
        model.addCons(quicksum(weight * x[variable] for variable, weight in coefficients.items()) >= least)
    for number, (variable, options) in enumerate(linear.choices):
        if not number & 255:
            run.check()
        model.addCons(quicksum(x[option] for option in options) == x[variable])
    if not linear.model.acyclic:
        exclude_cycles(model, linear, x, run)
    return model, x


class _Reporter(Eventhdlr):
    EVENTS = SCIP_EVENTTYPE.BESTSOLFOUND | SCIP_EVENTTYPE.DUALBOUNDIMPROVED

    def __init__(self, objective: Objective, variables: list[Any], scale: float, most: int | None) -> None:
        self._objective, self._variables, self._scale = objective, variables, scale
        self._ceiling = math.inf if most is None else most + 1  # a bound speaks only of the solutions below this

    def eventinit(self) -> None:
        self.model.catchEvent(self.EVENTS, self)

    def eventexec(self, event: Any) -> None:
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            self.report()
        elif abs(bound := self.model.getDualbound()) < self.model.infinity():
            sure = math.ceil((bound - SAFETY * DEFAULT_TOLERANCE * (1 + abs(bound))) / self._scale)
            self._objective.prove(min(sure, self._ceiling))

    def report(self) -> int:
        best = self.model.getBestSol()
        return self._objective.report(np.rint([self.model.getSolVal(best, variable) for variable in self._variables]))
