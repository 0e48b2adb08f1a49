"""Result files: what `solve --json` prints, or any JSON object with a path."""

import json
import math
from typing import Any, NamedTuple

from lcspkit.errors import InputError
from lcspkit.formats.json_text import parse_json
from lcspkit.formats.text import FilePath, numbered_lines, read_text, shown


class Claim(NamedTuple):
    instance: str | None
    backend: str | None
    path: list[str | int] | None
    arcs: list[int] | None
    variables: dict[str, bool] | None
    cost: float | None
    times: list[Any] | None


_SHAPES: dict[str, tuple[str, Any]] = {
    "instance": ("text", lambda value: type(value) is str),
    "backend": ("text", lambda value: type(value) is str),
    "path": ("a list of vertices", lambda value: type(value) is list and set(map(type, value)) <= {str, int}),
    "arcs": ("a list of whole numbers", lambda value: type(value) is list and set(map(type, value)) <= {int}),
    "variables": ("names with true or false", lambda v: type(v) is dict and set(map(type, v.values())) <= {bool}),
    "times": ("a list of pairs", lambda v: type(v) is list and all(type(own) is list and len(own) == 2 for own in v)),
    "cost": ("a number", lambda value: type(value) in (int, float) and abs(value) < 1e300 and math.isfinite(value)),
}


def read_claims(path: FilePath) -> list[Claim]:
    """The file holds one object, a list of them, or one on each line."""
    text = read_text(path)
    lines = list(numbered_lines(text))
    if len(lines) > 1 and _is_whole(lines[0][1]):
        return [claim_of(parse_json("\n" * (n - 1) + line, path), f"{path}, line {n}") for n, line in lines]
    top = parse_json(text, path)
    return [claim_of(item, str(path)) for item in (top if isinstance(top, list) else [top])]


def _is_whole(line: str) -> bool:
    try:
        return isinstance(json.loads(line), dict)
    except (ValueError, RecursionError):
        return False


def claim_of(item: Any, place: str) -> Claim:
    if not isinstance(item, dict) or "lcsp" in item or not {"path", "arcs"} & item.keys():
        raise InputError(f'{place}: expected a result, which is an object with "path" or "arcs"')
    for key, (shape, fits) in _SHAPES.items():
        if item.get(key) is not None and not fits(item[key]):
            raise InputError(f"{place}: {key!r} must be {shape}, not {shown(item[key])}")
    return Claim(*[item.get(key) for key in Claim._fields])
