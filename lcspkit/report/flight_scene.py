"""The scene of a flight: a map, centred on it so that neither the date line nor a pole matters."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable
from itertools import pairwise

import numpy as np
import shapely

from lcspkit.flight.aircraft.altitudes import FL, KNOT
from lcspkit.flight.model.task import FlightTask
from lcspkit.flight.network.navdata import read_coastlines
from lcspkit.flight.network.network import degrees_of, vectors_of
from lcspkit.report.case import Case
from lcspkit.report.scene import Area, Scene, frame_around
from lcspkit.runtime.facade import inner

MOST_SEGMENTS = 2500
MOST_AIRSPACES = 40
ARROWS_ACROSS = 14
SMALLEST_VIEW = 0.02  # radians, about 130 km
HORIZON = 2.6  # radians from the centre; beyond it the projection tears lines apart


def flight_scene(case: Case, also: list[list[Hashable]]) -> Scene:
    flight, space = case.problem, FlightTask(case.problem).space()
    network, graph = space.network, space.graph
    point_of = {network.names[point]: point for point in space.points.tolist()}

    def legs(path: Iterable[Hashable] | None) -> list[tuple[int, int]]:
        return list(pairwise(point_of[str(name)] for name in path or ()))

    best, plain = legs(case.best.path), legs(case.rejected.path if case.rejected else None)
    near = space.through.argsort(kind="stable")[:MOST_SEGMENTS]
    around = zip(space.points[graph.tails[near]].tolist(), space.points[graph.heads[near]].tolist(), strict=True)
    flown = [*best, *plain, *(leg for path in also for leg in legs(path))]
    arc_of = {leg: arc for arc, leg in enumerate(dict.fromkeys([*flown, *around]))}
    ends, pairs = [flight.origin, flight.destination], np.array(list(arc_of), np.intp).reshape(-1, 2)
    points = np.union1d(pairs, ends)

    project = Projection(inner(network).unit_vectors[ends])
    places = project(network.lat[points], network.lon[points])
    frame = frame_around(places[points.searchsorted([*ends, *(leg[1] for leg in flown)])])
    reach = max(np.ptp(frame, axis=0).max(), SMALLEST_VIEW)
    frame += np.array([[-1], [1]]) * np.maximum(0.05 * reach, (0.4 * reach - np.ptp(frame, axis=0)) / 2)
    bearers = defaultdict(list)
    for vertex, point in enumerate(points.tolist()):
        for name in {network.names[point], network.idents[point]}:
            bearers[name].append(vertex)
    coasts, (winds, of_winds) = read_coastlines(), _winds(case, project, frame)
    shown = f"{len(arc_of):,} of the {len(graph.tails):,} segments in the search space, those of the shortest routes."
    return Scene(
        [network.names[point] for point in points.tolist()],
        places,
        points.searchsorted(pairs[:, 0]),
        points.searchsorted(pairs[:, 1]),
        int(points.searchsorted(flight.origin)),
        int(points.searchsorted(flight.destination)),
        best=[arc_of[leg] for leg in best],
        plain=[arc_of[leg] for leg in plain],
        frame=frame,
        caption=(shown if len(arc_of) < len(graph.tails) else "Every segment in the search space.")
        + ("" if coasts else " Coastlines need the extra 'navdata'.")
        + of_winds,
        winds=winds,
        bearers=dict(bearers),
        airspaces=_airspaces(case, project, frame),
        coasts=_in_view(coasts, project, frame),
        graticule=_in_view(_graticule(10 if reach > 0.25 else 5 if reach > 0.08 else 1), project, frame),
    )


class Projection:
    """Azimuthal equidistant, in radians, about the middle of two unit vectors. North is up there."""

    def __init__(self, ends: np.ndarray) -> None:
        centre = ends.sum(axis=0) if np.linalg.norm(ends.sum(axis=0)) > 1e-6 else ends[0]
        centre, lon = centre / np.linalg.norm(centre), np.arctan2(centre[1], centre[0])
        east = np.array([-np.sin(lon), np.cos(lon), 0])
        self._axes = np.column_stack([east, np.cross(centre, east), centre])

    def __call__(self, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
        seen = vectors_of(lat, lon) @ self._axes
        sine = np.hypot(seen[:, 0], seen[:, 1])
        return seen[:, :2] * (np.arctan2(sine, seen[:, 2]) / np.maximum(sine, 1e-12))[:, None]

    def inverse(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        angles = np.hypot(*places.T)
        return degrees_of(np.column_stack([*(places.T * np.sinc(angles / np.pi)), np.cos(angles)]) @ self._axes.T)


def _winds(case: Case, project: Projection, frame: np.ndarray) -> tuple[list[np.ndarray], str]:
    """Arrows for the wind at the plan's highest level, and what the caption says of them."""
    if case.problem.wind is None:
        return [], ""
    altitude = max(getattr(case.best, "altitudes_m", None) or [350 * FL])
    step, (across, up) = np.ptp(frame, axis=0).max() / ARROWS_ACROSS, np.mgrid[-20:21, -13:14].reshape(2, -1)
    places = frame.mean(axis=0) + step * np.column_stack([across, up])
    lat, lon = project.inverse(places)
    winds = case.problem.wind.sample(lat, lon, np.array([altitude]))[:, 0]
    shown = (np.abs(winds) > 0) & (np.hypot(*places.T) < HORIZON)
    if not shown.any():
        return [], ""
    places, lat, lon, winds = places[shown], lat[shown], lon[shown], winds[shown]
    moved = project(lat + 1e-5 * winds.imag, lon + 1e-5 * winds.real / np.cos(np.radians(lat))) - places
    strongest = np.abs(winds).max()
    shafts = 0.9 * step * np.abs(winds) / strongest * np.exp(1j * np.angle(moved @ [1, 1j]))
    arrows = (places @ [1, 1j])[:, None] + shafts[:, None] * np.array([-0.5, 0.5, 0.22 + 0.14j, 0.5, 0.22 - 0.14j])
    caption = f" Green arrows show the wind at FL{altitude / FL:03.0f}; the longest is {strongest / KNOT:.0f} kt."
    return list(np.stack([arrows.real, arrows.imag], axis=2)), caption


