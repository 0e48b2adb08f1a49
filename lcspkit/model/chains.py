"""The problem of taking one given route as well as possible: its parallel arcs, free variables and waits are open."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from lcspkit.check.atoms import Trip
from lcspkit.check.paths import Route
from lcspkit.logic import atoms
from lcspkit.logic.formula import Atom
from lcspkit.logic.rule import MAX_NUMBER, Rule
from lcspkit.problem.binding import Meaning
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.runtime.facade import inner


def chain_of(
    problem: GraphProblem, route: Route, variables: Mapping[str, bool], options: Sequence[Sequence[int]] = ()
) -> GraphProblem:
    """`options` has for each step the arcs that it may take, if not just the route's. A timetable that it has stays.

    What the route settles becomes a constant, so that no rule is refused for the sake of a search that is not needed.
    """
    graph, options = problem.graph, options or [[arc] for arc in route.arcs]
    steps = [
        [arc + len(graph) * (graph.tails.item(arc) != tail) for arc in arcs]
        for tail, arcs in zip(route.vertices, options, strict=False)
    ]
    rules, meanings = list(problem.rules), dict(problem.meanings)
    always, never = (atoms.Visits.word, route.vertices[0]), (atoms.VisitsWith.word,)
    for key, meaning in meanings.items():
        if key[0] == atoms.Var.word and meaning[1] in variables:
            meanings[key] = always if variables[meaning[1]] else never
    if all(len(arcs) == 1 for arcs in options):
        trip, is_timed = Trip(problem, route, variables), problem.clock is not None and not route.times
        rules = [
            rule for rule in rules if rule.price is None or (is_timed and _needs_time(meanings[inner(rule).keys[0]]))
        ]
        meanings = {key: meanings[key] for rule in rules for key in inner(rule).keys}
        for number, (key, meaning) in enumerate(meanings.items()):
            if key[0] != atoms.Var.word and not (is_timed and _needs_time(meaning)):
                value = trip.value(key)
                meanings[key] = (atoms.Var.word, f"{number}\0") if value is None else always if value else never
    clock, way = None if route.times else problem.clock, (route.vertices, steps)
    chain = replace(problem, sources=(route.vertices[0],), targets=(route.vertices[-1],), route=way, clock=clock)
    return replace(chain, rules=tuple(rules), meanings=meanings, shared=None, setup_seconds=0.0)


def ending_before(chain: GraphProblem, time: float) -> GraphProblem:
    earlier = Atom(atoms.Elapsed.word, (atoms.Elapsed.word, None, "<", time - chain.start))
    meaning = atoms.Elapsed.word, None, *earlier.names[2:]
    return replace(chain, rules=(*chain.rules, Rule(earlier)), meanings=chain.meanings | {earlier.key: meaning})


def with_all_rules_soft(chain: GraphProblem, weights: Iterable[float]) -> GraphProblem:
    """Its best path breaks as few hard rules as can be. Prices play no part in that."""
    above_all = min(2 * (sum(rule.penalty or 0 for rule in chain.rules) + sum(map(abs, weights))), MAX_NUMBER) or 1
    rules = [
        Rule(rule.formula, None, above_all if rule.penalty is None else rule.penalty)
        for rule in chain.rules
        if rule.price is None
    ]
    return replace(chain, rules=tuple(rules))


def _needs_time(meaning: Meaning) -> bool:
    word = meaning[1] if meaning[0] == atoms.Priced.word else meaning[0]
    return word in (atoms.Window.word, atoms.Elapsed.word)
