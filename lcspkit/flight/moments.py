"""The time of a flight."""

from collections.abc import Sequence
from datetime import UTC, date, datetime

from lcspkit.errors import InputError
from lcspkit.formats.text import shown

YEARS = range(1940, 2200)  # reanalyses of the weather go back that far


def moment_of(at: datetime | date | str) -> datetime | date:
    """In UTC, which is also assumed where no zone is given. A date alone stays a date."""
    moment = at
    if isinstance(at, str):
        try:
            typed = at.strip().upper()
            moment = date.fromisoformat(typed) if len(typed) <= len("2025-12-01") else datetime.fromisoformat(typed)
        except ValueError:
            pass
    if not isinstance(moment, date) or moment.year not in YEARS:
        raise InputError(f"expected a time such as 2025-12-01T10:00Z, or a date, not {shown(at)}")
    return moment.astimezone(UTC) if isinstance(moment, datetime) and moment.tzinfo else moment


def nearest(times: Sequence[datetime], at: datetime | None) -> int:
    """The position of the nearest, and without a moment of the earliest."""
    wanted = at or min(times)
    return min(range(len(times)), key=lambda position: abs(times[position] - wanted))
