"""A user's graph as a checked list of arcs, in the order in which it was given."""

from __future__ import annotations

import decimal
import numbers
import reprlib
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from lcspkit.core.attributes import Attributes
from lcspkit.errors import InputError, suggestion
from lcspkit.logic.formula import Name
from lcspkit.logic.rule import MAX_NUMBER


@dataclass(frozen=True, eq=False)
class ArcList:
    """Vertices are numbered from 0, in the order of `vertices`. Arc i runs from `tails[i]` to `heads[i]`."""

    vertices: Sequence[Hashable]
    number: dict[Hashable, int]
    tails: np.ndarray  # int32
    heads: np.ndarray  # int32
    weights: np.ndarray  # int64 if all are whole and their sum fits, else float64
    given_keys: dict[int, Hashable]  # by arc; see `keys_of` for the others
    directed: bool = True
    positions: dict[Hashable, tuple[float, float]] = field(default_factory=dict)
    back_weights: np.ndarray | None = None  # of the same type: against an undirected arc, if any weighs otherwise so
    shut: np.ndarray | None = None  # two rows, along and against each arc: whether that weight is inf. It is kept as 0.
    attributes: Attributes = field(default_factory=Attributes)
    multigraph: bool = False  # whether the user's graph needs a key to name an edge

    @classmethod
    def of(
        cls,
        arcs: Iterable[Sequence[Any]],
        *,
        vertices: Iterable[Hashable] = (),
        directed: bool = True,
        positions: dict[Hashable, tuple[float, float]] | None = None,
        place: Callable[[int], str] = lambda arc: f"arc {arc}",
    ) -> ArcList:
        """From `(tail, head, weight)` or `(tail, head, weight, key)`. `place` names an arc's origin in errors."""
        number = {vertex: i for i, vertex in enumerate(dict.fromkeys(vertices))}
        tails, heads, weights, keys = [], [], list[Any](), {}
        for arc in arcs:
            tails.append(number.setdefault(arc[0], len(number)))
            heads.append(number.setdefault(arc[1], len(number)))
            if len(arc) > 3 and arc[3] is not None:
                keys[len(weights)] = arc[3]
            weights.append(arc[2])
        names = list(number)

        def named(arc: int) -> str:
            return f"{place(arc)} ({names[tails[arc]]!r} to {names[heads[arc]]!r})"

        seen: dict[tuple[int, int, Hashable], int] = {}
        for i, key in keys.items():
            u, v = (tails[i], heads[i]) if directed or tails[i] < heads[i] else (heads[i], tails[i])
            if seen.setdefault((u, v, key), i) != i:
                raise InputError(f"{named(i)}: an earlier arc between these vertices has the key {key!r} too")
        ends = np.array(tails, np.int32), np.array(heads, np.int32)
        return cls(names, number, *ends, _checked_weights(weights, named), keys, directed, positions or {})

    def __len__(self) -> int:
        return len(self.tails)

    def ends(self, arc: int) -> tuple[Hashable, Hashable]:
        return self.vertices[self.tails[arc]], self.vertices[self.heads[arc]]

    def find(self, name: Hashable) -> int:
        """The number of the vertex that is `name`, or else whose `str()` it is."""
        if type(name) is not Name or self._all_text:
            exact = self.number.get(name)
            if exact is not None:
                return exact
        matches = self._by_text.get(str(name), [])
        for form in () if matches else ("NFC", "NFD"):  # an accent can be a character of its own, or not
            matches = matches or self._by_text.get(unicodedata.normalize(form, str(name)), [])
        if not matches:
            raise InputError(f"the graph has no vertex {str(name)!r}{suggestion(name, self.vertices)}")
        if len(matches) > 1:
            both = " and ".join(repr(self.vertices[v]) for v in matches[:2])
            raise InputError(f"the name {str(name)!r} is ambiguous: it matches the vertices {both}")
        return matches[0]

    def between(self, tail: int, head: int) -> list[int]:
        """The arcs from one vertex number to another, in order; in an undirected graph, either way."""
        return self.between_each([tail], [head])[0]

    def between_each(self, tails: Sequence[int], heads: Sequence[int]) -> list[list[int]]:
        order, codes = self._by_pair
        wanted = self._pair_codes(np.array(tails, np.int64), np.array(heads, np.int64))
        first, last = codes.searchsorted(wanted), codes.searchsorted(wanted, "right")
        if not len(order):
            return [[] for _ in tails]
        rows = zip(order[np.minimum(first, len(order) - 1)].tolist(), first.tolist(), last.tolist(), strict=True)
        return [[arc] if j == i + 1 else order[i:j].tolist() for arc, i, j in rows]

    def keys_of(self, parallel: list[int]) -> list[Hashable]:
        """The keys of all the arcs between two vertices. One without a key gets the lowest free number."""
        taken = {str(self.given_keys[arc]) for arc in parallel if arc in self.given_keys}
        free = (key for key in range(len(parallel) + len(taken)) if str(key) not in taken)
        return [self.given_keys[arc] if arc in self.given_keys else next(free) for arc in parallel]

    def key_of(self, arc: int) -> Hashable:
        parallel = self.between(int(self.tails[arc]), int(self.heads[arc]))
        return self.keys_of(parallel)[parallel.index(arc)]

    @cached_property
    def has_namesakes(self) -> bool:
        """Whether two vertices read the same as text, as 1 and "1" do."""
        return not self._all_text and len(self._by_text) < len(self.vertices)

    @cached_property
    def _all_text(self) -> bool:
        return set(map(type, self.vertices)) <= {str}

    @cached_property
    def _by_text(self) -> dict[str, list[int]]:
        by_text: dict[str, list[int]] = {}
        for i, vertex in enumerate(self.vertices):
            by_text.setdefault(str(vertex), []).append(i)
        return by_text

    @cached_property
    def _by_pair(self) -> tuple[np.ndarray, np.ndarray]:
        codes = self._pair_codes(self.tails.astype(np.int64), self.heads.astype(np.int64))
        size = max(len(codes), 1)
        if len(self.vertices) ** 2 * size >= 2**63:
            order = codes.argsort(kind="stable")
            return order, codes[order]
        codes, order = np.divmod(np.sort(codes * size + np.arange(len(codes))), size)  # far quicker than argsort
        return order, codes

    def _pair_codes(self, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        if not self.directed:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        return tails * len(self.vertices) + heads


def _checked_weights(weights: list[Any], named: Callable[[int], str]) -> np.ndarray:
    for kind in set(map(type, weights)):
        if kind is bool or not issubclass(kind, numbers.Real | decimal.Decimal):
            arc = next(i for i, weight in enumerate(weights) if type(weight) is kind)
            cause = "is missing" if weights[arc] is None else f"{reprlib.repr(weights[arc])} is not a number"
            raise InputError(f"{named(arc)}: the weight {cause}")
    try:
        floats = np.array(weights, np.float64)
    except OverflowError:
        floats = np.array([max(-1e300, min(weight, 1e300)) for weight in weights], np.float64)
    sizes = np.abs(floats)
    for arc in np.flatnonzero(~(sizes <= MAX_NUMBER))[:1].tolist():
        cause = "NaN" if np.isnan(sizes[arc]) else "infinite" if np.isinf(sizes[arc]) else f"beyond {MAX_NUMBER:g}"
        raise InputError(f"{named(arc)}: the weight is {cause}")
    if sizes.sum() < 2**61 and np.array_equal(floats, floats.round()):
        return floats.astype(np.int64) if sizes.max(initial=0) < 2**53 else np.array(list(map(int, weights)), np.int64)
    return floats
