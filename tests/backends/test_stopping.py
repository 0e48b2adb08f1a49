"""A run that is stopped at any point tells the truth."""

import itertools
import threading
from functools import cache

import pytest

import lcspkit as lk
from lcspkit.runtime.run import Run
from tests.brute import BACKENDS
from tests.samples import grid

CASES = {
    "acyclic": lambda: grid(3, 9, 90, soft=True),
    "cyclic": lambda: grid(2, 6, 30, cyclic=True, soft=True),
    "budget": lambda: (case := grid(4, 8, 40, soft=True)).with_rules([*case.rules, "total(hops) <= 10"]),
}


@cache
def solved(kind):
    instance = CASES[kind]()
    return instance, lk.solve(instance, "cpsat").cost


@pytest.mark.parametrize("backend", [*BACKENDS, "bnb:preset=paper"])
@pytest.mark.parametrize("kind", CASES)
def test_stopped_after_so_many_reports(backend, kind, monkeypatch):
    """Each poll, path and bound of a backend counts, and at the chosen one every run is told to stop."""
    (instance, optimum), threads, stopped = solved(kind), threading.active_count(), 0
    for point in [1, 2, 3, 5, 8, 12, 17, 23, 30, 45, 70, 110, 200]:
        with monkeypatch.context() as patch:
            calls = itertools.count(1)
            for name in ("check", "offer", "prove"):

                def counted(run, *given, method=getattr(Run, name), calls=calls, point=point):  # noqa: B008
                    if next(calls) >= point:
                        run.stop()
                    return method(run, *given)

                patch.setattr(Run, name, counted)
            result = lk.solve(instance, backend)
        assert result.status != "infeasible"
        assert result.bound is None or result.bound <= optimum
        assert result.cost is None or lk.verify(instance, result).cost == result.cost >= optimum
        assert all(bound is None or bound <= optimum for _, bound, _ in result.history)
        assert threading.active_count() <= threads
        if result.status == "optimal":
            assert result.cost == optimum
            break
        stopped += 1
    assert stopped


def test_nothing_counts_after_a_run_has_ended():
    instance, optimum = solved("acyclic")
    runs, prove = [], Run.prove
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Run, "prove", lambda run, bound: (runs.append(run), prove(run, bound), run.stop()))
        lk.solve(instance, "labels")
    runs[0].prove(optimum + 1)
    assert runs[0].standing.bound <= optimum
