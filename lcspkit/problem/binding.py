"""Matching the names in rules to the vertices and arcs of a graph."""

import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, pairwise
from typing import Any

from lcspkit.errors import InputError, RuleWarning, suggestion
from lcspkit.logic.formula import ON_VERTICES, Atom, AtomKey, Name, Selector
from lcspkit.logic.rule import Rule, whereabouts
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.selection import amounts_of, arcs_with, vertices_with
from lcspkit.runtime.facade import inner

# A kind, and what it is about, with vertices and arcs by number:
#   ("visits", vertex), ("visits_any", vertex, ...), ("uses", parallel arc, ...), ("uses_any", arc, ...), ("var", name),
#   ("before", vertex, vertex), ("along", vertex, ...), ("via", vertex, ...), ("total", sum, comparison, limit)
Meaning = tuple[Any, ...]
SumKey = tuple[str, Selector | None]


def bind(arcs: ArcList, rules: Sequence[Rule]) -> dict[AtomKey, Meaning]:
    """What each atom of the rules refers to. Raises on a name that the graph lacks."""
    keys: Iterable[AtomKey] = chain.from_iterable([inner(rule).keys for rule in rules])
    if not arcs.has_namesakes:  # else equal keys may be an exact object in one rule and ambiguous text in another
        keys = dict.fromkeys(keys)
    meanings: dict[AtomKey, Meaning] = {}
    on_arcs, tails, heads, find = [], [], [], arcs.find
    try:
        for key in keys:
            op, names, band = key
            if band or op in ("departs", "arrives", "enters"):
                raise InputError("flight levels, departs, arrives and enters apply to flights only")
            if op == "visits":
                meanings[key] = op, find(names[0])
            elif op == "uses":
                tails.append(find(names[0]))
                heads.append(find(names[1]))
                on_arcs.append(key)
            elif op in ON_VERTICES:
                meanings[key] = op, *map(find, names)
            elif op == "var":
                meanings[key] = op, str(names[0])
            else:
                meanings[key] = _in_the_data(arcs, Atom(*key))
        for key, parallel in zip(on_arcs, arcs.between_each(tails, heads) if on_arcs else (), strict=True):
            if not parallel:
                raise _no_arc(arcs, Atom(*key))
            meanings[key] = ("uses", *parallel) if len(key[1]) == 2 else ("uses", _keyed(arcs, parallel, Atom(*key)))
    except InputError as error:
        index = next(i for i, rule in enumerate(rules) if key in inner(rule).keys)
        raise InputError(f"{whereabouts(rules[index], index)}: {Atom(*key)}: {error}") from None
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
        warnings.warn(message, RuleWarning, stacklevel=3)


def _in_the_data(arcs: ArcList, atom: Atom) -> Meaning:
    if atom.op == "total":
        amounts_of(arcs, *atom.names[:2])  # here, so that a fault in the data is laid to the rule that names it
        return "total", atom.names[:2], *atom.names[2:]
    kind, select = ("uses_any", arcs_with) if atom.op == "uses_with" else ("visits_any", vertices_with)
    return kind, *map(int, select(arcs, (atom.names[0], atom.names[1])))


def _warn_of_broken_stretches(arcs: ArcList, meanings: dict[AtomKey, Meaning]) -> None:
    """A list of banned turns may name one that cannot be made anyway, but so does a slip."""
    steps = [(key, *step) for key, own in meanings.items() if own[0] == "along" for step in pairwise(own[1:])]
    found = arcs.between_each([step[1] for step in steps], [step[2] for step in steps]) if steps else []
    if missing := [step for step, parallel in zip(steps, found, strict=True) if not parallel]:
        key, tail, head = missing[0]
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
