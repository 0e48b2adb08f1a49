"""JSON from a file, with errors that a person can act on."""

import json
import math
import re
from typing import Any

from lcspkit.errors import InputError
from lcspkit.formats.text import FilePath, shown

_KINDS = {str: "text", bool: "true or false", list: "a list", dict: "an object"}


def parse_json(text: str, path: FilePath) -> Any:
    """Like `json.loads`, but every fault is an InputError, and so is a key that an object has twice."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            repeated = next(key for key, _ in pairs if found.pop(key, pairs) is pairs)
            raise InputError(f"{path}: the key {shown(repeated)} occurs twice in one object")
        return found

    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}, column {error.colno}: {_syntax_fault(error)}") from None
    except RecursionError:
        raise InputError(f"{path}: the JSON is nested far too deep") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{path}: a number has thousands of digits") from None


def member(holder: dict[str, Any], key: str, kind: type, default: Any, place: FilePath) -> Any:
    """An object's value of this kind. `default` stands for one that is absent or null."""
    value = holder.get(key)
    if value is not None and type(value) is not kind:
        raise InputError(f"{place}, {key}: expected {_KINDS[kind]}, found {shown(value)}")
    return default if value is None else value


def is_coordinate(value: Any) -> bool:
    return (type(value) is float and math.isfinite(value)) or (type(value) is int and abs(value) < 1e300)


def _syntax_fault(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :].rstrip()
    if error.msg.startswith("Unterminated") or not rest or (re.fullmatch(r"[\w.+\\-]+", rest) and "{" in before):
        return "the file ends in the middle of the JSON; is it cut short?"
    if before.endswith(",") and rest[0] in "]}":
        return f"JSON allows no comma before {rest[0]!r}"
    if rest.startswith(("//", "/*", "#")):
        return "JSON allows no comments"
    return f"this is not valid JSON: {error.msg.removesuffix(' at').lower()}, found {shown(rest[:20])}"
