"""How a route can go on: by which arc, and with a clock at what time.

Whichever windows and steps a timetable meets, the earliest one that meets the same is as good. That one leaves each
vertex as soon as it may, or after a stay, or just as a window or a step opens or closes. Only such times are tried.
"""

import math
from collections import defaultdict
from collections.abc import Container, Iterator

from lcspkit.check.atoms import Trip
from lcspkit.check.paths import Route, arrivals
from lcspkit.errors import Refusal
from lcspkit.logic.atoms import Comparison, Uses, UsesWith, Window
from lcspkit.logic.formula import Atom, AtomKey
from lcspkit.problem.amounts import durations_of
from lcspkit.problem.statement import Statement

Wishes = set[tuple[AtomKey, bool]]  # atoms, each with a value that some rule may want it to have


def seeks_more(atom: Comparison, wishes: Wishes) -> bool:
    """Whether a larger quantity could help."""
    return (atom.key, ">" in atom.names[2]) in wishes


class Moves:
    """A route that has not ended is at its last vertex for no time at all."""

    def __init__(self, problem: Statement, wishes: Wishes) -> None:
        self._problem, graph, closed = problem, problem.graph, set(problem.closed)
        self._ways = defaultdict[int, list[tuple[int, int, bool]]](list)  # by vertex: arc, head, whether backwards
        for arc, ends in enumerate(zip(graph.tails.tolist(), graph.heads.tolist(), strict=True)):
            for backwards, (tail, head) in enumerate([ends] if graph.directed else [ends, ends[::-1]]):
                if tail != head and arc not in closed and not (graph.shut is not None and graph.shut[backwards, arc]):
                    self._ways[tail].append((arc, head, bool(backwards)))
        self._durations = None if problem.clock is None else durations_of(graph, problem.clock)
        self._windows = [names for op, names, _ in problem.atoms if op == Window.word]
        for atom in (Atom(*key) for key in problem.atoms):
            is_short_stay = isinstance(atom, Window) and atom.names[3] and (atom.key, False) in wishes
            is_time = isinstance(atom, Comparison) and problem.means_time(atom.measure)
            if is_short_stay or (is_time and isinstance(atom, Comparison) and seeks_more(atom, wishes)):
                raise Refusal(f"enumerate tries early timetables only, and a later one could help with {atom}")

    def beginnings(self) -> list[Route]:
        times = [(self._problem.start,) * 2] if self._durations else []
        return [Route([source], [], [], times) for source in self._problem.sources]

    def onward(self, route: Route, barred: Container[int] = ()) -> Iterator[Route]:
        for arc, head, backwards in self._ways[route.vertices[-1]]:
            if head not in barred:
                longer = Route([*route.vertices, head], [*route.arcs, arc], [*route.backwards, backwards], route.times)
                yield from self._timed(longer) if route.times else [longer]

    def endings(self, route: Route) -> list[Route]:
        if not route.times:
            return [route]
        *earlier, (arrives, _) = route.times
        return [route._replace(times=[*earlier, (arrives, leaves)]) for leaves in self._departures(route, [])]

    def _timed(self, route: Route) -> Iterator[Route]:
        """Its last step has no times yet."""
        assert self._durations
        (fixed, by_time), (*earlier, (arrives, _)) = self._durations, route.times
        steps = by_time.get(route.arcs[-1]) or [(0.0, route.by_step(fixed.forward, fixed.backward)[-1])]
        for leaves in self._departures(route, steps):
            for there in set(arrivals(self._problem, route, len(earlier), leaves)):
                yield route._replace(times=[*earlier, (arrives, leaves), (there, there)])

    def _departures(self, route: Route, steps: list[tuple[float, float]]) -> list[float]:
        """From the last vertex that has a time, along an arc with these steps."""
        assert self._durations
        here, arrives, trip = len(route.times) - 1, route.times[-1][0], Trip(self._problem, route, {})
        ready = arrives + self._durations.fixed.of_vertices.item(route.vertices[here])
        times = [since for since, _ in steps[1:]]
        for subject, earliest, latest, stay in self._windows:
            positions = trip.value(subject)
            if subject[0] in (Uses.word, UsesWith.word):
                times += [earliest, latest] if here in positions else []
            else:
                times += [max(earliest, arrives) + stay] if here in positions else []
                times += [latest - took for _, took in steps] if here + 1 in positions else []
        return sorted({ready, *[time for time in times if ready < time < math.inf]})
