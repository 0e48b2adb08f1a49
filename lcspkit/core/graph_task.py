"""One solve of an instance."""

import math
from typing import Any

from lcspkit.core.graph_model import GraphModel
from lcspkit.core.graph_problem import GraphProblem
from lcspkit.core.result import Result
from lcspkit.core.run import Candidate, Run
from lcspkit.core.task import Task
from lcspkit.core.verification import NoPath, failing_rules, vertices_along


class GraphTask(Task):
    problem: GraphProblem
    built_after = math.inf  # seconds

    def model(self, run: Run, distribute: bool = True) -> GraphModel:
        model = self._once(distribute, lambda: GraphModel(self.problem, distribute, run))
        self.built_after = min(self.built_after, run.stopwatch.seconds)
        return model

    def explicit(self, run: Run) -> GraphModel:
        return self.model(run)

    def failing(self, candidate: Candidate) -> list[int]:
        if not set(self.problem.closed).isdisjoint(candidate.arcs):
            raise NoPath("it takes a closed arc")
        return failing_rules(self.problem, candidate.arcs, candidate.variables)

    def weights(self, candidate: Candidate) -> list[float]:
        return self.problem.graph.weights[list(candidate.arcs)].tolist()

    def result(self, candidate: Candidate | None, **fields: Any) -> Result:
        if candidate is None:
            return Result(**fields)
        problem = self.problem
        path = [problem.graph.vertices[vertex] for vertex in vertices_along(problem, candidate.arcs)]
        names = [meaning[1] for meaning in problem.meanings.values() if meaning[0] == "var"]
        variables = {name: candidate.variables.get(name, False) for name in names}
        return Result(**fields, path=path, arcs=list(candidate.arcs), variables=variables)
