import os
import signal
import time
from functools import partial

import pytest

from lcspkit.bench.workers.sandbox import Sandbox


@pytest.fixture
def sandbox():
    sandbox = Sandbox()
    yield sandbox
    sandbox.close()


def hoard():
    kept = b"x" * 300_000_000
    time.sleep(60)
    return len(kept)


def test_jobs_share_one_other_process_and_may_print(sandbox):
    first = sandbox.run(os.getpid, 60, 1000)
    assert sandbox.run(partial(print, "noise", flush=True), 60, 1000)[:2] == ("returned", None)
    assert sandbox.run(os.getpid, 60, 1000).value == first.value != os.getpid()


@pytest.mark.parametrize(
    ("job", "seconds", "ending", "cause"),
    [
        (partial(int, "x"), 60, "raised", "ValueError"),
        (partial(time.sleep, 60), 0.2, "timeout", "was ended after 0.2 s"),
        (hoard, 60, "memory", "passed the limit of 200 MB"),
        (partial(os._exit, 7), 60, "crash", "exit status 7"),
        (partial(signal.raise_signal, signal.SIGKILL), 60, "crash", "Killed"),
    ],
)
def test_a_job_that_fails_says_how_and_the_next_one_runs(sandbox, job, seconds, ending, cause):
    outcome = sandbox.run(job, seconds, 200)
    assert outcome.ending == ending
    assert cause in str(outcome.value)
    assert sandbox.run(partial(pow, 2, 5), 60, 200)[:2] == ("returned", 32)
