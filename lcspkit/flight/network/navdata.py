"""The files of the bluesky-navdata package, read where they are installed."""

from importlib import metadata
from pathlib import Path

import numpy as np

from lcspkit.errors import InputError
from lcspkit.flight.cache import cached
from lcspkit.flight.network.airports import Airport
from lcspkit.flight.network.xplane import number_between
from lcspkit.formats.text import read_bytes

AIRPORT_FILE = "airports.dat"


def navdata_folder() -> Path | None:
    """Found through the package's metadata, since importing `bluesky` would start a simulator if one is there."""
    try:
        folder = Path(str(metadata.distribution("bluesky-navdata").locate_file("bluesky/resources/navdata")))
    except metadata.PackageNotFoundError:
        return None
    return folder if folder.is_dir() else None


def read_airports(path: Path) -> list[Airport]:
    """The open airports of a file with the rows `code, name, lat, lon, size, runway, country, elevation`."""
    airports: dict[str, Airport] = {}
    for number, line in enumerate(read_bytes(path).decode("utf-8-sig", "replace").splitlines(), 1):
        if not line.strip() or line.startswith("#"):
            continue
        fields = [field.strip() for field in line.split(",")]
        try:
            if len(fields) < 8 or not fields[0]:
                raise InputError("expected code, name, latitude, longitude, size, runway, country and elevation")
            code, (lat, lon, size, runway) = fields[0], fields[-6:-2]  # from the end, as a name may hold commas
            if code in airports:
                raise InputError(f"an earlier row has the code {code!r} too")
            position = number_between(lat, "latitude", -90, 90), number_between(lon, "longitude", -180, 180)
            airports[code] = Airport(code, *position, size, number_between(runway or "0", "runway's length", 0, 1e6))
        except InputError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
    return [airport for airport in airports.values() if airport.size != "Closed"]


def read_coastlines() -> list[np.ndarray]:
    """Coasts and borders, each an array of `(lat, lon)` rows in degrees; none without bluesky-navdata."""
    folder = navdata_folder()
    if folder is None:
        return []
    content = read_bytes(folder / "coastlines.dat")
    return cached("coastlines", [content], lambda: _polylines(content))


def _polylines(content: bytes) -> list[np.ndarray]:
    """The file is a plotter's program: M moves the pen to a position, and D draws to one."""
    words = content.split()
    positions = np.array([list(map(float, words[1::3])), list(map(float, words[2::3]))]).T
    moves = [i for i, command in enumerate(words[::3]) if command == b"M"]
    return [line for line in np.split(positions, moves) if len(line) > 1]
