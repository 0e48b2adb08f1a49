"""lcspkit generate"""

from functools import partial
from typing import Any

import click

from lcspkit.formats.files import write, writer_for

_SEED = click.Option(["--seed"], default=1, help="The same seed gives the same result.")
_OUTPUT = click.Option(["-o", "--output"], required=True, metavar="FILE", help=".json, or any format of export.")


def _count(flag: str, default: int, about: str) -> click.Option:
    return click.Option([flag], default=default, help=about)


_SIDE = _count("--size", 20, "Crossings along one side.")

# By the name of its function in `lcspkit.generate`: what a family is, and then its options.
FAMILIES: dict[str, tuple[str, *tuple[click.Option, ...]]] = {
    "pairs": (
        "A layered graph with forbidden pairs of vertices.",
        _count("--layers", 20, "Layers between the source and the target."),
        _count("--width", 20, "Vertices in a layer."),
        _count("--rules", 800, "Forbidden pairs."),
    ),
    "grid": (
        "An acyclic grid with local rules.",
        _count("--size", 30, "Vertices along one side."),
        _count("--rules", 300, "Rules, each on a few nearby places."),
    ),
    "streets": (
        "Two-way streets with stops to make and banned turns.",
        _SIDE,
        _count("--stops", 4, "Crossings that the path must visit."),
        _count("--rules", 100, "Banned turns and other local rules."),
    ),
    "budgets": (
        "Two-way streets with tolls and budgets.",
        _SIDE,
        _count("--limits", 2, "Kinds of toll, each with a budget."),
        _count("--rules", 50, "Forbidden pairs."),
    ),
    "anywhere": (
        "Two-way streets with stops, wishes and zones anywhere.",
        _SIDE,
        _count("--stops", 6, "Crossings that the path must visit."),
        _count("--wishes", 6, "Crossings that cost a penalty if it misses them."),
        _count("--zones", 20, "Areas that charge once."),
        click.Option(["--walk"], is_flag=True, help="Vertices and arcs may repeat."),
    ),
    "cover": (
        "Set covering as a chain of choices.",
        _count("--sets", 500, "Sets, each a detour that the path may pay for."),
        _count("--rules", 100, "Elements, each of which some visited set must hold."),
    ),
    "airways": (
        "Real airways in two dimensions, with generated traffic rules.",
        click.Option(["--from", "origin"], default="EDDF", metavar="AIRPORT", help="The origin."),
        click.Option(["--to", "destination"], default="EGLL", metavar="AIRPORT", help="The destination."),
        _count("--rules", 60, "Traffic rules."),
        click.Option(["--network"], metavar="DIR", help="As for fly; without it, bluesky-navdata's airways."),
    ),
}


@click.group("generate", subcommand_metavar="FAMILY [OPTIONS]", context_settings={"show_default": True})
def command() -> None:
    """Make a seeded instance, or a world to fly in. All rules are made up."""


def _write(family: str, output: str, **options: Any) -> None:
    from lcspkit import flight, generate

    writer_for(output)  # a wrong extension is reported before the work
    if options.get("network") is not None:
        options["network"] = flight.read_network(options["network"])
    instance = getattr(generate, family)(**options)
    write(instance, output)
    size = f"{len(instance.vertices):,} vertices, {len(instance.arcs):,} arcs, {len(instance.rules):,} generated rules"
    click.echo(f"Wrote {output}: {size}.")


for name, (about, *own) in FAMILIES.items():
    command.add_command(click.Command(name, callback=partial(_write, name), params=[*own, _SEED, _OUTPUT], help=about))


@command.command()
@click.option("--segments", default=900_000, help="Direct legs are added until so many pairs of points are joined.")
@click.option("--rules", default=18_000, help="Restrictions.")
@click.option("--pairs", "pair_count", default=1000, type=click.IntRange(1), help="Random pairs of large airports.")
@click.option("--seed", default=1, help=_SEED.help)
@click.option("-o", "--output", required=True, metavar="DIR", help="A folder for fly's --network.")
def world(output: str, pair_count: int, **options: Any) -> None:
    """Real airways, with generated direct legs and restrictions."""
    from lcspkit.bench.generators.world import flight_world, write_world

    made = flight_world(**options)
    write_world(made, output, pair_count)
    size = f"{len(made.network.names):,} points, {len(made.network.tails):,} rows of segments"
    click.echo(f"Wrote {output}: {size}, {len(made.rules):,} generated restrictions (not for real flights).")
