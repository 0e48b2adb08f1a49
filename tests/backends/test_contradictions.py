"""A proof that contradicts a path is never the answer, whichever of the two came first."""

import threading

import pytest

import lcspkit as lk
from lcspkit.backends.registry import Spec
from lcspkit.runtime.run import Candidate, Ending
from lcspkit.solving.auto import Auto
from tests.samples import diamond

BEST, SECOND = Candidate([0, 2], {}, 2, 0), Candidate([1, 4], {}, 4, 0)


def claims_the_second_best(run):
    run.offer(SECOND)
    return Ending.PROVED


def claims_a_bound(run):
    run.prove(3)
    return Ending.GAVE_UP


@pytest.mark.parametrize("path_first", [True, False], ids=["path first", "proof first"])
@pytest.mark.parametrize(
    ("lie", "claim"),
    [(claims_the_second_best, "the bound 4"), (claims_a_bound, "the bound 3"), (lambda _: Ending.PROVED, "no path")],
)
def test_a_false_proof_in_a_race_names_both(lie, claim, path_first, monkeypatch):
    done = threading.Event()

    def act(name, task, run):
        if (name == "labels") != path_first:
            done.wait(60)
        ending = lie(run) if name == "cpsat" else run.offer(BEST) or Ending.GAVE_UP
        done.set()
        return ending

    def steer(_, race):
        for name in () if race.runs else ("labels", "cpsat"):
            race.enter(Spec(name, name, {}))

    monkeypatch.setattr(Auto, "__call__", steer)
    monkeypatch.setattr(Spec, "load", lambda spec: lambda task, run: act(spec.name, task, run))
    with pytest.raises(lk.VerificationError, match=f"cpsat claimed .*{claim}, but labels has a path that costs 2"):
        lk.solve(diamond())


def test_a_false_proof_against_the_initial_path():
    def second_best(instance, progress):
        progress.found([1, 4])
        return True

    with pytest.raises(lk.VerificationError, match="second_best claimed the bound 4, but initial has a path"):
        lk.solve(diamond(), second_best, initial=["s", "a", "t"])
