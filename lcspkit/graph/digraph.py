"""The directed graph that the kernels work on."""

from typing import NamedTuple

import numpy as np

from lcspkit.graph.blocks import main_block
from lcspkit.runtime.jit import grouped, kernel


class Digraph(NamedTuple):
    """The source is vertex 0 and the target the last one. Without cycles, every arc leads to a higher number.

    Arcs are sorted by tail: those of v are `first_out[v]` up to `first_out[v + 1]`. No cost is negative.
    """

    first_out: np.ndarray
    tails: np.ndarray
    heads: np.ndarray
    first_in: np.ndarray
    in_arcs: np.ndarray
    costs: np.ndarray

    @property
    def size(self) -> int:
        return len(self.first_out) - 1


def digraph(size: int, tails: np.ndarray, heads: np.ndarray, costs: np.ndarray) -> Digraph:
    """From arcs that are sorted by tail."""
    first_in, in_arcs = grouped(heads, size)
    return Digraph(grouped(tails, size)[0], tails, heads, first_in, in_arcs, costs)


def topological_ranks(size: int, tails: np.ndarray, heads: np.ndarray, counted: np.ndarray) -> np.ndarray | None:
    """A number for each vertex that rises along every counted arc, or None if those hold a cycle."""
    order = _topological_order(size, np.where(counted, tails, np.int32(-1)), heads)
    return order.argsort() if len(order) == size else None


class Trimmed(NamedTuple):
    vertices: np.ndarray  # the old numbers of those that are left
    arcs: np.ndarray
    number: np.ndarray  # the new number of each old vertex, or -1
    acyclic: bool


def trimmed(
    size: int, tails: np.ndarray, heads: np.ndarray, usable: np.ndarray, source: int, target: int, simple: bool = False
) -> Trimmed:
    """Drop what lies on no walk from source to target, and renumber the rest as a `Digraph` needs it.

    With `simple`, dead ends go too. If the target cannot be reached, only the two ends are left.
    """
    usable = usable & (tails != heads) & (heads != source) & (tails != target)
    kept = reachable(size, tails, heads, usable, source) & reachable(size, heads, tails, usable, target)
    usable &= kept[tails] & kept[heads]
    order = _topological_order(size, kept_tails := np.where(usable, tails, np.int32(-1)), heads)
    if simple and len(order) < size:
        kept &= main_block(size, tails[usable], heads[usable], source, target)
        usable &= kept[tails] & kept[heads]
        order = _topological_order(size, kept_tails := np.where(usable, tails, np.int32(-1)), heads)
    acyclic = len(order) == size
    kept[source] = kept[target] = False
    between = order[kept[order]] if acyclic else kept.nonzero()[0]
    vertices = np.concatenate([[source], between, [target]] if source != target else [[source]])
    number = np.full(size + 1, -1, np.int32)  # the spare last entry maps -1 to -1
    number[vertices] = np.arange(len(vertices))
    return Trimmed(vertices, grouped(number[kept_tails], len(vertices))[1], number[:size], acyclic)


@kernel
def reachable(size: int, tails: np.ndarray, heads: np.ndarray, usable: np.ndarray, start: int) -> np.ndarray:
    first, arcs = grouped(tails, size)
    seen, stack, top = np.zeros(size, np.bool_), np.empty(size, np.int32), 1
    seen[start], stack[0] = True, start
    while top:
        top -= 1
        vertex = stack[top]
        for arc in arcs[first[vertex] : first[vertex + 1]]:
            if usable[arc] and not seen[heads[arc]]:
                seen[heads[arc]], stack[top] = True, heads[arc]
                top += 1
    return seen


@kernel
def _topological_order(size: int, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
    """Short of `size` if there is a cycle. First in, first out, so that arcs span little of the order."""
    first, arcs = grouped(tails, size)
    waiting, order, done, found = np.zeros(size, np.int32), np.empty(size, np.int32), 0, 0
    for arc in arcs:
        waiting[heads[arc]] += 1
    for vertex in range(size):
        if not waiting[vertex]:
            order[found] = vertex
            found += 1
    while done < found:
        for arc in arcs[first[order[done]] : first[order[done] + 1]]:
            waiting[heads[arc]] -= 1
            if not waiting[heads[arc]]:
                order[found] = heads[arc]
                found += 1
        done += 1
    return order[:found]
