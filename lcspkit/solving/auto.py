"""The default: start with the method that is most often fastest, and bring in others while it has no proof."""

import math

from lcspkit.backends.registry import parse_spec
from lcspkit.core.graph_model import GraphModel
from lcspkit.core.graph_task import GraphTask
from lcspkit.solving.race import Race

# When each backend joins, in seconds. Labels start, because they add up independent conflicts where a tree multiplies
# them; the tree follows for rules that stay open over a long stretch; the general solvers bring cuts and learning.
PLANS = {
    "implicit": {"bnb": 0.5},
    "acyclic": {"bnb": 0.015, "cpsat": 0.8, "scip": math.inf},
    "cyclic": {"cpsat": 0.3, "scip": math.inf},
    "logical": {"cpsat": 0.03, "scip": 0.6},
}
NATIVE = ("labels", "bnb")
SEATS = 2
SMALL = 3000  # arcs; on larger graphs a general solver needs longer to get anywhere, and so it joins later


def steer(race: Race) -> None:
    """A backend joins when it is due, and takes the seat of the native one that trails; or when a seat is vacant."""
    if not race.runs:
        race.enter(parse_spec("labels"))
    for name, due in _plan(race).items():
        active = [run for run in race.running if not run.flag[0]]
        vacant = len(active) < SEATS and any("stopped_by" in run.stats for run in race.runs.values())
        if name not in race.runs and (race.seconds >= due or vacant):
            natives = [run for run in active if run.name in NATIVE]
            if len(active) >= SEATS and natives:
                min(natives, key=lambda run: run.bound).stop()
            race.enter(parse_spec(name))


def _plan(race: Race) -> dict[str, float]:
    if not isinstance(race.task, GraphTask):
        return PLANS["implicit"]
    model = race.task.latest
    if not isinstance(model, GraphModel):  # until it is built, a second thread would only wait for it
        return {}
    delay = max(len(model.graph.tails) / SMALL, 1) ** 1.5
    plan = PLANS["logical" if _is_logical(model) else "acyclic" if model.acyclic else "cyclic"]
    # A second thread slows the first, which mostly needs less time to search than it needed to build the model.
    head_start = 2 * race.task.built_after
    return {name: due + head_start if name in NATIVE else due * delay for name, due in plan.items()}


def _is_logical(model: GraphModel) -> bool:
    """Whether the difficulty lies in the formula, so that a shortest path says little about the optimum."""
    graph, cnf = model.graph, model.cnf
    chain_of_choices = model.acyclic and model.width <= 4
    return (
        chain_of_choices or len(cnf.penalties) >= max(graph.size / 2, 20) or len(cnf.free) >= max(graph.size / 10, 20)
    )
