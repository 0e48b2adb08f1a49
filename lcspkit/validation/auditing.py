"""Holding a backend to enumeration, and reporting each of its faults on a small instance."""

from __future__ import annotations

import ctypes
import math
import os
import threading
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from lcspkit.backends.custom import Progress
from lcspkit.backends.registry import parse_spec
from lcspkit.errors import InputError, Refusal, RuleWarning, VerificationError
from lcspkit.problem.instance import Instance
from lcspkit.problem.result import PROVED, Result, number
from lcspkit.runtime.facade import inner
from lcspkit.runtime.stopping import Stopped
from lcspkit.solving.precision import cancelled, exceeds, most_cancelled
from lcspkit.solving.solver import Backend, checked_time_limit, solve_spec
from lcspkit.validation.awkward import awkward, checked_features
from lcspkit.validation.cases import Case
from lcspkit.validation.programs import ProgramFailure
from lcspkit.validation.shrinking import shrunk


class AuditParams(NamedTuple):
    impatience: float = 0.1  # the share of the time limit after which a run counts as hanging, while that is shrunk
    grace: float = 0.2  # seconds beyond the limit before a function that does not poll is interrupted


AUDIT = AuditParams()
HANGING = 15  # seconds, by default
CRASH = "crash"
WRONG = ("forbidden", "missed", "bound")  # kinds of fault that one slip can turn into each other as its case shrinks


@dataclass(frozen=True)
class Finding:
    """A fault. `expected` is enumeration's result; `got` has the status "error" after a crash or a failed check."""

    instance: Instance
    expected: Result
    got: Result
    reason: str

    def __str__(self) -> str:
        return f"{self.instance.name}: {self.reason}"


class _Fault(NamedTuple):
    kind: str
    case: Case
    finding: Finding


def audit(
    backend: Backend,
    cases: int = 500,
    *,
    features: Iterable[str] | None = None,
    seed: int = 0,
    time_limit: float | None = HANGING,
) -> list[Finding]:
    """A finding for each distinct fault that a backend shows on small awkward instances, shrunk as far as it goes.

    Args:
        backend: A SPEC, a function of your own, or a `command`. It refuses an instance by raising `InputError`.
        cases: How many instances to try.
        features: What they may have beyond an acyclic graph with rules over visits and uses; None is everything.
        seed: The same seed gives the same instances.
        time_limit: The seconds after which a run counts as hanging.

    >>> import lcspkit as lk
    >>> def pessimist(instance, progress):
    ...     return True
    >>> (finding,) = lk.audit(pessimist, 20, features=[])
    >>> finding.instance.arcs, finding.reason
    ([('s', 't', 0)], 'it says that there is no path, but s > t is allowed and costs 0')
    """
    run = Audit(backend, cases, features, seed, time_limit)
    run.complete()
    return run.findings


class Audit:
    """What it has found is there after Ctrl-C too."""

    def __init__(
        self, backend: Backend, cases: int, features: Iterable[str] | None, seed: int, time_limit: float | None
    ) -> None:
        if isinstance(cases, bool) or not hasattr(cases, "__index__") or cases < 1:
            raise InputError(f"cases must be a whole number from 1, not {cases!r}")
        self.spec, self._time_limit = parse_spec(backend), checked_time_limit(time_limit)
        self._cases = map(partial(awkward, features=checked_features(features)), (f"{seed}-{i}" for i in range(cases)))
        self.tried = self.refused = 0
        self._faults: list[_Fault] = []
        self._explained: list[
            tuple[str, frozenset[str]]
        ] = []  # a kind of fault, in a case with at least these features
        self._proofs = 0

    @property
    def findings(self) -> list[Finding]:
        return [fault.finding for fault in self._faults]

    def complete(self) -> None:
        with warnings.catch_warnings(action="ignore", category=RuleWarning):
            for case in self._cases:
                if not self._is_explained("hang", case):  # it would take the whole limit, and tell nothing new
                    self._try(case)
        if not self._proofs and not self._faults:
            cause = f"it refused {self.refused} of the {self.tried} cases, and proved none"
            warnings.warn(f"the audit says little about {self.spec.text}: {cause}", stacklevel=3)

    def _try(self, case: Case) -> None:
        self.tried += 1
        try:
            fault = self._fault(case, self._time_limit)
        except InputError:
            self.refused += 1
            return
        if fault and not self._is_explained(fault.kind, case) and (small := self._shrunk(fault)):
            if not self._is_explained(small.kind, small.case):
                kind, features = small.kind, small.case.features
                self._faults = [own for own in self._faults if own.kind != kind or not features < own.case.features]
                self._faults.append(small)
            # Where a function crashes tells its faults apart better than the features do.
            features = frozenset() if small.kind.startswith(CRASH) else small.case.features
            self._explained += [(own.kind, features) for own in (fault, small)]

    def _is_explained(self, kind: str, case: Case) -> bool:
        return any(kind == known and features <= case.features for known, features in self._explained)

    def _shrunk(self, first: _Fault) -> _Fault | None:
        smallest, kinds = first, WRONG if first.kind in WRONG else (first.kind,)
        quick = self._time_limit * (AUDIT.impatience if first.kind == "hang" else 1)

        def fails(case: Case, time_limit: float = quick) -> bool:
            nonlocal smallest
            try:
                fault = self._fault(case, time_limit)
            except InputError:
                return False
            if fault and fault.kind in kinds:
                smallest = fault
            return smallest is fault

        case = shrunk(first.case, fails)
        # A busy machine can look like a hang, so that has to show twice.
        confirmed = first.kind != "hang" or fails(case, self._time_limit) or fails(first.case, self._time_limit)
        return smallest if confirmed else None

    def _fault(self, case: Case, time_limit: float) -> _Fault | None:
        """Raises `InputError` if the backend refuses."""
        problem = inner(case.instance)
        try:
            expected = _uninterrupted(solve_spec(problem, parse_spec("enumerate"), None))
        except Refusal:
            return None
        spec, witness = self.spec, _Witness(self.spec.function, time_limit)
        if spec.function:
            spec = spec._replace(options=spec.options | {"function": witness.call})
        try:
            got = _uninterrupted(solve_spec(problem, spec, time_limit))
        except InputError:
            raise
        except (Exception, SystemExit) as error:
            kind, reason = _failure(error, f"{case.name}: ", spec.name)
            got = Result(instance=case.name, backend=spec.text, status="error", arcs=witness.arcs, hint=reason)
        else:
            self._proofs += got.status in PROVED
            kind, reason = _mistake(expected, got, witness.bound)
            if not kind and got.status not in PROVED and (witness.was_late or got.seconds >= time_limit):
                kind, reason = "hang", f"it gave no answer within {time_limit:g} s"
        return _Fault(kind, case, Finding(case.instance, expected, got, reason)) if kind else None


