"""The best tour by CP-SAT's circuit constraint, for more sites than the dynamic program can take."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from lcspkit.backends.general.cpsat import exact_solver
from lcspkit.backends.tours.clusters import TourProblem
from lcspkit.runtime.run import Run
from lcspkit.runtime.scaling import cpsat_bits, relaxed_row, whole_costs
from lcspkit.runtime.stopping import Stopped


class Circuit:
    """A model of the tours over some of the legs, to which more can be added before it is solved."""

    def __init__(self, problem: TourProblem, usable: np.ndarray, run: Run) -> None:
        self._problem, self._run, self.model, self._solver = problem, run, cp_model.CpModel(), cp_model.CpSolver()
        self.tails, self.heads = usable.nonzero()
        self.legs, self._paid = self.variables(len(self.tails)), self.variables(len(problem.prices) - 1)
        self._requirements()
        if problem.earlier.any():
            self._orders()

    def variables(self, count: int) -> list[Any]:
        self._run.check()
        return [self.model.new_bool_var("") for _ in range(count)]

    def at_least(self, variables: list[Any], amounts: list[int], least: int) -> None:
        """Large amounts are rounded, which keeps the model a relaxation."""
        amounts, least = relaxed_row(amounts, least, cpsat_bits(len(amounts)))
        self.model.add(cp_model.LinearExpr.weighted_sum(variables, amounts) >= least)

    def minimise(
        self, variables: list[Any], costs: np.ndarray, cutoff: float, prove: Callable[[float], None]
    ) -> float | None:
        """The least that these and the penalties cost, rounded down; None if that is not below `cutoff`."""
        costs = np.minimum(np.concatenate([costs, self._problem.prices[1:]]), max(cutoff, 0))
        weights, unit, _ = whole_costs(costs, bool((costs == costs.round()).all()))
        self.model.minimize(objective := cp_model.LinearExpr.weighted_sum([*variables, *self._paid], weights.tolist()))
        if cutoff <= 0:
            return None
        if cutoff / unit <= weights.sum():  # as a row, its numbers would be too large
            self.model.proto.objective.domain.extend([0, math.ceil(cutoff / unit) - 1])
        solver = self._solver = exact_solver(weights)
        solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
        solver.best_bound_callback = lambda bound: prove(min(round(bound) * unit, cutoff))
        with self._run.interruptible(solver.stop_search):
            self._run.check()
            status = solver.solve(self.model)
        if status not in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
            raise Stopped
        return solver.value(objective) * unit if status == cp_model.OPTIMAL else None

    def chosen(self, variables: list[Any]) -> np.ndarray:
        return np.array([self._solver.boolean_value(variable) for variable in variables], np.bool_)

    def tour(self) -> np.ndarray:
        taken = self.chosen(self.legs)
        following, tour = dict(zip(self.tails[taken].tolist(), self.heads[taken].tolist(), strict=True)), [0]
        while tour[-1] in following:
            tour.append(following[tour[-1]])
        return np.array(tour, np.int32)

    def _requirements(self) -> None:
        problem, model, visited = self._problem, self.model, self.variables(len(self._problem.clusters))
        legs = zip(self.tails.tolist(), self.heads.tolist(), self.legs, strict=True)
        skipped = [(site, site, ~variable) for site, variable in enumerate(visited)]
        model.add_circuit([*legs, *skipped, (len(visited) - 1, 0, True)])
        for first, end in pairwise(problem.first_site.tolist()):
            model.add_at_most_one(visited[first:end])
        for gains, need, penalty in zip(
            problem.gains.T, problem.needs.tolist(), problem.penalty_of.tolist(), strict=True
        ):
            self._run.check()
            sites = gains[problem.clusters].nonzero()[0]
            variables, amounts = [visited[site] for site in sites], gains[problem.clusters[sites]].tolist()
            self.at_least([*variables, self._paid[penalty - 1] if penalty else 0], [*amounts, need], need)

    def _orders(self) -> None:
        clusters, model, count = self._problem.clusters, self.model, len(self._problem.required)
        position = [model.new_int_var(0, count, "") for _ in range(count)]
        for leg, tail, head in zip(
            self.legs, clusters[self.tails].tolist(), clusters[self.heads].tolist(), strict=True
        ):
            self._run.check()
            model.add(position[head] > position[tail]).only_enforce_if(leg)
        for first, second in np.argwhere(self._problem.earlier).tolist():
            model.add(position[first] < position[second])
