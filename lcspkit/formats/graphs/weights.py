"""Which column or attribute holds the weights."""

from collections.abc import Mapping, Sequence
from typing import Any

from lcspkit.errors import warn_of_doubt
from lcspkit.formats.content import Options
from lcspkit.formats.tables.numerals import is_numeral
from lcspkit.formats.tables.table import listed
from lcspkit.formats.text import FilePath, UnclearInput, shown
from lcspkit.problem.adapters.headings import matching

WEIGHTS = (
    *("weight", "weights", "w", "cost", "costs", "price"),
    *("length", "len", "distance", "dist", "km", "miles"),
    *("time", "travel time", "free flow time", "fftt", "duration", "minutes", "seconds"),
)


def choose_weight(headings: Sequence[str], options: Options, place: str, kind: str = "column") -> int | None:
    """The position of the weights among the headings, or None to count arcs. An empty heading is no candidate."""
    if options.counts_arcs or (options.weight is None and not "".join(headings).strip()):
        return None
    if options.weight is None:
        found = matching(headings, WEIGHTS)
        lack = f"no {kind} has a usual name for a weight"
    else:
        found = named(headings, options.weight)
        lack = f"there is no {kind} {shown(options.weight)}"
    if len(found) == 1:
        return found[0]
    if found:
        candidates = " or ".join(shown(headings[i].strip()) for i in found[:5])
        raise UnclearInput(f"{place}: the weight could be {candidates}", "weight")
    others = f"; the candidates are {listed(headings)}" if "".join(headings).strip() else ""
    raise UnclearInput(f"{place}: {lack}{others}", "weight")


def choose_attribute(columns: Mapping[str, Sequence[Any]], options: Options, path: FilePath, drawn: bool) -> str | None:
    """The name of the attribute with the weights, or None to count arcs. If `drawn`, labels may be."""
    names = list(columns)
    unnamed = options.weight is None and not matching(names, WEIGHTS)
    if unnamed and drawn and "label" in columns and any(is_numeral(str(label)) for label in columns["label"]):
        return "label"
    chosen = choose_weight(names, options, str(path), "attribute")
    if chosen is None:
        warn_of_no_weights(options, str(path))
    return None if chosen is None else names[chosen]


def warn_of_no_weights(options: Options, place: str) -> None:
    if not options.counts_arcs:
        cause = "there are no weights, so every arc counts as 1; --weight none confirms that"
        warn_of_doubt(place, cause)


def named(headings: Sequence[str], name: str) -> list[int]:
    """The headings that the user means. An exact match tells "time (s)" from "time (min)"."""
    exact = [i for i, heading in enumerate(headings) if heading.strip() == name.strip() != ""]
    return exact or matching(headings, [name])