def _uninterrupted(result: Result) -> Result:
    if inner(result).interrupted:
        raise KeyboardInterrupt
    return result


def _failure(error: BaseException, prefix: str, name: str) -> tuple[str, str]:
    """Its kind, which tells one crash from another, and its reason."""
    if isinstance(error, VerificationError):
        message = str(error).removeprefix(prefix)
        reason = f"it{message.removeprefix(name)}" if message.startswith(f"{name} ") else message
        return error.kind if isinstance(
            error, ProgramFailure
        ) else "bound" if "bound" in reason else "forbidden", reason
    frame = traceback.extract_tb(error.__traceback__)[-1]
    place = f"{os.path.basename(frame.filename)}, line {frame.lineno}"
    return f"{CRASH}: {type(error).__name__} in {place}", f"it crashed in {place}, with {error!r}"


def _mistake(expected: Result, got: Result, highest_bound: float) -> tuple[str, str]:
    """Empty if there is none. Every path has been checked, so the only one left is to rule out the best."""
    if expected.cost is None:
        return ("", "") if got.cost is None else ("forbidden", "it has an allowed path that enumeration has missed")
    best = f"but {' > '.join(map(str, expected.path or ()))} is allowed and costs {number(expected.cost)}"
    scale, bound = cancelled(expected, got), max(highest_bound, -math.inf if got.bound is None else got.bound)
    if got.status == "infeasible":
        return "missed", f"it says that there is no path, {best}"
    if got.status == "optimal" and got.cost is not None and exceeds(got.cost, expected.cost, scale):
        return "missed", f"it says that the optimum is {number(got.cost)}, {best}"
    if bound == math.inf or (bound > -math.inf and exceeds(bound, expected.cost, most_cancelled(expected))):
        return "bound", f"it claims the bound {number(bound)}, {best}"
    if got.cost is not None and exceeds(expected.cost, got.cost, scale):
        return "forbidden", f"it has an allowed path at {number(got.cost)} that enumeration has missed"
    return "", ""


class _Witness:
    """Stands between a function and its `Progress`, since a result shows neither a rejected path nor every bound."""

    def __init__(self, function: Callable[..., Any] | None, time_limit: float) -> None:
        self._function, self._time_limit = function, time_limit
        self.arcs: list[int] | None = None
        self.bound, self.was_late = -math.inf, False

    def call(self, instance: Instance, progress: Progress) -> Any:
        found, bound = progress.found, progress.bound

        def note_path(arcs: Iterable[int], *details: Any, **named: Any) -> None:
            self.arcs = arcs = list(arcs)
            with _no_refusal():
                found(arcs, *details, **named)

        def note_bound(cost: float) -> None:
            with _no_refusal():
                bound(cost)
            self.bound = max(self.bound, cost)

        assert self._function
        vars(progress).update(found=note_path, bound=note_bound)
        with _interrupted_after(self._time_limit + AUDIT.grace):
            try:
                return self._function(instance, progress)
            finally:
                self.was_late = progress.stopped


@contextmanager
def _no_refusal() -> Iterator[None]:
    """A wrong call of `Progress` is bad input, and would pass for one."""
    try:
        yield
    except InputError as error:
        raise VerificationError(str(error)) from None


@contextmanager
def _interrupted_after(seconds: float) -> Iterator[None]:
    """Raises `Stopped` in this thread. An endless loop would otherwise go on beside all later cases."""
    interrupt = partial(ctypes.pythonapi.PyThreadState_SetAsyncExc, ctypes.c_ulong(threading.get_ident()))
    timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), interrupt, [ctypes.py_object(Stopped)])
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
