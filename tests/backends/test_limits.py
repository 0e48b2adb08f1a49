"""Time limits, memory limits and Ctrl-C. The instance is beyond every backend, so a test ends only if they work."""

import gc
import multiprocessing
import signal
import threading

import pytest

import lcspkit as lk
from lcspkit.backends.registry import parse_spec
from lcspkit.runtime.facade import inner
from lcspkit.solving.solver import solve_spec
from tests.brute import BACKENDS
from tests.samples import diamond, grid, too_hard


@pytest.fixture(scope="module")
def hard():
    return too_hard()


def assert_stopped_cleanly(instance, result, threads):
    assert result.status == ("unknown" if result.path is None else "feasible")
    if result.path is not None:
        assert lk.verify(instance, result).cost == result.cost >= (result.bound or 0)
    assert threading.active_count() <= threads
    assert not multiprocessing.active_children()
    assert gc.isenabled()


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("limit", [0, 0.7])
def test_time_limit(hard, backend, limit):
    threads = threading.active_count()
    assert_stopped_cleanly(hard, lk.solve(hard, backend, time_limit=limit), threads)


@pytest.mark.parametrize("backend", BACKENDS)
def test_ctrl_c_returns_what_was_found_and_the_backend_works_again(hard, backend):
    threads, pressed = threading.active_count(), []

    def press(race):
        if not pressed and (race.standing.best or race.standing.bound > 0) and race.seconds > 0.3:
            pressed.append(True)
            signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = solve_spec(inner(hard), parse_spec(backend), None, press)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert result.cost is not None or result.bound is not None
    assert_stopped_cleanly(hard, result, threads)
    assert lk.solve(diamond("not visits(a)"), backend).cost == 4


def test_labels_stop_at_their_memory_limit_with_a_bound():
    instance = grid(0, 22, 500, soft=True)
    result = lk.solve(instance, "labels:memory=0.005")
    assert (result.status, result.stats["stopped_by"]) in [("unknown", "memory"), ("feasible", "memory")]
    assert lk.solve(instance.with_rules([])).cost <= result.bound <= lk.solve(instance).cost


@pytest.mark.parametrize("survivor", ["bnb", "cpsat", "scip"])
def test_auto_brings_in_others_when_its_pick_gives_up(monkeypatch, survivor):
    def giving_up(task, run):
        task.model(run)
        raise MemoryError

    for name in {"labels", "bnb", "cpsat", "scip"} - {survivor}:
        monkeypatch.setattr(parse_spec(name).load().__module__ + ".solve", giving_up)
    instance = grid(1, 6, 20)
    result = lk.solve(instance)
    assert (result.status, result.solved_by, result.backend) == ("optimal", survivor, "auto")


@pytest.mark.parametrize("limit", [-1, float("nan"), "10"])
def test_a_wrong_time_limit(limit):
    with pytest.raises(lk.InputError, match="time limit"):
        lk.solve(diamond(), time_limit=limit)


def test_auto_ends_with_the_heuristics_path_when_every_backend_gives_up(monkeypatch):
    def giving_up(task, run):
        task.model(run)
        while not run.standing.best and run.name != "labels":
            run.rest(0.01)
        raise MemoryError

    for name in ("labels", "bnb", "cpsat", "scip"):
        monkeypatch.setattr(parse_spec(name).load().__module__ + ".solve", giving_up)
    result = lk.solve(grid(1, 8, 20))
    assert (result.status, result.stats["stopped_by"]) == ("feasible", "memory")
