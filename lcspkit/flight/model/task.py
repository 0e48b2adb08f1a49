"""One solve of one flight."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from lcspkit.check.flights.fuel import flown
from lcspkit.check.flights.plans import Plan, check_moves
from lcspkit.flight.aircraft.altitudes import cost_tables
from lcspkit.flight.model import searches
from lcspkit.flight.model.expansion import Expansion
from lcspkit.flight.model.model import FlightModel
from lcspkit.flight.model.problem import FlightProblem
from lcspkit.flight.model.space import Space, along, ellipse
from lcspkit.flight.network.filing import filed_route
from lcspkit.flight.result import FlightResult, Leg
from lcspkit.model.model import Model
from lcspkit.model.task import Task, solves
from lcspkit.runtime.facade import inner
from lcspkit.runtime.run import Candidate, Run
from lcspkit.runtime.tolerances import EQUAL, SHAVED


class CorridorParams(NamedTuple):
    first_detour: float = 50_000.0  # metres; the climb from the ground costs about as much fuel as half of that
    widening: float = 2.5  # from each detour to the next
    narrow: float = 4.0  # where the ellipse allows so many times the detour, A* finds a corridor without building it
    largest_share: float = 0.7  # of the segments; a wider corridor saves too little


CORRIDORS = CorridorParams()

searches.register()


@solves(FlightProblem)
class FlightTask(Task):
    problem: FlightProblem

    def space(self) -> Space:
        return self._once("space", self._space)

    def model(self, run: Run, distribute: bool = True) -> FlightModel:
        return self._within(self.space(), math.inf, distribute, run)

    def explicit(self, run: Run) -> Expansion:
        return self._once("explicit", lambda: Expansion(self.problem, self.space().within(math.inf), run))

    def corridors(self, run: Run, lazy: bool) -> Iterator[tuple[Model, float]]:
        """Corridors around the shortest route. Most of the ellipse, and of the rules, is never looked at."""
        flight = self.problem
        rate = cost_tables(flight.aircraft, flight.levels)[3][-1]
        # What a part of the rules lets one conclude about a free variable need not hold under all of them.
        touched = set[int]() if lazy and not flight.restrictions.variables else None

        def model(space: Space, length: float) -> FlightModel:
            if touched is None:
                return self._within(space, length, True, run)
            return FlightModel(flight, space.within(length), True, run, touched)

        detour = CORRIDORS.first_detour
        while space := self._corridor(detour):
            shortest = space.through.min()
            length = shortest + detour
            yield model(space, length), length * rate * SHAVED  # whatever leaves the corridor burns more than this
            detour = min(detour * CORRIDORS.widening, run.cost / rate * (1 + EQUAL) - shortest)
        yield model(self.space(), math.inf), math.inf

    def failing(self, candidate: Candidate) -> list[int]:
        check_moves(plan := self.problem.plan(candidate))
        return self.problem.failing(plan, candidate.variables)

    def weights(self, candidate: Candidate) -> list[float]:
        return flown(self.problem.plan(candidate)).fuel.tolist()

    def result(self, candidate: Candidate | None, **fields: Any) -> FlightResult:
        flight, network = self.problem, self.problem.network
        fields["stats"] |= flight.restrictions.unreported
        flight.restrictions.unreported.clear()
        if candidate is None:
            return FlightResult(**fields)
        plan = self.problem.plan(candidate)
        points, legs = plan.points, _legs(plan)
        return FlightResult(
            **fields,
            path=[network.names[point] for point in points],
            variables=flight.restrictions.variables | candidate.variables,
            altitudes_m=plan.altitudes,
            duration_s=math.fsum(leg.duration_s for leg in legs),
            route=filed_route(network, points, legs),
            legs=legs,
            positions=list(zip(network.lat[points].tolist(), network.lon[points].tolist(), strict=True)),
        )

    def _space(self) -> Space:
        flight, track = self.problem, self.problem.track
        if track:
            return along(track.network, np.array(track.points), np.arange(len(track.points), dtype=np.float64))
        return ellipse(flight.network, flight.origin, flight.destination, flight.stretch)

    def _corridor(self, detour: float) -> Space | None:
        """A space with all routes up to this detour. None if there are none, or if they use most of the ellipse."""
        flight = self.problem
        ends = flight.origin, flight.destination
        if not flight.track and CORRIDORS.narrow * detour < (flight.stretch - 1) * inner(flight.network).distance(
            *ends
        ):
            space = self._once(("near", detour), lambda: ellipse(flight.network, *ends, flight.stretch, detour))
            return space if space.through.min(initial=math.inf) < math.inf else None
        through = self.space().through
        near = np.count_nonzero(through <= through.min(initial=math.inf) + detour)
        return self.space() if near < CORRIDORS.largest_share * np.count_nonzero(through < math.inf) else None

    def _within(self, space: Space, length: float, distribute: bool, run: Run) -> FlightModel:
        flight = self.problem
        return self._once((length, distribute), lambda: FlightModel(flight, space.within(length), distribute, run))


def _legs(plan: Plan) -> list[Leg]:
    names, (fuel, seconds) = [plan.flight.network.names[point] for point in plan.points], flown(plan)
    figures = plan.altitudes, plan.altitudes[1:], plan.lengths.tolist(), seconds.tolist(), fuel.tolist()
    return list(map(Leg, names, names[1:], plan.airways, *figures))
