"""One solve of one problem: the models that backends ask for, and the judgement of what they find."""

from __future__ import annotations

import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator
from pkgutil import resolve_name
from typing import Any, TypeVar

import numpy as np

from lcspkit.check.verdict import NoPath, Verdict, verdict_of
from lcspkit.model.graph_model import GraphModel
from lcspkit.model.model import Model
from lcspkit.problem.problem import Problem
from lcspkit.problem.result import Result
from lcspkit.runtime.run import Candidate, Run

Made = TypeVar("Made")


class Task(ABC):
    """Backends that race share one, and so share its models."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.floors: np.ndarray | None = None  # by arc of `model`, a bound on the paths that take it
        self.latest: Model | None = None  # the last model that a backend has asked for, if the task keeps note
        self.built_after = math.inf  # seconds, until the first
        self._made: dict[Hashable, Any] = {}
        self._lock = threading.RLock()

    @property
    def scale(self) -> float:
        """The size of what cancels in a cost. Backends lose that much precision."""
        return self.problem.cancelled()

    @abstractmethod
    def model(self, run: Run, distribute: bool = True) -> Model:
        """The whole problem. For `distribute`, see `Cnf`."""

    @abstractmethod
    def explicit(self, run: Run) -> GraphModel:
        """The whole problem with every arc stored, for a general solver."""

    def stages(self, run: Run, lazy: bool = False) -> Iterator[tuple[Model, float]]:
        """Growing parts of the problem, each with every path up to a ceiling. The caller exhausts each below that.

        A `lazy` caller asks `Model.grown_for` of every path, so its models may leave out rules.
        """
        for model, ceiling in self.corridors(run, lazy):
            yield model, ceiling - model.offset
            if run.cost <= ceiling or ceiling == math.inf:
                return
            run.prove(ceiling)
        yield self.model(run), math.inf

    def corridors(self, run: Run, lazy: bool) -> Iterator[tuple[Model, float]]:
        """Models of the arcs that a path up to some true cost can reach. Most of a large graph is never looked at."""
        return iter(())

    @abstractmethod
    def failing(self, candidate: Candidate) -> list[int]:
        """The positions of the rules that the path breaks or pays for. Raises `NoPath` if it is none."""

    @abstractmethod
    def weights(self, candidate: Candidate) -> list[float]: ...

    @abstractmethod
    def result(self, candidate: Candidate | None, **fields: Any) -> Result:
        """With the path added, in the user's terms."""

    def judge(self, candidate: Candidate) -> Verdict:
        try:
            return verdict_of(self.problem.rules, self.failing(candidate), self.weights(candidate))
        except NoPath as fault:
            return Verdict(False, None, [], [], str(fault))

    def verdict(self, candidate: Candidate) -> Verdict:
        """What a user is told. It differs from `judge` only if the backends work with estimated costs."""
        return self.judge(candidate)

    def worthwhile(self, model: Model, run: Run) -> np.ndarray | None:
        """The arcs that a path may take and still beat the incumbent, if `floors` tell of this model."""
        if self.floors is None or model is not self.model(run):
            return None
        return self.floors < model.cutoff(run)

    def made(self, key: Hashable) -> Any:
        """The model under this key, if a backend has asked for it and it is ready."""
        return self._made.get(key)

    def _once(self, key: Hashable, make: Callable[[], Made]) -> Made:
        with self._lock:
            if key not in self._made:
                self._made[key] = make()
            return self._made[key]


def task_for(problem: Problem) -> Task:
    """A new solve."""
    return resolve_name(problem.task_name)(problem)
