"""Windows, stays and durations, on instances whose timetables can be seen by eye."""

import pickle

import numpy as np
import pytest

import lcspkit as lk


@pytest.mark.parametrize(
    ("rules", "cost", "end"),
    [
        ("visits(a, at=7..9, stay=2)", 2, 14),
        ("visits(a, stay=2)", 2, 12),
        ("visits(kind=x, at=..4)", 4, 8),
        ("visits(a, at=..5)", 2, 10),
        ("visits(a, at=..2.9)", None, None),
        ("visits(t, at=30..)", 2, 30),
        ("uses(t, a, at=20..30)", 2, 25),
        ("not uses(line=B, at=0..20)", 2, 25),
        ("total(elapsed) <= 2", 4, 2),
        ("total(elapsed) < 2", None, None),
        ("late [penalty 1]: visits(a) -> visits(a, at=..4)", 3, 10),
        ("[price 0.5]: total(elapsed)", 5, 2),
    ],
)
def test_the_cost_and_the_earliest_end_by_each_backend(across, rules, cost, end):
    for result in lk.compare(pickle.loads(pickle.dumps(across(rules, clock="minutes"))), ["auto", "bnb", "scip"]):
        assert (result.cost, result.times and result.times[-1][1]) == (cost, end)


def test_a_vertex_has_its_own_stay_beside_that_of_a_rule(square, across):
    square.add_nodes_from("at", minutes=4)
    instance = across("visits(a, at=106..106, stay=2)", clock="minutes", start=100)
    result = pickle.loads(pickle.dumps(lk.solve(instance)))
    assert result.times == [(100, 100), (105, 109), (114, 118)]
    assert lk.solve(instance.with_rules("total(elapsed) <= 99")).totals == {"total(elapsed)": 18}
    assert lk.solve(instance.with_ends("a", "s")).times == [(100, 108), (113, 113)]


@pytest.mark.parametrize("steps", [[[2, 9], [3, 1]], ((2, 9), (3, 1)), np.array([[2, 9], [3, 1]]), "[[2, 9], [3, 1]]"])
def test_it_pays_to_wait_for_a_step(square, across, steps):
    square["s"]["b"]["minutes"] = steps
    result = lk.solve(across(weight="elapsed", clock="minutes"))
    assert (result.cost, result.times, result.paid) == (5, [(0, 3), (4, 4), (5, 5)], {"elapsed": 5})
    with pytest.raises(lk.InputError, match="steps are for a clock, and the weight 'elapsed'"):
        across(weight="minutes", clock="minutes")


def test_time_stays_the_cost(across):
    quickest = across(weight="elapsed", clock="minutes")
    assert lk.solve(quickest.with_rules("visits(a)")).cost == 8
    assert lk.solve(quickest.with_rules([*quickest.rules, "visits(a)"])).cost == 8
    assert [result.cost for result in lk.best_paths(quickest.with_rules("visits(t, at=3..)"))] == [3, 8, 8, 10]


def test_the_weights_can_be_the_clock_where_time_is_the_cost(across):
    assert lk.solve(across(weight="elapsed", clock="weight")).cost == 2
    matrix = lk.Instance(np.array([[0, 7], [0, 0]]), 0, 1, "visits(0, stay=1)", weight="elapsed", clock="weight")
    assert lk.solve(matrix).cost == 8


def test_an_attribute_called_elapsed_wins(square, across):
    square.nodes["a"]["elapsed"] = 1
    with pytest.raises(lk.InputError, match="has no attribute 'elapsed'"):
        across(weight="elapsed", clock="minutes")
    for _, _, data in square.edges(data=True):
        data["elapsed"] = 20
    result = lk.solve(across("total(elapsed) <= 40", weight="elapsed", clock="minutes"))
    assert (result.cost, result.totals, result.times[-1]) == (40, {"total(elapsed)": 40}, (2, 2))


def test_verify_judges_a_timetable_or_finds_one(twins):
    instance = lk.Instance(twins, "s", "t", "soon: visits(t, at=4..5)", clock="minutes")
    found = lk.verify(instance, iter("st"))
    assert (found.allowed, found.cost, found.times[-1][1]) == (True, 3, 4)
    assert lk.verify(instance, "st", times=[(0, 2), (4, 4)]).cost == 3
    assert lk.verify(instance, "st", times=[(0, 0), (2, 2)]).violated == ["soon"]
    assert lk.verify(instance, arcs=[0]).violated == ["soon"]
    assert "not at 3" in lk.verify(instance, "st", times=[(0, 0), (3, 4)]).fault
    assert "cannot leave" in lk.verify(instance, "st", times=[(0, 3), (5, 4)]).fault
    assert "for each of its vertices" in lk.verify(instance, "st", times=[(0, 0)]).fault


def test_explain_names_the_windows_that_clash(across):
    rules = ["one: visits(a, at=..6, stay=10)", "idle: visits(s, at=0..1)", "two: visits(b, at=10..12, stay=1)"]
    assert lk.explain(across(rules, clock="minutes")).rules == ["one", "two"]


def test_compare_leaves_out_what_cannot_time_a_walk(across):
    comparison = lk.compare(across("visits(a, at=7..9)", clock="minutes", weight="elapsed", walk=True))
    assert [result.cost for result in comparison] == [10] * len(comparison)
    assert "labels" not in comparison.left_out
    assert "not on a walk" in comparison.left_out["scip"]


@pytest.mark.parametrize(
    ("minutes", "message"),
    [
        (-1, "is -1, but a duration may not be negative"),
        ([[0, 1], [5, -2]], "is -2 from 5 on, but a duration may not be negative"),
        ([[5, 1], [0, 2]], "has steps out of order"),
        ([1, 2], "steps are pairs of numbers"),
        (np.inf, "is too large: a duration must be finite"),
        ("soon", "not a number"),
    ],
)
def test_a_bad_duration_names_its_arc(square, across, minutes, message):
    square["a"]["t"]["minutes"] = minutes
    with pytest.raises(lk.InputError, match=rf"arc 2 \('a' to 't'\): its 'minutes' .*{message}"):
        across(clock="minutes")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rules": "visits(a, at=1..2)"}, "rule 1: .* need a clock"),
        ({"rules": "total(elapsed) <= 2"}, "rule 1: .* needs a clock"),
        ({"start": 480}, "a start needs a clock"),
        ({"weight": "elapsed"}, "name a clock"),
        ({"clock": "minute"}, "did you mean 'minutes'"),
        ({"clock": "minutes", "start": "8:00"}, "the start must be a number"),
        ({"clock": "minutes", "rules": "not visits(a, at=1..9, stay=2)"}, "rule 1: .* not forbidden"),
        ({"clock": "minutes", "rules": "total(elapsed) >= 9"}, "rule 1: .* a later end"),
    ],
)
def test_what_a_clock_lacks_or_refuses(across, options, message):
    with pytest.raises(lk.InputError, match=message):
        lk.solve(across(**options))
