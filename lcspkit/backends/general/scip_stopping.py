"""Stopping SCIP. Its own interrupt reaches neither a running LP nor the sub-problems of its heuristics."""

import ctypes
from contextlib import AbstractContextManager, suppress

import pyscipopt.scip
from pyscipopt import Model

from lcspkit.runtime.run import Run

SUB_PROBLEMS = (
    *("alns", "clique", "completesol", "crossover", "dins", "dks", "gins", "localbranching", "locks", "lpface"),
    *("mutation", "padm", "proximity", "rens", "repair", "rins", "scheduler", "trustregion", "vbounds", "zeroobj"),
)


def stoppable(model: Model, run: Run) -> AbstractContextManager[None]:
    """Sub-problems inherit the time limit. In a race, which can end at any moment, there are none."""
    model.setParam("limits/time", min(max(run.time_limit - run.stopwatch.seconds, 0), model.getParam("limits/time")))
    for heuristic in ("undercover", *(SUB_PROBLEMS if run.racing else ())):  # undercover is for nonlinear models
        with suppress(KeyError):
            model.setParam(f"heuristics/{heuristic}/freq", -1)
    return run.interruptible(lambda: _interrupt(model))


def _interrupt(model: Model) -> None:
    """`interruptSolve` prints an error in some stages, which can begin at any moment. A limit can be set in all."""
    model.setParam("limits/time", 0)
    with suppress(Exception):  # not every platform exposes the library
        if model.getStageName() == "SOLVING":
            signature = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
            address = signature(("PyCapsule_GetPointer", ctypes.pythonapi))(model.to_ptr(False), b"scip")
            ctypes.PyDLL(pyscipopt.scip.__file__).SCIPinterruptLP(ctypes.c_void_p(address), 1)
