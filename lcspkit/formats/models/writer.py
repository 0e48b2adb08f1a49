"""The text of a model, in any of the formats."""

from lcspkit.formats.models import lp, mps, opb, wcnf
from lcspkit.mip.full import full_model
from lcspkit.mip.levels import REAL_LEVELS, WHOLE_LEVELS
from lcspkit.mip.linear import LinearModel
from lcspkit.model.graph_task import GraphTask
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.runtime.run import Run, Standing

FORMATS = {".lp": lp.lines, ".mps": mps.lines, ".opb": opb.lines, ".wcnf": wcnf.lines}


def render(problem: GraphProblem, extension: str, full: bool) -> str:
    levels = REAL_LEVELS if extension in (".lp", ".mps") else WHOLE_LEVELS
    run = Run("export", Standing())
    linear = full_model(problem, levels) if full else LinearModel.of(GraphTask(problem), run, True, levels)
    return "\n".join(FORMATS[extension](linear)) + "\n"
