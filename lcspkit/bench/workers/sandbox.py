"""A child process that does one job after another, and is ended when it passes a limit on time or memory.

A solver may hang, exhaust the memory or crash in native code. None of that may take the experiment with it.
"""

from __future__ import annotations

import contextlib
import mmap
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, NamedTuple

from lcspkit.runtime import processes

POLL_SECONDS = 0.02

_GONE = object()


class Outcome(NamedTuple):
    ending: str  # returned, raised, timeout, memory or crash
    value: Any  # what the job returned; the class name and text of what it raised; or else the cause in words
    memory_mb: float  # the most that the process was seen to hold; 0 where that cannot be measured


class Sandbox:
    """Jobs share the child's modules, so what one loads is there for the next, until a child has to be replaced."""

    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None

    def run(self, job: Callable[[], Any], seconds: float, memory_mb: float) -> Outcome:
        """`job` must pickle, and so must its result."""
        child = self._child if self._child and self._child.poll() is None else self._start()
        assert child.stdin
        deadline, peak = time.monotonic() + seconds, 0.0
        try:
            with contextlib.suppress(BrokenPipeError):  # the reader will report that the child is gone
                _send(child.stdin, job)
            while True:
                try:
                    reply = self._replies.get(timeout=POLL_SECONDS)
                except queue.Empty:
                    reply = None
                if reply is _GONE:
                    return self._ended("crash", self._last_words(child.wait()), peak)
                peak = max(peak, resident_mb(child.pid))
                if peak > memory_mb:
                    return self._ended("memory", f"passed the limit of {memory_mb:g} MB", peak)
                if reply is not None:
                    ending, value = pickle.loads(reply)
                    return Outcome(ending, value, peak)
                if time.monotonic() > deadline:
                    return self._ended("timeout", f"did not stop by itself, and was ended after {seconds:g} s", peak)
        except BaseException:
            self.close()
            raise

    def held_mb(self) -> float:
        return resident_mb(self._child.pid) if self._child else 0.0

    def close(self) -> None:
        if self._child:
            child, self._child = self._child, None
            child.kill()
            child.wait()
            for file in (child.stdin, self._log):
                with contextlib.suppress(OSError):
                    file.close()  # type: ignore[union-attr]

    def _start(self) -> subprocess.Popen[bytes]:
        self.close()
        self._log = tempfile.TemporaryFile()  # noqa: SIM115, as it lives as long as the child
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        compiled = {"LCSPKIT_KERNELS": "compiled"}  # else the first runs on a new machine would be timed as Python
        self._child = processes.start(serve, compiled, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._log)
        threading.Thread(target=_receive, args=(self._child.stdout, self._replies), daemon=True).start()
        return self._child

    def _ended(self, ending: str, cause: str, peak: float) -> Outcome:
        self.close()
        return Outcome(ending, cause, peak)

    def _last_words(self, code: int) -> str:
        self._log.seek(max(self._log.seek(0, os.SEEK_END) - 300, 0))
        lines = self._log.read().decode(errors="replace").strip().splitlines()
        cause = signal.strsignal(-code) if code < 0 else f"exit status {code}"
        return ": ".join([f"the process ended ({cause})", *lines[-1:]])


def resident_mb(pid: int) -> float:
    """0 for a process that has ended, and where neither /proc nor psutil tells."""
    with contextlib.suppress(OSError):
        return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * mmap.PAGESIZE / 1e6
    with contextlib.suppress(ImportError):
        import psutil

        with contextlib.suppress(psutil.Error):
            return psutil.Process(pid).memory_info().rss / 1e6
    return 0.0


def can_measure_memory() -> bool:
    return resident_mb(os.getpid()) > 0


def serve() -> None:
    """The child's loop. It ends with its parent, even in the middle of a job."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a solver prints must not get among the replies
    jobs: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        _receive(sys.stdin.buffer, jobs)
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while (job := jobs.get()) is not _GONE:
        try:
            _send(replies, ("returned", pickle.loads(job)()))
        except Exception as error:
            _send(replies, ("raised", (type(error).__name__, str(error))))


def _send(pipe: IO[bytes], message: object) -> None:
    content = pickle.dumps(message)
    pipe.write(len(content).to_bytes(8) + content)
    pipe.flush()


def _receive(pipe: IO[bytes], messages: queue.SimpleQueue[Any]) -> None:
    with pipe:
        while (size := int.from_bytes(pipe.read(8))) and len(content := pipe.read(size)) == size:
            messages.put(content)
    messages.put(_GONE)
