"""A method at work, as a table of its stages beside a picture of the chosen one."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

from lcspkit.report.scene import Scene


class Stage(NamedTuple):
    title: str
    told: list[str]  # a sentence each
    figures: list[str]  # one for each column
    rules: Sequence[str] = ()  # the names that end the last sentence
    path: Sequence[Hashable] = ()
    arcs: Sequence[int] | None = None  # of the path, as positions in an instance's arcs
    marked: Sequence[int] = ()  # further arcs, by position
    shares: Mapping[int, float] = {}  # arcs by position that are drawn as wide as this


class Walkthrough(NamedTuple):
    """Without stages, the notes say why there are none."""

    notes: list[str]
    columns: Sequence[str] = ()
    stages: Sequence[Stage] = ()

    def to_page(self, scene: Scene) -> list[dict[str, Any]]:
        return [
            {
                "route": scene.route(stage.path, stage.arcs),
                "marked": [scene.arc_at[arc] for arc in stage.marked if arc in scene.arc_at],
                "shares": [(scene.arc_at[arc], share) for arc, share in stage.shares.items() if arc in scene.arc_at],
            }
            for stage in self.stages
        ]
