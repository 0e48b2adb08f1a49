"""The states and FIRs that a workbook names, among the airspaces that the user has."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from lcspkit.flight.network.airspaces import Chart, Volume
from lcspkit.flight.rad.language.syntax import AirportSet
from lcspkit.flight.rad.meaning.borders import Borders
from lcspkit.flight.rad.meaning.gazetteer import Gazetteer
from lcspkit.flight.rad.meaning.verdict import NO, Verdict, exactly, some, unknown
from lcspkit.logic.builders import enters
from lcspkit.logic.formula import Band

AIRSPACE = "an airspace"
OVER_THE_TOP = "an airspace that may be meant without its upper limit"
UNLISTED_CROSSING = "a border that a given route may cross where the network has no leg"

LOW_FL, HIGH_FL = 50, 450  # a state's airspace holds both
COVERED_SHARE = 0.9  # of a state's airports; some lie overseas

_STATE = re.compile(r"[A-Z]{2}\**")
_FIR = re.compile(r"[A-Z]{4}[FU]IR[A-Z]?")


class Regions:
    """A name is known if the chart has it, or if it is the code of a state whose FIRs the chart has.

    A centre's area (ACC, CTA, UTA) differs from the FIR of the same code both sideways and in its levels, so neither
    stands for the other.
    """

    def __init__(self, gazetteer: Gazetteer, chart: Chart) -> None:
        self._gazetteer, self._chart = gazetteer, chart
        self._borders = Borders(gazetteer.network)
        self._airports: dict[str, np.ndarray] = {}
        self._firs: dict[str, list[str]] = defaultdict(list)
        for name in filter(_FIR.fullmatch, chart.volumes):
            self._firs[name[:2]].append(name)

    def __contains__(self, name: str) -> bool:
        return name in self._chart.volumes or (bool(_STATE.fullmatch(name)) and name[:2] in self._whole_states)

    def entered(self, names: Iterable[str], band: Band | None = None) -> Verdict:
        """That the flight is in one of the airspaces; with a band, at these levels."""
        names = list(names)
        known = [name for name in names if name in self]
        patterns = dict.fromkeys(pattern for name in known for pattern in self._patterns(name))
        if not any(volume.narrowed(band) for volume in self._chart.volumes_of(patterns)):
            return unknown(AIRSPACE)  # levels that an airspace lacks show that more is meant than the chart has
        return exactly(enters(*patterns, fl=band)) | (unknown(AIRSPACE) if len(known) < len(names) else NO)

    def above(self, names: Iterable[str], band: Band | None) -> Verdict:
        """Whether the flight may be over the airspaces at these levels. "London FIR" often means its UIR as well."""
        names = list(names)
        tops: dict[str, float] = defaultdict(float)
        for volume in self.volumes(names):
            tops[volume.name[:2]] = max(tops[volume.name[:2]], volume.max_fl)
        low = [name[:2] for name in names if name in self and name.endswith("FIR")]
        low = [state for state in low if tops[state] < min(band[1] if band else HIGH_FL, HIGH_FL)]
        return unknown(OVER_THE_TOP) & self.entered(low, band) if low else NO

    def crossed(self, left: Iterable[str], entered: Iterable[str], band: Band | None) -> Verdict:
        """That the flight passes straight from one of the first airspaces into one of the second, by a listed leg."""
        return some(self._crossed(one, other, band) for one in left for other in entered)

    def airports_in(self, name: str) -> np.ndarray:
        """Those under the airspace, whatever its levels."""
        if name not in self._airports:
            network, airports = self._gazetteer.network, self._gazetteer.airports
            self._airports[name] = airports[self._chart.contains(name, network.lat[airports], network.lon[airports])]
        return self._airports[name]

    def airport_groups(self) -> dict[str, AirportSet]:
        """The airports of each airspace, but for those whose own name would be read as an airport's or a state's."""
        names = [name for name in self._chart.volumes if len(name) > 4]
        return {name: AirportSet(self._gazetteer.patterns_for(self.airports_in(name))) for name in names}

    def volumes(self, names: Iterable[str]) -> list[Volume]:
        return self._chart.volumes_of(pattern for name in names if name in self for pattern in self._patterns(name))

    def _patterns(self, name: str) -> list[str]:
        if name in self._chart.volumes:
            return [name]
        firs, starred = self._firs[name[:2]], f"{name[:2]}*"
        return [starred] if firs == self._chart.matching(starred) else firs

    def _crossed(self, left: str, entered: str, band: Band | None) -> Verdict:
        if left not in self or entered not in self:
            return unknown(AIRSPACE) & self.entered([left]) & self.entered([entered])
        crossing = self._borders.crossed(self.volumes([left]), self.volumes([entered]), band)
        return crossing or unknown(AIRSPACE) & self.entered([left]) & self.entered([entered])

    @cached_property
    def _whole_states(self) -> set[str]:
        """A chart may hold only some FIRs of a state, or only the lower ones. Its airports tell."""
        return {state for state in self._firs if all(self._covers(state, level) for level in (LOW_FL, HIGH_FL))}

    def _covers(self, state: str, level: float) -> bool:
        names = {v.name for v in self._chart.volumes_of(self._firs[state]) if v.min_fl <= level <= v.max_fl}
        own = self._gazetteer.airports_matching([f"{state}*"])
        covered = np.isin(own, [airport for name in names for airport in self.airports_in(name)])
        return bool(names) and covered.sum() >= int(COVERED_SHARE * len(own) + 0.5)
