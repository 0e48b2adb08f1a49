"""Choosing flights as the paper did: those on which its baseline needs enough nodes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from lcspkit.bench.plan import Run
from lcspkit.bench.problems import Problem
from lcspkit.bench.results import Results, Row

# The baseline's tree, but for ties between paths, in a small part of the time that A* takes.
SCREEN = "bnb:preset=baseline,search=sweep"


class ScreeningParams(NamedTuple):
    # The time limit of each run.
    seconds: float = 3
    # Candidates in one round, for each flight that is still wanted.
    draws_per_flight: int = 8
    # The most that it may take of an experiment's budget.
    share: float = 0.4


SCREENING = ScreeningParams()


class Screening(NamedTuple):
    chosen: list[Problem]
    seen: list[Row]  # of the candidates up to the last that was chosen
    cut_short: bool
    least_nodes: int

    def note(self) -> str:
        solved = [row.nodes or 0 for row in self.seen if row.solved]
        at_root, trivial = (sum(nodes < limit for nodes in solved) for limit in (2, self.least_nodes))
        undecided = len(self.seen) - trivial - len(self.chosen)
        return (
            f"Of {len(self.seen):,} such flights in a seeded order, {SCREEN} solved {at_root:,} at the root and "
            f"{trivial - at_root:,} more in under {self.least_nodes} nodes. As in the paper, these are dropped as "
            f"too easy, and the {len(self.chosen):,} that took more are kept."
            + f" Another {undecided:,} ended without a proof before that many nodes, and are dropped too."
            * (undecided > 0)
            + " screening.csv has these runs."
        )


def screen(
    candidates: Sequence[Problem],
    wanted: int,
    least_nodes: int,
    results: Results,
    memory_limit_mb: float,
    complete: Callable[[list[Run]], bool],
) -> Screening:
    """The first `wanted` candidates that take `least_nodes` or more, in whatever order the workers end.

    `complete` adds the rows of some runs to `results`, and says whether there was time for all.
    """
    chosen: list[Problem] = []
    seen: list[Row] = []
    in_time = True
    for position, problem in enumerate(candidates):
        if len(chosen) == wanted:
            break
        if in_time and (problem.name, SCREEN) not in results.rows:
            coming = candidates[position : position + SCREENING.draws_per_flight * (wanted - len(chosen))]
            in_time = complete([Run(other, SCREEN, SCREENING.seconds, memory_limit_mb) for other in coming])
        if not (row := results.rows.get((problem.name, SCREEN))):
            return Screening(chosen, seen, True, least_nodes)
        seen.append(row)
        if (row.nodes or 0) >= least_nodes:
            chosen.append(problem)
    return Screening(chosen, seen, False, least_nodes)
