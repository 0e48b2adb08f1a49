"""The route as in item 15 of ICAO's flight plan (Doc 4444, Appendix 2): `N0450F350 DCT ALDER UN2 CEDAR DCT`."""

import re
from collections.abc import Callable, Sequence

from lcspkit.flight.aircraft.altitudes import FL, KNOT
from lcspkit.flight.network.network import DIRECT
from lcspkit.flight.result import Leg

SHORTEST_CRUISE = 150_000.0  # metres. A level that is held for less on the way up or down is no cruising level
BRIEF_STEP = 20 * FL + 1  # nor is one that is touched at a single point, and left again by so little
COORDINATES = re.compile(r"\d\d[NS]\d{3}[EW]|\d{4}[NS]\d{5}[EW]")


def item15(idents: Sequence[str], legs: Sequence[Leg], speed: Callable[[float], float]) -> str:
    """The two ends belong in other items. A point is named where the airway changes, or a change of level begins."""
    levels = _cruising_levels(legs) or [0.0]
    words = [_speed_and_level(speed, levels[0])]
    for step, leg in enumerate(legs):
        changes = step and levels[step] != levels[step - 1]
        if step and not changes and leg.airway == legs[step - 1].airway != DIRECT:
            continue
        if step:
            words.append(idents[step] + (f"/{_speed_and_level(speed, levels[step])}" if changes else ""))
        is_bare = 0 < step < len(legs) - 1 and all(map(COORDINATES.fullmatch, idents[step : step + 2]))
        words += [] if is_bare and leg.airway == DIRECT else [leg.airway]
    return " ".join(words)


def _speed_and_level(speed: Callable[[float], float], altitude: float) -> str:
    return f"N{round(float(speed(altitude)) / KNOT):04}F{round(altitude / FL):03}"


def _cruising_levels(legs: Sequence[Leg]) -> list[float]:
    """For each leg, the cruising altitude that it holds or is on the way to. The last descent keeps the last one."""
    if not legs:
        return []
    altitudes = [0.0, *(leg.end_altitude_m for leg in legs)]
    cruising, first, held = {}, 0, 0.0
    for point, altitude in enumerate(altitudes[1:-1], 1):
        first, held = (first, held + legs[point - 1].distance_m) if altitude == altitudes[point - 1] else (point, 0.0)
        before, after = altitudes[max(first - 1, 0)], altitudes[point + 1]
        is_brief = not held and abs(after - altitude) <= BRIEF_STEP and altitude < max(altitudes)
        turns = (before - altitude) * (after - altitude) > 0 and not is_brief
        if after != altitude and (turns or held >= SHORTEST_CRUISE):
            cruising[point] = altitude  # by the point at which it is left
    last = cruising[max(cruising)] if cruising else 0.0
    return [next((own for point, own in cruising.items() if point > step), last) for step in range(len(legs))]
