"""Which rows of Annex 3 speak of the same leg. What one of them closes, another may open."""

from collections import defaultdict
from collections.abc import Iterable

from lcspkit.flight.rad.language.syntax import Heading
from lcspkit.flight.rad.meaning.airports import AirportLists
from lcspkit.flight.rad.workbook.annexes import Connection, Content, DirectLeg

_OPENING = (None, Heading.ONLY_AVAILABLE, Heading.ONLY_AND_COMPULSORY)

Leg = tuple[str, str]


class Offers:
    def __init__(self, rows: Iterable[Content | None], airports: AirportLists) -> None:
        self._airports = airports
        self._procedures: set[Leg] = set()
        self._direct: dict[Leg, list[Connection | DirectLeg]] = defaultdict(list)
        for row in rows:
            if isinstance(row, Connection):
                self._procedures.update(self._legs(row, row.procedure_points))
            if isinstance(row, Connection | DirectLeg):
                for leg in self._direct_legs(row):
                    self._direct[leg].append(row)

    def has_other_kind(self, row: Connection, point: str) -> bool:
        """Whether the row is about a direct leg where there is also a procedure to the point, or the reverse."""
        legs = self._legs(row, [point])
        by_procedure, direct = any(leg in self._procedures for leg in legs), any(leg in self._direct for leg in legs)
        return (by_procedure and point not in row.by_procedure) or (direct and point not in row.direct)

    def has_rival(self, row: Connection | DirectLeg) -> bool:
        """Whether another row opens one of its direct legs, at some of the same levels."""
        others = [other for leg in self._direct_legs(row) for other in self._direct[leg] if other is not row]
        return any(
            _overlap(row, other) and any(block.heading in _OPENING for block in other.blocks) for other in others
        )

    def _direct_legs(self, row: Connection | DirectLeg) -> list[Leg]:
        if isinstance(row, DirectLeg):
            return [(row.start, row.end)] if row.available else []
        return self._legs(row, row.direct)

    def _legs(self, row: Connection, points: Iterable[str]) -> list[Leg]:
        legs = [(code, point) for point in points for code in self._airports.codes(row.airports)]
        return legs if row.end == "DEP" else [(point, code) for code, point in legs]


def _overlap(one: Connection | DirectLeg, other: Connection | DirectLeg) -> bool:
    if isinstance(one, DirectLeg) and isinstance(other, DirectLeg):
        return max(one.band[0], other.band[0]) < min(one.band[1], other.band[1])
    return True
