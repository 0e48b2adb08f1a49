"""The headings of a table's columns, however they are spelled."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

ENDS = (
    ("from", "to"),
    ("source", "target"),
    ("u", "v"),
    ("tail", "head"),
    ("origin", "destination"),
    ("start", "end"),
    ("src", "dst"),
    ("node1", "node2"),
    ("from node", "to node"),
    ("from id", "to id"),
    ("from node id", "to node id"),
    ("init node", "term node"),
    ("tail node", "head node"),
    ("start node", "end node"),
)
TAILS, HEADS = zip(*ENDS, strict=True)

_UNIT = re.compile(r"[(\[][^()\[\]]*[)\]]\s*$")
_ABOUT_DIRECTION = re.compile(
    r"(one|two|both|1|2)way|bidir|direct(ed|ion)|revers|backward|^dir(flag)?$|^(r|rev|back)(cost|weight)"
)


def folded(heading: str) -> str:
    """Without case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", heading[:200]).casefold())


def without_unit(heading: str) -> str:
    return _UNIT.sub("", heading[:200])


def is_about_direction(heading: str) -> bool:
    return bool(_ABOUT_DIRECTION.search(folded(heading)))


def matching(header: Sequence[str], spellings: Sequence[str]) -> list[int]:
    """The positions of the headings that are one of these spellings, perhaps with a unit in brackets."""
    wanted = {folded(spelling) for spelling in spellings} - {""}
    return [i for i, cell in enumerate(header) if cell and {folded(cell), folded(without_unit(cell))} & wanted]


def end_columns(headings: Sequence[str]) -> list[tuple[int, int]]:
    """The pairs of columns that could hold an arc's two ends."""
    # Names that belong together come first: beside u and v, "source" says where the data came from.
    for families in ([([tail], [head]) for tail, head in ENDS], [(TAILS, HEADS)]):
        found = [(matching(headings, tails), matching(headings, heads)) for tails, heads in families]
        if pairs := [(tail, head) for tails, heads in found for tail in tails[:5] for head in heads[:5]]:
            return pairs
    return []


def attribute_names(headings: Sequence[str]) -> list[str]:
    """What rules call each column. A heading that occurs twice gets its column's number, as in "time#4"."""
    names = [heading.strip() for heading in headings]
    counts = Counter(names)
    return [f"{name}#{i + 1}" if name and counts[name] > 1 else name for i, name in enumerate(names)]
