"""Selectors, quantities, prices and windows, as text and in Python."""

import pickle

import numpy as np
import pytest

import lcspkit as lk
from lcspkit import Rule, along, attr, before, changes, count, peak, total, uses, var, via, visits
from lcspkit.logic.rule import as_rules

CHARGER = attr("kind") == "charger"
SAME = {
    "not uses(height<3.5)": ~uses(attr("height") < 3.5),
    "visits(load>=-0.001)": visits(-1e-3 <= attr("load")),  # noqa: SIM300
    "uses(height<=0.1)": uses(attr("height") <= np.float32(0.1)),
    "total(km, grade>6) <= 2": total("km", attr("grade") > 6) <= 2,
    "via(kind=charger, load<0, home)": via(CHARGER, attr("load") < 0, "home"),
    "before(kind=charger, a) or along(a, kind=charger)": before(CHARGER, "a") | along("a", CHARGER),
    "count(along(a, b, c)) < 2": count(along("a", "b", "c")) < 2,
    "count(visits(kind=charger)) >= 1": count(visits(kind="charger")) >= 1,
    "changes(line) <= 2": changes("line") <= 2,
    "peak(km, since kind=charger) <= 300": peak("km", since=CHARGER) <= 300,
    "visits(v, at=540..600, stay=15)": visits("v", at=(540, 600), stay=15),
    "visits(v, at=..600) or visits(v, at=-5.5..)": visits("v", at=(None, 600)) | visits("v", at=(-5.5, None)),
    "visits(v, at=1e-07..1e+22)": visits("v", at=np.array([1e-7, 1e22])),
    "uses(a, b, k, at=420..540)": uses("a", "b", "k", at=(420, 540)),
    "not uses(zone=centre, at=420..540)": ~uses(zone="centre", at=(420, 540)),
    # The new words as names.
    "via(count, peak, since, at, price) and var(changes)": via("count", "peak", "since", "at", "price")
    & var("changes"),
    "uses(at, stay, at, at=1..2)": uses("at", "stay", "at", at=(1, 2)),
    "visits(at=3..4) or visits(stay=2)": visits(at="3..4") | visits(stay=2),
    "peak(since, since since=since) <= 2": peak("since", since=attr("since") == "since") <= 2,
    "total(count, price=peak) <= 2": total("count", price="peak") <= 2,
}


@pytest.mark.parametrize("text", SAME)
def test_text_and_python_say_the_same(text):
    assert Rule(text).formula == SAME[text] == pickle.loads(pickle.dumps(SAME[text]))
    assert str(SAME[text]) == text


@pytest.mark.parametrize(
    ("line", "rule"),
    [
        ("transfers [price 300]: changes(line)", Rule(changes("line"), "transfers", price=300)),
        ("[PRICE 0.5]: TOTAL(toll)", Rule("total(toll)", price=0.5)),
        ("[price 0.1]: total(toll)", Rule(total("toll"), price=np.float32(0.1))),
        ("price [price 2]: count(visits(count))", Rule(count(visits("count")), "price", price=2)),
        ("peak: visits(a)", Rule(visits("a"), "peak")),
        ("the 8:30 train: visits(a)", Rule(visits("a"), "the 8:30 train")),
    ],
)
def test_a_line_with_a_heading(line, rule):
    assert as_rules([line, str(rule)]) == (rule, pickle.loads(pickle.dumps(rule)))


def test_a_rule_shows_its_price():
    assert repr(Rule(changes("line"), "n", price=2)) == "Rule(formula=<Formula changes(line)>, name='n', price=2)"
    assert repr(Rule("var(a)", penalty=2)) == "Rule(formula=<Formula var(a)>, name=None, penalty=2)"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("uses(height<low)", "column 13: expected a finite number .* found 'low'"),
        ("uses(kind=a, kind=b)", "column 12: .* one selector.* write along"),
        ("uses(a, kind=b)", "column 13: .* one selector"),
        ("x [price -3]: changes(line)", "a price must be finite and not negative"),
        ("x [price 3]: visits(a)", "column 14: .* a formula takes a penalty"),
        ("x [price 3]: changes(line) <= 2", "column 28: .* a formula takes a penalty"),
        ("x [penalty 3]: changes(line)", "column 29: .* a price and no penalty"),
        ("x [price 3]: peak(load)", "column 14: .* not of a peak"),
        ("count(via(a, b)) <= 1", "column 7: count takes one visits, uses or along"),
        ("count(visits(a, at=1..2)) <= 1", "column 7: .* without a window"),
        ("peak(km, kind=charger) <= 1", "column 10: expected 'since'"),
        ("visits(a, at=600..540)", "column 1: the window 600..540 ends before it begins"),
        ("visits(a, at=540)", "column 14: expected a window"),
        ("visits(a, at=9:00..10:00)", "column 14: expected a window of plain numbers"),
        ("visits(a, at=1..2, at=3..4)", "column 18: .* one window"),
        ("visits(a, at=1..2, stay=-1)", "column 1: a stay cannot be negative"),
        ("uses(a, b, at=1..2, stay=1)", "column 19: .* only visits takes stay"),
    ],
)
def test_bad_text_gets_its_place_and_cause(line, message):
    with pytest.raises(lk.InputError, match=f"^rule 2: {message}"):
        as_rules(["true", line])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: attr("height") < "3.5", "must be a number"),
        (lambda: 1 < attr("height") < 3, "chain"),
        (lambda: ~CHARGER, "put it into visits"),
        (lambda: CHARGER & (attr("load") > 1), "put it into visits"),
        (lambda: uses(CHARGER, CHARGER), "two vertices or one"),
        (lambda: uses("a", "b", at=(1, 2), stay=1), "only visits takes stay"),
        (lambda: visits("a", at=540), "pair of times"),
        (lambda: visits("a", at={540, 600}), "pair of times"),
        (lambda: visits("a", at=(600, 540)), "ends before it begins"),
        (lambda: peak("km", since="a"), "one condition"),
        (lambda: Rule(changes("line"), price=-1), "not negative"),
        (lambda: Rule(changes("line"), penalty=1), "give its rule a price"),
        (lambda: Rule(visits("a"), price=1), "takes a penalty"),
        (lambda: Rule(changes("line"), penalty=1, price=1), "either a penalty"),
        (lambda: ~Rule(changes("line"), price=1).formula, "is no formula"),
    ],
)
def test_a_slip_in_python_is_named(make, message):
    with pytest.raises(lk.InputError, match=message):
        make()
