"""Where SCIP and HiGHS behave other than one would expect."""

import tomllib
from pathlib import Path
from types import SimpleNamespace

import networkx as nx
import pyscipopt
import pytest
from packaging.requirements import Requirement

import lcspkit as lk
from lcspkit.backends.general import highs
from lcspkit.backends.general.scip_stopping import stoppable
from lcspkit.model.graph_task import GraphTask
from lcspkit.runtime.facade import inner
from lcspkit.runtime.run import Run, Standing


def test_each_linear_program_of_highs_gets_all_the_time_that_is_left(monkeypatch):
    left = []

    class Watched(highs.Highs):
        def run(self):
            if not len(self.getLp().integrality_):
                left.append(self.getOptionValue("time_limit")[1] - self.getRunTime())
            return super().run()

    monkeypatch.setattr(highs, "Highs", Watched)
    run = Run("highs", Standing())
    run.time_limit, run.stopwatch = 100, SimpleNamespace(seconds=40, reported=40)
    instance = lk.Instance(nx.grid_2d_graph(6, 6), (0, 0), (0, 1), lk.visits((5, 5)))
    highs.solve(GraphTask(inner(instance)), run, params={"threads": 0})  # this thread may have started others
    assert len(left) > 1
    assert left == pytest.approx([60] * len(left), abs=1e-9)


def test_scip_is_stopped_without_a_word_while_it_sets_up_its_search(capfd):
    model, run = pyscipopt.Model(), Run("scip", Standing())

    class Stopper(pyscipopt.Eventhdlr):
        def eventinitsol(self):
            run.stop()

    model.hideOutput()
    model.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
    model.addCons(pyscipopt.quicksum((2 * i + 3) * model.addVar(vtype="B", obj=i) for i in range(30)) == 101)
    model.includeEventhdlr(Stopper(), "stopper", "")
    with stoppable(model, run):
        model.optimize()
    assert model.getStatus() == "timelimit"
    assert capfd.readouterr() == ("", "")


def test_no_highspy_is_admitted_that_clashes_with_or_tools():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    assert "1.15.1" not in Requirement(project["optional-dependencies"]["highs"][0]).specifier
