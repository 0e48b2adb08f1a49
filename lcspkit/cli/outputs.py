"""The files that a command writes after its runs."""

import json
from typing import Any

from lcspkit.cli import complain
from lcspkit.errors import InputError
from lcspkit.formats.geojson import collection
from lcspkit.formats.text import write_whole

MOST_REPORTED = 20  # problems on one page


def check_size_of_report(count: int, what: str) -> None:
    if count > MOST_REPORTED:
        raise InputError(f"--report shows {MOST_REPORTED} {what} at most, not {count}")


def write_geojson(path: str, features: list[dict[str, Any]]) -> None:
    if not features:
        return complain(f"there is no route, so {path} was not written")
    return write_whole(path, json.dumps(collection(features)) + "\n")
