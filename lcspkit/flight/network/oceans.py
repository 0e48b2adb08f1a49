"""Points at whole degrees of latitude on every tenth meridian, over which flights across the oceans are filed."""

import numpy as np

from lcspkit.flight.network.airports import gates_of
from lcspkit.flight.network.network import DIRECT, Network, extended

# By meridian, its lowest and highest latitudes. They keep off the continents, whose flights stay on their airways.
NORTH_ATLANTIC = {
    -20: [(20, 62)],
    -30: [(15, 70)],
    -40: [(15, 70)],
    -50: [(15, 70)],
    -60: [(20, 42), (58, 70)],
    -70: [(25, 37)],
}
NORTH_PACIFIC = {
    150: [(15, 42)],
    160: [(15, 50)],
    170: [(15, 52)],
    180: [(15, 50)],
    -170: [(15, 51)],
    -160: [(24, 53)],
    -150: [(15, 56)],
    -140: [(15, 56)],
    -130: [(20, 46)],
}
STEEPEST = 8  # degrees of latitude from one meridian to the next
LOWEST_FL = 55.0  # of the oceanic control areas


def with_oceans(airways: Network) -> Network:
    """Direct legs join each point to the next meridians, and to the nearest airways in each direction."""
    stretches = (NORTH_ATLANTIC | NORTH_PACIFIC).items()
    places = [(lat, lon) for lon, spans in stretches for low, high in spans for lat in range(low, high + 1)]
    number = {place: point for point, place in enumerate(places, len(airways.names))}
    legs = [
        (point, number[onward])
        for (lat, lon), point in number.items()
        for step in range(-STEEPEST, STEEPEST + 1)
        if (onward := (lat + step, 180 - (170 - lon) % 360)) in number
    ]
    legs += [
        (point, gate) for point, gates in zip(number.values(), gates_of(airways, places), strict=True) for gate in gates
    ]
    points = [(f"{lat:02}N{abs(lon):03}{'E' if lon > 0 else 'W'}", float(lat), float(lon)) for lat, lon in places]
    return extended(airways, points, [(*ends, DIRECT, LOWEST_FL, np.inf) for leg in legs for ends in (leg, leg[::-1])])
