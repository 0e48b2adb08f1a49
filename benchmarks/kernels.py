"""What each kernel beside the label search is worth: the time without it, over the time with it."""

import random
from collections.abc import Iterator
from contextlib import AbstractContextManager
from typing import Any
from unittest.mock import patch

import lcspkit as lk
from benchmarks.common.cases import generated, warm_up
from benchmarks.common.timing import agree, figure, parser, print_table, timed
from lcspkit.backends import labels
from lcspkit.model.model import Model
from lcspkit.search.pricing import Pricing
from models import vehicle_routing

LIMIT = 10  # seconds
ACYCLIC = (
    "grid --size 60 --rules 1500",
    "grid --size 200 --rules 12000",
    "pairs --layers 40 --width 30 --rules 5000",
    "pairs --layers 40 --width 30 --rules 12000",
    "airways --from LEMD --to EFHK --rules 1500",
)


def row(kernel: str, name: str, instance: lk.Instance, without: AbstractContextManager[Any]) -> list[str]:
    ours = timed(lambda: lk.solve(instance, "labels", time_limit=LIMIT))
    with without:
        other = timed(lambda: lk.solve(instance, "labels", time_limit=LIMIT))
    agree(name, *[own.value.cost for own in (ours, other) if own.value.status == "optimal"])
    return [kernel, name, "over " * (other.value.status != "optimal") + figure(other.seconds / ours.seconds)]


def priced(customers: int, width: int) -> lk.Instance:
    """A van's route, with windows of this width and dual values that make some routes worth it."""
    rng, roads = random.Random(1), vehicle_routing.town(customers, 1)
    for customer in range(1, customers + 1):
        opens = roads.nodes[customer]["window"][0]
        roads.nodes[customer]["window"] = max(opens - width // 2, 0), opens + width // 2
    vehicle_routing.CAPACITY = 1000
    van, duals = vehicle_routing.build(roads), [0, *[rng.uniform(0, 14) for _ in range(customers)]]
    return van.with_weights([minutes - duals[head] for _, head, minutes in van.arcs])


def tour(customers: int, width: int) -> lk.Instance:
    """The windows lie around the times of a nearest-neighbour tour."""
    roads, rules, last, time = vehicle_routing.town(customers, 1), [], 0, 0
    left = set(range(1, customers + 1))
    while left:
        minutes, last = min((roads[last][other]["minutes"], other) for other in left)
        left, time = left - {last}, time + minutes
        rules.append(lk.visits(last, at=(time - width, time + width)))
    return lk.Instance(roads, 0, 0, rules, weight="minutes", loop=True, clock="minutes")


def rows(quick: bool) -> Iterator[list[str]]:
    for words in ["grid --size 12 --rules 40"] if quick else ACYCLIC:
        case = generated(words)
        yield row("`sweep`", case.name, case.instance(), patch.object(Model, "sweepable", False))
    customers = 12 if quick else 60
    pricing, name = priced(customers, 240), f"Pricing, {customers} customers with wide windows"
    yield row("`pulse_bounds`", name, pricing, patch.object(labels, "pricing_for", lambda *_: None))
    without, stops = patch.object(Pricing, "_ascend", lambda own, _: own._unbounded.clip(0)), 6 if quick else 26  # noqa: SLF001
    yield row("`ng_search`", f"A tour of {stops} customers with wide windows", tour(stops, 120), without)


def main() -> None:
    options = parser(__doc__).parse_args()
    warm_up()
    print_table(["Kernel", "Instance", "Times as fast"], rows(options.quick))


if __name__ == "__main__":
    main()
