"""The linear relaxation of the full model, with no presolving and no cuts but those against cycles."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from pyscipopt import LP, SCIP_LPPARAM

from lcspkit.errors import VerificationError
from lcspkit.mip import cuts
from lcspkit.mip.full import FullModel
from lcspkit.mip.levels import REAL_LEVELS
from lcspkit.mip.program import Program, Row, complete_program, count_row, tidied
from lcspkit.model.graph_model import GraphModel
from lcspkit.runtime.scaling import SCALING
from lcspkit.runtime.tolerances import MIP_FINE


class RelaxationParams(NamedTuple):
    cut_params: cuts.CutParams = cuts.CutParams(flow_units=10**8, least_violation=1e-6, thorough=True)  # all of them
    pivots: int = 500  # between two looks at the clock
    widest_range: float = 1e5  # from the relaxation's value to the dearest variable, which is made cheaper beyond that


RELAXATION = RelaxationParams()


class Relaxed(NamedTuple):
    bound: float  # in the user's units
    values: np.ndarray  # by variable of the model's formula, from 0 to 1
    arcs: np.ndarray  # by arc of the model, its flow


def relaxed(model: GraphModel, cycles: str = "lazy", check: Callable[[], None] = lambda: None) -> Relaxed | None:
    """None if even the relaxation has no solution. `check` is called now and then, and may raise."""
    linear = FullModel(model, check, levels=REAL_LEVELS)
    simplex, ceiling = _Simplex(linear, complete_program(linear, cycles)), float(linear.costs.max()) or 1.0
    while True:
        costs = np.minimum(linear.costs, ceiling)
        simplex.minimise(costs / ceiling * 2**SCALING.float_bits)
        if (values := simplex.solve(separate=cycles == "lazy" and not linear.acyclic)) is None:
            return None
        least = math.fsum(costs * values)
        if not 0 < least * RELAXATION.widest_range < ceiling / 2:
            break
        ceiling = least * RELAXATION.widest_range  # dearer variables blur the others, and less still relaxes
    arcs = np.append(values[linear.link_variables], 0)[linear.skeleton.link_of]
    return Relaxed(float(f"{model.offset + least:.13g}"), values[: len(model.cnf.kinds)], arcs)


class _Simplex:
    """SCIP's own LP solver, which goes on from its last basis when rows are added."""

    def __init__(self, linear: FullModel, program: Program) -> None:
        self._linear, self._lp, self._cuts = linear, LP(), set[frozenset[int]]()
        lowest, highest, _ = map(list, zip(*program.columns, strict=True))
        self._highest = highest
        self._lp.addCols([[] for _ in lowest], lbs=lowest, ubs=highest)
        self._lp.setIntParam(SCIP_LPPARAM.LPITLIM, RELAXATION.pivots)
        self._lp.setRealParam(SCIP_LPPARAM.FEASTOL, MIP_FINE)
        self._add(program.rows)

    def minimise(self, costs: np.ndarray) -> None:
        for column, cost in enumerate(costs.tolist()):
            self._lp.chgObj(column, cost)

    def solve(self, separate: bool) -> np.ndarray | None:
        """The value of each of the linear model's variables."""
        while self._optimise():
            values = np.clip(self._lp.getPrimal(), 0, self._highest)[: self._linear.size + 1]
            values = np.where(np.abs(values - values.round()) < MIP_FINE, values.round(), values)
            found = dict.fromkeys(
                map(frozenset, cuts.separated(self._linear, values, RELAXATION.cut_params) if separate else ())
            )
            if not (new := [cut for cut in found if cut not in self._cuts]):
                return values
            self._cuts.update(new)
            self._add([tidied(count_row(sorted(cut))) for cut in new])
        return None

    def _optimise(self) -> bool:
        """Whether there is a solution."""
        lp, pivots = self._lp, RELAXATION.pivots
        while True:
            self._linear.check()
            lp.solve()
            if lp.isOptimal() or lp.getDualRay() is not None:
                return lp.isOptimal()
            if lp.getNIterations() < pivots:
                raise VerificationError("the linear relaxation is too ill-conditioned to solve")
            pivots += RELAXATION.pivots
            lp.setIntParam(SCIP_LPPARAM.LPITLIM, pivots)  # so that it cannot stall for ever

    def _add(self, rows: list[Row]) -> None:
        most = [row.bound if row.relation == "=" else self._lp.infinity() for row in rows]
        self._lp.addRows([list(row.terms.items()) for row in rows], [row.bound for row in rows], most)
