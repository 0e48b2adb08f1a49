"""A finished formula in the arrays that the kernels work on."""

from functools import cached_property

import numpy as np

from lcspkit.logic.cnf import Cnf
from lcspkit.logic.rows import Rows, rows_of
from lcspkit.logic.violations import Circuit, circuit_of


class Compiled:
    """Each is made on first use."""

    def __init__(self, cnf: Cnf) -> None:
        self._cnf = cnf

    @cached_property
    def rows(self) -> Rows:
        return rows_of(self._cnf)

    @cached_property
    def circuit(self) -> Circuit:
        return circuit_of(self._cnf, self.rows)

    @cached_property
    def prices(self) -> np.ndarray:
        prices = np.zeros(len(self._cnf.kinds))
        prices[list(self._cnf.penalties)] = list(self._cnf.penalties.values())
        return prices
