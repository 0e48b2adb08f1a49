"""The linear model as the paper states it, with nothing left out that an allowed path could use."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from lcspkit.errors import Refusal
from lcspkit.graph.marks import deleted_atoms
from lcspkit.logic.cnf import TRUE, Clause
from lcspkit.mip.levels import LevelParams
from lcspkit.mip.linear import Balance, LinearModel, Sum
from lcspkit.mip.precedences import Precedences
from lcspkit.mip.skeleton import skeleton_of
from lcspkit.model.graph_task import GraphTask
from lcspkit.model.resources import Limit
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.runtime.jit import grouped
from lcspkit.runtime.run import Run, Standing


class FullModel(LinearModel):
    """Each arc of the model is a link, and each row of the formula stays. Every atom is tied in both directions."""

    arc_variables: Sequence[int] = ()  # by arc of the instance, from `full_model`

    @cached_property
    def origins(self) -> np.ndarray:
        """By link, the instance's arc; -1 for one that only chooses a source or a target."""
        link_of, origins = self.skeleton.link_of, np.empty(len(self.graph.tails), np.int32)
        origins[link_of[link_of >= 0]] = self.model.origins[link_of >= 0]
        return origins

    def has_the_links_of(self, other: FullModel) -> bool:
        """Copies of a step could mean different things in the two, so there must be none."""
        ours, theirs = ((own.origins, own.graph.tails, own.graph.heads, own.places) for own in (self, other))
        return all(map(np.array_equal, ours, theirs)) and all(len(own) == 1 for own in self.by_step.values())

    @cached_property
    def places(self) -> np.ndarray:
        """By vertex, the instance's; -1 for a virtual one."""
        return self.model.vertices[self.skeleton.vertices]

    @cached_property
    def by_step(self) -> dict[tuple[int, int], list[int]]:
        """The variables of the links, by their arc and the place that they enter. The arc -1 is the start."""
        variables: dict[tuple[int, int], list[int]] = {}
        steps = zip(self.origins.tolist(), self.places[self.graph.heads].tolist(), strict=True)
        for step, variable in zip(steps, self.link_variables, strict=True):
            if step[1] >= 0:
                variables.setdefault(step, []).append(variable)
        return variables | ({(-1, self.places.item(0)): [TRUE]} if self.places[0] >= 0 else {})

    def tie_arcs(self) -> None:
        """Give each arc of the instance one variable: that of its link, or the sum of its links', if it has not one."""
        first, links = grouped(self.origins, len(self.model.problem.graph))
        variables = np.array([*self.link_variables, 0])[np.append(links, -1)]  # the spare last is for an arc with none
        self.arc_variables = own = variables[first[:-1]].tolist()
        for arc in np.flatnonzero(np.diff(first) != 1).tolist():
            own[arc] = self._variable()
            self.balances.append(Balance([own[arc]], variables[first[arc] : first[arc + 1]].tolist()))

    def tie_penalties(self) -> None:
        """A penalty is paid only if one of its clauses is broken, so that the cost is right under any objective."""
        excused: dict[int, list[Clause]] = {penalty: [] for penalty in self.model.cnf.penalties}
        for clause in self.model.cnf.clauses if excused else ():
            for penalty in excused.keys() & clause:
                excused[penalty].append([literal for literal in clause if literal != penalty])
        for penalty, clauses in excused.items():
            broken = [penalty] if len(clauses) == 1 else [self._variable() for _ in clauses]
            for variable, clause in zip(broken, clauses, strict=True):
                self.clauses += [[-variable, -literal] for literal in clause]
                self.clauses += [[variable, *clause]] * (variable != penalty)
            self.clauses += [[-penalty, *broken]] * (len(clauses) != 1)

    def _reduce(self, usable: np.ndarray) -> None:
        model, self._both_ways = self.model, True
        self.skeleton = skeleton_of(model.graph, usable, list(range(model.graph.size)))
        self._precedences, self._values = Precedences([], self.check), np.zeros(self.size + 1, np.int8)
        self.units = [TRUE, *deleted_atoms(model.marks, self._values, self.skeleton.link_of >= 0).tolist()]
        self.clauses, self.counts = list(model.cnf.clauses), list(model.cnf.counts)
        self._stated = {clause[0] for clause in self.clauses if len(clause) == 1}

    def _sums_of(self, limit: Limit) -> list[Sum]:
        return [total for total in super()._sums_of(limit) if total.guard not in self._stated]


def full_model(problem: GraphProblem, levels: LevelParams) -> FullModel:
    """For a user, who may add rows and change the objective."""
    task = GraphTask(problem)
    if task.costs.structure.repeats:
        raise Refusal(
            f"{problem.name}: a walk can take an arc twice, so it has no full model with a 0-1 variable for each"
        )
    linear = FullModel(task.explicit(Run("formulate", Standing())), levels=levels)
    linear.tie_arcs()
    linear.tie_penalties()
    return linear
