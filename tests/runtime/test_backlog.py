"""A time limit with an empty cache. A gate in a toy kernel's module holds the compiler up, so nothing is timed."""

import os
import time
from collections import namedtuple

import numba
import numpy as np
import pytest

from lcspkit.runtime.signatures import signature_of
from tests.runtime.test_jit import TOY, python

GATE = """
import os, pathlib, time
while "LCSPKIT_BACKLOG" in os.environ and not pathlib.Path("open").exists():
    pathlib.Path(f"{os.getpid()}.pid").touch()
    time.sleep(0.02)
"""
SOLVE = """
import pathlib, lcspkit as lk, networkx as nx, toy
toy.jit._trial._left = 0

def backend(instance, progress):
    progress.found([toy.halve(1)])
    {work}
    return True

result = lk.solve(lk.Instance(nx.path_graph(2), 0, 1), backend, time_limit={limit})
print(result.status, result.cost, "numba" in sys.modules)
"""
ONLY_TOYS = """
import lcspkit.runtime.jit as jit
first_call = jit.Kernel._first_call
def only_toys(kernel, *args, **keywords):
    if kernel.__module__ == "toy":
        return first_call(kernel, *args, **keywords)
    return jit.interpreter.call(kernel.as_python(), lambda: True, *args, **keywords)
jit.Kernel._first_call = only_toys
"""


@pytest.fixture
def toy(tmp_path):
    (tmp_path / "toy.py").write_text(TOY + GATE)
    yield tmp_path
    (tmp_path / "open").touch()  # a compiler that has yet to take its lock must not wait at the gate for ever
    for lock in tmp_path.rglob("lock"):
        lock.unlink()  # which ends a compiler that is still there


def solve(folder, work, limit, before="", cache="cache"):
    script = ONLY_TOYS + before + SOLVE.format(work=work, limit=limit)
    return python(script, folder, NUMBA_CACHE_DIR=folder / cache)


def wait_until(condition):
    give_up = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < give_up
        time.sleep(0.05)


def test_a_limit_holds_while_the_compiler_does_not_answer_and_the_next_run_gains_from_it(toy):
    assert solve(toy, "toy.counted(10**15)", 2) == ("feasible 1 False", True)
    assert len(list(toy.rglob("*.order"))) == 2
    (toy / "open").touch()
    wait_until(lambda: not list(toy.rglob("*.order")))
    assert solve(toy, "assert toy.counted(10**9) == 10**9", 600) == ("optimal 1 True", False)


def test_a_run_that_meets_its_limit_orders_its_kernels_even_if_they_were_brief(toy):
    work = "toy.jit._trial._left = 9; toy.counted(1)\n    while not progress.stopped: toy.time.sleep(0.01)\n    return"
    script = ONLY_TOYS + SOLVE.format(work=work, limit=2).replace("[toy.halve(1)]", "[0]")
    assert python(script, toy, NUMBA_CACHE_DIR=toy / "cache") == ("feasible 1 False", True)
    assert len(list(toy.rglob("*.order"))) == 1


def test_a_call_changes_over_when_its_machine_code_arrives(toy):
    work = "pathlib.Path('open').touch(); assert toy.counted(10**10) == 10**10"
    work += "; assert not sys.modules['lcspkit.runtime.compiler'].progress.done"
    assert solve(toy, work, 600)[0] == "optimal 1 True"


@pytest.mark.parametrize(
    ("before", "cache"), [("sys.executable = None", "cache"), ("", "toy.py")], ids=["no python", "no cache"]
)
def test_without_a_compiler_of_its_own_a_run_compiles_itself(toy, before, cache):
    assert solve(toy, "assert toy.counted(10**10) == 10**10", 600, before, cache) == ("optimal 1 True", True)


def test_a_run_compiles_itself_when_the_compiler_dies(toy):
    (toy / "toy.py").write_text(TOY + "import os\nif 'LCSPKIT_BACKLOG' in os.environ: os._exit(1)")
    assert solve(toy, "assert toy.counted(10**10) == 10**10", 600)[0] == "optimal 1 True"


def test_the_compiler_ends_with_its_cache(toy):
    psutil = pytest.importorskip("psutil")
    assert solve(toy, "pass", 600)[0] == "optimal 1 False"
    wait_until(lambda: list(toy.glob("*.pid")))
    compiler = psutil.Process(int(next(toy.glob("*.pid")).stem))
    os.rename(toy / "cache", toy / "gone")
    wait_until(lambda: not compiler.is_running() or compiler.status() == psutil.STATUS_ZOMBIE)
    assert not (toy / "cache").exists()


def test_an_example_has_the_types_of_its_call():
    frozen, table = np.zeros(3, np.int8), np.zeros((3, 5))
    frozen.flags.writeable = False
    record = namedtuple("Record", "flags size")(np.ones(0, np.bool_), np.int32(3))
    args = frozen, table, table.T, table[:, 1], table[:, 1:3], table[:1].T, record, (1, 2), 1.5, True, None
    example, keywords = signature_of(args, {"size": 3}).example()
    assert list(map(numba.typeof, example)) == list(map(numba.typeof, args))
    assert keywords == {"size": 0}
