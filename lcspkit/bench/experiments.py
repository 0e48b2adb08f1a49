"""The six experiments, from what the user asks for to a plan."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from lcspkit.bench import problems
from lcspkit.bench.generators.airways import airways
from lcspkit.bench.generators.everyday import anywhere, budgets
from lcspkit.bench.generators.families import cover, forbidden_pairs, grid, streets
from lcspkit.bench.generators.world import RadFiles, World, flight_world, rad_world
from lcspkit.bench.paper import FLIGHT_EXPERIMENTS, PAPER
from lcspkit.bench.plan import Configuration, Group, Plan, Settings
from lcspkit.bench.problems import Problem, generated
from lcspkit.bench.screening import Screening
from lcspkit.errors import InputError
from lcspkit.flight.network.navdata import navdata_folder

BACKENDS = ("auto", "bnb", "labels", "scip", "cpsat", "sat")
TIME_LIMITS = {"backends": 10.0, "scaling": 10.0} | {name: e.time_limit for name, e in FLIGHT_EXPERIMENTS.items()}
SEEDS = 2  # instances of each size, in `backends`

QUICK_TIME_LIMITS = dict.fromkeys(TIME_LIMITS, 2.0) | {"mip": 12.0}
QUICK_FLIGHTS = 2
QUICK_LEVELS = 6
QUICK_KM = 1000

_NO_NAVDATA = "Airways and flights are left out, since the extra 'navdata' is not installed."

# The arguments of each family, from small to large. --quick takes the first.
_FAMILIES: dict[str, tuple[Callable[..., Any], list[tuple[Any, ...]]]] = {
    "Grids with local rules": (grid, [(12, 40), (30, 600), (60, 3000)]),
    "Forbidden pairs": (forbidden_pairs, [(10, 10, 150), (20, 20, 3000), (40, 30, 20000)]),
    "Airways with traffic rules": (airways, [("EDDF", "EGLL", 30), ("LEMD", "EFHK", 300), ("EGLL", "OMDB", 1000)]),
    "Streets with stops": (streets, [(6, 2, 10), (20, 4, 100), (30, 8, 1500)]),
    "Streets with budgets": (budgets, [(6, 1, 5), (20, 2, 50), (40, 3, 300)]),
    "Stops, wishes and zones anywhere": (anywhere, [(6, 2, 2, 2), (20, 6, 6, 20), (40, 10, 10, 60)]),
    "Set covering": (cover, [(30, 8), (200, 50), (1000, 200)]),
}

Screener = Callable[[list[Problem], int, int], Screening]  # the candidates, how many are wanted, and the least nodes


@dataclass(frozen=True)
class Request:
    """All but the settings may differ when a folder is resumed."""

    settings: Settings
    flights: int | None = None
    most_km: int | None = None
    specs: tuple[str, ...] = ()
    files: list[Problem] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)  # why some of the user's files are not among them
    rad: RadFiles | None = None


def plan_of(request: Request, screener: Screener) -> Plan:
    name = request.settings.experiment
    if name in FLIGHT_EXPERIMENTS:
        return _flights(request, screener)
    return _backends(request) if name == "backends" else _scaling(request)


def _flights(request: Request, screener: Screener) -> Plan:
    settings = request.settings
    experiment = FLIGHT_EXPERIMENTS[settings.experiment]
    if settings.quick:
        experiment = experiment._replace(flights=QUICK_FLIGHTS, levels=QUICK_LEVELS)
        experiment = experiment.up_to(min(experiment.most_km, QUICK_KM))
    experiment = experiment.up_to(request.most_km or experiment.most_km)
    levels, wanted = settings.levels or experiment.levels, request.flights or experiment.flights
    world = rad_world(request.rad, settings.seed) if request.rad else flight_world(settings.seed)
    flights = [problems.flight(world.seed, *pair, levels, request.rad) for pair in experiment.pairs(world)]
    screening = screener(flights, wanted, experiment.least_nodes)
    kind = "inside one country of Europe" if experiment.domestic else "between large airports"
    length = f"{experiment.least_km:,} to" if experiment.least_km else "at most"
    notes = [
        _world_note(world, real=request.rad is not None),
        f"Flights are {kind}, {length} {experiment.most_km:,} km long, on {levels or 'the default'} levels.",
        screening.note(),
    ]
    if not screening.chosen and not screening.cut_short:
        raise InputError(f"no flight is left to run on. {notes[1]} {notes[2]} A larger --max-km admits more")
    if len(screening.chosen) < wanted:
        cause = "time ran out" if screening.cut_short else "there are no more; a larger --max-km admits more"
        notes.append(f"{wanted:,} flights were wanted, but {cause}.")
    configurations = experiment.configurations + _named(request.specs, experiment.configurations)
    same_work = all(spec.startswith("bnb") for _, spec in configurations)
    group = Group(experiment.title, screening.chosen, configurations, same_work)
    return Plan([group], notes, screening.seen, screening.cut_short)


def _backends(request: Request) -> Plan:
    settings, configurations = request.settings, _named(request.specs or BACKENDS)
    if request.files:
        return Plan([Group("Your files", request.files, configurations)], [f"Left out: {x}" for x in request.unread])
    seeds = range(settings.seed, settings.seed + (1 if settings.quick else SEEDS))
    groups = [
        Group(
            title,
            [generated(family, *size, seed=seed) for seed in seeds for size in sizes[: 1 if settings.quick else None]],
            _for_family(request, family),
        )
        for title, (family, sizes) in _FAMILIES.items()
        if family is not airways or navdata_folder()
    ]
    in_turn = [problem for turn in zip(*(group.problems for group in groups), strict=True) for problem in turn]
    notes = ["All rules are generated. A problem's name is its family, the generator's arguments, and its seed."]
    return Plan(
        [Group("All families", in_turn, configurations), *groups], notes + [_NO_NAVDATA] * (not navdata_folder())
    )


def _scaling(request: Request) -> Plan:
    seed, quick = request.settings.seed, request.settings.quick
    sides = (6, 12) if quick else (10, 20, 40, 80, 160)
    counts = (50, 150) if quick else (2000, 4000, 8000, 16000, 32000)
    stops = (1, 2) if quick else (2, 4, 8, 16, 32)
    layers, width, blocks, bans = (10, 10, 5, 10) if quick else (30, 30, 15, 50)

    def growing(title: str, axis: str, family: Callable[..., Any], sizes: dict[int, Any]) -> Group:
        made = [generated(family, *arguments, seed=seed, size=size) for size, arguments in sizes.items()]
        return Group(title, made, _for_family(request, family), axis=axis)

    grids, pairs = {n**2: (n, n**2 // 2) for n in sides}, {n: (layers, width, n) for n in counts}
    groups = [
        growing("Larger grids, with a rule for every second vertex", "vertices", grid, grids),
        growing("More forbidden pairs in one graph", "rules", forbidden_pairs, pairs),
        growing("More stops in one street grid", "stops", streets, {n: (blocks, n, bans) for n in stops}),
    ]
    notes = ["All rules are generated. There is one instance of each size, and its hardness varies with --seed."]
    if not navdata_folder():
        return Plan(groups, [*notes, _NO_NAVDATA])
    world, ends = flight_world(seed), ("EDDF", "EGLL")
    flights = [problems.flight(seed, *ends, levels) for levels in ((6, 12) if quick else (12, 23, 46, 91, 181))]
    searches = _named(["auto", PAPER, f"{PAPER},search=astar", f"{PAPER},search=sweep"])
    groups.append(Group(f"More flight levels, from {ends[0]} to {ends[1]}", flights, searches, axis="levels"))
    return Plan(groups, [*notes, _world_note(world)])


def _for_family(request: Request, family: Callable[..., Any]) -> list[Configuration]:
    """The published algorithm is for acyclic graphs; on others its preset would measure our own search."""
    return _named(request.specs or (BACKENDS if family in (streets, budgets, anywhere) else (*BACKENDS, PAPER)))


def _named(specs: Iterable[str], present: Iterable[Configuration] = ()) -> list[Configuration]:
    taken = {spec for _, spec in present}
    return [Configuration(spec, spec) for spec in dict.fromkeys(specs) if spec not in taken]


def _world_note(world: World, real: bool = False) -> str:
    size = f"{len(world.network.names):,} points and {len(world.network.tails):,} rows of segments"
    rules = f"{len(world.rules):,} restrictions"
    origin = f"its {rules} are the RAD's" if real else f"its direct legs and {rules} are generated"
    return (
        f"The world has {size}. Its airways are real; {origin}. "
        "It is loaded and indexed once for all flights, which no run's time includes."
    )