def _airspaces(case: Case, project: Projection, frame: np.ndarray) -> list[Area]:
    """Those that the rules name which shaped the route, or which the unrestricted one breaks, as far as in view."""
    flight, view = case.problem, shapely.box(*frame[0], *frame[1])
    if not flight.restrictions.chart.volumes:
        return []
    positions = (case.shaping and case.shaping[0]) or case.broken
    patterns = [
        name for n in positions for op, names, _ in inner(flight.rules[n]).keys if op == "enters" for name in names
    ]
    areas = dict[bytes, Area]()  # an FIR and the UIR above it mostly have one outline
    for volume in flight.restrictions.chart.volumes_of(patterns):
        outline = shapely.segmentize(volume.shape.simplify(np.degrees(np.ptp(frame, axis=0).max()) / 1500), 0.5)
        shape = shapely.transform(outline, lambda points: project(points[:, 1], points[:, 0]))
        if np.hypot(*shapely.get_coordinates(shape).T).max() < HORIZON and (seen := shape.buffer(0) & view).area:
            rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(shape))]
            spot = shapely.get_coordinates(seen.representative_point())
            same = areas.get(key := volume.shape.wkb)
            areas[key] = Area(f"{same.name}, {volume.name}" if same else volume.name, rings, spot[0])
    return list(areas.values())[:MOST_AIRSPACES]


def _graticule(degrees: int) -> list[np.ndarray]:
    lats, lons = np.arange(-80.0, 81), np.arange(-180.0, 181)
    meridians = [np.column_stack([lats, np.full_like(lats, lon)]) for lon in range(-180, 180, degrees)]
    return meridians + [np.column_stack([np.full_like(lons, lat), lons]) for lat in range(-80, 81, degrees)]


def _in_view(lines: list[np.ndarray], project: Projection, frame: np.ndarray) -> list[np.ndarray]:
    """The stretches that a window of any shape around the frame can show, without detail that it cannot."""
    if not lines:
        return []
    reach, places = np.ptp(frame, axis=0).max(), project(*np.concatenate(lines).T)
    offsets = np.abs(places - frame.mean(axis=0))
    seen = (offsets < reach * np.array([1.4, 0.9]) + 0.02).all(axis=1) & (np.hypot(*places.T) < HORIZON)
    starts = np.zeros(len(places), np.bool_)
    starts[np.cumsum([0, *map(len, lines[:-1])])] = True
    starts[1:] |= ~seen[:-1]
    stretches = []
    for stretch in np.split(places[seen], starts[seen].nonzero()[0]):
        if len(stretch) > 1:
            moved = np.diff((stretch * 1200 / reach).round(), axis=0).any(axis=1)
            stretches += [stretch[np.concatenate([[True], moved[:-1], [True]])]] if moved.any() else []
    return stretches
