"""Matching the names in rules to the vertices and arcs of a graph."""

import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, pairwise
from typing import Any

from lcspkit.errors import InputError, RuleWarning, suggestion
from lcspkit.logic.atoms import (
    Along,
    Changes,
    Count,
    Elapsed,
    Measure,
    Measuring,
    Peak,
    Priced,
    UsesWith,
    VisitsWith,
    Window,
)
from lcspkit.logic.formula import Atom, AtomKey, Name, Selector
from lcspkit.logic.rule import Rule, whereabouts
from lcspkit.problem.amounts import amounts_of
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.selection import arcs_with, values_of, vertices_with, warn_if_unmatched
from lcspkit.problem.statement import Statement
from lcspkit.runtime.facade import inner

# An atom's word, and its names with vertices and arcs by number. A place is a vertex, or a tuple of those that match.
#   ("visits", vertex), ("uses", parallel arc, ...), ("visits_with", vertex, ...), ("uses_with", arc, ...)
#   ("via", place, ...), ("at", meaning, earliest, latest, stay)
#   ("total", subject, sign, limit) and likewise the other comparisons, ("price", word, subject)
# The subject of a total is its attribute and selector, and that of a peak its attribute and the vertices that reset it.
# That of a count is a meaning.
Meaning = tuple[Any, ...]
_BUILT_ON = {word for word, kind in Atom.types.items() if issubclass(kind, Measuring | Window)}


def bind(statement: Statement) -> dict[AtomKey, Meaning]:
    """What each atom of the rules refers to. Raises on a name that the graph lacks."""
    arcs, rules = statement.graph, statement.rules
    keys: Iterable[AtomKey] = statement.atoms
    if arcs.has_namesakes:  # equal keys may then be an exact object in one rule and ambiguous text in another
        keys = chain.from_iterable([inner(rule).keys for rule in rules])
    meanings: dict[AtomKey, Meaning] = {}
    on_arcs, tails, heads, later, find, get = [], [], [], [], arcs.find, arcs.find_quickly
    try:
        for stated in keys:
            key = stated
            if key[0] in _BUILT_ON:  # its subject, if that is an atom, is bound first
                later.append(stated)
                if type(key := stated[1][0]) is not tuple:
                    continue
            op, names, band = key
            if op == "visits" and not band:  # the commonest two have a short way
                meanings[key] = op, get(names[0]) or find(names[0])
            elif op == "uses" and not band:
                tails.append(get(names[0]) or find(names[0]))
                heads.append(get(names[1]) or find(names[1]))
                on_arcs.append((stated, key))
            elif band or Atom.types[op].of_flights:
                raise InputError("flight levels, departs, arrives and enters apply to flights only")
            else:
                meanings[key] = op, *_resolved(arcs, op, names)
        for (stated, key), parallel in zip(on_arcs, arcs.between_each(tails, heads) if on_arcs else (), strict=True):  # noqa: B007
            if not parallel:
                raise _no_arc(arcs, Atom(*key))
            meanings[key] = ("uses", *parallel) if len(key[1]) == 2 else ("uses", _keyed(arcs, parallel, Atom(*key)))
        for stated in later:
            meanings[stated] = _built_on(statement, stated, meanings)
    except InputError as error:
        index = next(i for i, rule in enumerate(rules) if stated in inner(rule).keys)
        raise InputError(f"{whereabouts(rules[index], index)}: {Atom(*stated)}: {error}") from None
    if statement.other_atoms:
        _warn_of_broken_stretches(arcs, meanings)
    return meanings


def warn_of_lone_variables(rules: Sequence[Rule]) -> None:
    """A variable that occurs once can always take the convenient value, so it is most likely mistyped."""
    counts = Counter([key[1][0] for rule in rules for key in inner(rule).keys if key[0] == "var"])
    lone = [name for name, count in counts.items() if count == 1]
    if lone:
        index = next(i for i, rule in enumerate(rules) if Atom("var", (lone[0],)) in inner(rule).atoms)
        others = f" (so do {len(lone) - 1} more)" if len(lone) > 1 else ""
        hint = suggestion(lone[0], (name for name in counts if name != lone[0]))
        message = f"{whereabouts(rules[index], index)}: the free variable {lone[0]!r} occurs only once{others}{hint}"
        warnings.warn(message, RuleWarning, stacklevel=4)


