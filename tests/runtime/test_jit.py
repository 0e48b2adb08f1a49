"""When kernels are compiled, where they are kept, and what that does to the program around them."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numba
import pytest

import lcspkit as lk

ROOT = Path(__file__).parents[2]
COMPILING = "lcspkit: compiling kernels"
TOY = """
import numpy as np
from lcspkit.runtime import jit

STEP = 1

@jit.inlined
def step():
    return STEP

@jit.kernel
def count(tally, times):
    for _ in range(times):
        tally[0] += step()
    return tally[0]

@jit.kernel
def halve(number):
    return number // 2

def counted(times):
    return count(np.zeros(1, np.int64), times)
"""


def python(script, folder, way="auto", launcher=(), **variables):
    """The output of a new process, and whether it compiled."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("NUMBA", "XDG"))}
    variables = {"LCSPKIT_KERNELS": way, "HOME": folder / "home", "PYTHONPATH": ROOT, **variables}
    environment = {**inherited, **{name: str(value) for name, value in variables.items()}}
    command = [*launcher, sys.executable, "-c", f"import sys\n{script}"]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip(), COMPILING in done.stderr


def count(folder, way="auto", **options):
    return python("import toy; print(toy.counted(3), 'numba' in sys.modules)", folder, way, **options)


@pytest.fixture
def toy(tmp_path):
    (tmp_path / "toy.py").write_text(TOY)
    return tmp_path


@pytest.mark.parametrize("command", ["solve", "compare"])
def test_a_small_instance_needs_no_numba(tmp_path, command):
    script = f"""
sys.modules["numba"] = None
from lcspkit.cli import main
sys.argv[1:] = ["{command}", {str(ROOT / "instances/valley.json")!r}]
main()"""
    output, compiled = python(script, tmp_path, NUMBA_CACHE_DIR=tmp_path)
    assert "home > bridge > mill > lake > hut" in output
    assert not compiled


def test_a_long_call_is_undone_and_compiled_with_all_that_ran_before(toy):
    assert count(toy) == ("3 False", False)
    assert python("import toy; print(toy.halve(9), toy.counted(10**9))", toy) == ("4 1000000000", True)
    assert python("import toy; print(toy.halve(9), 'numba' in sys.modules)", toy) == ("4 True", False)
    # Nor does a short call wait for the compiler because its signature is new.
    assert python("import toy; print(toy.halve(9), toy.halve(9.0), toy.halve(7))", toy) == ("4 4.0 3", False)


def test_many_short_calls_in_many_threads_are_compiled_too(toy):
    script = """
import toy
from concurrent.futures import ThreadPoolExecutor
toy.jit._trial._left = 0.02
print(set(ThreadPoolExecutor(4).map(toy.counted, [100] * 5000)))"""
    assert python(script, toy) == ("{100}", True)


def test_a_search_that_changes_over_at_any_point_finds_the_optimum(tmp_path):
    script = """
import itertools, types, lcspkit as lk
from lcspkit.runtime import interpreter
from lcspkit.runtime import jit
from lcspkit.runtime import kernel_cache
from tests.brute import Case, assert_solves

kernel_cache.KernelFiles.exist = lambda files: False
interpreter.STEPS_BETWEEN_LOOKS = 1
jit.time = types.SimpleNamespace(thread_time=itertools.count().__next__)
changes = 0
for seed in range(90):
    jit._trial = jit._Trial()
    jit._trial._left = 17 * seed
    for kernel, _ in jit._bodies:
        kernel.run = kernel._first_call
    case = Case(seed, cyclic=seed % 2, soft=True)
    assert_solves(case.instance, ["labels", "bnb", "bnb:preset=paper"][seed % 3], case.optimum())
    changes += jit._trial._left < 0
print(changes)"""
    shared_cache = {name: value for name, value in os.environ.items() if name == "NUMBA_CACHE_DIR"}
    assert int(python(script, tmp_path, **shared_cache)[0]) >= 15


