"""The graph that models are built on. Where a rule must remember something, a vertex is split into states.

Each rewriting turns what is to be remembered into *events*: marks on arcs, such as "this completes the turn a, b, c".
From there on, rules only ask whether, or how often, a path takes an arc with an event.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain

import numpy as np

from lcspkit.graph.digraph import topological_ranks
from lcspkit.graph.lookup import Lookup, lookup_of, matches
from lcspkit.model.resources import Clock
from lcspkit.problem.arcs import ArcList
from lcspkit.runtime.jit import grouped

Stretch = tuple[int, ...]  # the vertices of an `along`
_NONE = np.empty(0, np.int32)


@dataclass(frozen=True, eq=False)
class StateGraph:
    """Several vertices here may stand for one of the instance, their *place*; and several arcs for one *step*.

    Of an instance with m arcs, step a takes arc a as it was given, and step m + a takes it the other way. The place
    or step -1 is virtual. The graph has no weights, so it serves for any; see `Costs`.
    """

    places: np.ndarray  # by vertex
    tails: np.ndarray
    heads: np.ndarray
    steps: np.ndarray  # by arc
    is_plain: bool = True  # no rewriting has touched it, so each vertex is its place
    starts: np.ndarray | None = None  # the vertices at which a path starts, unless they are the sources' own numbers
    finishes: np.ndarray | None = None  # by vertex, whether a path may end there, unless it may at every target
    events: Mapping[Hashable, int] = field(default_factory=dict)  # their numbers
    marked: tuple[np.ndarray, np.ndarray] = (_NONE, _NONE)  # arcs, and an event of each
    clock: Clock | None = None

    @property
    def size(self) -> int:
        return len(self.places)

    def at(self, places: Sequence[int]) -> np.ndarray:
        """The vertices that stand for these places."""
        if self.is_plain:
            return np.array(places, np.int32)
        first, vertices = self._by_place
        return np.concatenate([_NONE, *[vertices[first[place] : first[place + 1]] for place in places]])

    def ends(self, sources: Sequence[int], targets: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        starts = np.array(sources, np.int32) if self.starts is None else self.starts
        return starts, self.at(targets) if self.finishes is None else self.finishes.nonzero()[0].astype(np.int32)

    def arcs_of(self, event: Hashable) -> np.ndarray:
        (first, arcs), number = self._by_event, self.events[event]
        return arcs[first[number] : first[number + 1]]

    def arcs_with(self, events: Iterable[Hashable]) -> tuple[np.ndarray, np.ndarray]:
        """For each arc that has one of these events: the event's position among them, and the arc."""
        return matches(self._by_event, np.array([self.events[event] for event in events], np.int32))

    @cached_property
    def ranks(self) -> np.ndarray | None:
        """A topological order, if there is no cycle."""
        return topological_ranks(self.size, self.tails, self.heads, self.tails != self.heads)

    def rewritten(
        self,
        vertices: np.ndarray,
        arcs: np.ndarray,
        tails: np.ndarray,
        heads: np.ndarray,
        events: Sequence[Hashable] = (),
        marked: tuple[np.ndarray, np.ndarray] = (_NONE, _NONE),
    ) -> StateGraph:
        """A graph of copies of these vertices and arcs, which keep their events. `marked` has positions in `events`."""
        inherited = matches(lookup_of(self.marked[0], len(self.tails), self.marked[1]), _whole(arcs))
        return replace(
            self,
            places=self.places[vertices],
            tails=_whole(tails),
            heads=_whole(heads),
            steps=self.steps[arcs],
            is_plain=False,
            finishes=None if self.finishes is None else self.finishes[vertices],
            events={**self.events, **{event: number for number, event in enumerate(events, len(self.events))}},
            marked=(
                _whole(np.append(inherited[0], marked[0])),
                _whole(np.append(inherited[1], marked[1] + len(self.events))),
            ),
        )

    @cached_property
    def _by_place(self) -> Lookup:
        return lookup_of(self.places, self.size)

    @cached_property
    def _by_event(self) -> Lookup:
        return lookup_of(self.marked[1], len(self.events), self.marked[0])


def plain_graph(graph: ArcList) -> StateGraph:
    """The instance's graph with a direction for every arc."""
    tails, heads = graph.tails, graph.heads
    if not graph.directed:
        tails, heads = np.concatenate([tails, heads]), np.concatenate([heads, tails])
    steps = np.arange(len(tails), dtype=np.int32)
    if graph.shut is not None or (tails == heads).any():
        steps = steps[(tails != heads) & (graph.shut is None or ~graph.shut.reshape(-1)[: len(tails)])]
        tails, heads = tails[steps], heads[steps]
    return StateGraph(np.arange(len(graph.vertices), dtype=np.int32), tails, heads, steps)


