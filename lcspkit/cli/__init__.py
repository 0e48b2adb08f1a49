"""The command line. Each command is the `command` of the module of its name, loaded only when it is used."""

import gc
import os
import sys
import warnings
from importlib import import_module
from typing import Any

import click

from lcspkit import __version__
from lcspkit.errors import InputError, LcspError, LimitError

COMMANDS = ("solve", "compare", "verify", "explain", "audit", "export", "generate", "fly", "rad", "bench", "compile")
FAILED, BAD_INPUT, STOPPED = 1, 2, 3


def complain(message: object) -> None:
    click.echo(f"lcspkit: {message}", err=True)


def status_of(error: LcspError) -> int:
    return BAD_INPUT if isinstance(error, InputError) else STOPPED if isinstance(error, LimitError) else FAILED


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"lcspkit.cli.{cmd_name}").command if cmd_name in COMMANDS else None

    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: complain(f"warning: {message}")
            try:
                return super().invoke(ctx)
            except LcspError as error:
                complain(error)
                ctx.exit(status_of(error))
            except KeyboardInterrupt:
                complain("stopped")
                ctx.exit(STOPPED)
            except BrokenPipeError:
                raise  # click ends quietly
            except OSError as error:
                complain(error)
                ctx.exit(BAD_INPUT)
            except MemoryError:
                complain("out of memory")
                ctx.exit(STOPPED)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="lcspkit")
def cli() -> None:
    """The cheapest path that obeys Boolean rules, with solvers that check each other."""


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # nothing here needs its threads, and they slow the start
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    gc.set_threshold(100_000)  # imports make that many objects, and collecting among them is a tenth of a short run
    try:
        cli(prog_name="lcspkit")
    finally:
        gc.freeze()  # nor need they be searched on the way out
