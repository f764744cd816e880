"""Which tables are joined together, and which figures or extracts are made together.

A job is worth its start, but no table or figure should wait for a slow step that it does not need.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from windrel.analyses.declaration import Analysis
from windrel.analyses.registry import EXTRACTS, FIGURES
from windrel.plotting.choices import Extract, Plot

_MOST_IN_A_JOB = 24  # figures; drawing so many takes ten times as long as starting the job
_READ_BY_PUBLISHED = ("matrices", "indicators", "long_run", "validation", "model_comparison")


class Join(NamedTuple):
    """The `tables` that one job joins, and the `steps` that make them."""

    name: str
    steps: tuple[str, ...]
    tables: tuple[str, ...]

    @property
    def notes(self) -> str:
        return f"work/study/join_{self.name}/notes.json"


class Group(NamedTuple):
    """The figures or extracts that one job makes, the `tables` that it reads, and their notes."""

    choices: Sequence[Plot | Extract]
    tables: list[str]
    notes: list[str]


def joins_of(analyses: list[Analysis]) -> list[Join]:
    # Quick analyses share a join. The count of stops is the headline, and waits for no model.
    has_stops = any(analysis.name == "stops" for analysis in analyses)
    shared = {"status": "stops"} if has_stops else {"record": "markov"}
    last_to_make = {table: analysis for analysis in analyses for table in analysis.tables}
    joins: dict[str, Join] = {}
    for analysis in analyses:
        for step, tables in analysis.tables_of_step.items():
            joins[tables[0]] = Join(tables[0], (step,), tables)
        if not analysis.tables_of_step:
            name = shared.get(analysis.name, analysis.name)
            tables = tuple(table for table in analysis.tables if last_to_make[table] is analysis)
            earlier = joins.get(name, Join(name, (), ()))
            joins[name] = Join(name, earlier.steps + analysis.steps, earlier.tables + tables)
    return list(joins.values())


def groups_of(choices: Sequence[Plot | Extract], joins: list[Join]) -> dict[str, Group]:
    """Each group is named after the last slow join that its members wait for."""
    by_join: dict[str, list[Plot | Extract]] = {}
    for choice in choices:
        awaited = [join.name for join in joins if set(join.tables) & set(_read_by(choice))]
        slow = [name for name in awaited if name not in ("record", "markov")]
        by_join.setdefault(slow[-1] if slow else "markov", []).append(choice)
    made = [table for join in joins for table in join.tables]
    groups = {}
    for name, members in by_join.items():
        jobs = math.ceil(len(members) / _MOST_IN_A_JOB)
        for number in range(jobs):
            share = members[number::jobs]
            read = {table for choice in share for table in _read_by(choice)}
            label = f"{name}_{number + 1}" if jobs > 1 else name
            notes = [join.notes for join in joins if read.intersection(join.tables)]
            groups[label] = Group(share, [table for table in made if table in read], notes)
    return groups


def _read_by(choice: Plot | Extract) -> list[str]:
    if choice.kind == "published":
        return ["sites", "states", *_READ_BY_PUBLISHED]
    if isinstance(choice, Plot) and choice.initial:
        return ["sites", "states", "generators", "initial_laws"]
    analysis = (FIGURES if isinstance(choice, Plot) else EXTRACTS)[choice.kind]
    return ["sites", "states", *analysis.reads.get(choice.kind, analysis.tables)]
