"""One solve of an instance."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from lcspkit.check.atoms import Trip
from lcspkit.check.judge import broken_by, charges_of, judge
from lcspkit.check.paths import Times, follow, possible_starts, timed, weights_along
from lcspkit.check.verdict import NoPath, Verdict
from lcspkit.logic import atoms
from lcspkit.logic.formula import written
from lcspkit.model.copies import expansion_of
from lcspkit.model.costs import Costs
from lcspkit.model.graph_model import GraphModel, Query
from lcspkit.model.model import Model
from lcspkit.model.task import Task
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.problem.result import Result
from lcspkit.runtime.run import Candidate, Run
from lcspkit.runtime.tolerances import EQUAL

MOST_LISTED = 100  # priced counts; of more, a result's `totals` has only those that are not 0


class CorridorParams(NamedTuple):
    fewest_arcs: int = 25_000  # a smaller graph is modelled whole, unless many queries share it
    detours: tuple[float, ...] = (0.02, 0.1, 0.4)  # of the shortest distance: how far each corridor reaches beyond it
    largest_share: float = 0.5  # of the arcs; a wider corridor saves too little


CORRIDORS = CorridorParams()


class GraphTask(Task):
    problem: GraphProblem

    def __init__(self, problem: GraphProblem) -> None:
        super().__init__(problem)
        self._trip: tuple[Candidate, Trip] | None = None
        self._verdict: tuple[Trip, Verdict] | None = None

    @property
    def costs(self) -> Costs:
        return self._once("costs", lambda: Costs.of(self.problem))

    @property
    def scale(self) -> float:
        start = abs(self.problem.start)
        return super().scale + (start and start * self.costs.structure.fees.time_price)

    def model(self, run: Run, distribute: bool = True) -> GraphModel:
        def make() -> GraphModel:
            problem = self.problem
            fixed_ends = len(problem.sources) == len(problem.targets) == 1 and not problem.walk
            anew = (
                fixed_ends
                and self.costs.structure.is_plain
                and not (distribute and (problem.shared or self.made("stages")))
            )
            return GraphModel(problem, distribute, run, None if anew else self._query(distribute, run), self.costs)

        return self._noted(self._once(distribute, make), run)

    def explicit(self, run: Run) -> GraphModel:
        structure = self.costs.structure
        if structure.repeats:
            return self._once("explicit", lambda: expansion_of(self.problem, self.costs, run))
        if structure.states.is_plain and not structure.has_orders_of_sets:
            return self.model(run)
        return self._once(
            "explicit", lambda: GraphModel(self.problem, True, run, self._query(True, run, True), self.costs)
        )

    def corridors(self, run: Run, lazy: bool) -> Iterator[tuple[Model, float]]:
        if not self._once("stages", self._is_staged):
            return
        problem, costs, query = self.problem, self.costs, self._query(True, run)
        behind, is_open = costs.by_tail[1], problem.open_steps()
        alive = np.ones(len(behind), np.bool_) if is_open is None else is_open[query.encoding.states.steps[behind]]
        with costs.lock:
            shortest = max(costs.ball(query.finishes).reach(query.starts), problem.floor)
        for detour in (*CORRIDORS.detours, math.inf) if 0 < shortest < 2**50 else ():
            ceiling = min(shortest * (1 + detour), run.cost)
            if ceiling == math.inf:
                return
            ceiling = math.ceil(ceiling) if costs.weights.dtype.kind == "i" else ceiling
            with costs.lock:
                arcs = costs.ball(query.finishes).arcs_within(alive, query.starts, ceiling * (1 + EQUAL))
            run.check()
            if len(arcs) > CORRIDORS.largest_share * len(behind):
                return
            model = GraphModel(problem, True, run, query._replace(arcs=behind[arcs]), costs)
            if len(model.origins):
                yield self._noted(model, run), ceiling

    def judge(self, candidate: Candidate) -> Verdict:
        try:
            trip = self._followed(candidate)
            if (last := self._verdict) is None or last[0] is not trip:
                last = self._verdict = trip, judge(trip)
            return last[1]
        except NoPath as fault:
            return Verdict(False, None, [], [], str(fault))

    def failing(self, candidate: Candidate) -> list[int]:
        trip = self._followed(candidate)
        return [*broken_by(trip), *charges_of(trip)]

    def weights(self, candidate: Candidate) -> list[float]:
        return weights_along(self.problem, self._followed(candidate).route)

    def best_reading(
        self, arcs: Sequence[int], variables: Mapping[str, bool], times: Times | None = None
    ) -> tuple[Candidate, Verdict]:
        """Arcs alone may leave it open at which source they start. This takes the one that does them most credit."""
        readings = [Candidate(arcs, dict(variables), 0, start, times) for start in possible_starts(self.problem, arcs)]
        judged = [(own, self.judge(own)) for own in readings]
        return min(judged, key=lambda pair: (pair[1].fault is not None, len(pair[1].violated), pair[1].cost or 0))

    def result(self, candidate: Candidate | None, **fields: Any) -> Result:
        if candidate is None:
            return Result(**fields)
        graph, trip = self.problem.graph, self._followed(candidate)
        path, arcs = [graph.vertices[vertex] for vertex in trip.route.vertices], list(candidate.arcs)
        edges: list[tuple] = list(pairwise(path))
        if graph.multigraph:
            edges = [(*edge, graph.key_of(arc)) for edge, arc in zip(edges, arcs, strict=True)]
        names = [str(key[1][0]) for key in self.problem.other_atoms if key[0] == atoms.Var.word]
        variables = {name: candidate.variables.get(name, False) for name in names}
        times = list(trip.route.times) or None
        return Result(
            **fields, path=path, arcs=arcs, edges=edges, variables=variables, totals=_totals(trip), times=times
        )

    def _followed(self, candidate: Candidate) -> Trip:
        last, problem = self._trip, self.problem
        if last is None or last[0] is not candidate:
            route = timed(problem, follow(problem, candidate.arcs, candidate.detail), candidate.times)
            last = self._trip = candidate, Trip(problem, route, candidate.variables)
        return last[1]

    def _noted(self, model: GraphModel, run: Run) -> GraphModel:
        self.latest, self.built_after = model, min(self.built_after, run.stopwatch.seconds)
        return model

    def _query(self, distribute: bool, run: Run, explicit: bool = False) -> Query:
        structure = self.costs.structure
        starts, finishes = structure.states.ends(self.problem.sources, self.problem.targets)
        return Query(
            structure.encoding(distribute, run, explicit), self.costs.weights, starts, finishes, not structure.repeats
        )

    def _is_staged(self) -> bool:
        """A sweep of a graph without cycles costs no more than finding a corridor in it would."""
        problem, structure = self.problem, self.costs.structure
        large = len(structure.states.tails) >= CORRIDORS.fewest_arcs and structure.plain.ranks is None
        return bool(problem.shared or large) and not problem.loop and not self.costs.negative


def _totals(trip: Trip) -> dict[str, float]:
    keys = trip.statement.other_atoms
    compared = [atoms.Measure(op, *names[:2]) for op, names, _ in keys if op in atoms.QUANTITIES]
    priced = [atoms.Measure(names[2], *names[:2]) for op, names, _ in keys if op == atoms.Priced.word]
    if len(priced) > MOST_LISTED:
        priced = [own for own in priced if own.word != atoms.Count.word or trip.quantity(own)]
    values = {own.text(written): float(trip.quantity(own)) for own in [*compared, *priced]}
    return {text: int(value) if value.is_integer() and value < 2**53 else value for text, value in values.items()}
