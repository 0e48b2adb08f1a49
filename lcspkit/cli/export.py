"""lcspkit export"""

from typing import Any

import click

from lcspkit.cli.inputs import input_options, load


@click.command("export")
@click.argument("path", metavar="INPUT")
@click.option("-o", "--output", required=True, metavar="FILE", help=".json, .lp, .mps, .opb or .wcnf, perhaps with .gz")
@click.option("--full", is_flag=True, help="The model with nothing left out: variables arc0, arc1, ... and named rows.")
@input_options
def command(path: str, output: str, full: bool, **reading: Any) -> None:
    """Write INPUT as an instance file, or as a model for another solver."""
    from lcspkit.formats.files import write, writer_for

    writer_for(output, full)  # a wrong extension is reported before a long read
    write(load(path, **reading), output, full=full)
