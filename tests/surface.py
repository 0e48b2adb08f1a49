"""Prints what a program can rely on, as JSON. Run under a release, it wrote released/surface.json."""

import dataclasses
import inspect
import json

import lcspkit
import lcspkit.flight
from lcspkit.cli import COMMANDS, cli


def parameters(thing):
    try:
        found = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return []
    return [[own.name, own.kind.name, None if own.default is own.empty else repr(own.default)] for own in found]


def members(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    return sorted({name for name in [*dir(kind), *fields] if not name.startswith("_")})


def flags(command, name):
    found = {name: sorted(flag for option in command.params for flag in option.opts if flag.startswith("-"))}
    for inner, part in getattr(command, "commands", {}).items():
        found |= flags(part, f"{name} {inner}")
    return found


def surface():
    public = {f"{m.__name__}.{name}": getattr(m, name) for m in (lcspkit, lcspkit.flight) for name in m.__all__}
    return {
        "parameters": {name: parameters(thing) if callable(thing) else [] for name, thing in public.items()},
        "members": {name: members(thing) for name, thing in public.items() if isinstance(thing, type)},
        "flags": {key: own for name in COMMANDS for key, own in flags(cli.get_command(None, name), name).items()},
    }


if __name__ == "__main__":
    print(json.dumps(surface(), indent=1))
