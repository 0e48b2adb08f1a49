"""What each type of atom means, said of one route. This is the definition; the encoders are held to it."""

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from lcspkit.check.paths import Route, by
from lcspkit.logic import atoms
from lcspkit.logic.atoms import Measure
from lcspkit.logic.formula import Atom, AtomKey, Name, Selector
from lcspkit.problem.amounts import amounts_of
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.selection import arcs_with, values_of, vertices_with
from lcspkit.problem.statement import Statement
from lcspkit.runtime.tolerances import EQUAL

Definition = TypeVar("Definition", bound=Callable[..., Any])
_MEANINGS: dict[str, Callable[..., Any]] = {}
_QUANTITIES: dict[str, Callable[..., float]] = {}
_BEGIN_AT_A_VERTEX = {atoms.Visits.word, atoms.Uses.word, atoms.Along.word}


class Trip:
    """A route, and values of the free variables. One that has none is false."""

    def __init__(self, statement: Statement, route: Route, variables: Mapping[str, bool]) -> None:
        self.statement, self.graph, self.route, self.variables = statement, statement.graph, route, variables
        self.positions = _Positions(statement.graph, route.vertices)
        self._quantities: dict[Measure, float] = {}

    def value(self, key: AtomKey) -> Any:
        """True or false, as Python takes it; but None where a path may have it either way.

        For an atom that can be counted, it is the positions on the path at which that happens.
        """
        return _MEANINGS[key[0]](self, *key[1])

    def true_and_undecided(self) -> tuple[set[AtomKey], set[AtomKey]]:
        true, undecided = set[AtomKey](), set[AtomKey]()
        passed, number = {None, 0, *self.route.vertices}, self.graph.find_quickly
        for key in self.statement.atoms:
            if key[0] in _BEGIN_AT_A_VERTEX and number(key[1][0]) not in passed:  # as for most atoms of most rules
                continue
            if value := _MEANINGS[key[0]](self, *key[1]):
                true.add(key)
            elif value is None:
                undecided.add(key)
        return true, undecided

    def quantity(self, measure: Measure) -> float:
        if measure not in self._quantities:
            self._quantities[measure] = _QUANTITIES[measure.word](self, measure.subject, measure.selector)
        return self._quantities[measure]


class _Positions(dict[Any, list[int]]):
    """By the name of a vertex or by a selector: where on the path it stands, or those that match."""

    def __init__(self, graph: ArcList, path: list[int]) -> None:
        self._graph, self._at = graph, dict[int, list[int]]()
        for position, vertex in enumerate(path):
            self._at.setdefault(vertex, []).append(position)

    def __missing__(self, place: Any) -> list[int]:
        graph = self._graph
        if type(place) is Selector:
            found = sorted(at for vertex in vertices_with(graph, place) for at in self._at.get(vertex, ()))
        else:
            found = self._at.get(graph.find_quickly(place) or graph.find(place), [])
        self[place] = found
        return found


def means(*kinds: type[Atom]) -> Callable[[Definition], Definition]:
    """The function takes a trip and the atom's names."""

    def register(definition: Definition) -> Definition:
        _MEANINGS.update({kind.word: definition for kind in kinds})
        return definition

    return register


def measures(kind: type[Atom]) -> Callable[[Definition], Definition]:
    """The function takes a trip, and the subject and the selector of a quantity. Comparing follows from it."""

    def meaning(trip: Trip, subject: Any, selector: Selector | None, sign: str, limit: float) -> bool:
        return compares(trip.quantity(Measure(kind.word, subject, selector)), sign, limit)

    means(kind)(meaning)
    return lambda definition: _QUANTITIES.setdefault(kind.word, definition)  # type: ignore[return-value]


def compares(value: float, sign: str, limit: float) -> bool:
    return "=" in sign if math.isclose(value, limit, rel_tol=EQUAL) else (value < limit) == ("<" in sign)


@means(atoms.Var)
def _var(trip: Trip, name: str) -> bool:
    return bool(trip.variables.get(name))


@means(atoms.Visits, atoms.VisitsWith)
def _visits(trip: Trip, place: Any) -> list[int]:
    return trip.positions[place]


