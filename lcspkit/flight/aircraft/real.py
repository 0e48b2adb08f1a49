"""Real types of aircraft, tabulated from OpenAP in the standard atmosphere."""

from __future__ import annotations

import numbers
import warnings
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from lcspkit.errors import InputError, missing_extra, suggestion
from lcspkit.flight.aircraft.altitudes import FL, FOOT, KNOT, SLACK

GRAVITY = 9.81
LAYER, LAYERS, MASSES = 5 * FL, 84, 33  # the tables have a row for each mass, and a column for every 500 ft


class ProfileParams(NamedTuple):
    usual_mass: float = 0.85  # of the greatest at take-off, where none is given
    low_airspace: float = 100 * FL  # up to here the calibrated airspeed is limited to
    low_speed: float = 250 * KNOT
    least_climb: float = 2.5  # metres a second, about the 500 ft a minute that controllers expect
    spare_climb: float = 0.5  # metres a second that the thrust must have left at a level, about 100 ft a minute


PROFILE = ProfileParams()


class RealType:
    """A `Performance`. It climbs with full thrust, and descends at the rates that OpenAP has observed."""

    descent_share = 0.5

    def __init__(self, name: str, model: Any, aero: Any) -> None:
        facts, self.name = model.aircraft, name
        self.empty, self.heaviest, self.tanks, self._ceiling = (facts[key] for key in ("oew", "mtow", "mfc", "ceiling"))
        halves = np.arange(2 * LAYERS + 1) * LAYER / 2  # every second one is the middle of a layer
        altitude, mass = np.meshgrid(halves, np.linspace(self.empty, self.heaviest, MASSES))
        speed = _speeds(model, aero, altitude)
        state = speed / KNOT, altitude / FOOT

        def flow(rise: np.ndarray) -> np.ndarray:
            return model.enroute(mass, *state, rise / FOOT * 60)

        spare = (model.thrust.cruise(*state) - model.drag.clean(mass, *state)) * speed / (mass * GRAVITY)
        high, low = model.wrap.descent_vs_concas()["default"], model.wrap.descent_vs_post_concas()["default"]
        rises = np.maximum(spare, PROFILE.least_climb), np.where(altitude > PROFILE.low_airspace, high, low)
        self._speeds, self._spare, self._burns = speed[0, ::2], spare[:, ::2], (flow(0 * mass) / speed)[:, ::2]
        # Fuel, distance and time between the ground and each altitude: upwards, and downwards.
        self._up, self._down = (
            [_summed(own * LAYER / np.abs(rise)) for own in (flow(rise), np.sqrt(speed**2 - rise**2), 1)]
            for rise in rises
        )

    def speed(self, altitude: Any) -> Any:
        return np.interp(altitude, np.arange(LAYERS + 1) * LAYER, self._speeds)

    def burn(self, mass: Any, altitude: Any) -> Any:
        return self._read([self._burns], mass, altitude)[0]

    def holds(self, mass: Any, altitude: Any) -> Any:
        return (self._read([self._spare], mass, altitude)[0] >= PROFILE.spare_climb) & (
            altitude <= self._ceiling + SLACK
        )

    def change(self, mass: Any, start: Any, end: Any) -> tuple[Any, Any, Any]:
        tables = [*self._up, *self._down]
        gained = np.abs(self._read(tables, mass, end) - self._read(tables, mass, start))
        fuel, distance, seconds = np.where(end > start, gained[:3], gained[3:])
        return fuel, distance, seconds

    def checked_mass(self, mass: float | None) -> float:
        if mass is None:
            return float(round(PROFILE.usual_mass * self.heaviest))
        if (
            isinstance(mass, bool)
            or not isinstance(mass, numbers.Real)
            or not self.empty < float(mass) <= self.heaviest
        ):
            limits = f"above its empty {self.empty:,} kg, and at most {self.heaviest:,} kg"
            raise InputError(f"the mass of the {self.name} at take-off must be {limits}, not {mass!r}")
        return float(mass)

    def check_fuel(self, flight: str, mass: float, fuel: float) -> None:
        if fuel > min(self.tanks, mass - self.empty):
            room = f"its tanks hold {self.tanks:,} kg" if fuel > self.tanks else f"it weighs {self.empty:,} kg empty"
            raise InputError(f"{flight}: at {mass:,.0f} kg the {self.name} needs {fuel:,.0f} kg of fuel, but {room}")

    def _read(self, tables: list[np.ndarray], mass: Any, altitude: Any) -> np.ndarray:
        """By table, linear in both."""
        place = np.clip((mass - self.empty) / (self.heaviest - self.empty), 0, 1) * (MASSES - 1), altitude / LAYER
        row, column = np.minimum(place[0], MASSES - 2).astype(int), np.minimum(place[1], LAYERS - 1).astype(int)
        down, across, stack = place[0] - row, place[1] - column, np.array(tables)
        one, other = (stack[:, i, column] * (1 - across) + stack[:, i, column + 1] * across for i in (row, row + 1))
        return one * (1 - down) + other * down


def real_type(name: str) -> RealType:
    """By its ICAO designator, in any case."""
    return _loaded(name.strip().upper())


@cache
def _loaded(name: str) -> RealType:
    with warnings.catch_warnings(record=True):  # OpenAP changes the filters, and warns of each polar that it borrows
        try:
            import openap
        except ImportError:
            raise missing_extra("aircraft", "a real type of aircraft") from None
        known = [own.upper() for own in openap.prop.available_aircraft()]
        if name not in known:
            hint = suggestion(name, known) or "."
            raise InputError(f"there is no aircraft type {name[:40]!r}{hint} The types are {', '.join(known)}")
        return RealType(name, openap.FuelFlow(name, use_synonym=True), openap.aero)


def _speeds(model: Any, aero: Any, altitude: np.ndarray) -> np.ndarray:
    """True airspeeds: the type's usual calibrated airspeed in a climb, and from where that is faster its Mach number.

    OpenAP lends an airliner's airspeeds to small jets, so none is taken above that of the best range at full load.
    """
    facts, polar = model.aircraft, model.drag.polar["clean"]
    lift = np.sqrt(polar["cd0"] / (3 * polar["k"]))  # the coefficient for that
    best_range = np.sqrt(2 * facts["mtow"] * GRAVITY / (aero.rho0 * facts["wing"]["area"] * lift))
    usual = min(model.wrap.climb_const_vcas()["default"], best_range)
    calibrated = np.where(altitude > PROFILE.low_airspace + SLACK, usual, min(usual, PROFILE.low_speed))
    return np.minimum(aero.cas2tas(calibrated, altitude), aero.mach2tas(facts["cruise"]["mach"], altitude))


def _summed(halves: np.ndarray) -> np.ndarray:
    """The running sum over the layers, each taken at its middle."""
    return np.pad(halves[:, 1::2].cumsum(axis=1), ((0, 0), (1, 0)))
