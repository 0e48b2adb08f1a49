"""Why a flight has no route, or a long one."""

from __future__ import annotations

import math

from lcspkit.backends.registry import parse_spec
from lcspkit.flight.model.problem import FlightProblem
from lcspkit.flight.model.task import FlightTask
from lcspkit.flight.result import FlightResult
from lcspkit.graph.digraph import reachable
from lcspkit.runtime.facade import inner
from lcspkit.solving.solver import solve_spec

FAR_LONGER, FAR_MORE = 1.1, 200_000.0  # times the great circle, and metres beyond it


def detour(result: FlightResult) -> str | None:
    """That the route is far longer than the great circle, and why."""
    flight, length = inner(result).problem, sum(leg.distance_m for leg in result.legs or ())
    direct = float(inner(flight.network).distance(flight.origin, flight.destination))
    if not direct or length <= max(FAR_LONGER * direct, direct + FAR_MORE):
        return None
    shortest = FlightTask(flight).space().through.min()
    if flight.track:
        why = "it is the route that was given"
    elif shortest - direct >= length - shortest:
        why = f"the network has no way below {shortest / 1000:,.0f} km, since it lacks airways nearer to the line"
    else:
        causes = ["the restrictions"] * bool(flight.rules) + ["the wind"] * bool(flight.wind)
        causes += ["the early stop"] * (result.status != "optimal") + ["the levels of the airways"]
        why = f"the network has a way of {shortest / 1000:,.0f} km, so the cause is {' or '.join(causes)}"
    return f"the route is {length / direct - 1:.0%} longer than the great circle of {direct / 1000:,.0f} km: {why}"


def obstacle(flight: FlightProblem) -> str | None:
    """What leaves no route even without restrictions, if anything does."""
    if solve_spec(flight.with_rules(()), parse_spec("labels"), None).path is not None:
        return None
    network, ends = flight.network, "from {} to {}".format(*flight.end_names)
    levels = "the level limits of the airways and the aircraft's climb rate"
    limits = {
        "its ceiling at this mass": flight.mass,
        "the wind": flight.wind,
        "the semicircular rule": flight.semicircular,
    }
    if further := [name for name, applies in limits.items() if applies]:
        levels += f", with {' and '.join(further)},"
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
