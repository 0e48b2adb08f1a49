"""A pricing call of column generation: the share of its time outside the search, and what five branching rules cost.

The calls are those that models/vehicle_routing.py makes. Each is timed from before `with_weights` until `paths_below`
has returned. Only the time that the `labels` run spends in lcspkit/search counts as search. Building the model and
checking the paths do not; nor does making their timetables end early, though that uses the same code.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from threading import current_thread
from typing import Any, NamedTuple
from unittest.mock import patch

import lcspkit as lk
from benchmarks.common.timing import parser, print_table
from lcspkit.backends import labels
from lcspkit.search.pricing import Pricing
from lcspkit.solving import paths, solver
from models import vehicle_routing

BRANCHES = 5
WAYS_INTO_THE_SEARCH = (labels, "pricing_for"), (Pricing, "solve"), (labels, "exhaust")
FINISHING = (solver, "earliest"), (paths, "earliest")


class Call(NamedTuple):
    weights: Any
    cost: float
    most: int


class Spent(NamedTuple):
    calls: int
    seconds: float
    searching: float
    finishing: float


@contextmanager
def metered(places: tuple[tuple[Any, str], ...], counts: Callable[[tuple[Any, ...]], bool]) -> Iterator[list[float]]:
    """The seconds of each call of these functions that `counts`, by its arguments."""
    seconds = list[float]()

    def timed(function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any, **named: Any) -> Any:
            start = time.perf_counter()
            try:
                return function(*arguments, **named)
            finally:
                seconds.extend([time.perf_counter() - start] * counts(arguments))

        return call

    with ExitStack() as stack:
        for owner, name in places:
            stack.enter_context(patch.object(owner, name, timed(getattr(owner, name))))
        yield seconds


def is_for_routes(arguments: tuple[Any, ...]) -> bool:
    run = arguments[0]._root.run if isinstance(arguments[0], Pricing) else arguments[1]  # noqa: SLF001
    return run.name == current_thread().name == "labels"


def recorded(van: lk.Instance, routes: list[lk.Result]) -> tuple[list[Call], list[lk.Result], Any]:
    """The pricing calls of one node of the tree, with its routes and their shares."""
    with (
        patch.object(lk.Instance, "with_weights", autospec=True, side_effect=lk.Instance.with_weights) as weighing,
        patch.object(lk, "paths_below", side_effect=lk.paths_below) as pricing,
    ):
        _, routes, shares = vehicle_routing.relax(van, routes)
    both = zip(weighing.call_args_list, pricing.call_args_list, strict=True)
    return [Call(weighed.args[1], priced.args[1], priced.kwargs["most"]) for weighed, priced in both], routes, shares


def replayed(van: lk.Instance, calls: list[Call]) -> Spent:
    """On a fresh instance, so that what the first call prepares for the others is on the clock."""
    van = van.with_rules(van.rules)
    with metered(WAYS_INTO_THE_SEARCH, is_for_routes) as searching, metered(FINISHING, bool) as finishing:
        start = time.perf_counter()
        for call in calls:
            lk.paths_below(van.with_weights(call.weights), call.cost, call.most)
        return Spent(len(calls), time.perf_counter() - start, sum(searching), sum(finishing))


def branched(van: lk.Instance, routes: list[lk.Result], shares: Any) -> lk.Instance:
    """A dive that keeps pairs together and apart in turn. Where the LP is whole, it parts two who share a van."""
    for depth in range(BRANCHES):
        pair = vehicle_routing.split_pair(routes, shares)
        used = [route.path for route, share in zip(routes, shares, strict=True) if share > 0.5]
        a, b = map(lk.visits, pair or max(used, key=len)[1:3])
        van = van.with_rules([*van.rules, a.iff(b) if pair and depth % 2 == 0 else ~(a & b)])
        _, routes, shares = vehicle_routing.relax(van, routes)
    return van


def rows(customers: int, seed: int) -> Iterator[list[object]]:
    root = vehicle_routing.build(vehicle_routing.town(customers, seed))
    calls, routes, shares = recorded(root, [])  # this also loads the kernels
    plain = replayed(root, calls)

    def row(name: str, spent: Spent) -> list[object]:
        each, outside = spent.seconds / spent.calls, 1 - spent.searching / spent.seconds
        figures = f"{1000 * each:.1f}", f"{outside:.1%}", f"{spent.finishing / spent.seconds:.1%}"
        return [f"Seed {seed}, {name}", spent.calls, *figures, f"{each / (plain.seconds / plain.calls):.2f}"]

    yield row("no branch", plain)
    node = branched(root, routes, shares)
    yield row(f"{BRANCHES} branches, the same duals", replayed(node, calls))
    yield row(f"{BRANCHES} branches, their own duals", replayed(node, recorded(node, [])[0]))


def main() -> None:
    words = parser(__doc__)
    words.add_argument("--customers", type=int, default=50)
    words.add_argument("--capacity", type=int, default=200, help="of a van; a customer's load is 5 to 20")
    words.add_argument("--seeds", type=int, default=3, help="how many towns")
    options = words.parse_args()
    customers, seeds = (12, 1) if options.quick else (options.customers, options.seeds)
    vehicle_routing.CAPACITY = options.capacity
    print_table(
        [f"{customers} customers", "Calls", "ms a call", "Outside the search", "Of the call, timetables", "Factor"],
        (row for seed in range(1, seeds + 1) for row in rows(customers, seed)),
    )


if __name__ == "__main__":
    main()
