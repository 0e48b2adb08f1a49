"""A program in any language as a backend."""

from __future__ import annotations

import json
import math
import os
import shlex
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from lcspkit.backends.custom import Progress
from lcspkit.errors import InputError, Refusal, VerificationError
from lcspkit.formats.files import write
from lcspkit.formats.instances.results import claim_of
from lcspkit.formats.text import shown
from lcspkit.problem.instance import Instance
from lcspkit.problem.result import PROVED, number, printable
from lcspkit.runtime.facade import inner
from lcspkit.solving.judging import completed
from lcspkit.solving.precision import exceeds

PLACEHOLDER = "{instance}"
STATUSES = (*PROVED, "feasible", "unknown", "refused")


class ProgramParams(NamedTuple):
    tick: float = 0.005  # seconds between two looks at the time limit
    most_output: int = 100_000_000  # bytes, on either stream, before the program is stopped
    most_quoted: int = 200  # characters of what it said last


PROGRAMS = ProgramParams()


class ProgramFailure(VerificationError):
    """A program gave no usable answer. Failures of one `kind` are one finding of an audit."""

    def __init__(self, message: str, kind: str = "output") -> None:
        super().__init__(message)
        self.kind = kind


def command(line: str | Sequence[str]) -> Callable[[Instance, Progress], bool]:
    """A backend that runs a program, without a shell, and ends it at the time limit.

    The program reads an instance file. It prints one JSON object with `status`, and `arcs` or `path`.

    Args:
        line: The program and its arguments, in which {instance} stands for the file.

    >>> import sys, networkx as nx, lcspkit as lk
    >>> answer = 'print(\\'{"status": "optimal", "path": [0, 1]}\\')'
    >>> lk.solve(lk.Instance(nx.path_graph(2), 0, 1), lk.command([sys.executable, "-c", answer, "{instance}"])).cost
    1
    """
    try:
        words = shlex.split(line, posix=os.name != "nt") if isinstance(line, str) else list(map(os.fspath, line))
    except (TypeError, ValueError) as error:
        raise InputError(f"the command {shown(line)} cannot be split into words: {error}") from None
    if not any(PLACEHOLDER in word for word in words[1:]):
        raise InputError(f"the command {shown(line)} needs {PLACEHOLDER} where the instance file goes")
    if "\0" in "".join(words) or not shutil.which(words[0]):
        cause = "is not executable" if os.path.exists(words[0]) else "was not found"
        raise InputError(f"the program {shown(words[0])} {cause}")
    return _Program(words, line if isinstance(line, str) else shlex.join(words))


class _Program:
    def __init__(self, words: list[str], line: str) -> None:
        self._words, self.__name__ = words, printable(line)

    def __call__(self, instance: Instance, progress: Progress) -> bool:
        with tempfile.TemporaryDirectory(prefix="lcspkit-", ignore_cleanup_errors=True) as folder:
            file, out, err = (Path(folder, name) for name in ("instance.json", "out", "err"))
            write(instance, file)
            code = self._run([word.replace(PLACEHOLDER, str(file)) for word in self._words], out, err, progress)
            if code is None:
                return False
            printed, said = (own.read_text("utf-8-sig", "replace").strip() for own in (out, err))
        return self._report(self._answer(code, printed, said), instance, progress)

    def _run(self, words: list[str], out: Path, err: Path, progress: Progress) -> int | None:
        """Its exit status, or None if it had to be stopped. Its own children share its session, and end with it."""
        with out.open("wb") as stdout, err.open("wb") as stderr:
            try:
                process = subprocess.Popen(
                    words, stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr, start_new_session=True
                )
            except OSError as error:
                raise self._failure(f"could not be started: {error.strerror}", "start") from None
            try:
                while not progress.stopped:
                    if max(os.fstat(own.fileno()).st_size for own in (stdout, stderr)) > PROGRAMS.most_output:
                        raise self._failure(f"printed more than {PROGRAMS.most_output / 1e6:g} MB")
                    with suppress(subprocess.TimeoutExpired):
                        return process.wait(PROGRAMS.tick)
                return None
            finally:
                if process.returncode is None:
                    with suppress(OSError):
                        os.killpg(process.pid, signal.SIGKILL) if hasattr(os, "killpg") else process.kill()
                    process.wait()

    def _answer(self, code: int, printed: str, said: str) -> dict[str, Any]:
        try:
            answer = json.loads(printed)
        except (ValueError, RecursionError):
            answer = None
        status = answer.get("status") if isinstance(answer, dict) else None
        if status == "refused" or (status, code) == ("error", 2):  # the second is how lcspkit itself refuses
            raise Refusal(f"{self.__name__} refused: {_quoted(str(answer.get('message', 'it gave no reason')))}")
        if code < 0 or (code and status not in ("feasible", "unknown")):
            ending = f"the exit status {code}" if code > 0 else f"signal {-code} ({signal.strsignal(-code)})"
            last_words = (said or printed).rpartition("\n")[2]
            raise self._failure(f"crashed with {ending}" + f": {_quoted(last_words)}" * bool(last_words), ending)
        if not isinstance(answer, dict):
            raise self._failure(f"printed {shown(printed) if printed else 'nothing'}, which is not one JSON object")
        if status not in STATUSES:
            raise self._failure(f"gave the status {shown(status)}, and not one of {', '.join(STATUSES)}")
        return answer

    def _report(self, answer: dict[str, Any], instance: Instance, progress: Progress) -> bool:
        status, bound, problem = answer["status"], answer.get("bound"), inner(instance)
        try:
            claim = claim_of({"path": None} | answer, "gave an answer that cannot be read")
        except InputError as error:
            raise self._failure(str(error)) from None
        if bound is not None:
            if type(bound) not in (int, float) or not -math.inf <= bound <= 1e300:
                raise self._failure(f"gave the bound {shown(bound)}, which is no number")
            progress.bound(bound)
        if status in ("infeasible", "unknown"):
            if claim.path or claim.arcs:
                raise self._failure(f"gave a path with the status {status}")
            return status == "infeasible"
        if claim.path is None and claim.arcs is None:
            raise self._failure(f"gave the status {status}, but neither arcs nor a path")
        times = None if problem.clock is None else claim.times
        try:
            candidate, verdict = completed(problem, claim.path, claim.arcs, claim.variables, times)
        except InputError as error:  # which would pass for a refusal
            raise self._failure(f"gave an answer that cannot be judged: {error}") from None
        if candidate is None or not verdict or verdict.cost is None:
            why = verdict.fault or f"it breaks {verdict.violated[0]}"
            named = " > ".join(map(printable, claim.path)) if claim.path else f"the arcs {claim.arcs}"
            raise VerificationError(f"{self.__name__} gave {_quoted(named)}, which is not allowed: {why}")
        progress.found(candidate.arcs, candidate.variables, candidate.times)
        stated, cost, scale = claim.cost, verdict.cost, problem.cancelled()
        if stated is not None and (
            exceeds(cost, stated, scale) or (status == "optimal" and exceeds(stated, cost, scale))
        ):
            raise VerificationError(f"{self.__name__} put its path at {number(stated)}, but it costs {number(cost)}")
        return status == "optimal"

    def _failure(self, what: str, kind: str = "output") -> ProgramFailure:
        return ProgramFailure(f"{self.__name__} {what}", kind)


def _quoted(text: str) -> str:
    return printable(text[: PROGRAMS.most_quoted]) + "..." * (len(text) > PROGRAMS.most_quoted)