def following(states: StateGraph, places: Sequence[int], steps: Sequence[Sequence[int]]) -> StateGraph:
    """Only the paths through these places in turn, by one of the given steps from each to the next."""
    tails = np.repeat(np.arange(len(steps), dtype=np.int32), list(map(len, steps)))
    unreached = np.arange(states.size, dtype=np.int32)  # they keep every place below the number of vertices
    chain_of = StateGraph(
        np.append(_whole(np.array(places)), unreached), tails, tails + 1, _whole(np.fromiter(chain(*steps), int))
    )
    return replace(
        chain_of, is_plain=False, starts=np.zeros(1, np.int32), finishes=np.arange(chain_of.size) == len(steps)
    )


def with_stretches(states: StateGraph, stretches: Mapping[Hashable, Iterable[Stretch]]) -> StateGraph:
    """Each vertex learns how much of a stretch a path has just driven. The event is to complete one of its stretches.

    For the stretch (a, b, c), the arcs from a to b lead to a copy of b, and the copy's arcs to c complete it. So only
    the junctions that rules name are split. This is the product with Aho and Corasick's automaton.
    """
    completed: dict[Stretch, list[int]] = {}
    for event, own in enumerate(stretches.values()):
        for stretch in own:
            completed.setdefault(stretch, []).append(event)
    beginnings = {stretch[:end] for stretch in completed for end in range(2, len(stretch))}
    first, leaving = (part.tolist() for part in grouped(states.tails, states.size))
    places, old_heads, begins = states.places.tolist(), states.heads.tolist(), {stretch[0] for stretch in completed}
    vertices = list(range(states.size))
    arcs = list(range(len(old_heads)))
    tails = states.tails.tolist()
    heads = old_heads.copy()
    queue: list[tuple[int, Stretch]] = [(vertex, (place,)) for vertex, place in enumerate(places) if place in begins]
    copies, marked, events = dict[tuple[int, Stretch], int](), list[int](), list[int]()
    for tail, driven in queue:
        for old in leaving[first[vertices[tail]] : first[vertices[tail] + 1]]:
            arc, head = old, old_heads[old]
            if tail >= states.size:
                arc = len(arcs)
                arcs.append(old)
                tails.append(tail)
                heads.append(head)
            ending: Stretch = (*driven, places[head])
            is_copied = False
            while len(ending) > 1:  # the longest first
                for event in completed.get(ending, ()):
                    marked.append(arc)
                    events.append(event)
                if not is_copied and ending in beginnings:
                    heads[arc], is_copied = copies.setdefault((head, ending), len(vertices)), True
                    if heads[arc] == len(vertices):
                        queue.append((heads[arc], ending))
                        vertices.append(head)
                ending = ending[1:]
    columns = [np.array(column, np.int32) for column in (vertices, arcs, tails, heads, marked, events)]
    return states.rewritten(columns[0], columns[1], columns[2], columns[3], list(stretches), (columns[4], columns[5]))


def with_changes(states: StateGraph, event: Hashable, values: Sequence[Iterable[Hashable]]) -> StateGraph:
    """Each vertex learns the value with which a path came. The event is to leave with another one.

    `values` is by arc of the instance. An arc that has several becomes one arc for each.
    """
    numbers: dict[Hashable, int] = {}
    members = [(arc, numbers.setdefault(value, len(numbers))) for arc, own in enumerate(values) for value in own]
    owners, numbered = np.array(members, np.int32).reshape(-1, 2).T.copy()
    arcs, value = matches(lookup_of(owners, len(values), numbered), _whole(states.steps % max(len(values), 1)))
    other = len(numbers)  # stands for every value with which no arc leaves a vertex
    leaving, entering = (ends[arcs].astype(np.int64) * (other + 1) + value for ends in (states.tails, states.heads))
    entering += np.where(np.isin(entering, leaving), 0, other - value)
    codes, copy_entered = np.unique(entering, return_inverse=True)
    vertices = _whole(np.append(np.arange(states.size), codes // (other + 1)))
    came_with = np.append(np.full(states.size, -1), codes % (other + 1))  # a path starts with no value
    tails, taken = matches(lookup_of(states.tails[arcs], states.size), vertices)
    changing = np.flatnonzero((came_with[tails] >= 0) & (came_with[tails] != value[taken]))
    marked = changing, np.zeros(len(changing), np.int32)
    return states.rewritten(vertices, arcs[taken], tails, states.size + copy_entered[taken], [event], marked)


def as_loop(states: StateGraph, source: int) -> StateGraph:
    """The arcs back into the source lead to a copy of it, and only there can a path end."""
    heads = np.where(states.places[states.heads] == source, states.size, states.heads)
    loop = states.rewritten(np.append(np.arange(states.size), source), np.arange(len(heads)), states.tails, heads)
    return replace(loop, finishes=np.arange(loop.size) == states.size)


def _whole(numbers: np.ndarray) -> np.ndarray:
    return numbers.astype(np.int32, copy=False)
