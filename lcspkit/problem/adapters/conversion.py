"""The graphs that `Instance` takes, as lists of arcs."""

import sys
from collections.abc import Callable, Hashable
from typing import Any

from lcspkit.errors import InputError
from lcspkit.problem.adapters import frames, matrices
from lcspkit.problem.arcs import ArcList
from lcspkit.runtime.collector import collector_paused

Weight = str | Callable[[Any, Any, dict[str, Any]], float | None] | None


def converted(graph: Any, weight: Weight) -> tuple[ArcList, str]:
    """Its arcs, and its own name if it has one."""
    if isinstance(graph, ArcList):
        return graph, ""
    if not (callable(weight) or isinstance(weight, Hashable)):
        raise InputError("weight must name an attribute, or be a function or None; pass rules as rules=[...]")
    with collector_paused():
        if _is_a(graph, "networkx", "Graph"):
            from lcspkit.problem.adapters.networkx_graphs import arcs_of

            return arcs_of(graph, weight), str(graph.name)
        if _is_a(graph, "pandas", "DataFrame"):
            return frames.arcs_of(graph, weight), ""
        if _is_a(graph, "numpy", "ndarray") or _is_a(graph, "scipy.sparse", "sparray", "spmatrix"):
            return matrices.arcs_of(graph, weight), ""
    wanted = "a networkx graph, a pandas edge list or a matrix"
    raise InputError(f"expected {wanted}, not {type(graph).__name__}; lcspkit.read opens files")


def _is_a(thing: object, library: str, *classes: str) -> bool:
    """Whoever holds such an object has imported its library, so we need not."""
    module = sys.modules.get(library)
    return module is not None and isinstance(thing, tuple(getattr(module, name) for name in classes))
