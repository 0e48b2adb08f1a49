"""What became of an edition, and of each of its rows."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date, datetime

from lcspkit.flight.network.network import Network
from lcspkit.logic.rule import Rule

OUTCOMES = ("exact", "partial", "inactive", "unparsed")
ENFORCED = {"full": "in full", "part": "in part", "none": "not at all"}


@dataclass(frozen=True)
class Row:
    """What became of one row of the workbook. `rules` names the rules made from it."""

    annex: str
    id: str
    outcome: str
    reason: str | None
    sheet: str
    number: int
    rules: tuple[str, ...] = ()

    @property
    def enforced(self) -> str | None:
        """How much of it the rules hold: full, part or none. A group of airports and an inactive row have no answer."""
        if self.annex == "1" or self.outcome == "inactive":
            return None
        return "none" if not self.rules else "full" if self.outcome == "exact" else "part"


@dataclass(frozen=True, repr=False)
class Rad:
    """The restrictions of one edition, on one network at one time. `notes` tell of flaws in the input."""

    network: Network
    at: datetime | date
    rules: list[Rule] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    texts: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def caveat(self) -> str:
        """The caution that goes with each plan."""
        enforced = Counter(row.enforced for row in self.rows if row.enforced)
        outcomes = Counter(row.outcome for row in self.rows if row.enforced)
        return (
            f"Of {enforced.total():,} RAD restrictions in force, {enforced['full']:,} are enforced in full, "
            f"{enforced['part']:,} in part and {enforced['none']:,} not at all ({outcomes['partial']:,} partial, "
            f"{outcomes['unparsed']:,} unparsed, {outcomes['exact'] - enforced['full']:,} with nothing to forbid); "
            "not for operational use."
        )

    def __repr__(self) -> str:
        return f"<Rad: {len(self.rules)} rules from {len(self.rows)} rows, at {self.at.isoformat()}>"
