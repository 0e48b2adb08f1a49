"""One solve of an instance."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from lcspkit.check import paths as verification
from lcspkit.check.formulas import failing
from lcspkit.check.verdict import Verdict
from lcspkit.logic.formula import sum_text
from lcspkit.model.copies import expansion_of
from lcspkit.model.graph_model import GraphModel, Query
from lcspkit.model.groundwork import Groundwork
from lcspkit.model.model import Model
from lcspkit.model.task import Task, solves
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.problem.result import Result
from lcspkit.runtime.run import Candidate, Run
from lcspkit.runtime.tolerances import EQUAL


class CorridorParams(NamedTuple):
    fewest_arcs: int = 25_000  # a smaller graph is modelled whole, unless many queries share it
    detours: tuple[float, ...] = (0.02, 0.1, 0.4)  # of the shortest distance: how far each corridor reaches beyond it
    largest_share: float = 0.5  # of the arcs; a wider corridor saves too little


CORRIDORS = CorridorParams()


@solves(GraphProblem)
class GraphTask(Task):
    problem: GraphProblem

    def __init__(self, problem: GraphProblem) -> None:
        super().__init__(problem)
        self._groundwork = Groundwork.of(problem)
        self._route: tuple[Candidate, verification.Route] | None = None

    def model(self, run: Run, distribute: bool = True) -> GraphModel:
        def make() -> GraphModel:
            problem = self.problem
            fixed_ends = len(problem.sources) == len(problem.targets) == 1 and not problem.walk
            anew = fixed_ends and not (distribute and (problem.shared or self.made("stages")))
            return GraphModel(problem, distribute, run, None if anew else self._query(distribute, run))

        return self._noted(self._once(distribute, make), run)

    def explicit(self, run: Run) -> GraphModel:
        if not self._groundwork.repeats:
            return self.model(run)
        return self._once("explicit", lambda: expansion_of(self.problem, self._groundwork.roads, run))

    def corridors(self, run: Run, lazy: bool) -> Iterator[tuple[Model, float]]:
        if not self._once("stages", self._is_staged):
            return
        problem, groundwork, roads = self.problem, self._groundwork, self._groundwork.roads
        behind, starts = roads.by_tail[1], np.array(problem.sources, np.int32)
        alive = problem.open_steps()[roads.steps[behind]] if problem.closed else np.ones(len(behind), np.bool_)
        with groundwork.lock:
            shortest = max(groundwork.ball(problem.targets).reach(starts), problem.floor)
        for detour in (*CORRIDORS.detours, math.inf) if 0 < shortest < 2**50 else ():
            ceiling = min(shortest * (1 + detour), run.cost)
            if ceiling == math.inf:
                return
            ceiling = math.ceil(ceiling) if roads.weights.dtype.kind == "i" else ceiling
            with groundwork.lock:
                arcs = groundwork.ball(problem.targets).arcs_within(alive, starts, ceiling * (1 + EQUAL))
            run.check()
            if len(arcs) > CORRIDORS.largest_share * len(behind):
                return
            model = GraphModel(problem, True, run, self._query(True, run)._replace(arcs=behind[arcs]))
            if len(model.origins):
                yield self._noted(model, run), ceiling

    def failing(self, candidate: Candidate) -> list[int]:
        true = verification.true_atoms(self.problem, self._follow(candidate), candidate.variables)
        return failing(enumerate(self.problem.rules), true)

    def weights(self, candidate: Candidate) -> list[float]:
        return verification.weights_along(self.problem, self._follow(candidate))

    def best_reading(self, arcs: Sequence[int], variables: Mapping[str, bool]) -> tuple[Candidate, Verdict]:
        """Arcs alone may leave it open at which source they start. This takes the one that does them most credit."""
        starts = verification.possible_starts(self.problem, arcs)
        judged = [(own, self.judge(own)) for own in (Candidate(arcs, dict(variables), 0, start) for start in starts)]
        return min(judged, key=lambda pair: (pair[1].fault is not None, len(pair[1].violated), pair[1].cost or 0))

    def result(self, candidate: Candidate | None, **fields: Any) -> Result:
        if candidate is None:
            return Result(**fields)
        problem, graph, route = self.problem, self.problem.graph, self._follow(candidate)
        path, arcs = [graph.vertices[vertex] for vertex in route.vertices], list(candidate.arcs)
        edges: list[tuple] = list(pairwise(path))
        if graph.multigraph:
            edges = [(*edge, graph.key_of(arc)) for edge, arc in zip(edges, arcs, strict=True)]
        names = [meaning[1] for meaning in problem.meanings.values() if meaning[0] == "var"]
        variables = {name: candidate.variables.get(name, False) for name in names}
        sums = verification.totals_along(problem, route).items()
        totals = {sum_text(*key): int(value) if value.is_integer() and value < 2**53 else value for key, value in sums}
        return Result(**fields, path=path, arcs=arcs, edges=edges, variables=variables, totals=totals)

    def _follow(self, candidate: Candidate) -> verification.Route:
        last = self._route
        if last is None or last[0] is not candidate:
            last = self._route = candidate, verification.follow(self.problem, candidate.arcs, candidate.detail)
        return last[1]

    def _noted(self, model: GraphModel, run: Run) -> GraphModel:
        self.latest, self.built_after = model, min(self.built_after, run.stopwatch.seconds)
        return model

    def _query(self, distribute: bool, run: Run) -> Query:
        groundwork, roads = self._groundwork, self._groundwork.roads
        starts, finishes = np.array(self.problem.sources, np.int32), roads.at(self.problem.targets)
        return Query(roads, starts, finishes, partial(groundwork.encoding, distribute, run), not groundwork.repeats)

    def _is_staged(self) -> bool:
        """A sweep of a graph without cycles costs no more than finding a corridor in it would."""
        problem, groundwork = self.problem, self._groundwork
        large = len(problem.graph) * (1 if problem.graph.directed else 2) >= CORRIDORS.fewest_arcs
        return bool(problem.shared or (large and groundwork.roads.ranks is None)) and not groundwork.negative
