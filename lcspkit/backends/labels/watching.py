"""The bits that a search on a graph with cycles spends on tracked clauses and on vertices that must not repeat."""

import math
from collections.abc import Sequence

import numpy as np

from lcspkit.backends.labels.guides import Duty
from lcspkit.backends.labels.masks import Payments
from lcspkit.backends.labels.walk_search import ARMS, HITS, SATISFIES, Watch
from lcspkit.core.model import Model
from lcspkit.logic.rows import flattened
from lcspkit.support.jit import grouped

ALWAYS, DOOMED = 0, 1  # two bits that hard clauses without a positive literal share, for being open and being owed


class Watchlist:
    """Masks are Python integers here. A `subject` is a clause, as a sorted tuple, or a vertex."""

    def __init__(self, model: Model) -> None:
        self._model, self._pairs = model, {atom: pair for pair, atom in model.orders.items()}
        self._bits, self._start, self._due_now, self._due_last = 2, 1 << ALWAYS, 1 << DOOMED, 1 << DOOMED
        self._actions: list[tuple[int, int, int, int, int]] = []  # an atom, and a row of `Watch.actions`
        self._own, self._hits, self._owed = [0], [0], [DOOMED]  # clause 0 stands for every doomed one
        self._excuses: list[list[int]] = [[]]
        self._clears: dict[int, int] = {}  # by penalty variable
        self._vertex_bits = np.full(model.graph.size, -1, np.int32)
        self.memories: dict[tuple[int, ...] | int, int] = {}  # by subject, the bits that a label may forget
        self.horizons: dict[tuple[int, ...] | int, float] = {}
        self.duties: list[Duty] = []
        self.stops: list[Duty] = []

    def add_vertex(self, vertex: int) -> None:
        self._vertex_bits[vertex] = place = self._bit()
        self.memories[vertex] = 1 << place

    def add_clause(self, clause: tuple[int, ...]) -> None:
        """An order may stand in it only as a negative literal."""
        penalties, visits, number = self._model.cnf.penalties, self._model.visits, len(self._own)
        excuses = [literal for literal in clause if literal in penalties]
        positive = tuple(literal for literal in clause if literal > 0 and literal not in penalties)
        negative = [-literal for literal in clause if literal < 0]
        first_bit, hits = self._bits, 0
        owed = self._bit() if positive or excuses else DOOMED
        is_open = self._bit() if negative and owed != DOOMED else ALWAYS
        for atom in negative:
            armed = is_open
            if atom in self._pairs:
                first, second = self._pairs[atom]
                armed, atom = self._bit(), visits[second]
                self._actions.append((visits[first], ARMS, number, armed, is_open))
            hits |= 1 << (place := self._bit())
            self._actions.append((atom, HITS, number, place, armed))
        self._actions += [(atom, SATISFIES, number, 0, ALWAYS) for atom in positive]
        own = (1 << self._bits) - (1 << first_bit)
        self._start |= 1 << (is_open if negative else owed)
        self._due_last |= 1 << owed
        self._due_now |= (not positive) << owed
        self._own.append(own)
        self._hits.append(hits)
        self._owed.append(owed)
        self._excuses.append(excuses)
        for excuse in excuses:
            self._clears[excuse] = self._clears.get(excuse, 0) | own
        self.memories[clause] = own & ~(1 << owed)
        if positive:
            self.duties.append((owed, positive, min((penalties[excuse] for excuse in excuses), default=math.inf)))
            if len(clause) == 1:
                self.stops.append(self.duties[-1])

    def arrays(self) -> tuple[Watch, Payments]:
        actions = np.array(self._actions, np.int32).reshape(-1, 5)
        first_action, order = grouped(actions[:, 0].copy(), len(self._model.cnf.kinds))
        owed, owners = np.array(self._owed, np.int32), np.zeros(self._bits, np.int32)
        owners[owed] = np.arange(len(owed))
        owners[DOOMED] = 0
        subjects = sorted(self.horizons, key=self.horizons.__getitem__)
        forgotten = self._words([0] + [self.memories[subject] for subject in reversed(subjects)])
        watch = Watch(
            self._words([self._start])[0],
            first_action,
            actions[order, 1:].copy(),
            self._words(self._own),
            self._words(self._hits),
            owed,
            owners,
            self._words([self._due_now, self._due_last]),
            self._vertex_bits,
            np.array([self.horizons[subject] for subject in subjects], np.float64),
            np.bitwise_or.accumulate(forgotten)[::-1].copy(),
        )
        numbers = {variable: number for number, variable in enumerate(self._clears)}
        payments = Payments(
            *flattened([[numbers[excuse] for excuse in excuses] for excuses in self._excuses]),
            np.array([self._model.cnf.penalties[variable] for variable in numbers], np.float64),
            self._words(list(self._clears.values())),
            np.array(list(numbers), np.int32),
        )
        return watch, payments

    def _bit(self) -> int:
        self._bits += 1
        return self._bits - 1

    def _words(self, masks: Sequence[int]) -> np.ndarray:
        words = (self._bits + 63) // 64
        packed = b"".join([mask.to_bytes(8 * words, "little") for mask in masks])
        return np.frombuffer(packed, "<i8").reshape(len(masks), words).astype(np.int64)
