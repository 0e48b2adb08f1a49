"""Kernels have the same results as Python and compiled."""

import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from lcspkit.runtime import interpreter
from lcspkit.runtime.jit import inlined, kernel, span

ROOT = Path(__file__).parents[2]


class Pair(NamedTuple):
    number: int
    truth: bool


@kernel
def narrow(small, truths):
    total = small[0]
    total += small[0]
    return total, small[0] * 1000, 1 << small[1], -small[2], truths[0] + truths[0], ~truths[0], ~(len(small) > 0)


@kernel
def wide(number):
    mixed = np.uint64(-number) * np.uint64(0x9E3779B97F4A7C15)
    signs = 1 << 63, (1 << number) >> 62, number * 0x7FFFFFFFFFFFFFFF, np.int8(number * 3)
    return signs, mixed, mixed >> 3, np.uint64(3) - number, -number // 2, -number % 5


@kernel
def fractions(zero, singles):
    return 1 / zero, -1.0 / zero, singles[0] * 0.1, singles[0] * singles[0]


@inlined
def advanced(counts):
    counts[0] += 1
    return counts[0]


@kernel
def in_place(counts):
    counts[advanced(counts)] += 5
    tail = counts[2:]
    tail += 7
    for i in span(2, 3):
        counts[i + np.uint64(1)] *= 2
    return Pair(counts[1], counts[2] > 0)


CALLS = {
    narrow: lambda: (np.array([100, 40, -128], np.int8), np.ones(1, np.bool_)),
    wide: lambda: (63,),
    fractions: lambda: (0, np.array([0.3], np.float32)),
    in_place: lambda: (np.zeros(4, np.int16),),
}


@pytest.mark.parametrize("function", CALLS, ids=lambda function: function.__name__)
def test_python_has_the_arithmetic_of_numba(function):
    ours, theirs = CALLS[function](), CALLS[function]()
    result = interpreter.call(function.as_python(), lambda: True, *ours)
    assert repr((result, ours)) == repr((function.as_compiled()(*theirs), theirs))


def test_brute_force_without_compiling():
    files = sorted(ROOT.glob("tests/**/test_*brute*.py"))
    assert len(files) >= 2
    script = "import sys, pytest; sys.modules['numba'] = None; sys.exit(pytest.main())"
    done = subprocess.run(
        [sys.executable, "-c", script, "-qx", "-p", "no:cacheprovider", "--solves=6", *files],
        env={**os.environ, "LCSPKIT_KERNELS": "python"},
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-5000:] + done.stderr
