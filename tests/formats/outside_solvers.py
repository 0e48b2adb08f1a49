"""Solving an exported model with a reader and a solver that are not ours."""

import json
import re
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

import highspy
import pyscipopt
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF


class Answer(NamedTuple):
    objective: float  # as the file states it
    cost: float  # by the header's scale and offset
    true: dict[str, list[str]]  # what the legend says of the true variables, by "arc", "atom" and "penalty"


def solved(path):
    """None if the model is infeasible."""
    found = {".lp": _highs, ".mps": _highs, ".opb": _scip, ".wcnf": _rc2}[path.suffix](str(path))
    if found is None:
        return None
    objective, true_variables = found
    lines = comments(path)
    header = dict(line.split() for line in lines if re.fullmatch(r"(scale|offset) \S+", line))
    true = defaultdict(list, arc=[], atom=[], penalty=[])
    for line in lines:
        variable, kind, *meaning = line.split(" ", 2)
        if variable in true_variables:
            true[kind] += meaning
    return Answer(objective, float(Fraction(objective) / Fraction(header["scale"]) + Fraction(header["offset"])), true)


def comments(path):
    text = "\n".join(line[2:] for line in path.read_text("ascii").split("\n") if line[:2] in ("\\ ", "* ", "c "))
    return text.replace("\n+ ", "").split("\n")


def arcs_taken(answer):
    """By tail: the head, and the arc's position."""
    arcs = [list(map(json.loads, re.findall(r'"(?:[^"\\]|\\.)*"|\d+', line))) for line in answer.true["arc"]]
    return {tail: (head, arc) for arc, tail, head in arcs}


def _highs(path):
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}.items():
        highs.setOptionValue(option, value)
    assert highs.readModel(path) == highspy.HighsStatus.kOk
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    values = zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True)
    return highs.getObjectiveValue(), {name for name, value in values if value > 0.5}


def _scip(path):
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(path)
    scip.optimize()
    if scip.getStatus() == "infeasible":
        return None
    assert scip.getStatus() == "optimal"
    return scip.getObjVal(), {variable.name for variable in scip.getVars() if scip.getVal(variable) > 0.5}


def _rc2(path):
    with RC2(WCNF(from_file=path)) as solver:
        model = solver.compute()
        return None if model is None else (solver.cost, {f"x{literal}" for literal in model if literal > 0})
