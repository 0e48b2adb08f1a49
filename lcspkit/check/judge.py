"""The verdict on a route: which rules it breaks, and what it costs."""

import math
from dataclasses import replace
from itertools import product

from lcspkit.check.atoms import Trip
from lcspkit.check.formulas import failing, holds
from lcspkit.check.paths import weights_along
from lcspkit.check.verdict import Verdict, verdict_of
from lcspkit.logic.atoms import Priced
from lcspkit.logic.formula import AtomKey
from lcspkit.logic.polarity import polarities
from lcspkit.logic.rule import Rule
from lcspkit.runtime.facade import inner


def judge(trip: Trip) -> Verdict:
    verdict = verdict_of(
        trip.statement.rules, broken_by(trip), weights_along(trip.statement, trip.route), charges_of(trip)
    )
    return replace(verdict, times=list(trip.route.times)) if trip.route.times else verdict


def broken_by(trip: Trip) -> list[int]:
    """The positions of the rules that do not hold."""
    rules, (true, undecided) = trip.statement.rules, trip.true_and_undecided()
    if undecided:
        if not failing(enumerate(rules), true | undecided):  # as for an appointment that is left on the minute
            return []
        true |= _best_picks([rule for rule in rules if not undecided.isdisjoint(inner(rule).keys)], true, undecided)
    return failing(enumerate(rules), true)


def charges_of(trip: Trip) -> dict[int, float]:
    """By the position of each rule with a price, what it adds to the cost."""
    charges = {}
    for number, rule in trip.statement.soft_rules.items():
        if rule.price and isinstance(atom := rule.formula, Priced) and (amount := trip.quantity(atom.measure)):
            charges[number] = rule.price * _whole(amount)
    return charges


def _whole(amount: float) -> float:
    return int(amount) if amount == int(amount) else amount


def _best_picks(rules: list[Rule], true: set[AtomKey], undecided: set[AtomKey]) -> set[AtomKey]:
    """Which of the atoms on the very edge of a window to call true, so that the path does best."""
    wishes = {pair for rule in rules for pair in polarities(rule.formula)}
    torn = {key for key in undecided if {(key, True), (key, False)} <= wishes}
    picked = {key for key in undecided - torn if (key, True) in wishes}
    groups: list[tuple[set[AtomKey], list[Rule]]] = []  # atoms that some rules want and others do not, with those rules
    for rule in rules:
        if keys := torn.intersection(inner(rule).keys):
            joined = [group for group in groups if not keys.isdisjoint(group[0])]
            groups = [group for group in groups if keys.isdisjoint(group[0])]
            groups.append((keys.union(*[own for own, _ in joined]), [rule, *[r for _, own in joined for r in own]]))
    for keys, own in groups:
        best, least = set[AtomKey](), (math.inf, math.inf)
        for values in product((True, False), repeat=len(keys)):
            trial = {key for key, value in zip(keys, values, strict=True) if value}
            every = true | picked | trial
            penalties = [rule.penalty for rule in own if not holds(rule.formula, every)]
            harm = penalties.count(None), math.fsum(penalty or 0 for penalty in penalties)
            best, least = (trial, harm) if harm < least else (best, least)
            if not any(least):
                break
        picked |= best
    return picked
