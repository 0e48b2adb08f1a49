"""The problems of an experiment, as recipes that a worker on any machine can follow."""

from __future__ import annotations

import pickle
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any

from lcspkit.bench.generators.world import RadFiles, flight_world, rad_world
from lcspkit.bench.results import one_line
from lcspkit.flight import Flight, Restrictions
from lcspkit.flight.cache import digest
from lcspkit.flight.network.network import Network
from lcspkit.formats.instances.writer import render, version_of
from lcspkit.problem.amounts import amounts_of
from lcspkit.problem.instance import Instance
from lcspkit.runtime.facade import inner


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
    parts: list[bytes | str] = list(map(str, [ends, instance.arcs, *instance.rules, *["walk"] * instance.walk]))
    problem, graph = inner(instance), inner(instance).graph
    sums = dict.fromkeys(own[1] for own in problem.meanings.values() if own[0] == "total")
    data = [graph.back_weights, *[column for key in sums for column in amounts_of(graph, *key)[:3]]]
    parts += [column.tobytes() for column in data if column is not None]
    # As stored experiments spell the atoms with selectors.
    parts += [str((word.replace("_with", "_any"), *own)) for word, *own in problem.meanings.values() if "_with" in word]
    fingerprint = digest(parts + ([render(problem)] if version_of(problem) > 2 else []))
    return Problem(one_line(name), partial(pickle.loads, pickle.dumps(instance)), fingerprint=fingerprint)


def flight(seed: int, origin: str, destination: str, levels: int | None, rad: RadFiles | None = None) -> Problem:
    """A flight under the RAD, or else in the generated world of this seed."""
    name = f"{origin}-{destination}" + (f"-{levels}" if levels else "")
    return Problem(name, partial(_flight, seed, origin, destination, levels, rad), levels)


def _flight(seed: int, origin: str, destination: str, levels: int | None, rad: RadFiles | None) -> Flight:
    network, restrictions = _indexed(seed, rad)
    return Flight(network, origin, destination, restrictions, levels=levels)


@lru_cache(maxsize=1)
def _indexed(seed: int, rad: RadFiles | None) -> tuple[Network, Restrictions]:
    world = rad_world(rad, seed) if rad else flight_world(seed)
    restrictions = Restrictions(world.network, world.rules, airspaces=world.airspaces)
    inner(restrictions).unreported.clear()  # no run is the first by any right
    return world.network, restrictions
