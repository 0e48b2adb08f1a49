"""The user's data on arcs and vertices. None of it is judged until a rule names it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, eq=False)
class Attributes:
    """Each column has an entry for every arc or vertex: a number, text, a truth value, a list of those, or None."""

    of_arcs: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    of_vertices: Mapping[str, Sequence[Any]] = field(default_factory=dict)
