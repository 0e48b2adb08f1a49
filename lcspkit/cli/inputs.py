"""The options of every command that takes an INPUT."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from lcspkit.formats.files import ANY_END, read
from lcspkit.formats.instances.rules import rule_at
from lcspkit.formats.text import shown
from lcspkit.logic.formula import Name
from lcspkit.problem.instance import Instance

Command = TypeVar("Command", bound=Callable[..., Any])

_OPTIONS = (
    click.option(
        "--from", "source", metavar="VERTEX", multiple=True, help="Where the path starts; repeat it for a choice."
    ),
    click.option(
        "--to", "target", metavar="VERTEX", multiple=True, help="Where the path ends; repeat it for a choice."
    ),
    click.option("--walk", is_flag=True, help="Vertices and arcs may repeat, as when a route turns back."),
    click.option("--loop", is_flag=True, help="Return to the source, and repeat nothing else."),
    click.option("--clock", metavar="COLUMN", help="What says how long each arc takes; 'weight' for the weights."),
    click.option("--start", type=float, metavar="TIME", help="The time on the clock at the source.  [default: 0]"),
    click.option("--weight", metavar="COLUMN", help="The column with the weights; 'none' counts arcs, 'elapsed' time."),
    click.option("--undirected", is_flag=True, help="Every arc can be taken either way."),
    click.option("--rules", "rule_files", metavar="FILE", multiple=True, help="More rules: .rules, .cnf or .wcnf."),
    click.option("--rule", "rules", metavar="TEXT", multiple=True, help="One more rule, such as 'not visits(a)'."),
    click.option("--columns", nargs=2, metavar="FROM TO", help="An edge list's two ends, by heading or number."),
    click.option("--sheet", metavar="NAME", help="The sheet of a workbook."),
    click.option("--encoding", metavar="NAME", help="The encoding of files that are not Unicode, such as cp1250."),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark, where 1.234 leaves it open."),
)


def input_options(command: Command) -> Command:
    """Add the options on how to read an INPUT. The command takes them as `**reading` and hands them to `load`."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def load(path: str, any_ends: bool = False, **reading: Any) -> Instance:
    for end in ("source", "target"):
        # As typed text, so that it matches a vertex as a name in a rule does.
        reading[end] = list(map(Name, reading.get(end) or ())) or (ANY_END if any_ends else None)
    reading["rules"] = [rule_at(text, f"--rule {shown(text)}") for text in reading.get("rules", ())]
    return read(path, **reading)
