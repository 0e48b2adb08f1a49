"""Good tours by simulated annealing. Its moves are ruin and recreate, exchanging two stretches, and reversing one."""

from __future__ import annotations

import math

import numpy as np

from lcspkit.backends.tours.clusters import TourProblem
from lcspkit.backends.tours.params import ANNEALING
from lcspkit.runtime.jit import inlined, kernel

MODULUS = 2**31 - 1


def annealed(
    problem: TourProblem,
    lengths: np.ndarray,
    tour: np.ndarray | None,
    rounds: int,
    heat: float,
    seed: int,
    stop: np.ndarray,
) -> np.ndarray:
    """The best tour on the way from this one, if any is given. It may miss a requirement, or have an endless leg.

    A move that costs `heat` times a mean leg is taken with a chance of 1 in e at first, and ever more rarely.
    """
    dear = 4 * len(lengths) * (lengths[np.isfinite(lengths)].max(initial=0) + problem.prices[1:].sum()) or 1.0
    finite = problem._replace(prices=np.minimum(problem.prices, dear * len(lengths)))
    start = np.array([0, len(lengths) - 1], np.int32) if tour is None else tour
    nearest = np.argsort(lengths, axis=1, kind="stable")[:, : ANNEALING.neighbours].astype(np.int32)
    dice = np.array([seed % (MODULUS - 1) + 1], np.int64)
    return _anneal(finite, np.minimum(lengths, dear), nearest, start, rounds, heat, dear, dice, stop)


@inlined
def _roll(dice: np.ndarray, sides: int) -> int:
    """A number below `sides`, from the generator of Park and Miller."""
    dice[0] = dice[0] * 48271 % MODULUS
    return dice[0] % sides


@kernel
def _anneal(
    problem: TourProblem,
    lengths: np.ndarray,
    nearest: np.ndarray,
    start: np.ndarray,
    rounds: int,
    heat: float,
    dear: float,
    dice: np.ndarray,
    stop: np.ndarray,
) -> np.ndarray:
    room, size = len(problem.required), len(start)
    tour, trial, best, least, cost = np.empty(room, np.int32), np.empty(room, np.int32), start.copy(), np.inf, np.inf
    paid = 0.0  # the penalties in `cost`
    places = np.zeros(len(lengths), np.int32)  # by site; right for those of the tour
    for at in range(size):
        tour[at] = start[at]
    for done in range(rounds):
        if stop[0]:
            break
        warmth = heat * (1 - done / rounds) * least / size if least < dear else 0.0
        for attempt in range(1 + (ANNEALING.exchanges if size > 3 else 0)):
            leeway = -warmth * math.log((1 + _roll(dice, 1000)) / 1000)
            if attempt == 0:
                count = _recreate(problem, lengths, trial, _ruin(tour, size, trial, dice), dice)
                due = _penalties(problem, _gained(problem, trial, count), 0)
            else:
                due = paid
                count, (first, middle, end) = size, _stretches(nearest, places, tour, size, dice)
                if not 0 < first < middle < end < size:
                    continue
                reverse = _roll(dice, 8) == 0
                if _change(lengths, tour, first, middle, end, reverse) > leeway:
                    continue
                if not _rearranged(problem, tour[:size], trial, first, middle, end, reverse):
                    continue
            new = due + _length(lengths, trial, count)
            if new <= cost + leeway:
                tour, trial, size, cost, paid = trial, tour, count, new, due
                for at in range(size):
                    places[tour[at]] = at
                if cost < least:
                    best, least = tour[:size].copy(), cost
    return best


@kernel
def _gained(problem: TourProblem, tour: np.ndarray, size: int) -> np.ndarray:
    gained = np.zeros(len(problem.needs), np.int64)
    for site in tour[:size]:
        for requirement in range(len(gained)):
            gained[requirement] += problem.gains[problem.clusters[site], requirement]
    return gained


@kernel
def _penalties(problem: TourProblem, gained: np.ndarray, without: int) -> float:
    """For these gains, less those of one cluster. The source has none."""
    total, charged = 0.0, np.zeros(len(problem.prices), np.bool_)
    for requirement in range(len(gained)):
        penalty = problem.penalty_of[requirement]
        if (
            gained[requirement] - problem.gains[without, requirement] < problem.needs[requirement]
            and not charged[penalty]
        ):
            total, charged[penalty] = total + problem.prices[penalty], penalty > 0
    return total


@kernel
def _length(lengths: np.ndarray, tour: np.ndarray, size: int) -> float:
    cost = 0.0
    for at in range(1, size):
        cost += lengths[tour[at - 1], tour[at]]
    return cost


