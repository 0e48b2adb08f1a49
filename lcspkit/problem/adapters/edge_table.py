"""From a table with an edge a row to arcs, in the directions that its columns allow.

Row i is arc i. Where some rows can also be taken backwards, those arcs follow in the same order.
"""

import math
import re
import warnings
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from lcspkit.errors import InputError, ReadingWarning
from lcspkit.problem.adapters.headings import folded, matching, without_unit
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.attributes import Attributes, LazyColumn, Places

_GEPHI_TWO_WAY = {"directed": False, "undirected": True, "mutual": True}
_TRUE, _FALSE = ("1", "1.0", "true", "t", "yes", "y"), ("0", "0.0", "false", "f", "no", "n")
_TWO_WAY = {  # by heading, and then by cell
    "directed": _GEPHI_TWO_WAY | dict.fromkeys(_TRUE, False) | dict.fromkeys(_FALSE, True),
    "type": _GEPHI_TWO_WAY,
}
_ABOUT_DIRECTION = re.compile(
    r"(one|two|both|1|2)way|bidir|direct(ed|ion)|revers|backward|^dir(flag)?$|^(r|rev|back)(cost|weight)"
)


@dataclass(frozen=True)
class EdgeTable:
    origin: str
    places: Places
    tails: list[Hashable]
    heads: list[Hashable]
    keys: list[Hashable]  # None where a row has none
    columns: Mapping[str, Sequence[Any]]  # all the others
    weight: str | None  # the name of one of them, or None to count arcs
    costs: Callable[[str], list[Any]]  # reads a column as numbers, or raises


def arcs_of_table(table: EdgeTable, undirected: bool = False) -> ArcList:
    weights = [1] * len(table.tails) if table.weight is None else table.costs(table.weight)
    opposites = _opposites(table)
    acted_on = [name for name in opposites if name == table.weight or matching([name], ["cost"])]
    if any(opposites[name] == table.weight for name in opposites):  # the user asks for the reverse costs alone
        opposites, acted_on = {}, []
    backwards: dict[int, Any] = {}  # the weights of the rows that can be taken backwards
    if acted_on:
        weights, backwards = _pgrouting_weights(table, weights, {name: opposites[name] for name in acted_on})
        acted_on += [name for pair in opposites.items() for name in pair]
    else:
        _warn_of_minus_one(table, weights)
        if not undirected and (flagged := _flagged_two_way(table)):
            acted_on, rows = [flagged[0]], flagged[1]
            undirected = len(rows) == len(weights)
            backwards = {} if undirected else {row: weights[row] for row in rows}
    if not undirected:
        _warn_of_other_directions(table, acted_on)
    return _assembled(table, weights, backwards, opposites, undirected)


def distinct_keys(tails: Sequence[Hashable], heads: Sequence[Hashable], keys: Sequence[Hashable]) -> list[Hashable]:
    """The two directions of a street share a key. Read as undirected they are parallel, so the later one loses it."""
    first: dict[Hashable, int] = {}
    arcs = enumerate(zip(tails, heads, keys, strict=True))
    return [
        key if key is not None and first.setdefault((frozenset((u, v)), key), i) == i else None
        for i, (u, v, key) in arcs
    ]


def _opposites(table: EdgeTable) -> dict[str, str]:
    """For a column such as `cost`, its `reverse_cost`."""
    plain = {name: folded(without_unit(name)) for name in table.columns}
    reverse = {spelling.removeprefix("reverse"): name for name, spelling in plain.items() if spelling[:7] == "reverse"}
    opposites = {name: reverse[spelling] for name, spelling in plain.items() if spelling and spelling in reverse}
    exact = {folded(name): name for name in table.columns}  # tells "time (s)" from "time (min)"
    return {name: exact.get(f"reverse{folded(name)}", other) for name, other in opposites.items()}


