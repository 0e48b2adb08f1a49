"""The label search, round by round."""

from __future__ import annotations

from lcspkit.backends.bnb.trace import broken_rules, names_along, positions_of
from lcspkit.logic.conflicts import Finding
from lcspkit.model.model import Model, Path
from lcspkit.problem.instance import Instance
from lcspkit.report.case import PAGE, Case
from lcspkit.report.walkthrough import Stage, Walkthrough
from lcspkit.report.wording import cost_text, counted, outcome_text, route_text
from lcspkit.runtime.facade import wrapped
from lcspkit.runtime.run import Run
from lcspkit.solving.judging import verify

COLUMNS = ("Cost", "Clauses tracked", "Labels")
BREAKS = "It breaks"
MOST_NAMED = 10  # vertices of a round's path; the picture has all


def rounds_of(case: Case) -> Walkthrough:
    watcher = _Watcher(case)
    result = case.run("labels", PAGE.method_seconds, watcher)
    if isinstance(result, str):
        return Walkthrough([result])
    stages = [_checked(case, stage) for stage in watcher.stages] if watcher.loose else watcher.stages
    labels = result.stats.get("relaxations", 0)
    if result.status == "infeasible" and watcher.rounds == len(stages):
        if labels > watcher.labels or stages:
            told = f"No {case.noun} obeys the clauses that are tracked."
        else:
            told = "The rules contradict each other before any label is made."
        figures = ["-", f"{result.stats.get('tracked', 0):,}", f"{labels - watcher.labels:,}"]
        stages.append(Stage("End", [told], figures))
    notes = [f"{counted(watcher.rounds, 'round')} and {counted(labels, 'label')}. {outcome_text(case, result)}"]
    if watcher.rounds > PAGE.stages:
        notes.append(f"These are the first {PAGE.stages}.")
    return Walkthrough(notes, COLUMNS, stages)


def _checked(case: Case, stage: Stage) -> Stage:
    """With what the checker finds besides."""
    if case.interrupted:
        return stage
    verdict = verify(wrapped(Instance, case.problem), stage.path, arcs=stage.arcs)
    rules = list(dict.fromkeys([*verdict.violated, *stage.rules]))
    if not verdict.fault and not rules:
        return stage
    fault = [f"That is no {case.noun}: {verdict.fault}."] if verdict.fault else []
    return stage._replace(told=[stage.told[0], *fault, *[BREAKS] * bool(rules)], rules=rules)


class _Watcher:
    """A label is counted each time that one is extended along an arc, whether or not it is then dominated."""

    def __init__(self, case: Case) -> None:
        self._case, self.stages, self.rounds, self.labels = case, list[Stage](), 0, 0
        self.loose = False  # whether a search has left out more than clauses: that vertices do not repeat, or a limit

    def __call__(self, model: Model, path: Path, finding: Finding, floor: float, run: Run) -> None:
        case, before = self._case, self.labels
        self.rounds, self.labels = self.rounds + 1, run.stats.get("relaxations", 0)
        if self.rounds > PAGE.stages:
            return
        names, arcs = names_along(model, path), positions_of(model, path.arcs)
        broken = [] if finding.holds else broken_rules(model, finding)
        if broken:
            verdict = BREAKS
        elif not finding.holds:
            verdict = "It breaks what follows from the rules."
        else:
            verdict = "It breaks no rule that it has not paid for." if model.cnf.penalties else "It breaks no rule."
        self.loose |= not model.sweepable
        figures = [cost_text(case, model.total(floor)), f"{run.stats.get('tracked', 0):,}", f"{self.labels - before:,}"]
        told = [route_text(case, names, arcs, MOST_NAMED), verdict]
        self.stages.append(Stage(f"Round {self.rounds}", told, figures, broken, names, arcs))