@kernel
def _ruin(tour: np.ndarray, size: int, trial: np.ndarray, dice: np.ndarray) -> int:
    """Copy the tour without one stretch and a few other sites. Returns what is left."""
    first, count = _roll(dice, size), 0
    end, others = first + _roll(dice, ANNEALING.most_ruined), _roll(dice, ANNEALING.most_ruined // 2)
    for at in range(size):
        if at == 0 or at == size - 1 or not (first <= at < end or _roll(dice, size) < others):
            trial[count], count = tour[at], count + 1
    return count


@kernel
def _recreate(problem: TourProblem, lengths: np.ndarray, tour: np.ndarray, size: int, dice: np.ndarray) -> int:
    """Meet the open requirements in random order by cheapest insertion, then drop the sites that do not pay."""
    gains, clusters, gained = problem.gains, problem.clusters, _gained(problem, tour, size)
    taken, queue, boldness = np.zeros(len(gains), np.bool_), np.arange(len(gained)), 1 + _roll(dice, 4) ** 2
    for site in tour[:size]:
        taken[clusters[site]] = True
    for left in range(len(queue), 0, -1):
        pick = _roll(dice, left)
        requirement, queue[pick] = queue[pick], queue[left - 1]
        while gained[requirement] < problem.needs[requirement]:
            # A wish may be worth its detour only together with its neighbours, so at times we overrate it.
            least, chosen, place = problem.prices[problem.penalty_of[requirement]] * boldness, -1, 0
            for cluster in range(len(gains)):
                if gains[cluster, requirement] and not taken[cluster]:
                    share = min(gains[cluster, requirement] / (problem.needs[requirement] - gained[requirement]), 1.0)
                    detour, site, at = _cheapest_insertion(problem, lengths, tour, size, cluster)
                    detour *= (1 + _roll(dice, 100) / 300) / share
                    if detour < least:
                        least, chosen, place = detour, site, at
            if chosen < 0:
                break
            for at in range(size, place, -1):
                tour[at] = tour[at - 1]
            tour[place], size, taken[clusters[chosen]] = chosen, size + 1, True
            for other in range(len(gained)):
                gained[other] += gains[clusters[chosen], other]
    count, paid = 1, _penalties(problem, gained, 0)
    for at in range(1, size - 1):
        before, site, after = tour[count - 1], tour[at], tour[at + 1]
        if not problem.required[clusters[site]]:
            due = _penalties(problem, gained, np.int64(clusters[site]))
            if due - paid <= lengths[before, site] + lengths[site, after] - lengths[before, after]:
                paid = due
                for other in range(len(gained)):
                    gained[other] -= gains[clusters[site], other]
                continue
        tour[count], count = site, count + 1
    tour[count] = tour[size - 1]
    return count + 1


@inlined
def _cheapest_insertion(
    problem: TourProblem, lengths: np.ndarray, tour: np.ndarray, size: int, cluster: int
) -> tuple[float, int, int]:
    """The detour, the site and its position, among those that keep the orders."""
    least, chosen, place = np.inf, -1, 0
    for at in range(1, size):
        before, after = tour[at - 1], tour[at]
        if problem.earlier[problem.clusters[before], cluster]:
            least = np.inf
        for site in range(problem.first_site[cluster], problem.first_site[cluster + 1]):
            detour = lengths[before, site] + lengths[site, after] - lengths[before, after]
            if detour < least:
                least, chosen, place = detour, site, at
        if problem.earlier[cluster, problem.clusters[after]]:
            break
    return least, chosen, place


@inlined
def _stretches(
    nearest: np.ndarray, places: np.ndarray, tour: np.ndarray, size: int, dice: np.ndarray
) -> tuple[int, int, int]:
    """Where two neighbouring stretches start and end, so that exchanging them makes one or two short legs."""
    one = 1 + _roll(dice, size - 1)
    two = int(places[nearest[tour[one - 1], _roll(dice, nearest.shape[1])]])
    three = _roll(dice, size)
    if 0 < two < size and _roll(dice, 4):
        three = int(places[nearest[tour[two - 1], _roll(dice, nearest.shape[1])]])
    if two < one and two < three:
        return two, three, one
    if three < one:
        return three, one, two
    return one, two, three


@inlined
def _change(lengths: np.ndarray, tour: np.ndarray, first: int, middle: int, end: int, reverse: bool) -> float:
    """What it costs to exchange the two stretches, or to reverse them as one."""
    a, b, c, d, e, f = tour[first - 1], tour[first], tour[middle - 1], tour[middle], tour[end - 1], tour[end]
    if not reverse:
        return lengths[a, d] + lengths[e, b] + lengths[c, f] - lengths[a, b] - lengths[c, d] - lengths[e, f]
    change = lengths[a, e] + lengths[b, f] - lengths[a, b] - lengths[e, f]
    for at in range(first + 1, end):
        change += lengths[tour[at], tour[at - 1]] - lengths[tour[at - 1], tour[at]]
    return change


@kernel
def _rearranged(
    problem: TourProblem, tour: np.ndarray, trial: np.ndarray, first: int, middle: int, end: int, reverse: bool
) -> bool:
    """Make that move in `trial`, if the orders allow it."""
    for left in range(first, end if reverse else middle):
        for right in range(left + 1 if reverse else middle, end):
            if problem.earlier[problem.clusters[tour[left]], problem.clusters[tour[right]]]:
                return False
    for at in range(len(tour)):
        trial[at] = tour[at]
    for at in range(first, end):
        trial[at] = tour[first + end - 1 - at if reverse else first + (at + middle - 2 * first) % (end - first)]
    return True
