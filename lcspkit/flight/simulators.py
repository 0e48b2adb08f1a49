"""Plans for flight simulators: .pln for Microsoft's, and .fms for X-Plane."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple
from xml.etree import ElementTree

from lcspkit.flight.aircraft.altitudes import FOOT
from lcspkit.flight.network.network import DIRECT
from lcspkit.flight.result import FlightResult
from lcspkit.runtime.facade import inner

CYCLE = "1310"  # X-Plane insists on an AIRAC cycle, and only warns if it has another. This is the default network's
CAVEAT = "Planned by lcspkit. Not for operational use."

# A network does not say what kind a point is, but the form of its name does.
KINDS = {"Intersection": "[A-Z0-9]{5}", "VOR": "[A-Z]{3}", "NDB": "[A-Z]{1,2}"}
X_PLANE_KINDS = {"Airport": 1, "NDB": 2, "VOR": 3, "Intersection": 11, "User": 28}


class Waypoint(NamedTuple):
    ident: str
    kind: str
    airway: str | None  # by which it is reached
    feet: float
    lat: float
    lon: float


def pln_text(result: FlightResult) -> str:
    """The AceXML document that Flight Simulator X, Prepar3D and Flight Simulator 2020 read."""
    waypoints = _waypoints(result)
    start, end, top = waypoints[0], waypoints[-1], max(own.feet for own in waypoints)
    document = ElementTree.Element("SimBase.Document", Type="AceXML", version="1,0")
    plan = _add(document, {"Descr": "AceXML Document", "FlightPlan.FlightPlan": None})
    about = {"Title": f"{start.ident} to {end.ident}", "FPType": "IFR"}
    about |= {"RouteType": "HighAlt" if top >= 18_000 else "LowAlt", "CruisingAlt": f"{top:.0f}"}
    about |= {"DepartureID": start.ident, "DepartureLLA": _position(start)}
    about |= {"DestinationID": end.ident, "DestinationLLA": _position(end), "Descr": CAVEAT}
    version = _add(plan, {**about, "DepartureName": start.ident, "DestinationName": end.ident, "AppVersion": None})
    _add(version, {"AppVersionMajor": "10", "AppVersionBuild": "61472"})
    for own in waypoints:
        element = ElementTree.SubElement(plan, "ATCWaypoint", id=own.ident)
        _add(element, {"ATCWaypointType": own.kind, "WorldPosition": _position(own)})
        if own.airway:
            _add(element, {"ATCAirway": own.airway})
        if own.kind != "User":
            _add(_add(element, {"ICAO": None}), {"ICAOIdent": own.ident})
    ElementTree.indent(document, "    ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(document, encoding="unicode")}\n'


def fms_text(result: FlightResult) -> str:
    """Version 1100, which X-Plane 11 and 12 read."""
    waypoints = _waypoints(result)
    vias, lines = [own.airway or "DRCT" for own in waypoints], ["I", "1100 Version", f"CYCLE {CYCLE}"]
    for step, role in ((0, "DEP"), (-1, "DES")):
        if waypoints[step].kind == "Airport":
            role = vias[step] = f"A{role}"
        lines.append(f"{role} {waypoints[step].ident}")
    lines.append(f"NUMENR {len(waypoints)}")
    for own, via in zip(waypoints, vias, strict=True):
        lines.append(f"{X_PLANE_KINDS[own.kind]} {own.ident} {via} {round(own.feet):.6f} {own.lat:.6f} {own.lon:.6f}")
    return "\n".join(lines) + "\n"


def _waypoints(result: FlightResult) -> list[Waypoint]:
    flight = inner(result).problem
    network, plan, waypoints = flight.network, flight.plan(inner(result).candidate), []
    for point, airway, altitude in zip(plan.points, [DIRECT, *plan.airways], plan.altitudes, strict=True):
        ident = _word(network.idents[point])
        kind = next((kind for kind, form in KINDS.items() if re.fullmatch(form, ident)), "User")
        is_end = point in (flight.origin, flight.destination)
        if network.is_airport[point] or (is_end and len(ident) == 4 and not network.is_airport.any()):
            kind = "Airport"
        place = altitude / FOOT, network.lat.item(point), network.lon.item(point)
        waypoints.append(Waypoint(ident, kind, None if airway == DIRECT else _word(airway), *place))
    return waypoints


def _word(name: str) -> str:
    return "".join(letter if letter.isprintable() and letter != " " else "_" for letter in name)


def _add(parent: ElementTree.Element, children: Mapping[str, str | None]) -> ElementTree.Element:
    """Returns the last."""
    for tag, text in children.items():
        ElementTree.SubElement(parent, tag).text = text
    return parent[-1]


def _position(waypoint: Waypoint) -> str:
    """Such as N50° 2' 0.00",E8° 34' 14.00",+035000.00"""
    parts = []
    for degrees, sides in ((waypoint.lat, "NS"), (waypoint.lon, "EW")):
        minutes, hundredths = divmod(round(abs(degrees) * 360_000), 6000)
        parts.append(f"{sides[degrees < 0]}{minutes // 60}° {minutes % 60}' {hundredths / 100:.2f}\"")
    return f"{parts[0]},{parts[1]},{round(waypoint.feet):+010.2f}"
