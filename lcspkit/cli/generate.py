"""lcspkit generate"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from lcspkit.problem.instance import Instance

_seed = click.option("--seed", default=1, help="The same seed gives the same result.")
_output = click.option("-o", "--output", required=True, metavar="FILE", help=".json, or any format of export.")


@click.group("generate", subcommand_metavar="FAMILY [OPTIONS]", context_settings={"show_default": True})
def command() -> None:
    """Make a seeded instance, or a world to fly in. All rules are made up."""


@command.command()
@click.option("--layers", default=20, help="Layers between the source and the target.")
@click.option("--width", default=20, help="Vertices in a layer.")
@click.option("--rules", default=800, help="Forbidden pairs.")
@_seed
@_output
def pairs(output: str, **options: Any) -> None:
    """A layered graph with forbidden pairs of vertices."""
    from lcspkit.bench.generators.families import forbidden_pairs

    _write(forbidden_pairs, options, output)


@command.command()
@click.option("--size", default=30, help="Vertices along one side.")
@click.option("--rules", default=300, help="Rules, each on a few nearby places.")
@_seed
@_output
def grid(output: str, **options: Any) -> None:
    """An acyclic grid with local rules."""
    from lcspkit.bench.generators import families

    _write(families.grid, options, output)


@command.command()
@click.option("--size", default=20, help="Crossings along one side.")
@click.option("--stops", default=4, help="Crossings that the path must visit.")
@click.option("--rules", default=100, help="Banned turns and other local rules.")
@_seed
@_output
def streets(output: str, **options: Any) -> None:
    """Two-way streets with stops to make and banned turns."""
    from lcspkit.bench.generators import families

    _write(families.streets, options, output)


@command.command()
@click.option("--size", default=20, help="Crossings along one side.")
@click.option("--limits", default=2, help="Kinds of toll, each with a budget.")
@click.option("--rules", default=50, help="Forbidden pairs.")
@_seed
@_output
def budgets(output: str, **options: Any) -> None:
    """Two-way streets with tolls and budgets."""
    from lcspkit.bench.generators import everyday

    _write(everyday.budgets, options, output)


@command.command()
@click.option("--size", default=20, help="Crossings along one side.")
@click.option("--stops", default=6, help="Crossings that the path must visit.")
@click.option("--wishes", default=6, help="Crossings that cost a penalty if it misses them.")
@click.option("--zones", default=20, help="Areas that charge once.")
@click.option("--walk", is_flag=True, help="Vertices and arcs may repeat.")
@_seed
@_output
def anywhere(output: str, **options: Any) -> None:
    """Two-way streets with stops, wishes and zones anywhere."""
    from lcspkit.bench.generators import everyday

    _write(everyday.anywhere, options, output)


@command.command()
@click.option("--sets", default=500, help="Sets, each a detour that the path may pay for.")
@click.option("--rules", default=100, help="Elements, each of which some visited set must hold.")
@_seed
@_output
def cover(output: str, **options: Any) -> None:
    """Set covering as a chain of choices."""
    from lcspkit.bench.generators import families

    _write(families.cover, options, output)


@command.command()
@click.option("--from", "origin", default="EDDF", metavar="AIRPORT", help="The origin.")
@click.option("--to", "destination", default="EGLL", metavar="AIRPORT", help="The destination.")
@click.option("--rules", default=60, help="Traffic rules.")
@click.option("--network", metavar="DIR", help="As for fly; without it, bluesky-navdata's airways.")
@_seed
@_output
def airways(output: str, network: str | None, **options: Any) -> None:
    """Real airways in two dimensions, with generated traffic rules."""
    from lcspkit.bench.generators import airways
    from lcspkit.flight.network.folders import read_network

    _write(airways.airways, {**options, "network": read_network(network)}, output)


@command.command()
@click.option("--segments", default=900_000, help="Direct legs are added until so many pairs of points are joined.")
@click.option("--rules", default=18_000, help="Restrictions.")
@click.option("--pairs", "pair_count", default=1000, type=click.IntRange(1), help="Random pairs of large airports.")
@_seed
@click.option("-o", "--output", required=True, metavar="DIR", help="A folder for fly's --network.")
def world(output: str, pair_count: int, **options: Any) -> None:
    """Real airways, with generated direct legs and restrictions."""
    from lcspkit.bench.generators.world import flight_world, write_world

    made = flight_world(**options)
    write_world(made, output, pair_count)
    size = f"{len(made.network.names):,} points, {len(made.network.tails):,} rows of segments"
    click.echo(f"Wrote {output}: {size}, {len(made.rules):,} generated restrictions (not for real flights).")


def _write(family: Callable[..., Instance], options: dict[str, Any], output: str) -> None:
    from lcspkit.formats.files import write, writer_for

    writer_for(output)  # a wrong extension is reported before the work
    instance = family(**options)
    write(instance, output)
    size = f"{len(instance.vertices):,} vertices, {len(instance.arcs):,} arcs, {len(instance.rules):,} generated rules"
    click.echo(f"Wrote {output}: {size}.")
