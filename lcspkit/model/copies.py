"""A walk as a simple path through copies of the graph, which is how the general solvers and the exports take it.

Call it an event when a walk first meets something that a rule wants. Between events the best walk repeats no vertex,
for cutting out the cycle would cost nothing and break no rule. So each event may lead on to the next copy.
"""

from functools import partial

import numpy as np

from lcspkit.errors import Refusal
from lcspkit.logic.cnf import TRUE
from lcspkit.logic.polarity import polarities
from lcspkit.model.encoding import Encoding, Scope
from lcspkit.model.graph_model import GraphModel, Query
from lcspkit.model.roads import Roads
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.runtime.run import Run

MOST_ARCS = 500_000


def expansion_of(problem: GraphProblem, roads: Roads, run: Run) -> GraphModel:
    count, size, arcs = _events(problem) + 1, roads.size, len(roads.tails)
    if count > 1 and (2 * count - 1) * arcs > MOST_ARCS:
        raise Refusal(
            f"{problem.name}: as a walk it needs {count:,} copies of {arcs:,} arcs, and a general solver is given "
            f"{MOST_ARCS:,} arcs at most; use auto, labels or bnb"
        )
    # Layer 2k holds the arcs within copy k, and layer 2k - 1 those into it. Those into copy 0 leave a new vertex, last.
    layers, sources = np.arange(2 * count - 1, dtype=np.int32)[:, None], np.array(problem.sources, np.int32)
    loops = roads.tails == roads.heads
    tails = (roads.tails + layers // 2 * size).reshape(-1)
    heads = np.where(np.tile(loops, len(layers)), tails, (roads.heads + (layers + 1) // 2 * size).reshape(-1))
    copies = Roads(
        np.append(np.tile(roads.places, count), np.int32(-1)),
        np.append(tails, np.full(len(sources), count * size, np.int32)),
        np.append(heads, sources),
        np.pad(np.tile(roads.weights, len(layers)), (0, len(sources))),
        np.pad(np.tile(roads.steps, len(layers)), (0, len(sources)), constant_values=-1),
        {stretch: (layers * arcs + own).reshape(-1).tolist() for stretch, own in roads.stretches.items()},
    )
    layer_of = np.pad(np.repeat(layers, arcs), (0, len(sources)), constant_values=-1)
    encode = partial(_Layered, problem, copies, layer_of, count, run)
    start = np.array([count * size], np.int32)
    return GraphModel(problem, run=run, query=Query(copies, start, copies.at(problem.targets), encode, simple=True))


def _events(problem: GraphProblem) -> int:
    events: set[tuple] = set()
    for key, wanted in {pair for rule in problem.rules for pair in polarities(rule.formula)}:
        kind, *members = meaning = problem.meanings[key]
        if kind == "before":
            events |= {("visits", place) for place in members}
        elif kind == "via":
            events |= {("visits", members[0])} | {meaning[:end] for end in range(3, len(meaning) + 1)}
        elif wanted and kind not in ("var", "total"):
            events.add(meaning)
    return len(events)


class _Layered(Encoding):
    """Orders are read off the numbers of the copies. For that, a visit that advances one must be an event."""

    def __init__(self, problem: GraphProblem, copies: Roads, layer_of: np.ndarray, count: int, run: Run) -> None:
        self._layer_of, self._copies, self._reached = layer_of, count, dict[tuple[int, ...], list[int]]()
        super().__init__(problem, copies, Scope([0] * copies.size, False), True, run.check)

    def _before(self, first: int, second: int) -> int:
        if first == second:
            return -TRUE
        cnf, both = self.cnf, zip(self._progress((first,)), self._progress((second,)), strict=True)
        return cnf.all_of([self.visit(second), cnf.any_of([cnf.all_of([a, -b]) for a, b in both])])

    def _via(self, *places: int) -> int:
        for end in range(1, len(places)):  # the shorter ones first, so that no recursion runs deep
            self._progress(places[:end])
        return self._progress(places)[-1]

    def _progress(self, places: tuple[int, ...]) -> list[int]:
        """For each copy: whether the walk has passed these places in order by the time that it has entered it."""
        if places not in self._reached:
            self._check()
            cnf, entering = self.cnf, (self.roads.places[self.roads.heads] == places[-1]).nonzero()[0]
            ready = [-TRUE, *self._progress(places[:-1])] if places[:-1] else [TRUE] * (self._copies + 1)
            reached = [-TRUE]
            for copy in range(self._copies):
                event, in_passing = (
                    self._marking(self.on_roads, tuple(entering[self._layer_of[entering] == layer].tolist()))
                    for layer in (2 * copy - 1, 2 * copy)
                )
                reached.append(cnf.any_of([reached[-1], cnf.all_of([ready[copy], event])]))
                cnf.add_clause([-in_passing, -ready[copy + 1], reached[-1]])
            self._reached[places] = reached[1:]
        return self._reached[places]
