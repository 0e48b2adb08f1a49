"""EUROCONTROL's Route Availability Document, as rules for a flight.

`workbook` reads the rows, `language` parses their cells, and `reader` asks `meaning` for the rules that they give.
"""

from lcspkit.flight.rad.reader import read_rad
from lcspkit.flight.rad.result import Rad, Row

__all__ = ["Rad", "Row", "read_rad"]
