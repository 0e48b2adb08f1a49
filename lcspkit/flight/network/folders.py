"""Telling what kind of network a folder holds, and reading it once."""

import os
from pathlib import Path

from lcspkit.errors import InputError, missing_extra
from lcspkit.flight.cache import cached
from lcspkit.flight.network.airports import with_airports
from lcspkit.flight.network.navdata import AIRPORT_FILE, navdata_folder, read_airports
from lcspkit.flight.network.network import Network
from lcspkit.flight.network.oceans import with_oceans
from lcspkit.flight.network.tables import POINTS_FILE, SEGMENTS_FILE, read_tables
from lcspkit.flight.network.xplane import AIRWAY_FILES, POINT_FILES, read_airways
from lcspkit.formats.text import FilePath, read_bytes, shown


def read_network(folder: FilePath | None = None) -> Network:
    """The network in a folder: points.csv and segments.csv, or X-Plane's airways. By default, bluesky-navdata's.

    X-Plane's airways are joined to the airports of an airports.dat beside them, or else of bluesky-navdata if that is
    installed. The default network also has points across the northern oceans. Files that were read before come
    from a cache.

    Args:
        folder: Its files may be gzipped.

    >>> read_network("models/data/airspace")
    <Network: 7 points, 10 segments>
    """
    return default_network(oceans=True) if folder is None else _read_folder(folder, False)


def default_network(oceans: bool = False) -> Network:
    """Generators take it without the oceans, so that a seed keeps its instance."""
    if (folder := navdata_folder()) is None:
        raise missing_extra("navdata", "the default airway network")
    return _read_folder(folder, oceans)


def _read_folder(folder: FilePath, oceans: bool) -> Network:
    files = _listing(folder)
    points, segments = _one_of(files, POINTS_FILE), _one_of(files, SEGMENTS_FILE)
    if points and segments:
        return cached("network", map(read_bytes, (points, segments)), lambda: read_tables(points, segments))
    if table := points or segments:
        raise InputError(f"{folder}: there is {table.name}, but no {SEGMENTS_FILE if points else POINTS_FILE}")
    airways = _one_of(files, *AIRWAY_FILES)
    if not airways:
        raise InputError(f"{folder}: expected {POINTS_FILE} and {SEGMENTS_FILE}, or X-Plane's {AIRWAY_FILES[0]}")
    point_files = [_one_of(files, name) for name in POINT_FILES]
    airports = _one_of(files, AIRPORT_FILE) or ((default := navdata_folder()) and default / AIRPORT_FILE)

    def read() -> Network:
        network = read_airways(airways, point_files)
        network = with_airports(network, read_airports(airports)) if airports else network
        return with_oceans(network) if oceans else network

    contents = [read_bytes(file) if file else "" for file in (airways, *point_files, airports)]
    return cached("network", [*contents, str(oceans)], read)


def _listing(folder: FilePath) -> list[Path]:
    if not isinstance(folder, str | os.PathLike) or not os.fspath(folder) or "\0" in str(folder):
        raise InputError(f"expected the name of a network's folder, not {shown(folder)}")
    try:
        return sorted(Path(folder).iterdir())
    except FileNotFoundError:
        raise InputError(f"{folder}: there is no such folder") from None
    except NotADirectoryError:
        raise InputError(f"{folder}: this is a file; give the folder that holds the network's files") from None
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None


def _one_of(files: list[Path], *names: str) -> Path | None:
    """The file with one of these names, in any case and perhaps gzipped."""
    found = [file for file in files if file.name.lower().removesuffix(".gz") in names]
    for other in found[1:]:
        if read_bytes(other) != read_bytes(found[0]):
            raise InputError(f"{other.parent}: {found[0].name} and {other.name} differ; remove one of them")
    return found[0] if found else None
