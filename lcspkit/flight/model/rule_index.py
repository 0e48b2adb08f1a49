"""All rules in flat arrays, from which a flight picks the few that it can break.

A rule set has thousands of rules, and most speak of places far from any one flight. There their atoms are false, and
three-valued logic (true, false, unknown) shows that the rule holds whatever else the flight does.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np

from lcspkit.check.flights.rules import Rulebook
from lcspkit.errors import InputError, suggestion
from lcspkit.flight.network.airspaces import Chart
from lcspkit.flight.network.network import Network
from lcspkit.logic.formula import Atom, AtomKey, Formula
from lcspkit.logic.rows import flattened
from lcspkit.logic.rule import Rule, whereabouts
from lcspkit.runtime.collector import collector_paused
from lcspkit.runtime.facade import inner
from lcspkit.runtime.jit import grouped, kernel, span

ON_POINTS, ON_LEG, DEPARTS, ARRIVES, ENTERS, VARIABLE = range(6)
KINDS = {"uses": ON_LEG, "departs": DEPARTS, "arrives": ARRIVES, "enters": ENTERS, "var": VARIABLE}
KINDS |= dict.fromkeys(("visits", "before", "along", "via"), ON_POINTS)

NO, UNKNOWN, YES = -1, 0, 1
NEXT_ATOM = -1  # in place of a step's number of operands


class Table(NamedTuple):
    """A word is a name in an atom, such as a point, an airway or a pattern. Equal words have one number."""

    shapes: np.ndarray  # by rule
    sizes: np.ndarray  # by shape, its number of atoms
    first_step: np.ndarray  # by shape, into `steps`
    steps: np.ndarray  # postfix programs. A row is: of so many operands, at least so many and at most so many are true
    kinds: np.ndarray  # by atom, the rules end to end
    first_word: np.ndarray  # by atom, into `words`
    words: np.ndarray
    first_reader: np.ndarray  # by word, into `readers`
    readers: np.ndarray  # the rules that have it
    holds_untouched: np.ndarray  # by shape, whether it is known to hold when all its atoms are false


class RuleIndex:
    """Raises an InputError for a rule that a flight on this network cannot understand."""

    def __init__(self, network: Network, rules: tuple[Rule, ...], chart: Chart) -> None:
        self.network, self.rules, self.chart = network, rules, chart
        self.unreported: dict[str, float] = {}  # stats of the indexing, which go to the first result alone
        with collector_paused():
            self._index()
            self.rulebook = Rulebook(rules, chart)  # the checker's own, which has every rule

    def atoms_of_kind(self, kind: int) -> list[Atom]:
        return [Atom(*self._keys[i]) for i in np.flatnonzero(self._table.kinds == kind).tolist()]

    def place_of(self, atom: Atom) -> str:
        """What a message calls the first rule with this atom."""
        return next(whereabouts(rule, n) for n, rule in enumerate(self.rules) if atom.key in inner(rule).keys)

    def breakable(self, points: np.ndarray | list[int], origin: int, destination: int) -> list[tuple[int, Rule]]:
        """The rules that a flight through no other points than these can break, with their positions."""
        if not self.rules:
            return []
        names, idents, passed = self.network.names, self.network.idents, np.asarray(points).tolist()
        true_words = np.zeros((ARRIVES + 1, len(self._word_numbers)), np.bool_)
        true_words[ON_POINTS, self._numbers([names[p] for p in passed] + [idents[p] for p in passed])] = True
        for kind, end in ((DEPARTS, origin), (ARRIVES, destination)):
            patterns = [f"{idents[end][:length]}*" for length in range(len(idents[end]) + 1)]
            true_words[kind, self._numbers([names[end], idents[end], *patterns])] = True
        named = true_words.any(axis=0) | self._open_words
        return [(number, self.rules[number]) for number in _breakable(self._table, true_words, named).tolist()]

    def _numbers(self, words: list[str]) -> list[int]:
        return [self._word_numbers[word] for word in self._word_numbers.keys() & words]

    def _index(self) -> None:
        """Rule sets are large, so this runs no Python statement for each atom."""
        anatomies = list(map(inner, self.rules))
        for number in [number for number, rule in enumerate(self.rules) if getattr(rule, "price", None) is not None]:
            place = whereabouts(self.rules[number], number)
            raise InputError(f"{place}: a flight cannot use a price; prices are for graphs. It can use a penalty")
        self._keys = keys = list(chain.from_iterable([anatomy.keys for anatomy in anatomies]))
        try:
            kinds = np.frombuffer(bytearray([KINDS[key[0]] for key in keys]), np.uint8)
        except KeyError:
            raise self._refusal(next(key for key in keys if key[0] not in KINDS)) from None
        names = [key[1] for key in keys]
        first_word = np.zeros(len(keys) + 1, np.int32)
        np.cumsum(np.fromiter(map(len, names), np.int32, len(names)), out=first_word[1:])
        self._word_numbers, words = _numbered(chain.from_iterable(names), first_word[-1])
        if not all(isinstance(word, str) for word in self._word_numbers):  # from Python, a point "7" may come as 7
            self._word_numbers, words = _numbered(map(str, chain.from_iterable(names)), first_word[-1])
        shapes = _numbered([anatomy.shape for anatomy in anatomies], len(anatomies))[1]
        examples = np.unique(shapes, return_index=True)[1].tolist()
        first_step, steps = flattened([list(_program(self.rules[number].formula)) for number in examples])
        sizes = np.array([len(anatomies[number].keys) for number in examples], np.int32)
        first_reader, places = grouped(words, len(self._word_numbers))
        words_by_rule = np.diff(first_word[sizes[shapes].cumsum()], prepend=0)
        readers = np.arange(len(shapes), dtype=np.int32).repeat(words_by_rule)[places]
        programs, known = (first_step // 3, steps.reshape(-1, 3)), np.zeros(len(sizes), np.bool_)
        self._table = Table(shapes, sizes, *programs, kinds, first_word, words, first_reader, readers, known)
        self._open_words = np.zeros(len(self._word_numbers), np.bool_)  # of atoms that any flight may make true
        self._open_words[words[np.repeat(kinds >= ENTERS, np.diff(first_word))]] = True
        self.variables = dict.fromkeys([atom.names[0] for atom in self.atoms_of_kind(VARIABLE)], False)
        self._check_points(self._word_numbers.keys() - inner(self.network).bearers.keys())
        self._check_airspaces()

    def _check_points(self, strangers: set[str]) -> None:
        """`strangers` are the words that name no point."""
        table, is_stranger = self._table, np.zeros(len(self._word_numbers), np.bool_)
        is_stranger[[self._word_numbers[word] for word in strangers]] = True
        places = np.flatnonzero(is_stranger[table.words])
        owners = table.first_word.searchsorted(places.astype(np.int32), "right") - 1
        kinds, positions = table.kinds[owners], places - table.first_word[owners]
        for fault in np.flatnonzero((kinds == ON_POINTS) | ((kinds == ON_LEG) & (positions < 2)))[:1]:
            atom = Atom(*self._keys[owners[fault]])
            name = str(atom.names[positions[fault]])
            hint = suggestion(name, inner(self.network).bearers)
            raise InputError(f"{self.place_of(atom)}: the network has no point {name!r}{hint}")

    def _check_airspaces(self) -> None:
        known = self.chart.volumes
        for atom in self.atoms_of_kind(ENTERS):
            if not known:
                advice = "give a GeoJSON file with --airspaces, or in Python with airspaces=read_airspaces(...)"
                raise InputError(f"{self.place_of(atom)}: {atom} needs airspaces; {advice}")
            for name in map(str, atom.names):
                if name not in known and not name.endswith("*"):
                    raise InputError(f"{self.place_of(atom)}: there is no airspace {name!r}{suggestion(name, known)}")

    def _refusal(self, key: AtomKey) -> InputError:
        atom = next(atom for rule in self.rules for atom in inner(rule).atoms if atom.key == key)
        return InputError(
            f"{self.place_of(atom)}: a flight cannot use {atom}; attributes, quantities and times are for graphs. "
            f"A flight's atoms are {', '.join(sorted(KINDS))}"
        )


def _numbered(items: Iterable[Any], size: int) -> tuple[dict[Any, int], np.ndarray]:
    """Each distinct item with its number, and the number of every item."""
    numbers = defaultdict[Any, int](count().__next__)
    numbered = np.fromiter(map(numbers.__getitem__, items), np.int32, size)
    return dict(numbers), numbered


def _program(formula: Formula) -> Iterator[int]:
    """The rows of `Table.steps`, end to end. Every connective is a range for the number of true operands."""
    if formula.key:
        yield from (NEXT_ATOM, 0, 0)
        return
    op, size, limit, negation = formula.op, len(formula.parts), formula.count, (1, 0, 0)
    for position, part in enumerate(formula.parts):
        yield from _program(part)
        if op == "->" and not position:
            yield from negation
    limit = min(limit, size + 1)
    ranges: dict[str, Sequence[int]] = {
        "not": (0, 0),
        "and": (size, size),
        "or": (1, size),
        "->": (1, size),
        "<->": (1, 1, *negation),
        "atleast": (limit, size),
        "atmost": (0, limit),
        "exactly": (limit, limit),
    }
    yield from (size, *ranges[op])


@kernel
def _breakable(table: Table, true_words: np.ndarray, named: np.ndarray) -> np.ndarray:
    """The rules whose value is not YES.

    `true_words` says by word: in row ON_POINTS whether the flight may pass such a point, and in rows DEPARTS and
    ARRIVES whether it matches that end. Rules without a `named` word have only false atoms: one speaks for its shape.
    """
    kinds, first_word, words = table.kinds, table.first_word, table.words
    steps, stack = table.steps, np.empty(len(table.steps), np.int8)
    found, size, atom = np.empty(len(table.shapes), np.int32), 0, 0
    holds_untouched, touched = table.holds_untouched, np.zeros(len(table.shapes), np.bool_)
    for word in range(len(named)):
        if named[word]:
            for i in span(table.first_reader[word], table.first_reader[word + 1]):
                touched[table.readers[i]] = True
    for rule in range(len(table.shapes)):
        top, shape, is_touched = 0, table.shapes[rule], touched[rule]
        if holds_untouched[shape] and not is_touched:
            atom += table.sizes[shape]
            continue
        for step in range(table.first_step[shape], table.first_step[shape + 1]):
            operands, least, most = steps[step, 0], steps[step, 1], steps[step, 2]
            if operands == NEXT_ATOM:
                kind, first, end = kinds[atom], first_word[atom], first_word[atom + 1]
                stack[top] = NO if kind in (DEPARTS, ARRIVES) else UNKNOWN
                for i in span(first, first + 2 if kind == ON_LEG else end):
                    if kind <= ON_LEG and not true_words[ON_POINTS, words[i]]:
                        stack[top] = NO
                    elif ON_LEG < kind <= ARRIVES and true_words[kind, words[i]]:
                        stack[top] = YES
                atom += 1
            else:
                top -= operands
                surely, possibly = 0, 0
                for i in range(top, top + operands):
                    surely += stack[i] == YES
                    possibly += stack[i] != NO
                inside, outside = least <= surely and possibly <= most, possibly < least or most < surely
                stack[top] = YES if inside else NO if outside else UNKNOWN
            top += 1
        if stack[0] != YES:
            found[size] = rule
            size += 1
        elif not is_touched:
            holds_untouched[shape] = True
    return found[:size]
