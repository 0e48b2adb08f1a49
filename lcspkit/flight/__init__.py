"""Flights of least fuel through an airway network with flight levels, under traffic restrictions."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lcspkit.logic.builders import arrives, departs, enters

if TYPE_CHECKING:
    from lcspkit.flight.aircraft.pedricair import Aircraft
    from lcspkit.flight.flight import Flight
    from lcspkit.flight.network.airspaces import Airspaces, read_airspaces
    from lcspkit.flight.network.folders import read_network
    from lcspkit.flight.network.network import Network
    from lcspkit.flight.rad import read_rad
    from lcspkit.flight.restrictions import Restrictions
    from lcspkit.flight.result import FlightResult, Leg
    from lcspkit.flight.weather.files import read_wind
    from lcspkit.formats.instances.rules import read_rules

_HOMES = {
    "Aircraft": "flight.aircraft.pedricair",
    "Airspaces": "flight.network.airspaces",
    "Flight": "flight.flight",
    "FlightResult": "flight.result",
    "Leg": "flight.result",
    "Network": "flight.network.network",
    "Restrictions": "flight.restrictions",
    "read_airspaces": "flight.network.airspaces",
    "read_network": "flight.network.folders",
    "read_rad": "flight.rad",
    "read_wind": "flight.weather.files",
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
    "read_wind",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'lcspkit.flight' has no attribute {name!r}")
    return getattr(import_module(f"lcspkit.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
