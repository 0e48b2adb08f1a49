"""Flights of least fuel through an airway network with flight levels, under traffic restrictions."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lcspkit.logic.atoms import arrives, departs, enters

if TYPE_CHECKING:
    from lcspkit.flight.aircraft import Aircraft
    from lcspkit.flight.airspaces import Airspaces, read_airspaces
    from lcspkit.flight.flight import Flight
    from lcspkit.flight.legs import Leg
    from lcspkit.flight.network import Network
    from lcspkit.flight.rad import read_rad
    from lcspkit.flight.restrictions import Restrictions
    from lcspkit.flight.result import FlightResult
    from lcspkit.flight.sources import read_network
    from lcspkit.formats.instances.rules import read_rules

_HOMES = {
    "Aircraft": "flight.aircraft",
    "Airspaces": "flight.airspaces",
    "Flight": "flight.flight",
    "FlightResult": "flight.result",
    "Leg": "flight.legs",
    "Network": "flight.network",
    "Restrictions": "flight.restrictions",
    "read_airspaces": "flight.airspaces",
    "read_network": "flight.sources",
    "read_rad": "flight.rad",
    "read_rules": "formats.instances.rules",
}

__all__ = [
    "Aircraft",
    "Airspaces",
    "Flight",
    "FlightResult",
    "Leg",
    "Network",
    "Restrictions",
    "arrives",
    "departs",
    "enters",
    "read_airspaces",
    "read_network",
    "read_rad",
    "read_rules",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'lcspkit.flight' has no attribute {name!r}")
    return getattr(import_module(f"lcspkit.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
