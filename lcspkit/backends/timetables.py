"""Timetables for a path that is known already, by the label search on that path alone."""

import math
import threading
from collections.abc import Mapping
from contextlib import suppress
from types import MappingProxyType

from lcspkit.backends import labels
from lcspkit.check.atoms import Trip
from lcspkit.check.judge import charges_of
from lcspkit.check.paths import Route, follow
from lcspkit.model.chains import chain_of, ending_before
from lcspkit.model.graph_task import GraphTask
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.runtime.run import Candidate, Run, Standing
from lcspkit.runtime.stopping import Stopped
from lcspkit.runtime.tolerances import EDGE, ROUNDING

PATIENCE = 2.0  # seconds to look for an earlier timetable, since an answer is waiting


def best_timetable(problem: GraphProblem, route: Route, variables: Mapping[str, bool]) -> Candidate | None:
    """None if no timetable makes the route an allowed one."""
    labels.solve(GraphTask(chain_of(problem, route, variables)), run := Run("timetable", Standing()))
    return run.standing.best


def earliest(
    task: GraphTask, best: Candidate, cost: float, variables: Mapping[str, bool] = MappingProxyType({})
) -> Candidate:
    """The same path, at no more than its verified cost, with the timetable that ends first."""
    if best.times is None or best.is_earliest:
        return best
    route = follow(task.problem, best.arcs, best.detail)
    chain, trip = chain_of(task.problem, route, variables), Trip(task.problem, route._replace(times=best.times), {})
    kept = set(map(id, chain.rules))  # it leaves out the prices that the route settles
    settled = sum(paid for number, paid in charges_of(trip).items() if id(task.problem.rules[number]) not in kept)
    ceiling = math.nextafter(cost + ROUNDING * (abs(cost) + task.scale), math.inf)
    run = Run("timetable", Standing())
    (timer := threading.Timer(PATIENCE, run.stop)).start()
    with suppress(Stopped):
        while best.times:
            run.standing, run.known = Standing(ceiling=math.nextafter(ceiling - settled, math.inf)), math.inf
            labels.solve(GraphTask(ending_before(chain, best.times[-1][1] - 3 * EDGE)), run)
            if (found := run.standing.best) is None:
                break
            found = found._replace(variables=found.variables | dict(variables))
            if not (verdict := task.judge(found)) or (verdict.cost or 0) > (cost if isinstance(cost, int) else ceiling):
                break
            best = found._replace(cost=best.cost)
    timer.cancel()
    return best
