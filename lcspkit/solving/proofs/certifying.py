"""A solve that ends with a certificate."""

import os
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

from lcspkit.check.certificates.program import ENTRY, EXIT, Number, Program, Step
from lcspkit.errors import InputError, Refusal, VerificationError
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.problem.problem import Problem
from lcspkit.problem.result import PROVED, Result, amended, number
from lcspkit.runtime.facade import inner
from lcspkit.runtime.files import FilePath, checked_name, write_whole
from lcspkit.runtime.stopping import OutOfRoom, Stopped
from lcspkit.solving.precision import exceeds
from lcspkit.solving.proofs.tree import certificate


def certified(problem: Problem, search: Callable[[], Result], file: FilePath, time_limit: float, gap: float) -> Result:
    """What cannot be certified is refused before the search. Until the file is written, nothing counts as proved."""
    began = time.perf_counter()
    _check_request(file, gap)
    if not isinstance(problem, GraphProblem):
        raise Refusal("there are certificates for instances only, not for flights")
    program = Program(problem)
    built = time.perf_counter() - began
    result = search()
    if result.status not in PROVED or inner(result).interrupted:
        return _unproved(result, "the search was stopped")
    began = time.perf_counter() - built - result.seconds

    def check() -> None:
        if time.perf_counter() - began > time_limit:
            raise Stopped

    try:
        text, best = certificate(program, None if result.path is None else list(_inputs(program, result)), check)
        if best is not None:
            _check_agreement(result, sum(program.objective.get(one, 0) for one in best), problem.cancelled())
        write_whole(file, text)
    except KeyboardInterrupt:
        result = amended(_unproved(result, "its proof was stopped"), interrupted=True)
    except (OutOfRoom, MemoryError):
        result = _unproved(replace(result, stats=result.stats | {"stopped_by": "memory"}), "its proof grew too large")
    except Stopped:
        result = _unproved(result, "its proof met the time limit")
    return replace(result, seconds=time.perf_counter() - began)


def _check_request(file: FilePath, gap: float) -> None:
    name = checked_name(file)
    if not name.lower().endswith((".vipr", ".vipr.gz")):
        raise InputError(f"{name}: a certificate is in the VIPR format, so end the name with .vipr or .vipr.gz")
    if os.path.isdir(name) or not os.path.isdir(os.path.dirname(name) or "."):
        raise InputError(
            f"{name}: cannot be written: {'it is a folder' if os.path.isdir(name) else 'its folder does not exist'}"
        )
    if gap:
        raise InputError("a certificate proves the optimum, so it takes no gap")


def _unproved(result: Result, cause: str) -> Result:
    status = "unknown" if result.path is None else "feasible"
    return replace(result, status=status, hint=f"no certificate was written: {cause}")


def _inputs(program: Program, result: Result) -> Iterator[int]:
    """The steps and free variables that are 1. A walk loses its cycles, which no certified rule can need."""
    assert result.path is not None and result.arcs is not None
    vertices = [*map(program.problem.graph.number.__getitem__, result.path), EXIT]
    last_visits, arcs = {vertex: place for place, vertex in enumerate(vertices)}, [*result.arcs, None]
    step = Step(ENTRY, vertices[0])
    while True:
        yield next(own for own in program.leaving[step.tail] if program.steps[own][:3] == step[:3])
        if step.head == EXIT:
            break
        place = last_visits[step.head]
        step = Step(step.head, vertices[place + 1], arcs[place])
    yield from (
        program.free[name] for name, value in (result.variables or {}).items() if value and name in program.free
    )


def _check_agreement(result: Result, optimum: Number, scale: float) -> None:
    cost = int(optimum) if optimum == int(optimum) else float(optimum)
    if result.cost is None or exceeds(result.cost, cost, scale):
        claim = "there is no path" if result.cost is None else f"the optimum is {number(result.cost)}"
        proof = f"the exact search has a path that costs {number(cost)}"
        raise VerificationError(f"{result.instance}: {result.solved_by} says that {claim}, but {proof}")
