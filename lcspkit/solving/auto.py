"""The default: start with the method that is most often fastest, and give the cores to those that make progress."""

import math
import sys
from typing import NamedTuple

from lcspkit.backends.registry import OPTIONS, helper, parse_spec
from lcspkit.model.graph_model import GraphModel
from lcspkit.model.graph_task import GraphTask
from lcspkit.runtime.run import Run
from lcspkit.solving.race import Race

# When each method joins, in seconds. Labels start, because they add up independent conflicts where a tree multiplies
# them; the tree follows for rules that stay open over a long stretch; the general solvers bring cuts and learning.
PLANS = {
    "implicit": {"bnb": 0.5, "heuristics": 1.5},
    "acyclic": {"bnb": 0.015, "heuristics": 0.5, "cpsat": 0.8, "scip": math.inf},
    "cyclic": {"heuristics": 0.08, "tours": 0.2, "cpsat": 0.3, "scip": math.inf},
    "walk": {"heuristics": 0.08, "tours": 0.12, "bnb": math.inf},
    "timed": {"heuristics": 0.3, "cpsat": math.inf},
    "logical": {"cpsat": 0.03, "heuristics": 1.0, "scip": math.inf},
    "choices": {"cpsat": 0.005, "heuristics": 1.0, "scip": 30.0},
    "penalties": {"cpsat": 0.005, "scip": math.inf},
}
NATIVE, GENERAL = ("labels", "bnb"), ("cpsat", "scip")
CPSAT_ALONE = ("choices", "penalties")  # small problems of logic: CP-SAT has its model at once, and gets both cores


class AutoParams(NamedTuple):
    seats: int = 2  # for the methods that can prove an answer; the heuristics rest when they make no progress
    head_start: float = 2  # times the building of the model, in which the first method mostly ends if it is left alone
    worth_an_import: float = 0.15  # seconds. Loading OR-Tools takes about one, which a small problem must not wait for.
    small: int = 3000  # arcs; on larger graphs a general solver needs longer to get anywhere, and so it joins later
    lateness: float = 1.5  # the power of the size by which it does
    reduced: float = 0.5  # of the arcs: with so few left, it pays to start a backend again
    wait_for_tours: float = 2  # seconds; a general solver starts better with what they rule out
    wait_for_dives: float = 2.5  # seconds more for the heuristics, where the tree improves the path on the second core
    wait_for_pricing: float = 1  # seconds more for all others, where the labels have prizes, and find paths too
    second_pricing: float = 0.3  # seconds after which ng-routes join the pulse algorithm, under a clock
    trailing: float = 2  # labels that trail the tours are stopped once the race is so many times as old as their start
    narrow: float = 4  # arcs across a gap of the order, up to which a graph is a chain of choices
    many: int = 20  # penalties or free variables, from which they can make a problem one of logic
    penalty_share: float = 0.5  # of the vertices: they must also be so many penalties,
    free_share: float = 0.1  # or so many free variables
    small_formula: int = 60_000  # arcs and clauses, up to which CP-SAT has its model at once


AUTO = AutoParams()


