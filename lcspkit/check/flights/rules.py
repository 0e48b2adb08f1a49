"""The value of every restriction for a plan. There are tens of thousands, so they are evaluated together."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import chain, count, repeat
from operator import attrgetter

import numpy as np

from lcspkit.check.flights.airspaces import Reading
from lcspkit.check.flights.atoms import Atoms
from lcspkit.check.flights.plans import Plan
from lcspkit.check.flights.stated import Airspaces
from lcspkit.logic.formula import AtomKey, Formula
from lcspkit.logic.rule import Rule
from lcspkit.runtime.facade import inner

CONNECTIVES = {op: code for code, op in enumerate(["not", "and", "or", "->", "<->", "atleast", "atmost", "exactly"])}
NOT, AND, OR, IMPLIES, IFF, ATLEAST, ATMOST, EXACTLY, ATOM = range(9)


class Rulebook:
    """The formulas as a forest: the first layer has their roots, and each further one the operands of the last."""

    def __init__(self, rules: Sequence[Rule], airspaces: Airspaces) -> None:
        self._layers: list[_Layer] = []
        nodes = list(map(_tree, rules))
        while nodes:
            self._layers.append(layer := _Layer(nodes))
            nodes = [part for node in layer.connectives.tolist() for part in nodes[node].parts]
        numbers = defaultdict[AtomKey, int](count().__next__)
        keys = chain.from_iterable(inner(rule).keys for rule in rules)
        self._place(np.fromiter(map(numbers.__getitem__, keys), np.intp))
        self._atoms = Atoms(list(numbers), airspaces)

    def failing(self, plan: Plan, variables: Mapping[str, bool], reading: Reading) -> list[int]:
        """The positions of the rules that do not hold."""
        if not self._layers:
            return []
        atoms, values = self._atoms.values(plan, variables, reading), np.zeros(0, np.bool_)
        for layer in reversed(self._layers):
            values = layer.values(atoms, values)
        return np.flatnonzero(~values).tolist()

    def _place(self, written: np.ndarray) -> None:
        """Give each leaf its atom. `written` has these in the order of the text, in which a node's leaves are a run."""
        sizes = [np.zeros(0, np.intp)]
        for layer in reversed(self._layers):
            sizes.append(np.ones(layer.size, np.intp))
            sizes[-1][layer.connectives] = layer.sums(sizes[-2])
        shifts = np.zeros(len(sizes[-1]), np.intp)
        for layer, own, below in zip(self._layers, sizes[::-1], sizes[-2::-1], strict=False):
            starts = own.cumsum() - own + shifts
            layer.atoms = written[starts[layer.leaves]]
            runs = layer.sums(below)
            shifts = (starts[layer.connectives] - (runs.cumsum() - runs)).repeat(np.diff(layer.first))


def _tree(rule: Rule) -> Formula:
    """A rule from text has its connectives ready, and would have to build its formula."""
    skeleton = inner(rule).skeleton
    return rule.formula if skeleton is None else skeleton


class _Layer:
    """But for `->` and `<->`, a connective holds if the number of its true operands is in a range."""

    atoms: np.ndarray  # by leaf

    def __init__(self, nodes: list[Formula]) -> None:
        codes = np.fromiter(map(CONNECTIVES.get, map(attrgetter("op"), nodes), repeat(ATOM)), np.int8, len(nodes))
        self.size, self.leaves, self.connectives = len(nodes), (codes == ATOM).nonzero()[0], (codes < ATOM).nonzero()[0]
        own, codes = [nodes[node] for node in self.connectives.tolist()], codes[self.connectives]
        every = np.array([len(node.parts) for node in own], np.intp)
        limit = np.array([node.count and min(node.count, len(node.parts) + 1) for node in own], np.intp)
        self.first = np.concatenate([[0], every.cumsum()])  # by connective, into the next layer
        self._least = np.select([codes == AND, codes == OR, (codes == ATLEAST) | (codes == EXACTLY)], [every, 1, limit])
        self._most = np.select([codes == NOT, (codes == ATMOST) | (codes == EXACTLY)], [0, limit], every)
        self._implications, self._equivalences = (codes == IMPLIES).nonzero()[0], (codes == IFF).nonzero()[0]

    def sums(self, below: np.ndarray) -> np.ndarray:
        """For each connective, over its operands."""
        running = np.zeros(len(below) + 1, np.int32)
        below.cumsum(out=running[1:], dtype=np.int32)
        ends = running[self.first]
        return ends[1:] - ends[:-1]

    def values(self, atoms: np.ndarray, below: np.ndarray) -> np.ndarray:
        if not len(self.connectives):
            return atoms[self.atoms]
        true = self.sums(below)
        holds = (self._least <= true) & (true <= self._most)
        if len(self._implications):
            premises = self.first[self._implications]
            holds[self._implications] = ~below[premises] | below[premises + 1]
        if len(self._equivalences):
            holds[self._equivalences] = true[self._equivalences] != 1
        values = np.empty(self.size, np.bool_)
        values[self.leaves], values[self.connectives] = atoms[self.atoms], holds
        return values
