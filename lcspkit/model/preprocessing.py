"""The structure of an instance: the work that depends neither on its weights nor, mostly, on its ends."""

from __future__ import annotations

import math
import threading
from collections import defaultdict
from collections.abc import Hashable
from functools import cached_property
from itertools import compress
from typing import Any

from lcspkit.errors import Refusal
from lcspkit.logic import atoms
from lcspkit.logic.formula import Atom
from lcspkit.logic.polarity import polarities
from lcspkit.logic.rule import whereabouts
from lcspkit.model.encoding import Encoding
from lcspkit.model.gains import Fees, Gains, fees_of, gains_of, is_at_places
from lcspkit.model.literals import Scope, ceiling_of
from lcspkit.model.states import StateGraph, Stretch, as_loop, following, plain_graph, with_changes, with_stretches
from lcspkit.model.timing import Timing, Window, with_time
from lcspkit.problem.binding import Meaning
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.problem.selection import values_of
from lcspkit.runtime.facade import inner
from lcspkit.runtime.run import Run

MOST_STRETCHES = 2_000_000  # that one `along` with selectors may stand for
_ORDERS = (atoms.Before.word, atoms.Via.word)
_ONE_SIDED = {kind.word for kind in Atom.types.values() if issubclass(kind, atoms.Comparison | atoms.Window)}


