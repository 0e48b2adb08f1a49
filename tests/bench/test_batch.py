import os
import socket
import sys
import uuid

import pytest

from lcspkit.bench.workers import batch
from lcspkit.bench.workers.batch import Workers, run_batch
from lcspkit.errors import InputError


def with_origin(loaded, task):
    if task == "bad":
        raise InputError("a bad task")
    return task, loaded, os.getpid()


def test_a_plain_loop_needs_no_dask_and_loads_once(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    tasks, loads, pids = zip(*run_batch(with_origin, [3, 1, 2], load=uuid.uuid4), strict=True)
    assert (tasks, len(set(loads)), set(pids)) == ((3, 1, 2), 1, {os.getpid()})
    with pytest.raises(InputError, match=r"--jobs needs the extra 'cluster'"):
        list(run_batch(abs, [1], jobs=2))


def test_a_local_cluster_keeps_the_order_loads_once_a_worker_and_passes_errors_on(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(batch, "BATCH", batch.BatchParams(in_flight=4))
    pairs = [("from", number) for number in range(30)]
    answers = run_batch(with_origin, [*pairs, *pairs, "bad"], load=uuid.uuid4, jobs=2)
    tasks, loads, pids = zip(*(next(answers) for _ in pairs), strict=True)
    assert list(tasks) == pairs
    assert len(set(loads)) == len(set(pids))
    assert os.getpid() not in pids
    with pytest.raises(InputError, match="a bad task"):
        list(answers)


def fatal_at_seven(task):
    if task == 7:
        os._exit(1)
    return task


def test_a_task_that_ends_its_workers_does_not_cost_its_whole_bundle(monkeypatch):
    dask = pytest.importorskip("dask")
    monkeypatch.setattr(batch, "BATCH", batch.BatchParams(fewest_bundles=4))
    with dask.config.set({"distributed.scheduler.allowed-failures": 1}):
        answers = list(run_batch(fatal_at_seven, range(14), jobs=2, lost=str))
    assert list(map(int, answers)) == list(range(14))
    assert "7" in answers
    assert sum(isinstance(answer, str) for answer in answers) < 4  # Dask also suspects a task that waited behind it


@pytest.mark.parametrize(("jobs", "scheduler", "message"), [(0, None, "at least 1"), (2, "x", "only one of them")])
def test_bad_options(jobs, scheduler, message):
    with pytest.raises(InputError, match=message):
        Workers(jobs, scheduler)


def test_a_scheduler_that_does_not_answer(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(batch, "BATCH", batch.BatchParams(connect=0.3))
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers at"):
            list(run_batch(abs, [1], scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}"))
