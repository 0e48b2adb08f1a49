"""What a formulation needs of a solver's model."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np

from lcspkit.errors import InputError
from lcspkit.mip.full import FullModel
from lcspkit.mip.levels import REAL_LEVELS, LevelParams
from lcspkit.mip.linear import Constraints


class Reading(NamedTuple):
    status: str  # as in a result
    values: np.ndarray | None = None
    seconds: float = 0.0


class View(ABC):
    """A handle is the number by which a view knows one of the model's variables."""

    MODEL: ClassVar[type]
    LEVELS: ClassVar[LevelParams] = REAL_LEVELS
    model: Any

    @abstractmethod
    def add_path(self, linear: FullModel, minimise: bool) -> list[int]:
        """Returns the handle of each variable, by its number. With `minimise`, the cost becomes the objective."""

    @abstractmethod
    def add(self, constraints: Constraints, given: Mapping[int, int]) -> list[int]:
        """The same for further constraints. `given` has the handles of those variables that are in the model."""

    @abstractmethod
    def variable(self, handle: int) -> Any:
        """What the user gets."""

    @abstractmethod
    def cost(self, linear: FullModel, handles: list[int]) -> tuple[Any, float]:
        """A new expression, and what the user's units were multiplied by."""

    @abstractmethod
    def read(self, handles: list[int], solution: Any) -> Reading:
        """What the solver has found. `solution` is what the user passed."""


def arc_names(linear: FullModel, earlier: int) -> dict[int, str]:
    """By variable. Where a model has `earlier` variables, their number tells a further path's names from theirs."""
    prefix = f"p{earlier}_" if earlier else ""
    return {variable: f"{prefix}arc{arc}" for arc, variable in enumerate(linear.arc_variables)}


def not_solved(call: str) -> InputError:
    return InputError(f"the model has not been solved since it was last changed; call {call} first")


def refuse_any(solution: Any, solver: str) -> None:
    if solution is not None:
        raise InputError(f"for {solver}, result() takes nothing: it reads the model's own best solution")
