"""Why a flight has no route."""

from __future__ import annotations

import math

from lcspkit.backends.registry import parse_spec
from lcspkit.flight.model.problem import FlightProblem
from lcspkit.flight.model.task import FlightTask
from lcspkit.graph.digraph import reachable
from lcspkit.solving.solver import solve_spec


def obstacle(flight: FlightProblem) -> str | None:
    """What leaves no route even without restrictions, if anything does."""
    if solve_spec(flight.with_rules(()), parse_spec("labels"), None).path is not None:
        return None
    network, ends = flight.network, "from {} to {}".format(*flight.end_names)
    levels = "the level limits of the airways and the aircraft's climb rate"
    if flight.track:
        return f"{levels} leave no way to fly this route"
    usable = ~network.is_airport[network.tails] | (network.tails == flight.origin)
    if not reachable(len(network.names), network.tails, network.heads, usable, flight.origin)[flight.destination]:
        return f"the network has no connection {ends}"
    if FlightTask(flight).space().through.min(initial=math.inf) == math.inf:
        return (
            f"the network leads {ends}, but not within the ellipse of stretch {flight.stretch:g} "
            "and with progress on every leg; a larger --stretch may help"
        )
    for role, at_end in (
        ("leaves", network.tails == flight.origin),
        ("reaches", network.heads == flight.destination),
    ):
        if not (network.min_fl[at_end] <= 0).any():
            end = flight.end_names[role == "reaches"]
            return f"no segment that {role} {end} is open down to the ground, where a flight starts and ends"
    return f"within the ellipse, {levels} leave no route {ends}; a larger --stretch or more --levels may help"
