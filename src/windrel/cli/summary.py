"""The headline numbers at the end of a run."""

import json
import shlex
import textwrap

from windrel.core.errors import listing
from windrel.core.names import FEW_SITES
from windrel.core.study_tables import StudyTables
from windrel.pipeline.notes import closing_notes
from windrel.pipeline.plan import Plan
from windrel.report.grids import Grid
from windrel.report.headlines import HEADLINES, findings_of, has_wind, headlines, in_words, openings

_MOST_TURBINES = 6  # so that a farm's answer fits one screen


def print_table(headings: list[str], rows: list[list[str]]) -> None:
    """The first column to the left, and the numbers to the right."""
    widths = [max(map(len, column)) for column in zip(headings, *rows, strict=True)]
    for row in (headings, *rows):
        cells = [cell.rjust(width) for cell, width in zip(row, widths, strict=True)]
        print("  ".join([row[0].ljust(widths[0]), *cells[1:]]))


def print_headlines(plan: Plan) -> None:
    table = headlines(StudyTables(plan.folder / "tables", plan.tables()))
    bases = table.dropna(subset="basis").groupby("basis", sort=False).groups
    is_farm = "downtime" in plan.tables()
    if len(table) > (_MOST_TURBINES if is_farm else FEW_SITES):
        table = table[list(HEADLINES)].quantile([0, 0.5, 1])
        table.index = ["lowest", "median", "highest"]
    if table.isna().all(axis=None):
        return
    words = in_words(table).drop(columns="Basis", errors="ignore")
    print(f"\n{plan.name}: how the wind stops the turbine")
    print_table(["Site", *words.columns], [list(row) for row in words.itertuples()])
    for basis, sites in bases.items():
        where = f" at {listing(sites, 4)}" if len(bases) > 1 else ""
        print(f"Basis{where}: {basis}.", flush=True)


def print_summary(plan: Plan, with_headlines: bool, among_others: bool) -> None:
    results = StudyTables(plan.folder / "tables", plan.tables())
    if with_headlines:
        print_headlines(plan)
    elif among_others:
        print(f"\n{plan.name}:")
    for title, rows in openings(results):
        grid = Grid.of(title, rows[:_MOST_TURBINES], ",.1f", rounded=False)
        part = f" (the first {_MOST_TURBINES} of {len(rows)})" if len(rows) > _MOST_TURBINES else ""
        print(f"\n{title}{part}")
        print_table(grid.headings, [[text for text, _ in row] for row in grid.rows])
    _print_findings(plan, results)
    for line in closing_notes(results.folder / "notes.parquet"):
        print(line)
    _print_hints(plan, results)
    if plan.study.figures:
        print(f"Report: {plan.folder / 'report.html'}")
    else:
        print(f"Tables: {results.folder}")


def _print_findings(plan: Plan, results: StudyTables) -> None:
    subjects = [""]  # all the sites together
    if len(results.sites) == 1:
        subjects += results.sites
    asked = plan.study.analyses if has_wind(results) else ["droughts"]  # all that power alone tells
    analyses = [
        each
        for each in plan.analyses
        if each.in_summary or (each.across_sites and each.name in asked)
    ]
    for site in subjects:
        for analysis in analyses:
            for sentence in findings_of(analysis, results, site):
                print(textwrap.fill(sentence, 100))


def _print_hints(plan: Plan, results: StudyTables) -> None:
    """What one more setting would add."""
    if len(results.sites) == 1:
        facts = json.loads(results["provenance"].facts.iloc[0])
        if column := facts.get("unused_power_column"):
            flag = f"--power {shlex.quote(column)}"
            print(f"If {column!r} is the turbine's power, `power` ({flag}) counts its real stops.")
        if facts.get("has_waves") and not plan.study.setting("jobs"):
            print(
                "The waves are not used yet; a job with `max_wave` under `planning.jobs` uses them."
            )
    has_energy = plan.curve or plan.study.power
    if "planning" in plan.study.analyses and has_wind(results) and not has_energy:
        print("There is no energy table; --power-curve or `turbine.power_curve` adds it.")
