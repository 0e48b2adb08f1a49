"""The linear relaxation of an instance."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from lcspkit.backends.registry import CYCLES
from lcspkit.errors import InputError
from lcspkit.mip.relaxation import relaxed
from lcspkit.model.graph_task import GraphTask
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.problem.instance import Instance
from lcspkit.runtime.facade import inner
from lcspkit.runtime.run import Run, Standing


@dataclass(frozen=True)
class Relaxation:
    """No allowed path costs less than `bound`. `arcs` has the value of each arc, by its position in the input.

    If even the relaxation has no solution, the bound is infinite and every value is 0.

    >>> import networkx as nx, lcspkit as lk
    >>> lk.relaxation(lk.Instance(nx.path_graph(3), 0, 2, "not visits(1)"))
    Relaxation(bound=inf)
    """

    bound: float
    arcs: list[float] = field(repr=False)


def relaxation(instance: Instance, cycles: str = "lazy") -> Relaxation:
    """The linear relaxation of the full model, before any solver's presolving or cuts.

    Args:
        instance: What to relax.
        cycles: What stands against cycles beside the path: "lazy" for all subtour cuts, "mtz" or "flow".

    >>> import networkx as nx, lcspkit as lk
    >>> graph = nx.DiGraph([(0, 1, {"weight": 1}), (0, 2, {"weight": 3}), (1, 2, {"weight": 1})])
    >>> relaxed = lk.relaxation(lk.Instance(graph, 0, 2, "not (uses(0, 1) and uses(1, 2))"))
    >>> relaxed.bound, relaxed.arcs
    (2.5, [0.5, 0.5, 0.5])
    """
    if not isinstance(instance, Instance):
        raise InputError(f"relaxation takes an Instance, not a {type(instance).__name__}")
    if cycles not in CYCLES:
        raise InputError(f"cycles cannot be {cycles!r}; choose from {', '.join(CYCLES)}")
    return relaxation_of(inner(instance), cycles)


def relaxation_of(problem: GraphProblem, cycles: str, check: Callable[[], None] = lambda: None) -> Relaxation:
    model, count = GraphTask(problem).explicit(Run("relaxation", Standing())), len(problem.graph)
    if (found := relaxed(model, cycles, check)) is None:
        return Relaxation(math.inf, [0.0] * count)
    return Relaxation(found.bound, np.bincount(model.origins + 1, found.arcs, count + 1)[1:].round(12).tolist())
