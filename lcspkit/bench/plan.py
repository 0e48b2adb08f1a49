"""What an experiment runs, and under which limits."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import zip_longest
from typing import NamedTuple

from lcspkit.bench.problems import Problem
from lcspkit.bench.results import Row


@dataclass(frozen=True)
class Settings:
    """All that a row depends on besides its problem and backend. A folder is resumed only under the same."""

    experiment: str
    quick: bool
    seed: int
    time_limit: float
    memory_limit_mb: float
    levels: int | None = None
    rad: str | None = None  # a hash of its files


class Configuration(NamedTuple):
    label: str
    spec: str


class Run(NamedTuple):
    problem: Problem
    spec: str
    time_limit: float
    memory_limit_mb: float

    @property
    def key(self) -> tuple[str, str]:
        return self.problem.name, self.spec


@dataclass(frozen=True)
class Group:
    """Each configuration runs on each problem. Ratios are to the first configuration."""

    title: str
    problems: list[Problem]
    configurations: list[Configuration]
    compares_work: bool = False  # nodes, searches and relaxations mean the same in all configurations
    axis: str = ""  # what the problems' sizes count, if time is to be plotted over them

    def runs_of(self, problem: Problem, settings: Settings) -> list[Run]:
        return [Run(problem, spec, settings.time_limit, settings.memory_limit_mb) for _, spec in self.configurations]


@dataclass(frozen=True)
class Plan:
    groups: list[Group]
    notes: list[str] = field(default_factory=list)  # how the problems were chosen
    screened: list[Row] = field(default_factory=list)  # the runs that chose them
    cut_short: bool = False  # before all were chosen

    def runs(self, settings: Settings) -> list[Run]:
        """Problem by problem and the groups in turn, so that even a part compares like with like."""
        runs = {
            run.key: run
            for problems in zip_longest(*(group.problems for group in self.groups))
            for group, problem in zip(self.groups, problems, strict=True)
            if problem
            for run in group.runs_of(problem, settings)
        }
        return list(runs.values())
