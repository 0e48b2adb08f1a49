"""lcspkit explain"""

import json
import sys
from dataclasses import replace
from typing import Any

import click

from lcspkit.cli import STOPPED
from lcspkit.cli.inputs import input_options, load
from lcspkit.cli.running import json_option, time_limit_option
from lcspkit.errors import InputError
from lcspkit.formats.text import stem_and_extension
from lcspkit.problem.result import printable
from lcspkit.solving.explanation import explain


@click.command("explain")
@click.argument("path", metavar="INPUT")
@time_limit_option
@json_option
@input_options
def command(path: str, time_limit: float | None, as_json: bool, **reading: Any) -> None:
    """Name the rules that leave no path, or that alone give the same optimum."""
    try:
        instance = load(path, **reading)
    except InputError as error:
        if as_json:
            line = dict.fromkeys(["instance", "status", "rules", "minimal", "hint"])
            line |= {"instance": stem_and_extension(path)[0], "status": "error", "message": str(error)}
            click.echo(json.dumps(line))
        raise
    found = explain(instance, time_limit=time_limit)
    texts = [f"{name}: {instance.rules[i].formula}" for name, i in zip(found.rules, found.positions, strict=True)]
    click.echo(found.to_json() if as_json else replace(found, rules=list(map(printable, texts))))
    sys.exit(0 if found.minimal else STOPPED)
