"""EUROCONTROL's Route Availability Document, as rules for a flight.

`edition` parses a workbook into the trees of `syntax`; `reader` gives those their meaning on a network, at a time.
"""

from lcspkit.flight.rad.reader import read_rad
from lcspkit.flight.rad.result import Rad, Row

__all__ = ["Rad", "Row", "read_rad"]
