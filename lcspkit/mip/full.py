"""The linear model as the paper states it, with nothing left out that an allowed path could use."""

import numpy as np

from lcspkit.graph.marks import deleted_atoms
from lcspkit.logic.cnf import TRUE
from lcspkit.mip.linear import LinearModel, Sum
from lcspkit.mip.precedences import Precedences
from lcspkit.mip.skeleton import skeleton_of
from lcspkit.model.limits import Limit


class FullModel(LinearModel):
    """Each arc of the model is a link, and each row of the formula stays. Every atom is tied in both directions."""

    def _reduce(self, usable: np.ndarray) -> None:
        model, self._both_ways = self.model, True
        self.skeleton = skeleton_of(model.graph, usable, list(range(model.graph.size)))
        self._precedences, self._values = Precedences([], self.check), np.zeros(self.size + 1, np.int8)
        self.units = [TRUE, *deleted_atoms(model.marks, self._values, self.skeleton.link_of >= 0).tolist()]
        self.clauses, self.counts = list(model.cnf.clauses), list(model.cnf.counts)
        self._stated = {clause[0] for clause in self.clauses if len(clause) == 1}

    def _sums_of(self, limit: Limit) -> list[Sum]:
        return [total for total in super()._sums_of(limit) if total.guard not in self._stated]