def _resolved(arcs: ArcList, op: str, names: tuple[Any, ...]) -> Sequence[Any]:
    if op == VisitsWith.word or op == UsesWith.word:
        return _matching(arcs, "arc" if op == UsesWith.word else "vertex", names[0])
    count, find = Atom.types[op].place_count, arcs.find
    places = [_matching(arcs, "vertex", name) if type(name) is Selector else find(name) for name in names[:count]]
    return places if count is None else [*places, *map(str, names[count:])]


def _matching(arcs: ArcList, kind: str, selector: Selector) -> tuple[int, ...]:
    warn_if_unmatched(arcs, kind, selector)
    return (arcs_with if kind == "arc" else vertices_with)(arcs, selector)


def _built_on(statement: Statement, key: AtomKey, meanings: dict[AtomKey, Meaning]) -> Meaning:
    """The data is read here, so that a fault in it is laid to the rule that names it."""
    (op, (subject, *rest), _), arcs = key, statement.graph
    if op == Window.word:
        _need_clock(statement, "at= and stay= need")
        return op, meanings[subject], *rest
    word, selector = rest[1] if op == Priced.word else op, rest[0]
    if word == Count.word:
        subject = meanings[subject]
    elif word == Changes.word:
        values_of(arcs, subject)
    elif statement.means_time(Measure(word, subject, selector)):
        _need_clock(statement, "nothing has the attribute 'elapsed', and the time on the way needs")
        if selector is not None:
            raise InputError("total(elapsed) is the time of the whole path, and takes no selector")
        word = Elapsed.word
    else:
        is_peak = word == Peak.word
        matching = () if selector is None else _matching(arcs, "vertex" if is_peak else "arc", selector)
        for gap in amounts_of(arcs, subject, None if is_peak else selector, signed=is_peak).gaps:
            warnings.warn(gap, RuleWarning, stacklevel=2)
        subject = subject, matching if is_peak else selector
    return (op, word, subject) if op == Priced.word else (word, subject, *rest[1:])


def _need_clock(statement: Statement, what: str) -> None:
    if statement.clock is None:
        raise InputError(
            f"{what} a clock; name the attribute that says how long each arc takes, with clock= or --clock"
        )


def _warn_of_broken_stretches(arcs: ArcList, meanings: dict[AtomKey, Meaning]) -> None:
    """A list of banned turns may name one that cannot be made anyway, but so does a slip."""
    stretches = {own[1:]: key for key, own in meanings.items() if own[0] == Along.word}
    steps = dict.fromkeys(chain.from_iterable(map(pairwise, stretches)))
    named = [step for step in steps if type(step[0]) is type(step[1]) is int]
    found = arcs.between_each([step[0] for step in named], [step[1] for step in named]) if named else []
    if missing := [step for step, parallel in zip(named, found, strict=True) if not parallel]:
        tail, head = missing[0]
        key = next(key for stretch, key in stretches.items() if missing[0] in pairwise(stretch))
        others = f" (and {len(missing) - 1} more are missing)" if len(missing) > 1 else ""
        lack = f"the graph has no arc from {str(arcs.vertices[tail])!r} to {str(arcs.vertices[head])!r}{others}"
        warnings.warn(f"{Atom(*key)} is always false: {lack}", RuleWarning, stacklevel=5)


def _keyed(arcs: ArcList, parallel: list[int], atom: Atom) -> int:
    key, keys = atom.names[2], arcs.keys_of(parallel)
    if type(key) is not Name and key in keys:
        return parallel[keys.index(key)]
    matches = [arc for arc, other in zip(parallel, keys, strict=True) if str(other) == str(key)]
    if len(matches) != 1:
        cause = "several arcs match" if matches else "no arc between these vertices has"
        raise InputError(f"{cause} the key {str(key)!r}; their keys are {', '.join(map(repr, keys[:10]))}")
    return matches[0]


def _no_arc(arcs: ArcList, atom: Atom) -> InputError:
    tail, head = atom.names[:2]
    u = arcs.find(tail)
    reached = arcs.heads[arcs.tails == u].tolist() + ([] if arcs.directed else arcs.tails[arcs.heads == u].tolist())
    neighbours = list(dict.fromkeys(str(arcs.vertices[v]) for v in reached))
    if arcs.between(arcs.find(head), u):
        hint = f"; did you mean the one from {str(head)!r} to {str(tail)!r}?"
    else:
        hint = suggestion(head, neighbours) or (f"; arcs lead to {', '.join(neighbours[:5])}" if neighbours else "")
    return InputError(f"the graph has no arc from {str(tail)!r} to {str(head)!r}{hint}")
