"""The graphs that `Instance` takes, as lists of arcs."""

from collections.abc import Callable
from typing import Any

from lcspkit.core.arcs import ArcList

Weight = str | Callable[[Any, Any, dict[str, Any]], float | None] | None


def converted(graph: Any, weight: Weight) -> tuple[ArcList, str]:
    """Its arcs, and its own name if it has one."""
    if isinstance(graph, ArcList):
        return graph, ""
    from lcspkit.core.networkx_graphs import arcs_of

    return arcs_of(graph, weight), str(graph.name)