class Preprocessing:
    """Queries with other ends or weights share one. Each part is made on the clock of the first solve that needs it."""

    def __init__(self, problem: GraphProblem) -> None:
        self.problem, self.lock = problem, threading.RLock()
        self._encodings: dict[tuple[bool, bool], Encoding] = {}
        self._kinds: dict[str, list[Meaning]] = defaultdict(list)
        for key in problem.other_atoms:
            meaning = problem.meanings[key]
            self._kinds[meaning[0]].append(meaning)

    @classmethod
    def of(cls, problem: GraphProblem) -> Preprocessing:
        if problem.shared is None:
            return cls(problem)
        work = problem.shared.work
        ends = (problem.sources, problem.targets) if problem.loop or problem.clock is not None else None
        kept = work.get("structure")
        if kept is None or kept[0] != ends:
            kept = work["structure"] = ends, cls(problem.closing(()).alone())
        return kept[1]

    @cached_property
    def plain(self) -> StateGraph:
        return plain_graph(self.problem.graph.first or self.problem.graph)

    @cached_property
    def is_endless(self) -> bool:
        """Whether a path can go round in circles."""
        return self.problem.walk and self.problem.route is None and self.plain.ranks is None

    @property
    def repeats(self) -> bool:
        """Whether a path may pass a place twice, and can. The source of a loop does not count."""
        return self.is_endless or self.problem.route is not None

    @cached_property
    def states(self) -> StateGraph:
        problem, states, wanted = self.problem, self.plain, self._wanted
        if problem.route is not None:
            states = following(states, *problem.route)
        if stretches := self._stretches():
            states = with_stretches(states, stretches)
        for name in dict.fromkeys(subject for word, subject in self._quantities if word == atoms.Changes.word):
            states = with_changes(states, (atoms.Changes.word, name), values_of(problem.graph, name))
        if problem.loop and problem.route is None:
            states = as_loop(states, problem.sources[0])
        return states if problem.clock is None else with_time(states, problem, self._timing(wanted))

    @cached_property
    def has_orders_of_sets(self) -> bool:
        """Whether some `before` or `via` is about more than single vertices of the state graph."""
        orders = [meaning for word in _ORDERS for meaning in self._kinds[word]]
        return any(not self.states.is_plain or tuple in map(type, meaning) for meaning in orders)

    @cached_property
    def is_plain(self) -> bool:
        """Whether a model can be the instance's own graph, on which each atom is decided at one place."""
        return self.states.is_plain and not self.has_orders_of_sets and not self._kinds[atoms.Peak.word]

    @cached_property
    def fees(self) -> Fees:
        problem = self.problem
        is_soft = any(rule.penalty for rule in problem.soft_rules.values())
        return fees_of(problem, self.repeats, is_soft and problem.clock is None and self.plain.ranks is not None)

    @cached_property
    def surcharges(self) -> Gains | None:
        return gains_of(self.problem.graph, self.states, self.fees.terms) if self.fees.terms else None

    def encoding(self, distribute: bool, run: Run, explicit: bool = False) -> Encoding:
        """One that is right for any ends. For `explicit`, see `Scope`."""
        with self.lock:
            if (distribute, explicit) not in self._encodings:
                ranks = self.states.ranks if self.is_plain else None
                scope = Scope(
                    [0] * self.states.size if ranks is None else ranks.tolist(), ranks is not None, explicit=explicit
                )
                self._encodings[distribute, explicit] = self.encoded(scope, distribute, run)
            return self._encodings[distribute, explicit]

    def encoded(self, scope: Scope, distribute: bool, run: Run) -> Encoding:
        return Encoding(self.problem, self.states, scope, self.repeats, distribute, run.check, self.fees.rules)

    @cached_property
    def _quantities(self) -> list[tuple[str, Any]]:
        """The word and the subject of each count and of each `changes`, compared or priced."""
        compared = [meaning[:2] for word in (atoms.Count.word, atoms.Changes.word) for meaning in self._kinds[word]]
        return compared + [meaning[1:] for meaning in self._kinds[atoms.Priced.word]]

    def _stretches(self) -> dict[Hashable, list[Stretch]]:
        """Those that need states. On a simple path, any other `along` is no more than its steps."""
        counted = dict.fromkeys(subject for word, subject in self._quantities if word == atoms.Count.word)
        every = self.repeats or self.problem.loop
        return {
            meaning: self._matching(meaning[1:]) if tuple in map(type, meaning) else [meaning[1:]]
            for meaning in [*self._kinds[atoms.Along.word], *[own for own in counted if own[0] == atoms.Along.word]]
            if every or meaning in counted or tuple in map(type, meaning)
        }

    def _matching(self, places: tuple[int | tuple[int, ...], ...]) -> list[Stretch]:
        """The stretches of the graph that an `along` with selectors stands for."""
        first, *others = [{place} if isinstance(place, int) else set(place) for place in places]
        following = defaultdict[int, set[int]](set)
        for tail, head in zip(self.plain.tails.tolist(), self.plain.heads.tolist(), strict=True):
            following[tail].add(head)
        stretches: list[Stretch] = [(place,) for place in first]
        for own in others:
            if sum(len(following[stretch[-1]] & own) for stretch in stretches) > MOST_STRETCHES:
                raise Refusal(f"{self.problem.name}: an along with selectors matches over {MOST_STRETCHES:,} stretches")
            stretches = [(*stretch, place) for stretch in stretches for place in following[stretch[-1]] & own]
        return stretches

    def _timing(self, wanted: dict[tuple[Meaning, bool], None]) -> Timing:
        timing = Timing([], defaultdict(list), defaultdict(list), [], self.fees.time_price)
        for meaning, value in wanted:
            if meaning[0] == atoms.Window.word:
                subject, earliest, latest, stay = meaning[1:]
                for member in subject[1:]:
                    windows = timing.at_places if is_at_places(subject) else timing.on_arcs
                    windows[member].append(Window(earliest, latest, stay, value, len(timing.events)))
                timing.events.append((meaning, value))
            elif meaning[0] == atoms.Elapsed.word:
                allowed = ceiling_of(*meaning[2:])
                deadline = self.problem.start + allowed
                while deadline - self.problem.start > allowed:
                    deadline = math.nextafter(deadline, -math.inf)
                timing.deadlines.append((deadline, len(timing.events)))
                timing.events.append(meaning)
        return timing

    @cached_property
    def _wanted(self) -> dict[tuple[Meaning, bool], None]:
        """Each comparison and window, with each value that a rule may want of it. Refuses what no search can give."""
        problem, wanted = self.problem, dict[tuple[Meaning, bool], None]()
        relevant = {key for key in problem.other_atoms if problem.meanings[key][0] in _ONE_SIDED}
        concerned = [not relevant.isdisjoint(inner(rule).keys) for rule in problem.rules] if relevant else []
        for number, rule in compress(enumerate(problem.rules), concerned):
            for key, value in polarities(rule.formula):
                if key in relevant:
                    if reason := self._objection(problem.meanings[key], value):
                        raise Refusal(f"{whereabouts(rule, number)}: {Atom(*key)}: {reason}")
                    wanted[problem.meanings[key], value] = None
        return wanted

    def _objection(self, meaning: Meaning, value: bool) -> str | None:
        word = meaning[0]
        if word == atoms.Window.word:
            return "a stay can be asked for, but not forbidden; forbid the window" if meaning[4] and not value else None
        if value != (">" in meaning[2]):
            return None
        larger = {atoms.Changes.word: "more changes", atoms.Elapsed.word: "a later end"}.get(word, f"a larger {word}")
        if word in (atoms.Peak.word, atoms.Elapsed.word):
            return f"{larger} could satisfy this rule, and the search knows only limits from above on that"
        if self.is_endless:
            return (
                f"{larger} could satisfy this rule, so a walk could do that by going round in circles; "
                f"ask for a simple path, or limit the {word} from above"
            )
        if word == atoms.Changes.word and max(map(len, values_of(self.problem.graph, meaning[1])), default=0) > 1:
            return f"{larger} could satisfy this rule, but where arcs have lists, a path makes as few as it can"
        return None
