"""The problem behind a `Flight`."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from lcspkit.check.flights.plans import Plan
from lcspkit.check.flights.stated import Airways, StatedFlight
from lcspkit.flight.aircraft.altitudes import overlaps
from lcspkit.flight.aircraft.pedricair import PedRicAir
from lcspkit.flight.aircraft.real import RealType
from lcspkit.flight.model.rule_index import RuleIndex
from lcspkit.flight.network.crossings import Crossings
from lcspkit.flight.network.filing import Track
from lcspkit.flight.network.network import DIRECT, Network
from lcspkit.flight.result import FlightResult
from lcspkit.flight.weather.wind import WindGrid
from lcspkit.logic.formula import AtomKey
from lcspkit.logic.rule import Rule
from lcspkit.runtime.run import Candidate


@dataclass(frozen=True, eq=False)
class FlightProblem:
    """A candidate's arcs are rows of the network, and its detail is the level at each point."""

    network: Network  # with a track, only its rows
    origin: int
    destination: int
    restrictions: RuleIndex
    levels: int | None
    altitudes: np.ndarray
    stretch: float
    performance: PedRicAir | RealType
    mass: float  # at take-off; 0 if it does not matter
    wind: WindGrid | None
    semicircular: bool
    track: Track | None
    unruled: dict[str, Any] = field(default_factory=dict)  # what a solve has found that holds under any rules

    result_type, task_name = FlightResult, "lcspkit.flight.model.task:FlightTask"
    setup_seconds = 0.0  # the rules are indexed before any solve, and for any number of flights

    @property
    def name(self) -> str:
        return f"{self.network.idents[self.origin]}-{self.network.idents[self.destination]}"

    @property
    def end_names(self) -> tuple[str, str]:
        return self.network.names[self.origin], self.network.names[self.destination]

    @property
    def rules(self) -> tuple[Rule, ...]:
        return self.restrictions.rules

    def with_rules(self, rules: tuple[Rule, ...]) -> FlightProblem:
        return replace(self, restrictions=RuleIndex(self.restrictions.network, rules, self.restrictions.chart))

    def cancelled(self, candidate: Candidate | None = None) -> float:
        return 0.0

    @cached_property
    def stated(self) -> StatedFlight:
        """The flight as the checker takes it."""
        network = Airways(*(getattr(self.network, column) for column in Airways._fields))
        route = list(zip(self.track.points[1:], self.track.airways, strict=True)) if self.track else None
        where = network, self.origin, self.destination, self.altitudes, self.stretch, route
        return StatedFlight(*where, self.performance, self.mass, self.wind, self.semicircular)

    def plan(self, candidate: Candidate) -> Plan:
        return Plan(self.stated, candidate.arcs, candidate.detail)

    def failing(self, plan: Plan, variables: dict[str, bool]) -> list[int]:
        """By the checker, which follows the model only where a leg is so near an airspace that either way is right."""
        crossings = cache(lambda: Crossings(self.network, np.array(plan.points[:-1]), np.array(plan.points[1:])))
        return self.restrictions.rulebook.failing(plan, variables, lambda volume: crossings().through(volume))

    def rules_at(self, points: np.ndarray | list[int]) -> list[tuple[int, Rule]]:
        """The rules that a flight through no other points than these can break, with their positions."""
        return self.restrictions.breakable(points, self.origin, self.destination)

    def demands_at(self, points: np.ndarray) -> list[tuple[int, Rule]]:
        """What a model must encode: those rules, and the duties."""
        return self.rules_at(points) + self.duties()

    def duties(self) -> list[tuple[int, Rule]]:
        """What a given route asks, as rules with the position -1."""
        return [(-1, duty) for duty in (self.track.duties() if self.track else ())]

    def matches(self, key: AtomKey) -> bool:
        """The value of `departs` or `arrives`."""
        point = self.origin if key[0] == "departs" else self.destination
        name, ident = self.network.names[point], self.network.idents[point]
        return any(p in (name, ident) or (p[-1:] == "*" and ident.startswith(p[:-1])) for p in key[1])

    def filing(self, options: list[range], levels: list[int]) -> list[int]:
        """For each leg one of the rows on offer: on the airway of the leg before if possible, and not direct."""
        network, altitudes, rows, last = self.network, self.altitudes[levels].tolist(), [], ""
        names, airway = network.airways, network.airway.item

        def is_open(row: int, step: int) -> bool:
            return overlaps((network.min_fl.item(row), network.max_fl.item(row)), altitudes[step], altitudes[step + 1])

        for step, offered in enumerate(options):
            if len(offered) == 1:
                rows.append(offered[0])
                last = names[airway(offered[0])]
                continue
            fitting = {names[airway(row)]: row for row in offered if is_open(row, step)}
            if last not in fitting or last == DIRECT:
                last = next((name for name in fitting if name != DIRECT), DIRECT)
            rows.append(fitting[last])
        return rows
