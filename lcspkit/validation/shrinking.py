"""Making a case as small as it can be while a solver still fails on it."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from lcspkit.errors import InputError
from lcspkit.logic.formula import COUNTS, Formula
from lcspkit.logic.rule import Rule
from lcspkit.validation.cases import Case

Item = TypeVar("Item")


def shrunk(case: Case, fails: Callable[[Case], bool]) -> Case:
    """Every change that is tried makes it simpler, so this ends: when no rule, arc, vertex or digit can go."""
    while True:
        before = case
        for changes in (_fewer_rules, _fewer_arcs, _fewer_features, _fewer_vertices, _shorter_rules, _merged, _rounder):
            case = _exhausted(case, changes, fails)
        if case is before:
            return case


def _exhausted(case: Case, changes: Callable[[Case], Iterator[Case]], fails: Callable[[Case], bool]) -> Case:
    """After a success it goes on from the same place, since what failed before mostly would again."""
    position, options = 0, list(changes(case))
    while position < len(options):
        option = options[position]
        if _is_valid(option) and option.features <= case.features and fails(option):
            case, options = option, list(changes(option))
        else:
            position += 1
    return case


def _is_valid(case: Case) -> bool:
    try:
        return bool(case.instance)
    except InputError:  # a rule names what has gone
        return False


def _without_some(items: tuple[Item, ...]) -> Iterator[tuple[Item, ...]]:
    if len(items) > 1:
        yield ()
    for i in range(len(items)):
        yield items[:i] + items[i + 1 :]


def _with_one(items: tuple[Item, ...], position: int, item: Item) -> tuple[Item, ...]:
    return (*items[:position], item, *items[position + 1 :])


def _with_rule(case: Case, position: int, formula: Formula, penalty: float | None, price: float | None = None) -> Case:
    return replace(case, rules=_with_one(case.rules, position, Rule(formula, None, penalty, price)))


def _fewer_rules(case: Case) -> Iterator[Case]:
    return (replace(case, rules=rules) for rules in _without_some(case.rules))


def _fewer_arcs(case: Case) -> Iterator[Case]:
    return (replace(case, arcs=arcs) for arcs in _without_some(case.arcs))


def _fewer_features(case: Case) -> Iterator[Case]:
    yield from (replace(case, sources=ends) for ends in _without_some(case.sources) if ends)
    yield from (replace(case, targets=ends) for ends in _without_some(case.targets) if ends)
    for gone in ({"walk"}, {"loop"}, {"start"}, {"clock", "start"}):
        if gone & case.options.keys():
            yield replace(case, options={name: own for name, own in case.options.items() if name not in gone})
    for field in ("key", "back_weight"):
        if any(getattr(arc, field) is not None for arc in case.arcs):
            yield replace(case, arcs=tuple(arc._replace(**{field: None}) for arc in case.arcs))  # type: ignore[arg-type]
    if not case.directed:
        yield replace(case, directed=True, arcs=tuple(arc._replace(back_weight=None) for arc in case.arcs))
    for i, rule in enumerate(case.rules):
        if rule.penalty is not None:
            yield _with_rule(case, i, rule.formula, None)


def _fewer_vertices(case: Case) -> Iterator[Case]:
    needed = {*case.sources, *case.targets, *(end for arc in case.arcs for end in arc[:2])}
    for vertex in case.vertices:
        if vertex not in needed:
            yield replace(case, vertices={name: data for name, data in case.vertices.items() if name != vertex})


def _shorter_rules(case: Case) -> Iterator[Case]:
    for i, rule in enumerate(case.rules):
        for formula in _shorter(rule.formula):
            yield _with_rule(case, i, formula, rule.penalty)


def _shorter(formula: Formula) -> Iterator[Formula]:
    parts = formula.parts
    yield from parts
    if len(parts) > (1 if formula.op in COUNTS else 2):
        yield from (Formula(formula.op, fewer, formula.count) for fewer in _without_some(parts) if fewer)
    for i, part in enumerate(parts):
        yield from (Formula(formula.op, _with_one(parts, i, own), formula.count) for own in _shorter(part))


def _merged(case: Case) -> Iterator[Case]:
    """An arc that the path needs can still go, if its two ends become one vertex."""
    for arc in case.arcs:
        ways = [arc[:2], arc[1::-1]] if arc.tail != arc.head else []
        for kept, gone in sorted(ways, key=lambda way: way[1] in case.sources + case.targets):
            names = {name: kept if name == gone else name for name in case.vertices}
            others = [own for own in case.arcs if {own.tail, own.head} != {kept, gone}]
            yield replace(
                case,
                vertices={name: data for name, data in case.vertices.items() if name != gone},
                arcs=tuple(own._replace(tail=names[own.tail], head=names[own.head]) for own in others),
                sources=tuple(dict.fromkeys(names[end] for end in case.sources)),
                targets=tuple(dict.fromkeys(names[end] for end in case.targets)),
            )


def _rounder(case: Case) -> Iterator[Case]:
    for i, arc in enumerate(case.arcs):
        arcs = [arc._replace(weight=weight) for weight in _plainer(arc.weight)]
        arcs += [arc._replace(data=data) for data in _plainer_data(arc.data, case)]
        yield from (replace(case, arcs=_with_one(case.arcs, i, own)) for own in arcs)
    for name, own in case.vertices.items():
        yield from (replace(case, vertices={**case.vertices, name: data}) for data in _plainer_data(own, case))
    for i, rule in enumerate(case.rules):
        for penalty in _plainer(rule.penalty):
            yield _with_rule(case, i, rule.formula, penalty)
        for price in _plainer(rule.price):
            yield _with_rule(case, i, rule.formula, None, price)


def _plainer_data(data: Mapping[str, Any], case: Case) -> Iterator[dict[str, Any]]:
    return ({**data, name: value} for name in data if name in case.named for value in _plainer(data[name]))


def _plainer(number: object) -> list[Any]:
    if isinstance(number, list):  # of lines, or of steps
        return [own[1] if isinstance(own, list) else own for own in number]
    if not isinstance(number, int | float):
        return []
    options: list[float] = [0, 1, 2, *([-1] if number < 0 else []), *([round(number)] if math.isfinite(number) else [])]
    return options[: options.index(number)] if number in options else options
