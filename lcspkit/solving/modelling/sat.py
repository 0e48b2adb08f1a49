"""A formulation in a `pysat.formula.WCNF`."""

import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from pysat.formula import WCNF

from lcspkit.errors import InputError
from lcspkit.logic.cnf import TRUE
from lcspkit.mip.clausal import complete_clauses, soft_literals
from lcspkit.mip.costs import whole_number_costs
from lcspkit.mip.full import FullModel
from lcspkit.mip.levels import WHOLE_LEVELS
from lcspkit.mip.linear import Constraints
from lcspkit.solving.modelling.view import Reading, View


class SolverView(View):
    MODEL, LEVELS = WCNF, WHOLE_LEVELS

    def __init__(self, model: WCNF | None) -> None:
        self.model = WCNF() if model is None else model
        self._clauses: list[list[int]] = []  # those of the model that are this path's

    def add_path(self, linear: FullModel, minimise: bool) -> list[int]:
        variables = self.add(linear, {})
        for literal, weight in soft_literals(whole_number_costs(linear)).items() if minimise else ():
            self.model.append([literal], weight)  # in a new model, each variable has kept its number
        return variables

    def add(self, constraints: Constraints, given: Mapping[int, int]) -> list[int]:
        encoding, variables = complete_clauses(constraints), [0]
        for number in range(1, encoding.top + 1):
            self.model.nv += number not in given
            variables.append(given.get(number, self.model.nv))
        signed = [*variables, *[-variable for variable in reversed(variables[1:])]]  # a negative index negates
        clauses = [[signed[literal] for literal in clause or [-TRUE]] for clause in encoding.clauses]
        self.model.hard += clauses
        self._clauses = self._clauses or clauses
        return variables

    def variable(self, handle: int) -> Any:
        return handle

    def cost(self, linear: FullModel, handles: list[int]) -> tuple[Any, float]:
        return None, 10 ** whole_number_costs(linear).exponent

    def read(self, handles: list[int], solution: Any) -> Reading:
        """Literals do not tell whether they are optimal."""
        literals: list[Any] = list(solution) if isinstance(solution, Iterable) else [None]
        if not all(isinstance(literal, numbers.Integral) for literal in literals):
            raise InputError(
                "for sat, result() takes the literals of a model, as from RC2(model).compute(); "
                "where that is None, there is no solution"
            )
        true = {literal for literal in literals if literal > 0}
        if not all(any((abs(literal) in true) == (literal > 0) for literal in clause) for clause in self._clauses):
            raise InputError("these literals break the path's clauses: they are from another model, or from none")
        return Reading("feasible", np.isin(handles, list(true)).astype(np.int64))
