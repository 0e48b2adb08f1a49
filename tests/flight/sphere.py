import numpy as np


def samples(start, end, count=20_000):
    """Latitudes and longitudes along the great circle between two (lat, lon)."""
    lat, lon = np.radians([start, end]).T
    ends = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    x, y, z = np.linspace(*ends, count).T
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))
