"""lcspkit compare"""

from collections.abc import Sequence
from typing import Any

import click

from lcspkit.backends.registry import COMPARED
from lcspkit.cli.inputs import input_options
from lcspkit.cli.running import backend_option, gap_option, json_option, report_option, time_limit_option
from lcspkit.cli.solve import Queries, solve_each
from lcspkit.cli.text import path_lines
from lcspkit.problem.result import Result, best_of, printable
from lcspkit.solving.comparison import Comparison


@click.command("compare")
@click.argument("paths", metavar="INPUT...", nargs=-1, required=True)
@backend_option("A backend, perhaps with options; repeatable. Without it, bnb, labels, scip, cpsat and sat.")
@click.option("--command", "programs", metavar="TEXT", multiple=True, help="A program too: './solver {instance}'.")
@time_limit_option
@gap_option
@json_option
@report_option
@input_options
def command(backends: Sequence[str], programs: Sequence[str], **options: Any) -> None:
    """Solve each INPUT with several backends, and check that they agree."""
    solve_each(backends or COMPARED, _table, Queries(), programs=programs, **options)


def _table(results: list[Result]) -> str:
    return "\n".join([printable(results[0].instance), *path_lines(best_of(results)), "", str(Comparison(results))])
