"""PySAT's solvers and pseudo-Boolean encodings, behind one way to use and to stop them."""

import random
from collections.abc import Sequence
from typing import NamedTuple

from pysat.solvers import Solver

from lcspkit.errors import Refusal
from lcspkit.logic.cardinality import Encoding
from lcspkit.logic.cnf import TRUE, Clause
from lcspkit.runtime import clock
from lcspkit.runtime.polling import polled
from lcspkit.runtime.run import Run


class SatParams(NamedTuple):
    slice: int = 2000  # conflicts between two looks at the clock, for CaDiCaL, which cannot be interrupted
    halvings: int = 6  # of the range of costs, after which the method pb asks whether anything beats its best path
    most_cores: int = 4  # for each variable with a cost, after which the default method turns to pb
    most_cells: int = 2_000_000  # of an encoding that grows with its bound; PySAT cannot be stopped while it builds one


SAT = SatParams()


class Oracle(Solver):
    """Its `solve_limited` ends when the run is stopped, whichever solver is behind it."""

    def __init__(self, name: str, run: Run, clauses: list[Clause], seed: int | None) -> None:
        """PySAT passes no seed on, so one shuffles the clauses."""
        super().__init__(name)
        self._name, self._run = name, run
        for clause in polled(clauses if seed is None else random.Random(seed).sample(clauses, len(clauses)), run.check):
            self.add_clause(clause)

    def solve_limited(self, assumptions: Sequence[int] = (), expect_interrupt: bool = True) -> bool:
        while True:
            self._run.check()
            if self._name.startswith("cadical"):
                self.conf_budget(SAT.slice)
            if (satisfiable := super().solve_limited(list(assumptions), expect_interrupt=True)) is not None:
                return satisfiable

    def get_core(self) -> list[int]:
        """PySAT gives None where the clauses alone have no solution, and RC2 trips over that."""
        return super().get_core() or []

    def interrupt(self) -> None:
        if not self._name.startswith("cadical"):
            super().interrupt()


def at_most(encoding: Encoding, weights: dict[int, int], bound: int, kind: str) -> None:
    """Add clauses by which the weights of the true variables add up to no more than the bound."""
    if kind == "adder":  # our own, which can be stopped
        return encoding.weighted(-TRUE, list(weights), [-weight for weight in weights.values()], -bound)
    count = len(weights)
    cells = {
        "seqcounter": count * bound,
        "sortnetwrk": count * bound,
        "bdd": count * min(bound, 2 ** (count // 2)),
        "totalizer": min(count * bound**2 // 50, 2**count),
    }
    if cells.get(kind, 0) > SAT.most_cells:
        raise Refusal(
            f"sat: the encoding {kind} grows with the size of the costs, and {count:,} of them under a limit of "
            f"{bound:,} units are too much for it; adder, binmerge, watchdog and mixedradix grow with their digits"
        )
    with clock.paused():
        from pysat.pb import EncType, PBEnc
    encoded = PBEnc.atmost(list(weights), list(weights.values()), bound, encoding.top, encoding=getattr(EncType, kind))
    encoding.clauses += encoded.clauses
    encoding.top = max(encoding.top, encoded.nv)