def _pgrouting_weights(table: EdgeTable, weights: list[Any], costs: dict[str, str]) -> tuple[list[Any], dict[int, Any]]:
    """A negative cost closes its direction, also where another column, such as a length, gives the weights."""
    there = weights
    back = table.costs(costs[table.weight]) if table.weight in costs else weights
    for name, opposite in costs.items():
        there, back = _closed_by(table.costs(name), there), _closed_by(table.costs(opposite), back)
    return there, {row: weight for row, weight in enumerate(back) if weight != math.inf}


def _closed_by(costs: list[Any], weights: list[Any]) -> list[Any]:
    return [math.inf if cost < 0 or cost == math.inf else weight for cost, weight in zip(costs, weights, strict=True)]


def _flagged_two_way(table: EdgeTable) -> tuple[str, list[int]] | None:
    """GMNS's `directed` or Gephi's `Type`, and the rows that it makes two-way. A `type` of road is neither."""
    names = list(table.columns)
    for heading, meanings in _TWO_WAY.items():
        for name in (names[i] for i in matching(names, [heading])):
            words = ["" if entry is None else str(entry).strip().casefold() for entry in table.columns[name]]
            if meanings.keys().isdisjoint(words):
                continue
            for row, word in enumerate(words):
                if word and word not in meanings:
                    expected = "true or false" if heading == "directed" else "'Directed' or 'Undirected'"
                    found = str(table.columns[name][row])[:50]
                    raise InputError(f"{table.places(row)}: expected {expected} under {name!r}, found {found!r}")
            if "" in words:
                _warn(f"{table.places(words.index(''))}: {name!r} is empty, and such rows are read as one-way")
            return name, [row for row, word in enumerate(words) if meanings.get(word)]
    return None


def _warn_of_other_directions(table: EdgeTable, acted_on: list[str]) -> None:
    if names := [name for name in table.columns if name not in acted_on and _ABOUT_DIRECTION.search(folded(name))]:
        listed = " and ".join(map(repr, names[:5]))
        remedy = (
            "" if acted_on else "; each row is one arc, unless a column 'directed' or 'reverse_cost' says otherwise"
        )
        _warn(f"{table.origin}: {listed} may say which way an edge can be taken, but is not acted on{remedy}")


def _warn_of_minus_one(table: EdgeTable, weights: list[Any]) -> None:
    if -1 in weights and all(weight == -1 or weight >= 0 for weight in weights):
        cause = "-1 is the only negative weight, and is read as a gain; if it stands for a closed arc, write inf"
        _warn(f"{table.places(weights.index(-1))}: {cause}")


def _warn(message: str) -> None:
    warnings.warn(message, ReadingWarning, stacklevel=2)


@dataclass(eq=False)
class _BothWays(LazyColumn):
    """A column, continued for the arcs that take some of the rows backwards."""

    forward: Sequence[Any]
    backward: Sequence[Any]
    rows: list[int]

    def compute(self) -> list[Any]:
        return [*self.forward, *map(self.backward.__getitem__, self.rows)]


def _assembled(
    table: EdgeTable, weights: list[Any], backwards: dict[int, Any], opposites: dict[str, str], undirected: bool
) -> ArcList:
    tails, heads, keys, columns, places = table.tails, table.heads, table.keys, table.columns, table.places
    if rows := list(backwards):
        taken = set(zip(tails, heads, keys, strict=True))
        keys = keys + [None if (heads[row], tails[row], keys[row]) in taken else keys[row] for row in rows]
        tails, heads = tails + [heads[row] for row in rows], heads + [tails[row] for row in rows]
        swapped = opposites | {other: name for name, other in opposites.items()}
        columns = {name: _BothWays(columns[name], columns[swapped.get(name, name)], rows) for name in columns}
        places = Places(places.before, [*places.numbers, *(places.numbers[row] for row in rows)], places.after)
    return ArcList.of_columns(
        tails,
        heads,
        [*weights, *backwards.values()],
        distinct_keys(tails, heads, keys) if undirected else keys,
        directed=not undirected,
        attributes=Attributes(columns, arc_places=places),
    )
