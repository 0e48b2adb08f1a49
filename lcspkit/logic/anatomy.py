"""A rule taken apart into its shape and its atoms, and a quick way there from text.

Real rule sets have thousands of rules, but few skeletons, such as `not (_ and _)`. So a text is cut at its atoms, and
each distinct skeleton and atom is parsed once.
"""

import re
import sys
from functools import lru_cache
from itertools import chain, starmap, zip_longest

from lcspkit.errors import InputError
from lcspkit.logic.atoms import QUANTITIES
from lcspkit.logic.formula import Atom, AtomKey, Formula, Name, checked_band, dissected, refilled
from lcspkit.logic.parser import HOLE, STRING, parse_formula, parse_skeleton

_ATOM = re.compile(rf'((?:visits|uses|var|before|along|via|departs|arrives|enters)\((?:[^()"#]++|{STRING})*+\))')
_BARE_ATOM = re.compile(r"(visits|var)\(([\w.]++)\)|uses\(([\w.]++), ?([\w.]++)\)", re.ASCII)
_BANDED_ATOM = re.compile(r"((?:visits|uses)\([\w.]++(?:, ?[\w.]++)?), ?fl=(\d{1,3})\.\.(\d{1,3})\)", re.ASCII)


class Anatomy:
    """`keys` and `atoms` have every occurrence of an atom, and `shape` is the rest; see `dissected`."""

    __slots__ = ("_atoms", "keys", "place", "shape", "skeleton")

    def __init__(
        self, keys: tuple[AtomKey, ...], shape: str, skeleton: Formula | None, atoms: tuple[Atom, ...] | None = None
    ) -> None:
        self.keys, self.shape, self._atoms = keys, shape, atoms
        self.skeleton = skeleton  # shared with other rules; None unless the rule was cut from text
        self.place: str | None = None  # where it was read

    @property
    def atoms(self) -> tuple[Atom, ...]:
        if self._atoms is None:
            self._atoms = tuple(starmap(Atom, self.keys))
        return self._atoms

    def formula(self) -> Formula:
        assert self.skeleton is not None
        return refilled(self.skeleton, iter(self.atoms))


def anatomy_of(formula: Formula) -> Anatomy:
    atoms, shape = dissected(formula)
    return Anatomy(tuple([atom.key for atom in atoms]), shape, None, atoms)


class Dissector:
    """Remembers the skeletons and atoms that it has met."""

    def __init__(self) -> None:
        self._skeletons: dict[tuple[str, ...], tuple[Formula, str] | None] = {}
        self._keys = _Keys()

    def dissect(self, text: str) -> Anatomy | None:
        """None for a text that the parser has to read as a whole, if only to say what is wrong with it."""
        pieces = _ATOM.split(text)
        gaps, atoms = tuple(pieces[::2]), pieces[1::2]
        try:
            known = self._skeletons.get(gaps) or self._learn(gaps)
            if known is None:
                return None
            anatomy = Anatomy(tuple(map(self._keys.__getitem__, atoms)), known[1], known[0])
        except InputError:
            return None
        if self._keys.not_simple and not self._keys.not_simple.isdisjoint(atoms):
            anatomy.shape = _marked(anatomy.shape, tuple(map(self._keys.not_simple.__contains__, atoms)))
        return anatomy

    def _learn(self, gaps: tuple[str, ...]) -> tuple[Formula, str] | None:
        """In a string or a comment, what looks like an atom is none."""
        text = "_ ".join(gaps)
        if gaps not in self._skeletons and not any(sign in text.lower() for sign in ('"', "#", *QUANTITIES)):
            skeleton = parse_skeleton(text)
            holes, shape = dissected(skeleton)
            exact = len(holes) == len(gaps) - 1 == text.count("_") and all(hole is HOLE for hole in holes)
            self._skeletons[gaps] = (skeleton, shape) if exact else None
        return self._skeletons.get(gaps)


@lru_cache(4096)
def _marked(shape: str, not_simple: tuple[bool, ...]) -> str:
    """The shape of a skeleton as `dissected` would give it with these atoms in its holes."""
    marks = ["@" if own else "." for own in not_simple]
    return sys.intern("".join(chain.from_iterable(zip_longest(shape.split("."), marks, fillvalue=""))))


class _Keys(dict[str, AtomKey]):
    """By the text of an atom."""

    def __init__(self) -> None:
        self.not_simple: set[str] = set()

    def __missing__(self, text: str) -> AtomKey:
        key: AtomKey
        if bare := _BARE_ATOM.fullmatch(text):
            op, name, tail, head = bare.groups()
            key = (op, (Name(name),), None) if op else ("uses", (Name(tail), Name(head)), None)
        elif banded := _BANDED_ATOM.fullmatch(text):
            key = *self[banded[1] + ")"][:2], checked_band(banded.group(2, 3))
        else:
            key = parse_formula(text).key
            if not Atom.types[key[0]].is_one_literal:
                self.not_simple.add(text)
        self[text] = key
        return key
