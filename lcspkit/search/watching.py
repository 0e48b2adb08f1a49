"""The bits that a search on a graph with cycles spends on tracked clauses and on vertices that must not repeat."""

import math
from collections.abc import Sequence

import numpy as np

from lcspkit.logic.rows import flattened
from lcspkit.model.model import Model
from lcspkit.runtime.jit import grouped
from lcspkit.search.guides import Obligation, Owed
from lcspkit.search.labelling import CLEARS, SATISFIES, SETS, Watch
from lcspkit.search.masks import Payments
from lcspkit.search.params import BOUNDS, LABELS

ALWAYS, DOOMED = 0, 1  # two bits that hard clauses without a positive literal share, for being open and being owed
NEVER = DOOMED  # as a condition: no label that lives has this bit
_NO_MASKS = np.empty((0, 1), np.int64)


class Watchlist:
    """Masks are Python integers here. A `subject` is a clause, as a sorted tuple, or a site."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._bits, self._start, self._due_now, self._due_last = 2, 1 << ALWAYS, 1 << DOOMED, 1 << DOOMED
        self._actions: list[tuple[int, int, int, int, int]] = []  # an atom, and a row of `Watch.actions`
        self._own, self._hits, self._owed = [0], [0], [DOOMED]  # clause 0 stands for every doomed one
        self._relaxers: list[list[int]] = [[]]
        self._clears: dict[int, int] = {}  # by penalty variable
        self._site_bits = np.full(model.graph.size, -1, np.int32)
        self.memories: dict[tuple[int, ...] | int, int] = {}  # by subject, the bits that a label may forget
        self.radii: dict[tuple[int, ...] | int, float] = {}  # a label with less to go forgets the subject
        self.neighbours: dict[int, set[int]] = {}  # by site: if given, the only vertices that remember it
        self.once: list[int] = []  # sites that are remembered everywhere
        self._obligations: list[Obligation] = []
        self._stops: list[Obligation] = []
        self._wishes: dict[int, Obligation] = {}  # by clause

    def add_site(self, site: int) -> None:
        if site not in self.memories:
            self._site_bits[site] = place = self._bit()
            self.memories[site] = 1 << place

    def add_clause(self, clause: tuple[int, ...]) -> None:
        """A `before` may stand in it only as a negative literal."""
        penalties, sequences, number = self._model.cnf.penalties, self._model.sequences, len(self._own)
        relaxers = [literal for literal in clause if literal in penalties]
        positive = [literal for literal in clause if literal > 0 and literal not in penalties]
        negative = [-literal for literal in clause if literal < 0]
        first_bit = self._bits
        owed = self._bit() if positive or relaxers else DOOMED
        is_open = self._bit() if negative and owed != DOOMED else ALWAYS
        hits = sum(1 << self._watch_negative(atom, number, is_open) for atom in negative)
        self.memories[clause] = ((1 << self._bits) - (1 << first_bit)) & ~(1 << owed)
        stages = [self._watch_positive(atom, number, owed) for atom in positive]
        own = (1 << self._bits) - (1 << first_bit)
        self._start |= 1 << (is_open if negative else owed)
        self._due_last |= 1 << owed
        self._due_now |= (not positive) << owed
        self._own.append(own)
        self._hits.append(hits)
        self._owed.append(owed)
        self._relaxers.append(relaxers)
        for relaxer in relaxers:
            self._clears[relaxer] = self._clears.get(relaxer, 0) | own
        if positive:
            lasts = tuple(sequences[atom].visits[-1] if atom in sequences else atom for atom in positive)
            self._obligations.append(
                Obligation(owed, lasts, min((penalties[relaxer] for relaxer in relaxers), default=math.inf))
            )
            if len(clause) == 1:
                self._stops += stages[0]
            elif not negative and len(positive) <= BOUNDS.largest_group and sequences.keys().isdisjoint(positive):
                self._wishes[number] = self._obligations[-1]

    @property
    def owed(self) -> Owed:
        """A penalty that clears two clauses is paid once, and so must not be added up for each."""
        wishes = [
            wish
            for clause, wish in self._wishes.items()
            if all(self._clears[relaxer] == self._own[clause] for relaxer in self._relaxers[clause])
        ]
        return Owed(tuple(self._obligations), tuple(self._stops), tuple(wishes))

    def _watch_negative(self, atom: int, clause: int, is_open: int) -> int:
        """Returns the bit that says the atom has become true. An order has a bit for each stage up to that."""
        order = self._model.sequences.get(atom)
        visits, actions = order.visits if order else (atom,), []
        if order and order.opposite and visits[1] in self._model.wide:  # only the first visit there counts
            is_open = self._bit()
            self._start |= 1 << is_open
            actions.append((visits[1], CLEARS, clause, is_open, NEVER))
        for visit in visits:
            actions.append((visit, SETS, clause, reached := self._bit(), is_open))
            is_open = reached
        self._actions += actions
        return reached

    def _watch_positive(self, atom: int, clause: int, owed: int) -> list[Obligation]:
        """Returns the stages. Each but the last has a bit of its own until it is passed."""
        *earlier, last = self._model.sequences[atom].visits if atom in self._model.sequences else (atom,)
        stages, actions, waiting = list[Obligation](), [], NEVER
        for visit in earlier:
            self._start |= 1 << (stage := self._bit())
            actions.append((visit, CLEARS, clause, stage, waiting))
            stages.append(Obligation(stage, (visit,), math.inf, stages[-1].bit if stages else -1))
            waiting = stage
        self._actions += [(last, SATISFIES, clause, 0, waiting), *actions]
        return [*stages, Obligation(owed, (last,), math.inf, stages[-1].bit if stages else -1)]

    @property
    def size(self) -> int:
        """The bytes that `arrays` needs, with the integers behind them."""
        return 3 * (self._bits // 8 + 8) * (2 * len(self._own) + len(self.radii) + len(self._clears))

    def arrays(self) -> tuple[Watch, Payments]:
        actions = np.array(self._actions, np.int32).reshape(-1, 5)
        first_action, order = grouped(actions[:, 0].copy(), len(self._model.cnf.kinds))
        owed, owners = np.array(self._owed, np.int32), np.zeros(self._bits, np.int32)
        owners[owed] = np.arange(len(owed))
        owners[DOOMED] = 0
        subjects = sorted(self.radii, key=self.radii.__getitem__)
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
            self._site_bits[self._model.sites],
            np.array([self.radii[subject] for subject in subjects], np.float64),
            np.bitwise_or.accumulate(forgotten)[::-1].copy(),
            self._kept(),
            self._keyed(),
        )
        numbers = {variable: number for number, variable in enumerate(self._clears)}
        payments = Payments(
            *flattened([[numbers[relaxer] for relaxer in relaxers] for relaxers in self._relaxers]),
            np.array([self._model.cnf.penalties[variable] for variable in numbers], np.float64),
            self._words(list(self._clears.values())),
            np.array(list(numbers), np.int32),
        )
        return watch, payments

    def _keyed(self) -> np.ndarray:
        """Labels that differ in many such bits seldom dominate each other, and comparing them all takes longest."""
        stops = sum(1 << stop.bit for stop in self._stops) if len(self._stops) > LABELS.most_compared else 0
        keyed = stops or sum(self.memories[site] for site in self.once)
        return self._words([keyed])[0] if keyed else _NO_MASKS.reshape(0)

    def _kept(self) -> np.ndarray:
        if not self.neighbours:
            return _NO_MASKS
        always = (1 << self._bits) - 1 - sum(self.memories[site] for site in self.neighbours)
        kept = [always] * self._model.graph.size
        for site, vertices in self.neighbours.items():
            for vertex in vertices:
                kept[vertex] |= self.memories[site]
        return self._words(kept)

    def _bit(self) -> int:
        self._bits += 1
        return self._bits - 1

    def _words(self, masks: Sequence[int]) -> np.ndarray:
        words = (self._bits + 63) // 64
        packed = b"".join([mask.to_bytes(8 * words, "little") for mask in masks])
        return np.frombuffer(packed, "<i8").reshape(len(masks), words).astype(np.int64)