class Auto:
    """Steers one race."""

    def __init__(self) -> None:
        self._given: dict[str, float] = {}  # by backend, the share of the arcs that it was started with
        self._left, self._left_at = 1.0, math.inf  # the share that is still of use, and the cost for which that holds

    def __call__(self, race: Race) -> None:
        if not race.runs:
            self._enter(race, "labels")
        kind, plan = self._plan(race)
        for name, due in plan.items():
            seated = _seated(race)
            vacant = len(seated) < AUTO.seats and any("stopped_by" in run.stats for run in race.runs.values())
            if name not in race.runs and (race.seconds >= due or vacant):
                natives = [run for run in seated if run.name in NATIVE]
                if name in OPTIONS and natives and (len(seated) >= AUTO.seats or kind in CPSAT_ALONE):
                    min(natives, key=lambda run: run.bound).stop()
                self._enter(race, name, **{"by_cores": True} if (name, kind) == ("cpsat", "choices") else {})
        if "tours" in race.runs and kind == "cyclic":
            self._follow_the_tours(race)
        if race.time_limit == math.inf and all(run.name == "heuristics" for run in race.running):
            for run in race.running if plan.keys() <= race.runs.keys() else ():
                run.stop()  # all that could end with a proof have given up, and these would never end

    def _enter(self, race: Race, name: str, **options: bool) -> None:
        self._given[name] = self._left
        race.enter(parse_spec(name)._replace(options=options) if name in OPTIONS else helper(name))

    def _follow_the_tours(self, race: Race) -> None:
        """Labels that trail the best tour will not catch up, unless that tour has ruled out most of the graph."""
        floors, model, tours = race.task.floors, race.task.latest, race.runs["tours"]
        if floors is not None and model and race.standing.best and race.standing.best.cost < self._left_at:
            self._left, self._left_at = float((floors < (cost := race.standing.best.cost) - model.offset).mean()), cost
        for name, given in list(self._given.items()):
            if (
                name in OPTIONS
                and self._left < AUTO.reduced * given
                and (name == "labels" or not race.runs[name].ended)
            ):
                race.runs[name].stop()
                self._enter(race, name)
        labels = race.runs["labels"]
        if "cpsat" in race.runs and labels.bound < tours.bound and race.seconds > AUTO.trailing * labels.started:
            labels.stop()

    def _plan(self, race: Race) -> tuple[str, dict[str, float]]:
        if not isinstance(race.task, GraphTask):
            return "implicit", PLANS["implicit"]
        model = race.task.latest
        if not isinstance(model, GraphModel):  # until it is built, a second thread would only wait for it
            return "", {}
        kind, delay = _kind_of(model), max(len(model.graph.tails) * self._left / AUTO.small, 1) ** AUTO.lateness
        head_start, tours = AUTO.head_start * race.task.built_after, race.runs.get("tours")
        plan = {name: due * delay if name in GENERAL else due + head_start for name, due in PLANS[kind].items()}
        if kind == "cyclic" and not (tours and tours.ended):
            plan["cpsat"] = max(plan["cpsat"], AUTO.wait_for_tours + head_start)
        if kind == "cyclic" and tours and tours.ended and race.runs["labels"].bound < tours.bound:
            plan["cpsat"] = 0
        if kind == "acyclic" and race.standing.best:
            plan["heuristics"] += AUTO.wait_for_dives
        if "cpsat" in plan and "ortools.sat.python.cp_model" not in sys.modules:
            plan["cpsat"] = max(plan["cpsat"], AUTO.worth_an_import)
        if model.forgone and (model.limits or model.clock):
            plan = {name: due + AUTO.wait_for_pricing for name, due in plan.items() if name != "tours"}
            plan |= {"ng_routes": AUTO.second_pricing + head_start} if model.clock else {}
        return kind, plan


def _seated(race: Race) -> list[Run]:
    return [run for run in race.running if not run.flag[0] and run.name in OPTIONS]


def _kind_of(model: GraphModel) -> str:
    """It is logical if the difficulty lies in the formula, so that a shortest path says little about the optimum."""
    graph, cnf = model.graph, model.cnf
    if not model.simple:
        return "walk"
    if model.clock:
        return "timed"
    chain_of_choices = model.acyclic and model.width <= AUTO.narrow and not model.limits
    penalties = len(cnf.penalties) - len(model.forgone)
    if (
        chain_of_choices
        or penalties >= max(graph.size * AUTO.penalty_share, AUTO.many)
        or len(cnf.free) >= max(graph.size * AUTO.free_share, AUTO.many)
    ):
        is_small = len(graph.tails) + len(cnf.clauses) <= AUTO.small_formula
        return "logical" if not is_small else "choices" if chain_of_choices else "penalties"
    return "acyclic" if model.acyclic else "cyclic"
