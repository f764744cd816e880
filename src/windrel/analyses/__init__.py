"""The analyses, one folder each, in the order in which they run and are reported."""

from collections.abc import Iterable
from importlib import import_module

from windrel.analyses.common.declaration import Analysis, Step
from windrel.core.tables import NOTES, PUBLISHED

_FOLDERS = (
    "record",
    "account",
    "stops",
    "markov",
    "diagnostics",
    "uncertainty",
    "semi_markov",
    "validation",
    "skill",
    "planning",
    "access",
    "energy",
    "fleet",
)

ANALYSES: list[Analysis] = [import_module(f"{__name__}.{name}").ANALYSIS for name in _FOLDERS]
STEPS = {step.name: step for analysis in ANALYSES for step in analysis.steps}
TABLES = {name: spec for step in STEPS.values() for name, spec in step.tables.items()}
TABLES |= {"notes": NOTES, "published": PUBLISHED}
# The analysis that a step, a kind of figure or a kind of extract belongs to.
HOME = {
    name: each for each in ANALYSES for name in (*(step.name for step in each.steps), *each.figures)
}
EXTRACTS = {kind: each for each in ANALYSES for kind in each.extracts}


def tables_of(analysis: Analysis) -> list[str]:
    """The tables that this analysis is the first to declare."""
    earlier = {
        name
        for each in ANALYSES[: ANALYSES.index(analysis)]
        for step in each.steps
        for name in step.tables
    }
    return [name for step in analysis.steps for name in step.tables if name not in earlier]


def upstream(steps: Iterable[str]) -> list[Step]:
    """These steps and all that they need, in order."""
    wanted = set(steps)
    for step in reversed(STEPS.values()):
        wanted |= set(step.needs) if step.name in wanted else set()
    return [step for name, step in STEPS.items() if name in wanted]