def test_time_as_python_is_reported_but_uses_up_no_limit(toy):
    script = """
import toy
from lcspkit.runtime import clock
stopwatch = clock.current()
toy.jit.interpreter._HELPERS["step"] = lambda: print(stopwatch.is_paused)
toy.counted(1)
print(stopwatch.excused > 0, stopwatch.is_paused)"""
    assert python(script, toy)[0].split() == ["True", "True", "False"]
    assert python(script, toy, "python")[0].split() == ["False", "False", "False"]


def test_an_edit_to_what_a_kernel_uses_compiles_it_again(toy):
    assert count(toy, "compiled") == ("3 True", True)
    (toy / "toy.py").write_text(TOY.replace("STEP = 1", "STEP = 10"))
    assert count(toy, "compiled") == ("30 True", True)
    assert len(list(toy.rglob("*.nbc"))) == 1


def test_a_damaged_cache_is_mended(toy):
    count(toy, "compiled")
    (file,) = toy.rglob("*.nbc")
    sound = file.read_bytes()
    for damaged in (b"", sound[:1000] + bytes(200) + sound[1200:]):
        file.write_bytes(damaged)
        assert count(toy, "compiled") == ("3 True", True)
    assert count(toy, "compiled") == ("3 True", False)


def test_a_cache_that_cannot_be_written_is_done_without(toy):
    (toy / "__pycache__").touch()
    assert count(toy, "compiled") == ("3 True", True)
    assert count(toy) == ("3 True", False)  # from the home folder
    assert count(toy, "compiled", HOME=toy / "toy.py") == ("3 True", True)
    full_disk = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (9, 9)); import toy; print(toy.counted(3))"
    assert python(full_disk, toy, "compiled", NUMBA_CACHE_DIR=toy / "full") == ("3", True)
    assert not [file for file in (toy / "full").rglob("*") if file.is_file()]


def test_a_read_only_install_uses_its_kernels(toy):
    launcher = ["setpriv", "--bounding-set=-dac_override"] if os.getuid() == 0 else []  # else root may write anywhere
    if launcher and (not shutil.which("setpriv") or subprocess.run([*launcher, "true"]).returncode):
        pytest.skip("root cannot give up its rights here")
    count(toy, "compiled")
    for path in [toy, *toy.rglob("*")]:
        path.chmod(0o555)
    writable = "import os; print(os.access('__pycache__', os.W_OK), os.access('.', os.W_OK))"
    assert python(writable, toy, launcher=launcher)[0] == "False False"
    assert count(toy, launcher=launcher) == ("3 True", False)


def test_numbas_own_cache_serves_when_its_internals_move(toy):
    script = """
import numba.core.runtime, toy
from lcspkit.runtime import compiler
def moved(*_):
    raise ImportError
compiler._Store.__init__ = moved
print(toy.counted(3), sum(toy.count.run.stats.cache_hits.values()))"""
    assert [python(script, toy, "compiled")[0] for _ in range(2)] == ["3 0", "3 1"]


def test_numbas_switch_is_honoured_and_ours_is_checked(toy):
    assert count(toy, "compiled", NUMBA_DISABLE_JIT=1) == ("3 False", False)
    with pytest.raises(AssertionError, match="InputError: LCSPKIT_KERNELS must be one of auto, python, compiled"):
        count(toy, "fast")


def test_the_users_own_numba_code_is_left_alone(capsys):
    assert lk.solve(lk.Instance(nx.path_graph(3), 0, 2, weight=None)).cost == 2
    capsys.readouterr()
    scope = {}
    exec("def increment(x): return x + 1", scope)  # as sympy does; it has no module
    assert numba.njit(scope["increment"])(1) == 2
    assert not capsys.readouterr().err


def test_compile_fills_the_cache_or_says_that_it_cannot(toy):
    script = """
import types, toy
sys.modules["lcspkit.bench.drills"] = types.SimpleNamespace(run_drills=lambda: toy.counted(1))
from lcspkit.cli import main
sys.argv[1:] = ["compile"]
main()"""
    assert python(script, toy)[0].startswith("All kernels are ready. Compiled 1 in")
    assert python(script, toy) == ("All kernels are ready. None was missing.", False)
    with pytest.raises(AssertionError, match="could not be stored; set NUMBA_CACHE_DIR"):
        python(script, toy, NUMBA_CACHE_DIR=toy / "toy.py")