@means(atoms.Uses)
def _uses(trip: Trip, tail: Any, head: Any, *key: Any) -> list[int]:
    if not trip.positions[tail]:
        return []
    steps = _along(trip, tail, head) + ([] if trip.graph.directed else _along(trip, head, tail))
    return [step for step in steps if has_key(trip.graph, trip.route.arcs[step], *key)] if key else steps


def has_key(graph: ArcList, arc: int, key: Any) -> bool:
    """A Python object matches by equality if it can, and else by its text."""
    keys = graph.keys_of(graph.between(graph.tails.item(arc), graph.heads.item(arc)))
    return graph.key_of(arc) == key if type(key) is not Name and key in keys else str(graph.key_of(arc)) == str(key)


@means(atoms.UsesWith)
def _uses_with(trip: Trip, selector: Selector) -> list[int]:
    matching = set(arcs_with(trip.graph, selector))
    return [step for step, arc in enumerate(trip.route.arcs) if arc in matching]


@means(atoms.Along)
def _along(trip: Trip, first: Any, *others: Any) -> list[int]:
    starts = trip.positions[first]
    for offset, place in enumerate(others if starts else (), 1):
        there = set(trip.positions[place])
        starts = [start for start in starts if start + offset in there]
    return starts


@means(atoms.Before)
def _before(trip: Trip, first: Any, second: Any) -> bool:
    return min(trip.positions[first], default=math.inf) < min(trip.positions[second], default=-1)


@means(atoms.Via)
def _via(trip: Trip, *places: Any) -> bool:
    reached: float = -1
    for place in places:
        reached = min((at for at in trip.positions[place] if at > reached), default=math.inf)
    return reached < math.inf


@means(atoms.Window)
def _window(trip: Trip, subject: AtomKey, earliest: float, latest: float, stay: float) -> bool | None:
    value: bool | None = False
    for position in trip.value(subject):
        arrives, leaves = trip.route.times[position]
        since = leaves if subject[0] in (atoms.Uses.word, atoms.UsesWith.word) else arrives
        done = (max(earliest, since) if stay else earliest) + stay
        if not (by(latest, since) or by(leaves, done)):
            return True
        if by(since, latest) and by(done, leaves):
            value = None
    return value


@means(atoms.Priced)
def _priced(trip: Trip, *measure: Any) -> bool:
    return True


@measures(atoms.Total)
def _total(trip: Trip, name: str, selector: Selector | None) -> float:
    if trip.statement.means_time(Measure(atoms.Total.word, name, selector)):
        return trip.route.times[-1][1] - trip.statement.start
    amounts = amounts_of(trip.graph, name, selector)
    return math.fsum(
        [*trip.route.by_step(amounts.forward, amounts.backward), *amounts.of_vertices[trip.route.vertices]]
    )


@measures(atoms.Count)
def _count(trip: Trip, subject: AtomKey, _: None) -> int:
    return len(trip.value(subject))


@measures(atoms.Changes)
def _changes(trip: Trip, name: str, _: None) -> int:
    """To keep a value for as long as any can be kept makes the fewest changes."""
    values = values_of(trip.graph, name)
    changes, kept = 0, values[trip.route.arcs[0]] if len(trip.route.arcs) else frozenset()
    for arc in trip.route.arcs[1:]:
        changes, kept = (changes, kept & values[arc]) if kept & values[arc] else (changes + 1, values[arc])
    return changes


@measures(atoms.Peak)
def _peak(trip: Trip, name: str, since: Selector | None) -> float:
    amounts = amounts_of(trip.graph, name, None, signed=True)
    resets = set(() if since is None else trip.positions[since])
    on_arcs, level, highest = [0.0, *trip.route.by_step(amounts.forward, amounts.backward)], 0.0, 0.0
    for position, vertex in enumerate(trip.route.vertices):
        for amount in (on_arcs[position], amounts.of_vertices.item(vertex)):
            level = max(level + amount, 0.0)
            highest = max(highest, level)
        level = 0.0 if position in resets else level
    return highest
