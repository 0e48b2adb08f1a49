"""What a `total`, a `count` or `changes` gains where, and so what prices and small soft rules add to the weights."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from lcspkit.logic import atoms
from lcspkit.model.states import StateGraph
from lcspkit.problem.amounts import amounts_of
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.binding import Meaning
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.runtime.facade import inner


class FeeParams(NamedTuple):
    fewest_rules: int = (
        16  # soft rules on one vertex or arc become weights from so many on; fewer stay rules in a trace
    )


FEES = FeeParams()


class Entries(NamedTuple):
    """Amounts, each under a key. A key may stand there several times."""

    keys: np.ndarray
    amounts: np.ndarray

    def dense(self, size: int) -> np.ndarray:
        """By key, with a spare last entry of 0 for the key -1."""
        return np.bincount(self.keys, self.amounts, size + 1).astype(np.float64)


_NOTHING = Entries(np.empty(0, np.int32), np.empty(0))
_AT_PLACES = atoms.Visits.word, atoms.VisitsWith.word


class Gains(NamedTuple):
    """What a path gains at each passage of a place, of a step, and of an arc of the state graph."""

    places: Entries
    steps: Entries
    arcs: Entries


def gains_of(graph: ArcList, states: StateGraph, terms: Sequence[tuple[str, Any, float]]) -> Gains:
    """Of a sum of quantities. Each term has the word and the subject of one, and a factor."""
    places, steps, events = list[Entries](), list[Entries](), list[tuple[Any, float]]()
    at_places, on_arcs = list[tuple[Meaning, float]](), list[tuple[Meaning, float]]()
    for word, subject, factor in terms:
        if word == atoms.Total.word:
            amounts = amounts_of(graph, *subject)
            by_step = amounts.forward if graph.directed else np.concatenate([amounts.forward, amounts.backward])
            for entries, own in ((places, amounts.of_vertices), (steps, by_step)):
                keys = np.flatnonzero(own != 0).astype(np.int32)
                entries.append(Entries(keys, (own if len(keys) == len(own) else own[keys]) * factor))
        elif word == atoms.Changes.word:
            events.append(((word, subject), factor))
        elif subject[0] == atoms.Along.word:
            events.append((subject, factor))
        else:
            (at_places if subject[0] in _AT_PLACES else on_arcs).append((subject, factor))
    places += [_members(at_places)] if at_places else []
    steps += [counted := _members(on_arcs)] if on_arcs else []
    steps += [counted._replace(keys=counted.keys + len(graph))] if on_arcs and not graph.directed else []
    if not events:
        return Gains(_joined(places), _joined(steps), _NOTHING)
    which, arcs = states.arcs_with([event for event, _ in events])
    return Gains(_joined(places), _joined(steps), Entries(arcs, np.array([own for _, own in events], float)[which]))


def _members(counts: list[tuple[Meaning, float]]) -> Entries:
    keys = np.fromiter(chain.from_iterable([meaning[1:] for meaning, _ in counts]), np.int32)
    return Entries(keys, np.array([factor for _, factor in counts], float).repeat([len(own) - 1 for own, _ in counts]))


def _joined(entries: list[Entries]) -> Entries:
    return entries[0] if len(entries) == 1 else Entries(*map(np.concatenate, zip(_NOTHING, *entries, strict=True)))


def is_at_places(meaning: Meaning) -> bool:
    return meaning[0] in _AT_PLACES


class Fees(NamedTuple):
    """The rules that are no clauses, but a part of the weights."""

    rules: set[int]
    terms: list[tuple[str, Any, float]]  # as for `gains_of`
    constant: float
    time_price: float


def fees_of(problem: GraphProblem, repeats: bool, acyclic: bool) -> Fees:
    """A path that repeats nothing pays a penalty for one vertex or arc just where it would pay a weight."""
    rules, terms, time_price, singles = set[int](), list[tuple[str, Any, float]](), 0.0, []
    for number, rule in problem.soft_rules.items():
        if rule.price is not None:
            _, word, subject = problem.meanings[inner(rule).keys[0]]
            rules.add(number)
            if word == atoms.Elapsed.word:
                time_price += rule.price
            else:
                terms.append((word, subject, rule.price))
        elif rule.penalty and not repeats and len(keys := inner(rule).keys) == 1:
            formula, forbids, meaning = rule.formula, False, problem.meanings[keys[0]]
            while formula.op == "not":
                formula, forbids = formula.parts[0], not forbids
            is_single = formula.key and meaning[0] in (atoms.Visits.word, atoms.Uses.word)
            if is_single and not (problem.loop and _may_be_met_twice(problem, meaning)):
                singles.append((number, meaning, rule.penalty if forbids else -rule.penalty))
    rewards = [-fee for *_, fee in singles if fee < 0]
    # A reward is a negative weight, which must neither close a cycle nor blur the other costs.
    if (
        not acyclic
        or problem.graph.weights.dtype.kind != "i"
        or sum(rewards) > 2**40
        or any(own % 1 for *_, own in singles)
        or terms
    ):
        singles, rewards = [single for single in singles if single[2] > 0], []
    if len(singles) < FEES.fewest_rules:
        return Fees(rules, terms, 0, time_price)
    terms += [(atoms.Count.word, meaning, fee) for _, meaning, fee in singles]
    return Fees(rules.union(number for number, *_ in singles), terms, sum(rewards), time_price)


def _may_be_met_twice(problem: GraphProblem, meaning: Meaning) -> bool:
    """On a loop, that is its source, and two parallel edges there."""
    return meaning[1] in problem.sources if is_at_places(meaning) else len(meaning) > 2
