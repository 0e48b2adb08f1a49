"""What the functions that solve ask of a problem, whatever its kind."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol, Self, TypeVar

from lcspkit.errors import InputError
from lcspkit.runtime.facade import Facade, inner

if TYPE_CHECKING:
    from lcspkit.logic.rule import Rule
    from lcspkit.problem.result import Result
    from lcspkit.runtime.run import Candidate


Outcome = TypeVar("Outcome", bound="Result", covariant=True)


class Problem(Protocol):
    """It never changes. A new kind of problem implements this, a `Task` and a `Model`, and needs no edit below."""

    @property
    def name(self) -> str: ...

    @property
    def rules(self) -> tuple[Rule, ...]: ...

    @property
    def setup_seconds(self) -> float:
        """What matching the rules to the problem took. That is part of encoding, so every solve is charged for it."""

    @property
    def task_name(self) -> str:
        """Where its `Task` is. It goes by name, so that a problem imports nothing that solves it."""

    def with_rules(self, rules: tuple[Rule, ...]) -> Self: ...

    def cancelled(self, candidate: Candidate | None = None) -> float:
        """The size of the negative weights on a path, or without one the largest of all. Sums lose that precision."""


class Answered(Problem, Protocol[Outcome]):
    """The same, with the class of its results for a type checker."""

    @property
    def result_type(self) -> type[Outcome]: ...


Stated = Facade[Problem]  # a problem as the user holds it


def problem_of(stated: Stated) -> Problem:
    try:
        if hasattr(inner(stated), "task_name"):
            return inner(stated)
    except AttributeError:
        pass
    raise InputError(f"expected an Instance or a Flight, not {type(stated).__name__}")
