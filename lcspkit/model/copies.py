"""A walk as a simple path through copies of the graph, which is how the general solvers and the exports take it.

A walk begins a new stage when it first meets something that a rule wants. Within a stage the best walk repeats no
vertex, for cutting out the cycle would cost nothing and break no rule. So each stage gets a copy.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lcspkit.errors import Refusal
from lcspkit.logic import atoms
from lcspkit.logic.cnf import TRUE
from lcspkit.logic.formula import Atom
from lcspkit.logic.polarity import polarities
from lcspkit.model.costs import Costs
from lcspkit.model.encoding import Encoding
from lcspkit.model.graph_model import GraphModel, Query
from lcspkit.model.literals import Place, Scope
from lcspkit.model.states import StateGraph
from lcspkit.problem.binding import Meaning
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.runtime.run import Run

MOST_ARCS = 500_000


def expansion_of(problem: GraphProblem, costs: Costs, run: Run) -> GraphModel:
    states = costs.structure.states
    if states.clock or any(meaning[0] == atoms.Peak.word for meaning in problem.meanings.values()):
        raise Refusal(f"{problem.name}: a general solver takes a peak or a clock on paths and loops, but not on a walk")
    count, size, arcs = len(_stages(problem)) + 1, states.size, len(states.tails)
    if count > 1 and (2 * count - 1) * arcs > MOST_ARCS:
        raise Refusal(
            f"{problem.name}: as a walk it needs {count:,} copies of {arcs:,} arcs, and a general solver is given "
            f"{MOST_ARCS:,} arcs at most; use auto, labels or bnb"
        )
    # Layer 2k holds the arcs within copy k, and layer 2k - 1 those into it.
    layers, (starts, finishes) = np.arange(2 * count - 1)[:, None], states.ends(problem.sources, problem.targets)
    tails = (states.tails + layers // 2 * size).reshape(-1)
    heads = (states.heads + (layers + 1) // 2 * size).reshape(-1)
    originals = np.tile(np.arange(arcs), len(layers))
    copies = states.rewritten(np.tile(np.arange(size), count), originals, tails, heads)
    # The arcs into copy 0 leave a new vertex, last.
    copies = replace(
        copies,
        places=np.append(copies.places, np.int32(-1)),
        tails=np.append(copies.tails, np.full(len(starts), count * size, np.int32)),
        heads=np.append(copies.heads, starts),
        steps=np.append(copies.steps, np.full(len(starts), -1, np.int32)),
    )
    layer_of = np.pad(np.repeat(layers, arcs), (0, len(starts)), constant_values=-1)
    first_fees = np.zeros(len(starts), costs.weights.dtype) if costs.fees is None else costs.fees[states.places[starts]]
    query = Query(
        _Layered(problem, copies, layer_of, count, run, costs.structure.fees.rules),
        np.append(costs.weights[originals], first_fees),
        np.array([count * size], np.int32),
        (finishes + np.arange(count)[:, None] * size).reshape(-1).astype(np.int32),
        simple=True,
    )
    return GraphModel(problem, run=run, query=query, costs=costs)


def _stages(problem: GraphProblem) -> set[Meaning]:
    """Each first time that can matter to a rule. Too few would lose the best walk, so an unknown atom is refused.

    `via(a, b, c)` has three: reaching a, reaching b after that, and reaching c after both.
    """
    stages: set[Meaning] = set()
    for key, wanted in {pair for rule in problem.rules for pair in polarities(rule.formula)}:
        word, *places = meaning = problem.meanings[key]
        if (kind := Atom.types[word]) is atoms.Before:
            stages |= {(atoms.Visits.word, place) for place in places}
        elif kind is atoms.Via:
            stages |= {(atoms.Visits.word, places[0]), *[(word, *places[: end + 1]) for end in range(1, len(places))]}
        elif kind.is_event:
            stages |= {meaning} if wanted else set()
        elif not issubclass(kind, atoms.Var | atoms.Measuring):
            raise Refusal(f"{problem.name}: a general solver does not take {Atom(*key)} on a walk")
    return stages


class _Layered(Encoding):
    """Orders are read off the numbers of the copies. For that, a visit that advances one must enter a copy."""

    def __init__(
        self, problem: GraphProblem, copies: StateGraph, layer_of: np.ndarray, count: int, run: Run, skipped: set[int]
    ) -> None:
        self._layer_of, self._copies, self._reached = layer_of, count, dict[tuple[Place, ...], list[int]]()
        super().__init__(problem, copies, Scope([0] * copies.size, False), True, True, run.check, skipped)

    def before(self, first: Place, second: Place) -> int:
        if first == second:
            return -TRUE
        cnf, both = self.cnf, zip(self._progress((first,)), self._progress((second,)), strict=True)
        return cnf.all_of([self.at(second), cnf.any_of([cnf.all_of([a, -b]) for a, b in both])])

    def via(self, places: Sequence[Place]) -> int:
        for end in range(1, len(places)):  # the shorter ones first, so that no recursion runs deep
            self._progress(tuple(places[:end]))
        return self._progress(tuple(places))[-1]

    def _progress(self, places: tuple[Place, ...]) -> list[int]:
        """For each copy: whether the walk has passed these places in order by the time that it has entered it."""
        if places not in self._reached:
            self.check()
            cnf, entering = self.cnf, np.isin(self.states.places[self.states.heads], places[-1]).nonzero()[0]
            ready = [-TRUE, *self._progress(places[:-1])] if places[:-1] else [TRUE] * (self._copies + 1)
            reached = [-TRUE]
            for copy in range(self._copies):
                on_entry, in_passing = (
                    self.marking(self.on_states, tuple(entering[self._layer_of[entering] == layer].tolist()))
                    for layer in (2 * copy - 1, 2 * copy)
                )
                reached.append(cnf.any_of([reached[-1], cnf.all_of([ready[copy], on_entry])]))
                cnf.add_clause([-in_passing, -ready[copy + 1], reached[-1]])
            self._reached[places] = reached[1:]
        return self._reached[places]
