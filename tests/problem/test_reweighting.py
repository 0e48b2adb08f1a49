"""The calls of column generation: `with_weights`, `paths_below` and `initial`."""

import math
import pickle

import numpy as np
import pytest

import lcspkit as lk


@pytest.mark.parametrize("weights", [[9, 2, 1, 1, 2], np.array([9.0, 2, 1, 1, 2]), {("a", "s"): 9}])
def test_only_the_cost_changes(across, weights):
    first = across("total(weight) <= 2 and not uses(weight>5)", clock="weight")
    dearer = pickle.loads(pickle.dumps(first.with_weights(weights)))
    result = lk.solve(dearer)
    assert (result.cost, result.totals, result.times) == (10, {"total(weight)": 2}, [(0, 0), (1, 1), (2, 2)])
    assert lk.solve(first).cost == 2
    assert lk.solve(dearer.with_rules([]).with_ends("s", "a")).cost == 3


def test_changes_add_up_and_an_arc_can_open_again(across, twins):
    closed = across().with_weights({("s", "a"): math.inf})
    assert lk.solve(closed.with_weights({("b", "t"): 9})).path == list("sbat")
    assert lk.solve(closed.with_weights({("s", "a"): -1})).cost == 0
    assert lk.solve(lk.Instance(twins, "s", "t").with_weights({("t", "s", "slow"): 9})).edges == [("s", "t", "fast")]
    with pytest.raises(lk.InputError, match="add its key"):
        lk.Instance(twins, "s", "t").with_weights({("s", "t"): 9})


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([1, 2], "each of the 5 arcs, but there are 2"),
        ([1, 2, "x", 1, 1], "arc 2 .* not a number"),
        (np.array([1, 2, np.nan, 1, 1]), "arc 2 .* NaN"),
        ({("s", "t"): 1}, "no edge"),
        ({0: 1}, "an edge is"),
    ],
)
def test_bad_weights(across, weights, message):
    with pytest.raises(lk.InputError, match=message):
        across().with_weights(weights)


@pytest.mark.parametrize("backend", ["auto", "labels", "bnb", "scip", "cpsat", "sat"])
def test_paths_below_are_allowed_and_below_and_none_is_a_proof(across, backend):
    instance = across("visits(b)").with_weights([-1, -2, -1, -1, -2])
    found = lk.paths_below(instance, -3.5, most=2, backend=backend)
    assert 1 <= len({tuple(result.path) for result in found}) == len(found) <= 2
    assert all(lk.verify(instance, result).cost == result.cost == -4 and "b" in result.path for result in found)
    assert lk.paths_below(instance, -4, backend=backend) == []


def test_paths_below_at_a_limit_is_no_proof(across):
    def gives_up(instance, progress):
        return False

    with pytest.raises(lk.LimitError):
        lk.paths_below(across(), 9, backend=gives_up)
    with pytest.raises(lk.InputError, match="most must be"):
        lk.paths_below(across(), 9, most=0)


def test_an_initial_path_is_the_answer_until_there_is_a_better_one(across):
    def gives_up(instance, progress):
        return False

    timed = across("visits(b, at=7..9)", clock="minutes")
    kept = lk.solve(timed, gives_up, initial=["s", "b", "t"])
    assert (kept.status, kept.cost, kept.times[-1]) == ("feasible", 4, (8, 8))
    assert lk.solve(across(), initial=kept).cost == 2
    assert lk.solve(timed.with_weights([5] * 5), gives_up, initial=kept).cost == 10


@pytest.mark.parametrize(("path", "why"), [(["s", "t"], "no arc from 's' to 't'"), (list("sat"), "it breaks closed")])
def test_an_initial_path_that_is_not_allowed(across, path, why):
    with pytest.warns(lk.RuleWarning, match=why):
        assert lk.solve(across("closed: not visits(a)"), initial=path).path == list("sbt")
