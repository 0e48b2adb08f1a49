"""A file cannot add cuts on demand. So each vertex on a cycle gets a rank, which must rise along every link taken."""

from typing import NamedTuple

import numpy as np

from lcspkit.mip.linear import LinearModel


class Ranking(NamedTuple):
    highest: dict[int, int]  # by vertex that needs a rank, the highest it may need; the lowest is 0
    steps: list[tuple[int, int, int]]  # a variable, and two vertices of which it gives the second the higher rank


def ranking(linear: LinearModel) -> Ranking:
    """An order between two vertices is one more step."""
    components = linear.skeleton.components()
    component, others = components.tolist(), (np.bincount(components) - 1)[components].tolist()
    on_cycles = [
        (variable, tail, head) for variable, tail, head in linear.steps() if component[tail] == component[head]
    ]
    return Ranking({vertex: count for vertex, count in enumerate(others) if count}, [*on_cycles, *linear.orders])
