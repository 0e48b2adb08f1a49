"""`lcspkit compile` leaves nothing to compile. Kernels run as Python here, and their calls are noted."""

import functools
import importlib
import re
from contextlib import contextmanager
from pathlib import Path

import pytest

import lcspkit as lk
from lcspkit.bench.drills import run_drills
from lcspkit.runtime import interpreter, jit
from lcspkit.runtime.signatures import signature_of
from tests.brute import Case

ROOT = Path(lk.__file__).parents[1]


@contextmanager
def noted_calls():
    calls = set()

    def call(kernel, *args, **keywords):
        calls.add(jit.Call(kernel, signature_of(args, keywords)))
        return interpreter.call(kernel.as_python(), lambda: True, *args, **keywords)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(jit.Kernel, "__call__", call)
        yield calls


@functools.cache
def drilled():
    with noted_calls() as calls:
        run_drills()
    return calls


def name_of(kernel):
    return f"{kernel.__module__}.{kernel.__name__}"


def all_kernels():
    files = [file for file in (ROOT / "lcspkit").rglob("*.py") if re.search(r"@kernel\b", file.read_text("utf-8"))]
    modules = [importlib.import_module(".".join(file.relative_to(ROOT).with_suffix("").parts)) for file in files]
    return {own for module in modules for own in vars(module).values() if isinstance(own, jit.Kernel)}


def test_every_kernel_is_reached():
    reached = {call.kernel for call in drilled()}
    for kernel in list(reached):
        jit._essence(kernel.function, reached)  # adds those that are compiled with it
    missed = sorted(name_of(kernel) for kernel in all_kernels() - reached if not kernel.inline)
    assert len(reached) > 20
    assert not missed, "add a problem that leads to each to DRILLS in lcspkit/bench/drills.py"


def test_random_instances_need_no_other_signature():
    with noted_calls() as calls:
        for seed in range(24):
            instance = Case(seed, cyclic=seed % 2, soft=True).instance
            lk.solve(instance, ["labels", "bnb", "bnb:preset=paper"][seed % 3])
    missed = sorted(f"{name_of(call.kernel)} {call.signature}" for call in calls - drilled())
    assert not missed, "convert the arguments to one type, or add a problem to DRILLS in lcspkit/bench/drills.py"
