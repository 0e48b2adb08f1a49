"""What each type of atom becomes in a model. Each takes the names as `bind` resolved them, and gives a literal."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from lcspkit.logic import atoms
from lcspkit.logic.cnf import FREE
from lcspkit.logic.formula import Atom
from lcspkit.model.gains import gains_of, is_at_places
from lcspkit.model.literals import Literals, Members, Place, ceiling_of
from lcspkit.problem.binding import Meaning

Encoder = TypeVar("Encoder", bound=Callable[..., int])
ENCODERS: dict[str, Callable[..., int]] = {}


def encodes(kind: type[Atom]) -> Callable[[Encoder], Encoder]:
    return partial(ENCODERS.setdefault, kind.word)  # type: ignore[return-value]


@encodes(atoms.Var)
def _var(literals: Literals, name: str) -> int:
    return literals.cnf.free_variable(name)


@encodes(atoms.Visits)
def _visits(literals: Literals, place: int) -> int:
    return literals.visit(place) if literals.states.is_plain else literals.at(place)


@encodes(atoms.VisitsWith)
def _visits_with(literals: Literals, *places: int) -> int:
    return literals.at(places)


encodes(atoms.Uses)(Literals.use)


@encodes(atoms.UsesWith)
def _uses_with(literals: Literals, *arcs: int) -> int:
    """Without cycles every atom must be decided at one gap of the order, so there each arc gets its own."""
    if literals.scope.acyclic:
        return literals.cnf.any_of([literals.use(arc) for arc in arcs])
    return literals.marking(literals.on_arcs, arcs, wide=True)


@encodes(atoms.Before)
def _before(literals: Literals, first: Place, second: Place) -> int:
    return literals.before(first, second)


@encodes(atoms.Via)
def _via(literals: Literals, *places: Place) -> int:
    return literals.via(places)


@encodes(atoms.Along)
def _along(literals: Literals, *places: Any) -> int:
    """A path that repeats nothing drives a stretch if it takes each of its steps."""
    if (meaning := (atoms.Along.word, *places)) in literals.states.events:
        return literals.event(meaning)
    assert not literals.repeats, "`Preprocessing` must make states for this stretch"
    graph, each = literals.problem.graph, []
    for tail, arcs in zip(places, graph.between_each(places[:-1], places[1:]), strict=False):
        steps = tuple(arc if graph.tails.item(arc) == tail else arc + len(graph) for arc in arcs)
        each.append(literals.use(*steps) if graph.directed and steps else literals.marking(literals.on_steps, steps))
    return literals.cnf.all_of(each)


@encodes(atoms.Window)
def _window(literals: Literals, subject: Meaning, *window: float) -> int:
    """Where rules want it both ways, it is a free variable between "surely met" and "perhaps met"."""
    meaning, cnf = (atoms.Window.word, subject, *window), literals.cnf
    ways = {way: literals.event((meaning, way)) for way in (True, False) if (meaning, way) in literals.states.events}
    if True in ways and is_at_places(subject) and len(subject) == 2:
        literals.passages.append((ways[True], subject[1]))
    if len(ways) == 1:
        return ways.popitem()[1]
    picked = cnf.variable(FREE)
    cnf.add_clause([-picked, ways[True]])
    cnf.add_clause([picked, -ways[False]])
    cnf.free[f"{len(cnf.kinds)}\0"] = picked  # under a name that no rule can have
    return picked


@encodes(atoms.Elapsed)
def _elapsed(literals: Literals, *comparison: Any) -> int:
    in_time = literals.event((atoms.Elapsed.word, *comparison))
    literals.passages.append((in_time, None))
    return in_time if "<" in comparison[1] else -in_time


@encodes(atoms.Peak)
def _peak(literals: Literals, subject: tuple[str, Members], sign: str, limit: float) -> int:
    exceeded = literals.exceeds(*subject, ceiling_of(sign, limit))
    return exceeded if ">" in sign else -exceeded


def _sum(word: str, literals: Literals, subject: Any, sign: str, limit: float) -> int:
    literals.check()
    gains = gains_of(literals.problem.graph, literals.states, [(word, subject, 1)])
    reached = literals.reaches(gains, limit, inclusive=sign in ("<", ">="))
    return reached if ">" in sign else -reached


for _kind in (atoms.Total, atoms.Count, atoms.Changes):
    encodes(_kind)(partial(_sum, _kind.word))
