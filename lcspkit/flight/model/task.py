"""One solve of one flight."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from lcspkit.check.flights.fuel import Flown, flown
from lcspkit.check.flights.plans import Plan, check_moves
from lcspkit.check.verdict import NoPath, Verdict, verdict_of
from lcspkit.errors import VerificationError
from lcspkit.flight.aircraft.pedricair import PedRicAir
from lcspkit.flight.aircraft.real import RealType
from lcspkit.flight.item15 import item15
from lcspkit.flight.model import searches
from lcspkit.flight.model.costs import Costs, StillAir, still_air
from lcspkit.flight.model.expansion import Expansion
from lcspkit.flight.model.model import FlightModel, Growth
from lcspkit.flight.model.problem import FlightProblem
from lcspkit.flight.model.space import Space, along, ellipse
from lcspkit.flight.model.tabled import Tabled
from lcspkit.flight.network.filing import filed_route
from lcspkit.flight.result import FlightResult, Leg
from lcspkit.model.model import Model
from lcspkit.model.task import Task
from lcspkit.runtime.facade import inner
from lcspkit.runtime.run import Candidate, Run
from lcspkit.runtime.stopping import Stoppable
from lcspkit.runtime.tolerances import EQUAL, SHAVED


class CorridorParams(NamedTuple):
    first_detour: float = 50_000.0  # metres; the climb from the ground costs about as much fuel as half of that
    widening: float = 2.5  # from each detour to the next
    narrow: float = 4.0  # where the ellipse allows so many times the detour, A* finds a corridor without building it
    largest_share: float = 0.7  # of the segments; a wider corridor saves too little


CORRIDORS = CorridorParams()

searches.register()


class FlightTask(Task):
    problem: FlightProblem

    def __init__(self, problem: FlightProblem) -> None:
        super().__init__(problem)
        # The checker is asked about the best plan as the model grows, for the verdict, and for the result.
        self._flown, self._plans = lru_cache(1)(flown), lru_cache(1)(partial(Plan, problem.stated))
        self._failing = lru_cache(1)(partial(problem.failing, variables={}))

    def space(self) -> Space:
        return self._once("space", self._space)

    def model(self, run: Run, distribute: bool = True) -> FlightModel:
        return self._within(self._whole(run), math.inf, distribute, run)

    def explicit(self, run: Run) -> Expansion:
        space = self._whole(run).within(math.inf)
        return self._once("explicit", lambda: Expansion(self.problem, self._costs(run), space, run))

    def corridors(self, run: Run, lazy: bool) -> Iterator[tuple[Model, float]]:
        """Corridors around the best route. Most of the ellipse, and of the rules, is never looked at."""
        flight, costs = self.problem, self._costs(run)
        # What a part of the rules lets one conclude about a free variable need not hold under all of them.
        touched = set[int]() if lazy and not flight.restrictions.variables else None

        def model(space: Space, length: float) -> FlightModel:
            if touched is None:
                return self._within(space, length, True, run)
            return FlightModel(
                flight, costs, space.within(length), True, run, Growth(touched, self._plan, self._failing)
            )

        detour = CORRIDORS.first_detour
        while space := self._corridor(detour, run):
            shortest = space.through.min()
            length = shortest + detour
            yield model(space, length), length * costs.rate * SHAVED  # whatever leaves the corridor burns more
            detour = min(detour * CORRIDORS.widening, run.cost / costs.rate * (1 + EQUAL) - shortest)
        yield model(self._whole(run), math.inf), math.inf

    def failing(self, candidate: Candidate) -> list[int]:
        check_moves(plan := self._plan(candidate))
        return self.problem.failing(plan, candidate.variables) if candidate.variables else self._failing(plan)

    def weights(self, candidate: Candidate) -> list[float]:
        """At the planning masses, by which the backends compare flights."""
        plan, costs = self._plan(candidate), self._costs(Stoppable())
        if self.problem.mass and isinstance(costs, Tabled):
            return flown(plan, costs.masses(plan.rows)).fuel.tolist()
        return self._flown(plan).fuel.tolist()

    def verdict(self, candidate: Candidate) -> Verdict:
        try:
            fuel = self._flown(self._plan(candidate)).fuel.tolist()
            return verdict_of(self.problem.rules, self.failing(candidate), fuel)
        except NoPath as fault:
            return Verdict(False, None, [], [], str(fault))

    def result(self, candidate: Candidate | None, **fields: Any) -> FlightResult:
        flight, network = self.problem, self.problem.network
        fields["stats"] |= flight.restrictions.unreported
        flight.restrictions.unreported.clear()
        if candidate is None:
            return FlightResult(**fields)
        if flight.mass:
            fields |= self._as_flown(candidate, fields)
        plan = self._plan(candidate)
        points, legs = plan.points, _legs(plan, self._flown(plan))
        return FlightResult(
            **fields,
            path=[network.names[point] for point in points],
            variables=flight.restrictions.variables | candidate.variables,
            altitudes_m=plan.altitudes,
            duration_s=math.fsum(leg.duration_s for leg in legs),
            route=filed_route(network, points, legs),
            item15=item15([network.idents[point] for point in points], legs, flight.performance.speed),
            legs=legs,
            positions=list(zip(network.lat[points].tolist(), network.lon[points].tolist(), strict=True)),
        )

    def _as_flown(self, candidate: Candidate, fields: dict[str, Any]) -> dict[str, Any]:
        """The cost at the plan's own masses. Bounds shrink with it, so that the gap stays that of the search."""
        flight, verdict, planned = self.problem, self.verdict(candidate), fields["cost"]
        if verdict.cost is None:
            raise VerificationError(f"{flight.name}: at its own masses, the plan cannot be flown: {verdict.fault}")
        assert isinstance(flight.performance, RealType)
        flight.performance.check_fuel(flight.name, flight.mass, self._flown(self._plan(candidate)).fuel.sum())
        cost = verdict.cost

        def scaled(figure: float | None) -> float | None:
            return figure and cost * (figure / (planned or 1))

        history = [(seconds, scaled(bound), scaled(best)) for seconds, bound, best in fields["history"]]
        stats = fields["stats"] | {"planned_cost": planned}
        return {"cost": cost, "bound": scaled(fields["bound"]), "history": history, "stats": stats}

    def _plan(self, candidate: Candidate) -> Plan:
        return self._plans(tuple(candidate.arcs), tuple(candidate.detail))

    def _space(self) -> Space:
        flight, track = self.problem, self.problem.track
        if track:
            return along(track.network, np.array(track.points), np.arange(len(track.points), dtype=np.float64))
        return ellipse(flight.network, flight.origin, flight.destination, flight.stretch)

    def _costs(self, run: Stoppable) -> Costs:
        flight, aircraft = self.problem, self.problem.performance
        if "costs" not in flight.unruled:
            if isinstance(aircraft, PedRicAir) and not flight.wind and not flight.semicircular:
                flight.unruled["costs"] = still_air(aircraft.aircraft, flight.levels)
            else:
                flight.unruled["costs"] = self._once(
                    "costs", lambda: Tabled(flight, self.space().within(math.inf), run)
                )
        return flight.unruled["costs"]

    def _whole(self, run: Run) -> Space:
        costs = self._costs(run)
        return costs.space if isinstance(costs, Tabled) else self.space()

    def _corridor(self, detour: float, run: Run) -> Space | None:
        """A space with all routes up to this detour. None if there are none, or if they use most of the ellipse."""
        flight, ends = self.problem, (self.problem.origin, self.problem.destination)
        is_narrow = CORRIDORS.narrow * detour < (flight.stretch - 1) * inner(flight.network).distance(*ends)
        if is_narrow and not flight.track and isinstance(self._costs(run), StillAir):
            space = self._once(("near", detour), lambda: ellipse(flight.network, *ends, flight.stretch, detour))
            return space if space.through.min(initial=math.inf) < math.inf else None
        through = (space := self._whole(run)).through
        near = np.count_nonzero(through <= through.min(initial=math.inf) + detour)
        return space if near < CORRIDORS.largest_share * np.count_nonzero(through < math.inf) else None

    def _within(self, space: Space, length: float, distribute: bool, run: Run) -> FlightModel:
        given = self.problem, self._costs(run)
        return self._once((length, distribute), lambda: FlightModel(*given, space.within(length), distribute, run))


def _legs(plan: Plan, figures: Flown) -> list[Leg]:
    names, (fuel, seconds, tailwinds, masses) = [plan.flight.network.names[point] for point in plan.points], figures
    columns = plan.altitudes, plan.altitudes[1:], *(own.tolist() for own in (plan.lengths, seconds, fuel, tailwinds))
    return list(map(Leg, names, names[1:], plan.airways, *columns, [mass or None for mass in masses.tolist()]))
