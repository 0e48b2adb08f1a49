import csv
import errno
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest

import lcspkit as lk
from lcspkit.bench import runner
from lcspkit.bench.experiments import Request
from lcspkit.bench.generators.families import grid
from lcspkit.bench.plan import Settings
from lcspkit.bench.problems import Problem, generated
from lcspkit.bench.workers import sandbox
from lcspkit.bench.workers.batch import Workers
from lcspkit.errors import InputError
from tests.bench import mishaps

GRIDS = [generated(grid, 5, 8, seed=seed) for seed in range(6)]
SPECS = ("bnb", "bnb:preset=paper")


def run(folder, problems, workers=None, budget=600):
    request = Request(Settings("backends", False, 1, 60.0, 4000.0), specs=SPECS, files=problems)
    return runner.run_experiment(request, folder, workers or Workers(), budget, "a test")


def rows_in(folder):
    return list(csv.DictReader((folder / "results.csv").read_text().splitlines()))


def assert_each_run_once(folder, problems):
    rows = rows_in(folder)
    optima = {problem.name: lk.solve(problem.make()).cost for problem in problems}
    expected = [(name, spec, "optimal", cost) for name, cost in optima.items() for spec in SPECS]
    assert sorted((x["instance"], x["backend"], x["status"], float(x["cost"])) for x in rows) == sorted(expected)


def with_signal(mark, number):
    return [*GRIDS[:3], Problem("signalling", partial(mishaps.signal_worker_once, mark, number)), *GRIDS[3:]]


@pytest.fixture
def cluster(tmp_path):
    """The address of a scheduler on loopback, and the processes of its two workers."""
    distributed = pytest.importorskip("distributed")
    file = str(tmp_path / "scheduler.json")
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", file]
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[2])}
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *local]
            process = stack.enter_context(subprocess.Popen(command, env=environment, cwd=tmp_path))
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", "0")
        workers = [start("worker", "--no-nanny", "--nthreads", "1", "--local-directory", tmp_path) for _ in range(2)]
        while not os.path.exists(file):
            assert scheduler.poll() is None
            time.sleep(0.05)
        with distributed.Client(scheduler_file=file, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address
        yield address, workers


def test_every_row_is_there_once_though_a_worker_is_ended_in_a_run(tmp_path, cluster):
    address, workers = cluster
    problems = with_signal(tmp_path / "mark", signal.SIGKILL)
    findings = run(tmp_path / "out", problems, Workers(scheduler=address))
    (ended,) = (worker for worker in workers if str(worker.pid) == (tmp_path / "mark").read_text())
    assert ended.wait(60) == -signal.SIGKILL
    assert findings.complete
    assert_each_run_once(tmp_path / "out", problems)
    assert len(json.loads((tmp_path / "out" / "environment.json").read_text())["starts"][0]["workers"]) == 2


def test_after_ctrl_c_a_second_start_does_only_what_is_missing(tmp_path, request):
    request.addfinalizer(
        partial(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
    )
    problems = with_signal(tmp_path / "mark", signal.SIGINT)
    assert run(tmp_path, problems).missing == 8
    before = rows_in(tmp_path)
    assert len(before) == 6
    assert "the same command continues it" in (tmp_path / "index.html").read_text()
    assert run(tmp_path, problems).complete
    assert rows_in(tmp_path)[:6] == before  # with their very times
    assert_each_run_once(tmp_path, problems)


def test_a_crash_is_a_row(tmp_path):
    findings = run(tmp_path, [Problem("crashing", mishaps.crash), GRIDS[0]])
    assert [row["status"] for row in rows_in(tmp_path)] == ["crash", "crash", "optimal", "optimal"]
    assert findings.complete
    assert "the process ended (Killed" in (tmp_path / "index.html").read_text()


def test_no_run_starts_once_the_budget_is_spent(tmp_path):
    assert run(tmp_path, GRIDS, budget=0).missing == 12
    assert rows_in(tmp_path) == []


def test_the_first_run_that_ends_past_the_budget_is_the_last(tmp_path, monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: len(rows_in(tmp_path)) if (tmp_path / "results.csv").exists() else 0)
    monkeypatch.setattr(runner, "time", clock)  # each run takes a second
    assert len(run(tmp_path, GRIDS, budget=2.5).made) == 3


def test_a_folder_that_is_not_ours_or_is_in_use(tmp_path):
    with runner._claimed(tmp_path), pytest.raises(InputError, match="another experiment is running"):
        run(tmp_path, GRIDS)
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(InputError, match=r"there is index\.html, but no environment\.json"):
        run(tmp_path, GRIDS)
    assert (tmp_path / "index.html").read_text() == "mine"


def unsupported(*_):
    raise OSError(errno.ENOTSUP, "Operation not supported")


@pytest.mark.parametrize("locks", [None, SimpleNamespace(flock=unsupported, LOCK_EX=2, LOCK_NB=4)])
def test_an_experiment_goes_on_without_posix_and_says_so(locks, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "fcntl", locks)
    monkeypatch.setitem(sys.modules, "psutil", None)
    monkeypatch.setattr(sandbox, "Path", unsupported)  # there is no /proc
    monkeypatch.setattr("lcspkit.bench.results.os", SimpleNamespace(fsync=unsupported))
    for name in ("setsid", "sysconf", "sched_getaffinity"):
        monkeypatch.delattr(os, name, raising=False)
    with pytest.warns(UserWarning) as caught:
        assert run(tmp_path, GRIDS[:1]).complete
    said = " ".join(str(warning.message) for warning in caught)
    assert "cannot be locked" in said and "cannot measure memory" in said
    assert "cannot measure memory" in (tmp_path / "index.html").read_text()
    assert [(row["status"], row["memory_mb"]) for row in rows_in(tmp_path)] == [("optimal", "")] * 2


def test_a_refusal_is_no_crash(tmp_path):
    run(tmp_path, [Problem("refused", mishaps.refuse)])
    assert [(row["status"], row["message"]) for row in rows_in(tmp_path)] == [("refused", "too large")] * 2
