"""The problems of an experiment, as recipes that a worker on any machine can follow."""

from __future__ import annotations

import pickle
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any

from lcspkit.bench.generators.world import flight_world
from lcspkit.bench.results import one_line
from lcspkit.core.instance import Instance
from lcspkit.flight.cache import digest
from lcspkit.flight.network import Network
from lcspkit.support.facade import inner

if TYPE_CHECKING:
    from lcspkit.flight import Flight, Restrictions


@dataclass(frozen=True)
class Problem:
    name: str
    make: Callable[[], Instance | Flight] = field(compare=False)  # anew for each run, so that none profits from another
    size: int | None = None  # its place on the axis of a scaling plot
    fingerprint: str = ""  # of a user's instance, whose name may stay while it changes


def generated(family: Callable[..., Instance], *arguments: Any, seed: int, size: int | None = None) -> Problem:
    name = "-".join(map(str, [family.__name__.removeprefix("forbidden_"), *arguments, seed]))
    return Problem(name, partial(family, *arguments, seed=seed), size)


def given(name: str, instance: Instance) -> Problem:
    """The instance travels with each run, since a worker may not see the user's files."""
    ends = [instance.source, instance.target, instance.directed]
    fingerprint = digest(map(str, [ends, instance.arcs, *instance.rules]))
    return Problem(one_line(name), partial(pickle.loads, pickle.dumps(instance)), fingerprint=fingerprint)


def flight(seed: int, origin: str, destination: str, levels: int | None) -> Problem:
    """A flight in the generated world of this seed."""
    name = f"{origin}-{destination}" + (f"-{levels}" if levels else "")
    return Problem(name, partial(_flight, seed, origin, destination, levels), levels)


def _flight(seed: int, origin: str, destination: str, levels: int | None) -> Flight:
    from lcspkit.flight import Flight

    network, restrictions = _indexed(seed)
    return Flight(network, origin, destination, restrictions, levels=levels)


@lru_cache(maxsize=1)
def _indexed(seed: int) -> tuple[Network, Restrictions]:
    from lcspkit.flight import Restrictions

    world = flight_world(seed)
    restrictions = Restrictions(world.network, world.rules)
    inner(restrictions).setup_seconds = 0.0  # indexed once for all flights; in every run it would drown the differences
    return world.network, restrictions
