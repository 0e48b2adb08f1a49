"""What an experiment has found so far, and whether its configurations agree."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from lcspkit.bench.plan import Plan, Settings
from lcspkit.bench.results import ANSWERS, Row
from lcspkit.bench.summary import Rows
from lcspkit.problem.result import Provenance, Result
from lcspkit.runtime.facade import inner
from lcspkit.solving.comparison import contradictions


@dataclass(frozen=True)
class Findings:
    settings: Settings
    plan: Plan
    rows: Rows  # may hold more than the plan, from earlier starts

    @cached_property
    def made(self) -> list[Row]:
        return [self.rows[run.key] for run in self.plan.runs(self.settings) if run.key in self.rows]

    @cached_property
    def missing(self) -> int:
        return len(self.plan.runs(self.settings)) - len(self.made)

    @property
    def complete(self) -> bool:
        return not self.plan.cut_short and not self.missing

    @cached_property
    def faults(self) -> list[str]:
        """Answers that contradict each other, or that failed their check."""
        # The tolerance depends on negative weights, which only a user's file can have.
        files = {file.name: file for group in self.plan.groups for file in group.problems if file.fingerprint}
        origins = {name: Provenance(inner(file.make())) for name, file in files.items()}
        answers: dict[str, list[Result]] = {}
        rows = [*self.plan.screened, *self.made]
        for row in rows:
            if row.status in ANSWERS:
                claim = {key: getattr(row, key) for key in ("instance", "backend", "status", "cost", "bound")}
                result = Result(**claim, _inner=origins.get(row.instance, Provenance()))
                answers.setdefault(row.instance, []).append(result)
        faults = [f"{name}: {sentence}" for name, results in answers.items() for sentence in contradictions(results)]
        return faults + [f"{row.instance}: {row.backend}: {row.message}" for row in rows if row.status == "wrong"]

    def verdict(self) -> list[str]:
        unsolved = sum(not row.solved for row in self.made)
        sentences = [f"{len(self.made):,} runs: {len(self.made) - unsolved:,} solved, {unsolved:,} unsolved."]
        if self.faults:
            sentences.append("The experiment failed: some answers contradict each other or failed their check.")
        elif self.made:
            sentences.append("No cost or bound contradicts another.")
        if self.missing:
            count = "1 run is" if self.missing == 1 else f"{self.missing:,} runs are"
            sentences.append(f"{count} missing; a problem that lacks one is in no mean or plot.")
        if not self.complete:
            sentences.append("The experiment was stopped early; the same command continues it.")
        return sentences
