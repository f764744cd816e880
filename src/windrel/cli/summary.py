"""The headline numbers at the end of a run."""

import pandas as pd

from windrel.analyses.common.results import Results
from windrel.analyses.common.wording import shown
from windrel.analyses.markov.findings import HEADLINES, headlines
from windrel.core.names import FEW_SITES
from windrel.pipeline.plan import Plan

_MOST_NOTES = 6


def print_table(headings: list[str], rows: list[list[str]]) -> None:
    """The first column to the left, and the numbers to the right."""
    widths = [max(map(len, column)) for column in zip(headings, *rows, strict=True)]
    for row in (headings, *rows):
        cells = [cell.rjust(width) for cell, width in zip(row, widths, strict=True)]
        print("  ".join([row[0].ljust(widths[0]), *cells[1:]]))


def print_summary(plan: Plan) -> None:
    if not all((plan.folder / name).exists() for name in plan.products()):
        return  # Snakemake was told to stop short
    results = Results(plan.folder / "tables", plan.tables())
    table = headlines(results, "observed")
    if len(table) > FEW_SITES:
        table = table.quantile([0, 0.5, 1]).set_axis(["lowest", "median", "highest"])
    if len(table):
        print(f"\n{plan.name}: what the record shows")
        rows = [
            [site, *(shown(row[name], form) for name, (*_, form) in HEADLINES.items())]
            for site, row in table.iterrows()
        ]
        print_table(["Site", *(heading for heading, *_ in HEADLINES.values())], rows)
    notes: pd.DataFrame = results["notes"].query("level != 'failed'")
    notes = notes.sort_values("level", kind="stable")
    for note in notes[:_MOST_NOTES].itertuples():
        print(f"Note, {note.site}: {note.message}")
    if len(notes) > _MOST_NOTES:
        print(
            f"{len(notes) - _MOST_NOTES:,} more notes are in "
            f"{plan.folder / 'tables' / 'notes.parquet'}."
        )
    if "planning" in plan.study.analyses and not plan.curve:
        print("There is no energy table; `turbine.power_curve` in a study file adds it.")
    print(
        f"Report: {plan.folder / 'report.html'}"
        if plan.study.figures
        else f"Tables: {results.folder}"
    )
